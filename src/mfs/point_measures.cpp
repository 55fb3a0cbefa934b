#include "mfs/field_measures.hpp"
#include "mfs/reference.hpp"
#include "mfs/scene_cache.hpp"
#include "mfs/scene_geometry.hpp"

namespace mfsweep {
namespace {

/// The indices of the scene's points that lie in the field region.
struct FieldPoints {
  std::vector<Index> inside;
};

FieldPoints find_field_points(const Scene& scene) {
  FieldPoints found;
  for (Index p = 0; p < std::ssize(scene.points()); ++p) {
    if (in_field_region(scene.shape(), scene.options().problem, scene.points()[p])) {
      found.inside.push_back(p);
    }
  }
  return found;
}

/// One component of the sources' field at the points, and the bound on its error for a cell.
template <class Real>
class FieldPart {
 public:
  FieldPart(Matrix<Real> sums, Index cells, double factor)
      : sums_(std::move(sums)), response_(row_sizes<Real>(sums_.view()), cells), factor_(factor) {}

  /// The value, which must be good to 1e-9 of its size or of 1. `incident` is the filament's term
  /// of the sum. It is added before rounding, since on the boundary it cancels the others.
  double judged(OpenCell& cell, Index row, Index point, const Big& incident,
                Magnitude rounding) const {
    const double value = to_double((convert<Big>(sums_(row, point)) + incident) * factor_);
    const Magnitude bound = (response_(cell.noise) + rounding * 2) * factor_;
    // A value past double's range has no digits to get right.
    const bool overflows =
        (std::isinf(value) && limb_count<Real> == 0) || !std::isfinite(to_double(incident));
    if (!overflows) cell.on_field.require_relative({larger(Magnitude(value), 1), bound}, 5e-10);
    return value;
  }

 private:
  Matrix<Real> sums_;
  NoiseResponse response_;
  double factor_;
};

}  // namespace

template <RealNumber Real>
void measure_at_points(const FieldTask<Real>& task) {
  const Scene& scene = task.scene;
  const Index count = std::ssize(task.cells);
  const double unit = length_unit(scene);
  const auto points = scene.cache().per_scene.get({}, [&] { return find_field_points(scene); });
  for (OpenCell* cell : task.cells) cell->result.field.assign(scene.points().size(), {});
  if (points->inside.empty()) return;

  Matrix<Real> targets(std::ssize(points->inside), 4);
  for (Index p = 0; p < targets.rows(); ++p) {
    set_point(targets, p, BigPoint(scene.points()[points->inside[p]] / unit));
  }
  const auto along = [&](double x, double y) {
    for (Index p = 0; p < targets.rows(); ++p) {
      targets(p, 2) = x;
      targets(p, 3) = y;
    }
    return task.sources.fluxes(task.rows, targets.view());
  };
  // H = (∂/∂y, −∂/∂x) of the potential, and a flux is the derivative of ln r.
  const double per_flux = 2 * potential_per_log_sum;
  const FieldPart<Real> potential(task.sources.log_sums(task.rows, targets.view()), count,
                                  potential_per_log_sum);
  const FieldPart<Real> hx(along(0, 1), count, per_flux / unit);
  const FieldPart<Real> hy(along(1, 0), count, -per_flux / unit);
  const SumNoise noise = task.sources.noise(targets.view(), 0, 1);
  const auto reference = reference_at_points(scene);
  const auto filaments = exact_filaments(scene, task.rung);

  for (Index i = 0; i < count; ++i) {
    OpenCell& cell = *task.cells[i];
    const Magnitude roundoff = task.sources.roundoff();
    const Magnitude log_rounding =
        roundoff * noise.log_sum(cell.size, cell.partial_sum, task.sources.log_constant());
    const Magnitude flux_rounding = roundoff * noise.flux(cell.size);
    const BigPoint filament = (*filaments)[cell.filament] * Big(unit);
    for (Index p = 0; p < targets.rows(); ++p) {
      const Index point = points->inside[p];
      const BigPoint offset = BigPoint(scene.points()[point]) - filament;
      const Big square = offset.squared_length();
      const Big incident = log10_abs(square) * std::numbers::ln10;
      const BigPoint flux = offset * (Big(unit) / square);
      cell.result.field[point] = {.scattered = potential.judged(cell, i, p, 0, log_rounding),
                                  .total = potential.judged(cell, i, p, incident, log_rounding),
                                  .reference = (*reference)(cell.filament, point),
                                  .hx = hx.judged(cell, i, p, flux.y, flux_rounding),
                                  .hy = hy.judged(cell, i, p, flux.x, flux_rounding)};
    }
  }
}

#define MFSWEEP_POINT_MEASURES(Real) template void measure_at_points<Real>(const FieldTask<Real>&);
MFSWEEP_FOR_EACH_REAL(MFSWEEP_POINT_MEASURES)

}  // namespace mfsweep
