#include "solve/system/wall_data.hpp"

#include <algorithm>
#include "model/incident.hpp"
#include "model/loads.hpp"
#include "numeric/linalg/constant_views.hpp"
#include "reference/laplace/wall_density.hpp"
#include "solve/system/evaluation.hpp"

namespace mfsweep::solve {
namespace {

using reference::laplace::WallTerm;

/// The current 2πσ that a cavity's wall returns; null for any other wall.
template <class Real>
std::shared_ptr<const WallTerm<Real>> return_current(const Scene& scene, const Rung& rung,
                                                     Index wall,
                                                     const geometry::Nodes<Real>& nodes) {
  if (wall != 0 || !scene.has_free_constant()) return nullptr;
  const auto make = [&] { return reference::laplace::wall_term(scene, rung, nodes); };
  if (!nodes.shift()) return std::make_shared<const WallTerm<Real>>(make());
  return scene.cache().per_size.get(std::tuple{nodes.count(), *nodes.shift(), rung.digits}, make);
}

/// A filament's field is p G, and exists only in its own region.
template <class T>
Matrix<T> filament_data(const Scene& scene, const Rung& rung, const Functional<T>& condition,
                        const geometry::Nodes<RealOf<T>>& nodes, std::span<const Index> filaments) {
  const auto places = filament_places(scene);
  Matrix<T> rows(std::ssize(filaments), nodes.count());
  for (const auto& [region, quantity, weight] : condition.terms) {
    if (std::ranges::none_of(filaments,
                             [&, lit = region](Index i) { return (*places)[i].region == lit; }))
      continue;
    const Matrix<T> incident =
        model::incident_rows<T>(scene, rung, quantity, filaments, nodes.points(), nodes.anchor());
    const T factor = weight * model::scalar_of<T>(scene.regions()[region].exact_p());
    const T omitted =
        quantity == Quantity::value ? model::kernel_of<T>(scene, region).omitted_constant() : 0.0;
    for (Index i = 0; i < rows.rows(); ++i) {
      const model::FilamentPlace& place = (*places)[filaments[i]];
      if (place.region != region) continue;
      const View<T> row = rows.view().row_range(i, 1);
      add_multiple<T>(row, -factor, incident.view().row_range(i, 1));
      if (!place.is_far && omitted != T(0.0))
        add_multiple<T>(row, -factor, numeric::repeated(omitted, 1, row.cols));
    }
  }
  if constexpr (!is_complex<T>) {
    if (const auto current = return_current(scene, rung, condition.wall, nodes)) {
      add_multiple<T>(rows.view(), 1.0,
                      repeated_row(current->values.view().transposed(), rows.rows()));
    }
  }
  const T zero = 0.0;
  for (Index i = 0; i < rows.rows(); ++i) {
    if (model::has_zero_data(scene, (*places)[filaments[i]]))
      copy(numeric::repeated(zero, 1, rows.cols()), rows.view().row_range(i, 1));
  }
  return rows;
}

template <class T>
std::vector<DataRounding> filament_rounding(const Scene& scene, const Rung& rung,
                                            const Functional<T>& condition,
                                            const geometry::Nodes<RealOf<T>>& nodes,
                                            std::span<const Index> filaments, bool between) {
  DataRounding shared{.entry = model::underflow_at(rung)};
  if (const auto current = return_current(scene, rung, condition.wall, nodes)) {
    // The error of σ is one smooth wave, which acts as white noise √count times as large.
    const Magnitude wave = current->error * std::sqrt(static_cast<double>(nodes.count()));
    shared.entry = wave + model::roundoff_at(rung, 0) * (nodes.normal_error() / nodes.min_speed());
    if (current->limited) shared.fixed = wave;
  }
  const auto places = filament_places(scene);
  std::vector<DataRounding> all;
  for (const Index filament : filaments) {
    const model::FilamentPlace& place = (*places)[filament];
    DataRounding& data = all.emplace_back();
    if (model::has_zero_data(scene, place)) continue;
    const model::IncidentRounding incident =
        model::incident_rounding<T>(scene, rung, place, model::targets_at(nodes), between);
    data = {shared.entry, shared.fixed, incident.reference};
    for (const auto& [region, quantity, weight] : condition.terms) {
      if (region != place.region) continue;
      data.entry =
          data.entry + (quantity == Quantity::value ? incident.value : incident.slope) *
                           (to_double(abs(weight)) * std::abs(scene.regions()[region].p()));
    }
  }
  return all;
}

}  // namespace

template <Scalar T>
Matrix<T> wall_data(const Scene& scene, const Rung& rung, const Functional<T>& condition,
                    const geometry::Nodes<RealOf<T>>& nodes, std::span<const Index> filaments) {
  Matrix<T> rows = scene.options().load == Load::filament
                       ? filament_data(scene, rung, condition, nodes, filaments)
                       : Matrix<T>(std::ssize(filaments), nodes.count());
  for (Index i = 0; i < rows.rows() && scene.has_formulas(); ++i) {
    add_multiple<T>(rows.view().row_range(i, 1), 1.0,
                    formula_data(scene, rung, condition, nodes, filaments[i]).values.view());
  }
  apply_speeds(condition, nodes.speeds(), rows.view());
  return rows;
}

template <Scalar T>
std::vector<DataRounding> wall_data_rounding(const Scene& scene, const Rung& rung,
                                             const Functional<T>& condition,
                                             const geometry::Nodes<RealOf<T>>& nodes,
                                             std::span<const Index> filaments, bool between) {
  std::vector<DataRounding> all =
      scene.options().load == Load::filament
          ? filament_rounding(scene, rung, condition, nodes, filaments, between)
          : std::vector<DataRounding>(filaments.size());
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (scene.has_formulas())
      all[i].entry = all[i].entry + formula_data(scene, rung, condition, nodes, filaments[i]).error;
    if (condition.times_speed) all[i].entry = all[i].entry * nodes.max_speed();
  }
  return all;
}

#define MFSWEEP_WALL_DATA(T)                                                                  \
  template Matrix<T> wall_data<T>(const Scene&, const Rung&, const Functional<T>&,            \
                                  const geometry::Nodes<RealOf<T>>&, std::span<const Index>); \
  template std::vector<DataRounding> wall_data_rounding<T>(                                   \
      const Scene&, const Rung&, const Functional<T>&, const geometry::Nodes<RealOf<T>>&,     \
      std::span<const Index>, bool);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_WALL_DATA)

}  // namespace mfsweep::solve
