#include "reference/reference.hpp"

#include "model/incident.hpp"
#include "numeric/arithmetic/allowance.hpp"
#include "numeric/linalg/constant_views.hpp"
#include "reference/helmholtz/reference.hpp"
#include "reference/laplace/reference.hpp"

namespace mfsweep::reference {
namespace {

bool has_reference(const Scene& scene) { return scene.is_simple() && !scene.has_formulas(); }

/// True for a wave on a Dirichlet wall, where the scattered wave is minus the incident one.
/// Laplace's potential has the wall's level besides.
bool is_minus_incident(const Scene& scene) {
  return scene.is_complex() && scene.options().wall == Wall::dirichlet;
}

/// One for each filament of the scene. That of a filament which is not valid is empty.
std::shared_ptr<const std::vector<WallTable>> scene_tables(const Scene& scene) {
  return scene.cache().per_scene.get([&] {
    return scene.is_complex() ? helmholtz::wall_tables(scene) : laplace::wall_tables(scene);
  });
}

/// The memory of the data and references that a scene keeps on the panels of the whole wall.
double panel_bytes(const Scene& scene) {
  constexpr double panel_points = 36 * 24 * 48;
  const double rows = 8 + std::min(static_cast<double>(scene.filaments().size()), 88.0);
  return (scene.is_complex() ? 16 : 8) * panel_points * rows;
}

/// The memory of the probes that a scene keeps once its tables are made, in two arithmetics.
double probe_bytes(const Scene& scene) {
  constexpr double entries_per_probe = 2 * 7;
  const Rung rung = Rung::at_least(16 - std::log10(reference_target(scene.options())));
  return entries_per_probe * rung.entry_bytes() * scene.options().probes;
}

template <class T>
OnWall<T> minus_incident(const Scene& scene, const Rung& rung, std::vector<Index> filaments) {
  return [=, &scene](const geometry::Nodes<RealOf<T>>& nodes) {
    Matrix<T> rows =
        model::incident_rows<T>(scene, rung, Quantity::value, filaments, nodes.points());
    combine(rows.view(), rows.view(), [](T& value, const T& same) { value = -same; });
    return rows;
  };
}

}  // namespace

template <Scalar T>
OnWall<T> on_wall(const Scene& scene, const Rung& rung, std::span<const Index> filaments) {
  using Real = RealOf<T>;
  if (!has_reference(scene)) return {};
  if (is_minus_incident(scene))
    return minus_incident<T>(scene, rung, {filaments.begin(), filaments.end()});
  const auto all = scene_tables(scene);
  std::vector<const WallTable*> tables;
  for (const Index filament : filaments) tables.push_back(&(*all)[filament]);
  if (!model::tables_probes(scene.options()))
    return interpolate_tables<T>(scene, rung, filaments, tables);
  return [owner = all, tables](const geometry::Nodes<Real>& probes) {
    auto rows = Matrix<T>::unfilled(std::ssize(tables), probes.count());
    const View<Real> parts = numeric::real_rows(rows.view());
    for (Index j = 0; j < parts.cols; ++j) {
      for (Index i = 0; i < parts.rows; ++i)
        parts(i, j) = tables[i / parts_of<T>]->template value<Real>(i % parts_of<T>, j);
    }
    return rows;
  };
}

std::shared_ptr<const std::vector<Magnitude>> wall_errors(const Scene& scene) {
  return scene.cache().per_scene.get([&] {
    std::vector<Magnitude> errors(scene.filaments().size(), has_reference(scene) ? 0 : HUGE_VAL);
    if (!has_reference(scene) || is_minus_incident(scene)) return errors;
    const auto tables = scene_tables(scene);
    const double unit = scene.is_complex() ? 1 : kernel::potential_per_log_sum;
    for (const Index i : valid_filaments(scene)) errors[i] = (*tables)[i].error * unit;
    return errors;
  });
}

std::shared_ptr<const Matrix<double>> at_points(const Scene& scene) {
  return scene.cache().per_scene.get([&] {
    const Index rows = (scene.is_complex() ? 2 : 1) * std::ssize(scene.filaments());
    const Index count = std::ssize(scene.points());
    const numeric::MemoryClaim memory(static_cast<double>(count * (16 + 10 * rows)),
                                      "for the reference");
    Matrix<double> values(numeric::repeated(no_value, rows, count));
    if (!has_reference(scene)) return values;
    const std::vector<Index> inside = model::points_by_region(scene, scene.points()).front();
    const auto fill = scene.is_complex() ? helmholtz::fill_points : laplace::fill_points;
    if (!inside.empty()) fill(scene, inside, values.view());
    return values;
  });
}

double kept_bytes(const Scene& scene) {
  if (!scene.is_simple()) return 0;
  const double nodes =
      model::tables_probes(scene.options()) ? probe_bytes(scene) : panel_bytes(scene);
  if (!has_reference(scene) || is_minus_incident(scene)) return nodes;
  return nodes + (scene.is_complex() ? helmholtz::table_bytes : laplace::table_bytes)(scene);
}

std::vector<NystromSolve> likely_solves(const Scene& scene) {
  if (!has_reference(scene) || !scene.is_complex() || is_minus_incident(scene)) return {};
  return helmholtz::likely_solves(scene);
}

#define MFSWEEP_REFERENCE(T) \
  template OnWall<T> on_wall<T>(const Scene&, const Rung&, std::span<const Index>);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_REFERENCE)

}  // namespace mfsweep::reference
