#include "solve/system/wall_data.hpp"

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

/// The factor of a filament's field in a region: p where the filament lies, and 0 elsewhere.
double strength_in(const Scene& scene, Index region, const model::FilamentPlace& place) {
  if (place.region != region) return 0;
  return place.is_far ? 1 : scene.regions()[region].p;
}

template <class T>
Matrix<T> filament_data(const Scene& scene, const Rung& rung, const Functional<T>& condition,
                        const geometry::Nodes<RealOf<T>>& nodes, std::span<const Index> filaments) {
  const auto places = filament_places(scene);
  Matrix<T> rows(std::ssize(filaments), nodes.count());
  for (const auto& [region, quantity, weight] : condition.terms) {
    const Matrix<T> incident =
        model::incident_rows<T>(scene, rung, quantity, filaments, nodes.points());
    const T omitted =
        quantity == Quantity::value ? model::kernel_of<T>(scene, region).omitted_constant() : 0.0;
    for (Index i = 0; i < rows.rows(); ++i) {
      const model::FilamentPlace& place = (*places)[filaments[i]];
      const double strength = strength_in(scene, region, place);
      if (strength == 0) continue;
      const T factor = weight * RealOf<T>(strength);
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
      data.entry = data.entry + (quantity == Quantity::value ? incident.value : incident.slope) *
                                    (to_double(abs(weight)) * strength_in(scene, region, place));
    }
  }
  return all;
}

/// Calls `visit(weight, row)` for each row of a formula's values that b holds with some weight.
template <class T, class Visit>
void visit_formula_rows(const Scene& scene, const Rung& rung, const Functional<T>& condition,
                        const geometry::Nodes<RealOf<T>>& nodes, Index filament, Visit visit) {
  const auto row_of = [&](const formula::Formula& formula, Quantity quantity) {
    return model::formula_on_wall<T>(scene, rung, formula, quantity, nodes,
                                     std::max<Index>(condition.wall, 0));
  };
  if (const formula::Formula* data = scene.data_formula(filament))
    visit(condition.data_weight, *row_of(*data, Quantity::value));
  const formula::Formula* field = scene.field_formula(filament);
  const Big sign = scene.options().load == Load::solution ? 1 : -1;
  for (const auto& [region, quantity, weight] : condition.terms) {
    if (field == nullptr || region != 0) continue;
    const Big per_unit = sign / model::kernel_of<T>(scene).exact_unit(quantity);
    visit(T(weight * convert<RealOf<T>>(per_unit)), *row_of(*field, quantity));
  }
}

}  // namespace

template <Scalar T>
Matrix<T> wall_data(const Scene& scene, const Rung& rung, const Functional<T>& condition,
                    const geometry::Nodes<RealOf<T>>& nodes, std::span<const Index> filaments) {
  Matrix<T> rows = scene.options().load == Load::filament
                       ? filament_data(scene, rung, condition, nodes, filaments)
                       : Matrix<T>(std::ssize(filaments), nodes.count());
  for (Index i = 0; i < rows.rows() && model::has_formulas(scene.options()); ++i) {
    visit_formula_rows(scene, rung, condition, nodes, filaments[i],
                       [&](const T& weight, const model::BoundedRow<T>& row) {
                         add_multiple<T>(rows.view().row_range(i, 1), weight, row.values.view());
                       });
  }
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
  for (std::size_t i = 0; i < all.size() && model::has_formulas(scene.options()); ++i) {
    const auto error_in = [&](const Functional<T>& functional) {
      Magnitude sum;
      visit_formula_rows(scene, rung, functional, nodes, filaments[i],
                         [&](const T& weight, const model::BoundedRow<T>& row) {
                           if (!row.error.is_zero())
                             sum = sum + row.error * to_double(abs(weight)) +
                                   model::underflow_at(rung);
                         });
      return sum;
    };
    const Magnitude in_formulas = error_in(condition);
    all[i].entry = all[i].entry + in_formulas;
    // The reference is the solution, or on a Dirichlet wall b itself. Any other has a slope that
    // b gives or that is as large, so moving a node changes it by about the error of b.
    all[i].reference =
        scene.options().load == Load::solution
            ? error_in(model::field_of<T>(scene, 0, Quantity::value))
            : all[i].entry * (scene.options().wall == Wall::neumann ? nodes.extent() : 1) +
                  all[i].reference;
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
