#include "reference/laplace/reference.hpp"

#include <complex>
#include <optional>

#include "kernel/laplace.hpp"
#include "model/scene_geometry.hpp"
#include "reference/laplace/wall_density.hpp"

namespace mfsweep::reference::laplace {
namespace {

/// The w with |w| > 1 that a conformal boundary maps to the filament. Newton's method follows the
/// segment from the nearest boundary point, which lies in the field region, in growing steps.
std::optional<Point> filament_preimage(const Scene& scene, const model::FilamentPlace& place) {
  const Curve& shape = scene.shape();
  const Point goal = place.z * length_unit(scene);
  if (shape.is_circle()) {  // in a cavity too, where |w| < 1
    const Point w = goal / shape.modes().front().c;
    return std::abs(w) > 1e-100 ? std::optional(w) : std::nullopt;
  }
  const Point start = shape.at(place.nearest_t);
  Point t = place.nearest_t;
  Point step;
  for (double part = std::min(1.0, 1e-3 * std::abs(shape.at(t, 1)) / std::abs(goal - start));;
       part = std::min(1.0, 1.5 * part)) {
    for (int i = 0; i < (part < 1 ? 3 : 10); ++i) {
      step = (shape.at(t) - start - part * (goal - start)) / shape.at(t, 1);
      t -= step;
    }
    if (part == 1) break;
  }
  if (!(std::abs(step) < 1e-11 && t.imag() < 0)) return {};
  return std::exp(Point(0, 1) * t);
}

/// The Neumann reference: ln |c_1 (w − w_f)|² + ln |w − 1 / conj w_f|² − ln |z − z_f|², on |w| = 1.
template <class Real>
Matrix<Real> image_log_sum(const geometry::ExactCurve& boundary, const geometry::Nodes<Real>& nodes,
                           const geometry::BigPoint& z, const geometry::BigPoint& w) {
  Matrix<Real> sources(3, 2);
  geometry::set_point(sources, 0, w);
  geometry::set_point(sources, 1, geometry::BigPoint(1, 0) / w.conjugate());
  geometry::set_point(sources, 2, z);
  Matrix<Real> logs(nodes.count(), 3);
  kernel::fill_log_distance(logs.view().col_range(0, 2), nodes.unit_circle().view(),
                            sources.view().row_range(0, 2));
  kernel::fill_log_distance(logs.view().col_range(2, 1), nodes.points(),
                            sources.view().row_range(2, 1));
  const Real constant = convert<Real>(log(boundary.modes.back().c.squared_length()));
  Matrix<Real> row(1, nodes.count());
  for (Index j = 0; j < row.cols(); ++j)
    row(0, j) = logs(j, 0) + logs(j, 1) - logs(j, 2) + constant;
  return row;
}

/// The total log sum on the wall, as a curve whose x it is. For a uniform field outside a conformal
/// boundary it is Re((c_0 + 2 c_1 w) e^{−iφ}), and without w on a Dirichlet wall.
geometry::ExactCurve uniform_total(const Scene& scene, geometry::ExactCurve boundary,
                                   const geometry::BigPoint& direction) {
  const int highest = scene.options().wall == Wall::neumann ? 1 : 0;
  for (auto& [k, c] : boundary.modes) {
    c = c * direction.conjugate() *
        (Big::pi() * length_unit(scene) * (k < 0 || k > highest ? 0 : -4 - 4 * k));
  }
  return boundary;
}

/// `guess` is near the filament's preimage, where that is needed.
template <class Real>
Matrix<Real> closed_form_row(const Scene& scene, const Rung& rung, Index probes, Index filament,
                             Point guess) {
  const geometry::ExactCurve boundary = scene_boundary(scene);
  const geometry::BigPoint z = (*exact_filaments(scene, rung))[filament];
  const auto nodes = model::scene_nodes<Real>(scene, rung, probes, model::probe_shift);
  const bool far = geometry::is_far(scene.filaments()[filament]);
  if (!far && scene.options().wall == Wall::neumann) {
    return image_log_sum(boundary, *nodes, z, geometry::exact_preimage(boundary, z, guess));
  }
  Matrix<Real> row =
      model::incident_rows<Real>(scene, rung, Quantity::value, {&filament, 1}, nodes->points());
  const auto subtract = [](Real& incident, const Real& total) { incident = total - incident; };
  if (far) {
    combine(row.view(), nodes->points_of(uniform_total(scene, boundary, z)).view().transposed(),
            subtract);
    return row;
  }
  // The level of a body is the incident potential's mean under σ: ln |c_1 w_f|².
  const Real level = scene.options().problem == Problem::interior
                         ? -model::log_of_unit<Real>(scene)
                         : convert<Real>(log((geometry::exact_preimage(boundary, z, guess) *
                                              boundary.modes.back().c)
                                                 .squared_length()));
  combine(row.view(), View<const Real>{&level, 1, probes, 0, 0}, subtract);
  return row;
}

/// False if the filament's preimage is not found.
bool solve_in_closed_form(const Scene& scene, Index filament, const model::FilamentPlace& place,
                          BoundaryReference& result) {
  const bool needs_no_map = place.is_far || (scene.options().wall == Wall::dirichlet &&
                                             scene.options().problem == Problem::interior);
  const std::optional<Point> w = needs_no_map ? 2.0 : filament_preimage(scene, place);
  if (!w) return false;
  // In units of roundoff: the logarithms' own errors, and those of distances across the gap.
  const double size = scene.shape().diameter() / length_unit(scene);
  double noise = 16 * (4 + std::abs(std::log(size)) + std::abs(std::log(std::abs(*w))) +
                       size / place.gap + 1 / std::abs(std::abs(*w) - 1));
  if (needs_no_map)
    noise = place.is_far ? 16 * size * model::uniform_steepness(scene)
                         : noise + 16 * std::abs(std::log(length_unit(scene)));
  const Rung rung = Rung::with_roundoff(std::log10(result.tolerance() / noise));
  on_rung(rung, [&]<class Real>() {
    result.set<Real>(filament,
                     closed_form_row<Real>(scene, rung, result.probes(), filament, *w).view(),
                     Magnitude::exp2(rung.log2_roundoff()) * noise);
  });
  return true;
}

}  // namespace

BoundaryReference solve_reference(const Scene& scene, Index probes, double tolerance) {
  BoundaryReference result(std::ssize(scene.filaments()), probes, tolerance,
                           largest_reference(scene));
  const bool has_closed_form =
      scene.shape().is_circle() ||
      (scene.options().problem == Problem::exterior ? is_conformal_map(scene.shape())
                                                    : scene.options().wall == Wall::dirichlet);
  const auto places = filament_places(scene);
  const Matrix<double> zeros(1, probes);
  std::vector<Index> others;
  for (const Index filament : valid_filaments(scene)) {
    const model::FilamentPlace& place = (*places)[filament];
    const double far_field = 16 * scene.shape().diameter() / length_unit(scene) / place.gap;
    if (model::has_zero_data(scene, place) || (far_field < 1e-110 && !place.is_far)) {
      result.set(filament, zeros.view(), model::has_zero_data(scene, place) ? 0 : far_field);
    } else if (!has_closed_form || !solve_in_closed_form(scene, filament, place, result)) {
      others.push_back(filament);
    }
  }
  solve_by_nystrom(scene, std::move(others), result);
  return result;
}

std::shared_ptr<const BoundaryReference> scene_reference(const Scene& scene) {
  return scene.cache().per_scene.get([&] {
    return solve_reference(scene, scene.options().probes, reference_tolerance(scene.options()));
  });
}

}  // namespace mfsweep::reference::laplace
