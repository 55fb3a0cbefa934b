#include <complex>
#include <optional>

#include "kernel/laplace.hpp"
#include "model/incident.hpp"
#include "numeric/linalg/constant_views.hpp"
#include "reference/laplace/reference.hpp"
#include "reference/laplace/wall_density.hpp"
#include "reference/refinement.hpp"

namespace mfsweep::reference::laplace {
namespace {

/// The points of the first table of a smooth part, and of the longest.
constexpr Index first_table_points = 1024;
constexpr Index max_table_points = 1 << 16;

/// The scene's target, for a log sum.
double log_sum_tolerance(const Scene& scene) {
  return reference_target(scene.options()) / -kernel::potential_per_log_sum;
}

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

/// A row of the Neumann reference at the nodes, for a filament at z_f with the preimage w_f:
/// ln |c_1 (w − w_f)|² + ln |w − 1 / conj w_f|² − ln |z − z_f|², on |w| = 1.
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

/// A row of the scattered log sum at a table's points. `guess` is near the filament's preimage.
template <class Real>
Matrix<Real> closed_form_row(const Scene& scene, const Rung& rung, Index points, Index filament,
                             Point guess) {
  const geometry::ExactCurve boundary = scene_boundary(scene);
  const geometry::BigPoint z = (*exact_filaments(scene, rung))[filament];
  const auto nodes = model::scene_nodes<Real>(scene, rung, points, model::probe_shift);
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
  combine(row.view(), numeric::repeated(level, 1, points), subtract);
  return row;
}

/// None if the filament's preimage is not found.
std::optional<WallTable> closed_form_table(const Scene& scene, Index filament,
                                           const model::FilamentPlace& place,
                                           const TableFormat& format) {
  const bool needs_no_map = place.is_far || (scene.options().wall == Wall::dirichlet &&
                                             scene.options().problem == Problem::interior);
  const std::optional<Point> w = needs_no_map ? 2.0 : filament_preimage(scene, place);
  if (!w) return {};
  // In units of roundoff: the logarithms' own errors, and those of distances across the gap.
  const double size = scene.shape().diameter() / length_unit(scene);
  double noise = 16 * (4 + std::abs(std::log(size)) + std::abs(std::log(std::abs(*w))) +
                       size / place.gap + 1 / std::abs(std::abs(*w) - 1));
  if (needs_no_map)
    noise = place.is_far ? 16 * size * model::uniform_steepness(scene)
                         : noise + 16 * std::abs(std::log(length_unit(scene)));
  const Rung rung = Rung::with_roundoff(std::log10(format.tolerance / noise));
  const numeric::MemoryClaim memory(node_bytes(rung, 2 * format.points), "for the reference");
  return on_rung(rung, [&]<class Real>() {
    const Matrix<Real> row = closed_form_row<Real>(scene, rung, format.points, filament, *w);
    return WallTable(row.view(), Magnitude::exp2(rung.log2_roundoff()) * noise, format);
  });
}

/// The error of a LocalInterpolant with a stencil of q on this row of values. It is the largest
/// q-th difference times C(q, q/2) / 4^q, which is under 2 / (2^q √q).
template <class Real>
Magnitude interpolation_error(Matrix<Real> row, Index q) {
  for (Index pass = 0; pass < q; ++pass) {
    const Real first = row(0, 0);
    for (Index j = 0; j < row.cols(); ++j)
      row(0, j) = ((j + 1 < row.cols() ? row(0, j + 1) : first) - row(0, j)) * 0.5;
  }
  return row_sizes<Real>(row.view())[0].largest * (2 / std::sqrt(static_cast<double>(q)));
}

/// Turns a table of the scattered potential into one of its smooth part, whose error includes that
/// of interpolation. Returns false if more points would lower the error by much.
bool keep_smooth_part(const Scene& scene, Index filament, const TableFormat& format,
                      WallTable& table) {
  const model::FilamentPlace place = (*filament_places(scene))[filament];
  const double multiple = incident_multiple(scene, place);
  const double diameter = scene.shape().diameter();
  // The incident log sum loses digits across the gap.
  const double loss = 16 * (4 + diameter / length_unit(scene) / place.gap);
  const Rung rung =
      Rung::with_roundoff(std::log10(format.tolerance / loss / std::max(1.0, diameter)));
  const numeric::MemoryClaim memory(node_bytes(rung, 2 * format.points), "for the reference");
  return on_rung(rung, [&]<class Real>() {
    Matrix<Real> row(1, format.points);
    if (multiple != 0) {
      const auto nodes = model::scene_nodes<Real>(scene, rung, format.points, model::probe_shift);
      row =
          model::incident_rows<Real>(scene, rung, Quantity::value, {&filament, 1}, nodes->points());
    }
    for (Index j = 0; j < row.cols(); ++j)
      row(0, j) = table.value<Real>(0, j) - row(0, j) * multiple;
    const Magnitude at_points = table.error;
    const Magnitude between = interpolation_error(row.clone(), table.stencil);
    table = WallTable(std::as_const(row).view(), at_points + between, format);
    return between <= larger(at_points, format.tolerance / 2);
  });
}

/// Each filament's table is made longer until it can be interpolated.
std::vector<WallTable> smooth_tables(const Scene& scene) {
  std::vector<WallTable> tables(scene.filaments().size());
  std::vector<Index> pending = valid_filaments(scene);
  double bytes = 0;
  for (Index points = first_table_points; !pending.empty(); points *= 4) {
    const TableFormat format = table_format(scene, points, log_sum_tolerance(scene));
    bytes += static_cast<double>(pending.size()) * format.row_bytes();
    const numeric::MemoryClaim memory(bytes, "for the reference");
    std::vector<Filament> filaments;
    for (const Index i : pending) filaments.push_back(scene.filaments()[i]);
    // Unless they are reused, its cached nodes end with it.
    const Scene part(scene.shape(), scene.options(), filaments, {}, {}, scene.reuse());
    std::vector<WallTable> found = scattered_tables(part, format);
    std::vector<Index> too_coarse;
    for (Index i = 0; i < std::ssize(pending); ++i) {
      if (!keep_smooth_part(part, i, format, found[i]) && points < max_table_points)
        too_coarse.push_back(pending[i]);
      tables[pending[i]] = std::move(found[i]);
    }
    pending = std::move(too_coarse);
  }
  return tables;
}

}  // namespace

std::vector<WallTable> scattered_tables(const Scene& scene, const TableFormat& format) {
  const bool has_closed_form =
      scene.shape().is_circle() ||
      (scene.options().problem == Problem::exterior ? is_conformal_map(scene.shape())
                                                    : scene.options().wall == Wall::dirichlet);
  const auto places = filament_places(scene);
  const double zero = 0;
  std::vector<WallTable> tables(scene.filaments().size());
  std::vector<Index> others;
  for (const Index filament : valid_filaments(scene)) {
    const model::FilamentPlace& place = (*places)[filament];
    const bool is_zero = model::has_zero_data(scene, place);
    const double bound = 16 * scene.shape().diameter() / length_unit(scene) / place.gap;
    std::optional<WallTable> table;
    if (is_zero || (bound < 1e-110 && !place.is_far)) {
      table.emplace(numeric::repeated(zero, 1, format.points), is_zero ? 0 : bound, format);
    } else if (has_closed_form) {
      table = closed_form_table(scene, filament, place, format);
    }
    if (table) {
      tables[filament] = std::move(*table);
    } else {
      others.push_back(filament);
    }
  }
  solve_by_nystrom(scene, others, format, NystromOutput::potential, tables);
  return tables;
}

std::vector<WallTable> wall_tables(const Scene& scene) {
  if (!model::tables_probes(scene.options())) return smooth_tables(scene);
  return scattered_tables(scene,
                          table_format(scene, scene.options().probes, log_sum_tolerance(scene)));
}

double table_bytes(const Scene& scene) {
  const Index points =
      model::tables_probes(scene.options()) ? scene.options().probes : first_table_points;
  return static_cast<double>(scene.filaments().size()) *
         table_format(scene, points, log_sum_tolerance(scene)).row_bytes();
}

}  // namespace mfsweep::reference::laplace
