#include <complex>

#include "geometry/placement/depth.hpp"
#include "kernel/laplace.hpp"
#include "model/incident.hpp"
#include "numeric/linalg/fft.hpp"
#include "reference/laplace/circle_images.hpp"
#include "reference/laplace/reference.hpp"
#include "reference/laplace/wall_density.hpp"
#include "reference/refinement.hpp"

// The scattered potential is the real part of an analytic F. On the boundary the Neumann condition
// gives Im F, or the double layer of a Dirichlet wall does, and the barycentric form of Cauchy's
// integral is accurate right up to it.
namespace mfsweep::reference::laplace {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;

/// ∫ 2πσ ds − t at the nodes, up to a constant.
std::vector<Point> wall_angle(const Scene& scene, const geometry::Nodes<double>& nodes) {
  const Index n = nodes.count();
  const WallTerm<double> wall = wall_term(scene, Rung{}, nodes);
  std::vector<Point> angle(n);
  for (Index j = 0; j < n; ++j) angle[j] = wall.values(j, 0) * nodes.speed(j);
  numeric::fft(angle);
  for (Index m = 0; m < n; ++m) {
    const auto k = static_cast<double>(2 * m < n ? m : m - n);
    angle[m] = m == 0 || 2 * m == n ? 0 : angle[m] / Point(0, k * static_cast<double>(n));
  }
  numeric::inverse_fft(angle);
  return angle;
}

/// Im F on a Neumann wall: minus that of the incident field, and of the wall's current.
std::vector<double> neumann_conjugate(const Scene& scene, const geometry::Nodes<double>& nodes,
                                      Index filament) {
  const bool interior = scene.options().problem == Problem::interior;
  const model::FilamentPlace place = (*filament_places(scene))[filament];
  const std::vector<Point> wall = interior ? wall_angle(scene, nodes) : std::vector<Point>();
  std::vector<double> conjugate;
  double turns = 0;
  double last_angle = 0;
  for (Index j = 0; j < nodes.count(); ++j) {
    const Point z(nodes.points()(j, 0), nodes.points()(j, 1));
    const double angle = std::arg(z - place.z) / two_pi;
    turns -= std::round(angle - std::exchange(last_angle, angle));
    conjugate.push_back(place.is_far ? -(z / place.z).imag() * length_unit(scene) : angle + turns);
    if (interior)
      conjugate.back() -=
          wall[j].real() / two_pi + static_cast<double>(j) / static_cast<double>(nodes.count());
  }
  return conjugate;
}

/// Im F on a Dirichlet wall, where F is ± Cauchy's integral of the density. Its principal value at
/// a node is the trapezoid rule on the nodes of the other parity.
std::vector<double> dirichlet_conjugate(const Scene& scene, const geometry::Nodes<double>& nodes,
                                        const WallTable& density, Index filament) {
  constexpr Index tile = 16;
  const Index half = nodes.count() / 2;
  const double factor = geometry::depth_sign(scene.options().problem) *
                        kernel::potential_per_log_sum / static_cast<double>(half);
  Matrix<double> u =
      model::incident_rows<double>(scene, Rung{}, Quantity::value, {&filament, 1}, nodes.points());
  const Matrix<double> points = nodes.weighted_points();
  std::array<Matrix<double>, 2> rule{Matrix<double>(half, 6), Matrix<double>(half, 6)};
  for (Index j = 0; j < nodes.count(); ++j) {
    const std::array row{points(j, 0),
                         points(j, 1),
                         points(j, 3),
                         -points(j, 2),
                         u(0, j) + density.value<double>(0, j),
                         1.0};
    copy({row.data(), 1, 6, 0, 1}, rule[j % 2].view().row_range(j / 2, 1));
  }
  std::vector<double> conjugate(nodes.count());
  auto kernel = Matrix<double>::unfilled(half, tile);
  for (const Index own : {0, 1}) {
    const View<const double> other = rule[1 - own].view();
    for (Index first = 0; first < half; first += tile) {
      kernel::fill_flux(kernel.view(), other, rule[own].view().row_range(first, tile));
      const Matrix<double> sums =
          product<double>(kernel.view().transposed(), other.col_range(4, 2));
      for (Index i = 0; i < tile; ++i) {
        conjugate[2 * (first + i) + own] =
            factor * (sums(i, 0) - rule[own](first + i, 4) * sums(i, 1));
      }
    }
  }
  return conjugate;
}

/// Re F at `lanes` points at a time, from Re F (as a log sum) and Im F at the nodes.
class CauchyIntegral {
 public:
  CauchyIntegral(const Scene& scene, const geometry::Nodes<double>& nodes,
                 const WallTable& scattered, std::span<const double> conjugate) {
    const bool interior = scene.options().problem == Problem::interior;
    const Matrix<double> points = nodes.weighted_points();
    for (Index j = 0; j < nodes.count(); ++j) {
      const Point z(points(j, 0), points(j, 1));
      z_.push_back(z);
      // Outside, the weights carry 1/z, which makes the integrand vanish at infinity.
      weights_.push_back(Point(points(j, 2), points(j, 3)) / (interior ? 1.0 : z));
      values_.emplace_back(scattered.value<double>(0, j) * kernel::potential_per_log_sum,
                           conjugate[j]);
    }
  }

  static constexpr int lanes = 32;
  using Lanes = std::array<double, lanes>;

  struct Values {
    Lanes fine;
    Lanes coarse;  ///< from every other node
  };

  [[nodiscard]] Values at(const Lanes& x, const Lanes& y) const {
    Sums sums;
    add_nodes(0, x, y, sums);
    const Lanes coarse = sums.quotients();
    add_nodes(1, x, y, sums);
    return {sums.quotients(), coarse};
  }

 private:
  /// Σ w F / (z_j − z) and Σ w / (z_j − z).
  struct Sums {
    Lanes top_x{};
    Lanes top_y{};
    Lanes bottom_x{};
    Lanes bottom_y{};

    [[nodiscard]] Lanes quotients() const {
      Lanes real{};
      for (int i = 0; i < lanes; ++i)
        real[i] = (Point(top_x[i], top_y[i]) / Point(bottom_x[i], bottom_y[i])).real();
      return real;
    }
  };

  void add_nodes(std::size_t parity, const Lanes& x, const Lanes& y, Sums& sums) const {
    constexpr double nudge = 1e-100;  // on a node, that node's term then outweighs all the others
    for (std::size_t j = parity; j < z_.size(); j += 2) {
      const Point z = z_[j];
      const Point w = weights_[j];
      const Point value = values_[j];
#pragma omp simd
      for (int i = 0; i < lanes; ++i) {
        const double dx = (z.real() - x[i]) + nudge;
        const double dy = z.imag() - y[i];
        const double inverse = 1 / (dx * dx + dy * dy);
        const double term_x = (w.real() * dx + w.imag() * dy) * inverse;
        const double term_y = (w.imag() * dx - w.real() * dy) * inverse;
        sums.top_x[i] += term_x * value.real() - term_y * value.imag();
        sums.top_y[i] += term_x * value.imag() + term_y * value.real();
        sums.bottom_x[i] += term_x;
        sums.bottom_y[i] += term_y;
      }
    }
  }

  std::vector<Point> z_;
  std::vector<Point> weights_;
  std::vector<Point> values_;
};

/// Fills a filament's row at those of the `pending` points where half the nodes give the same
/// value, and leaves the others in `pending`.
void fill_settled_points(const Scene& scene, const CauchyIntegral& integral, View<double> row,
                         std::vector<Index>& pending) {
  const bool from_origin =
      scene.options().problem == Problem::interior && scene.options().wall == Wall::neumann;
  const auto origin = from_origin ? integral.at({}, {}) : CauchyIntegral::Values{};
  const double unit = length_unit(scene);
  // F falls as 1/z, and z² may overflow.
  const double far = 1e13 * scene.shape().diameter() * std::max(1.0, scene.shape().diameter());
  for (std::size_t first = 0; first < pending.size(); first += CauchyIntegral::lanes) {
    const auto some = std::span(pending).subspan(
        first, std::min<std::size_t>(CauchyIntegral::lanes, pending.size() - first));
    CauchyIntegral::Lanes x{};
    CauchyIntegral::Lanes y{};
    for (std::size_t i = 0; i < some.size(); ++i) {
      x[i] = scene.points()[some[i]].real() / unit;
      y[i] = scene.points()[some[i]].imag() / unit;
    }
    const auto [fine, coarse] = integral.at(x, y);
    for (std::size_t i = 0; i < some.size(); ++i) {
      const double value = fine[i] - origin.fine[0];
      if (std::abs(value - (coarse[i] - origin.coarse[0])) < 2e-10) row(0, some[i]) = value;
      if (std::abs(scene.points()[some[i]]) > far) row(0, some[i]) = 0;
    }
  }
  std::erase_if(pending, [&](Index p) { return !std::isnan(row(0, p)); });
}

/// Puts the exact scattered potential of a circle into `row`, at those of the scene's points.
void fill_circle_reference(const Scene& scene, const Filament& filament,
                           std::span<const Index> inside, View<double> row) {
  const BigPrecision precision(128);
  const CircleImages<double> plain(scene.shape().diameter() / 2, scene.options(), filament);
  const CircleImages<Big> images(scene.shape().diameter() / 2, scene.options(), filament);
  for (const Index p : inside) {
    const Point z = scene.points()[p];
    const ImagePotential<double> quick = plain.scattered(z.real(), z.imag());
    row(0, p) = quick.terms <= largest_plain_terms
                    ? plain.reference(quick)
                    : images.reference(images.scattered(z.real(), z.imag()));
  }
}

}  // namespace

void fill_points(const Scene& scene, std::span<const Index> inside, View<double> values) {
  constexpr double tolerance = 5e-10;  // of the log sum
  const BigPrecision precision(Rung{}.scalar_bits());
  if (scene.shape().is_circle()) {  // it needs no nodes, however near the filament is
    for (const Index i : valid_filaments(scene))
      fill_circle_reference(scene, scene.filaments()[i], inside, values.row_range(i, 1));
    return;
  }
  const bool dirichlet = scene.options().wall == Wall::dirichlet;
  const Index max_nodes = dirichlet ? 1 << 15 : 1 << 17;
  const auto filaments = static_cast<double>(values.rows);
  const numeric::MemoryClaim lists(8 * (filaments + 1) * static_cast<double>(inside.size()),
                                   "for the reference");
  std::vector<std::vector<Index>> pending(values.rows, {inside.begin(), inside.end()});
  bool settled = false;
  for (Index count = 512; !settled && count <= max_nodes; count *= 4) {
    const TableFormat format = table_format(scene, count, tolerance);
    const numeric::MemoryClaim memory((dirichlet ? 2 : 1) * filaments * format.row_bytes() +
                                          node_bytes(Rung{}, 2 * count) +
                                          static_cast<double>(numeric::fft_bytes(count)),
                                      "for the reference");
    const Scene own(scene.shape(), scene.options(),
                    scene.filaments());  // its cached nodes end with it
    const std::vector<WallTable> scattered = scattered_tables(own, format);
    std::vector<WallTable> density(values.rows);
    if (dirichlet)
      solve_by_nystrom(own, valid_filaments(own), {count, tolerance}, NystromOutput::density,
                       density);
    const geometry::Nodes<double> nodes(scene_boundary(scene), count, model::probe_shift);
    settled = true;
    for (const Index i : valid_filaments(scene)) {
      if (!(larger(scattered[i].error, density[i].error) <= 10 * tolerance)) continue;
      const CauchyIntegral integral(scene, nodes, scattered[i],
                                    dirichlet ? dirichlet_conjugate(scene, nodes, density[i], i)
                                              : neumann_conjugate(scene, nodes, i));
      fill_settled_points(scene, integral, values.row_range(i, 1), pending[i]);
      settled &= pending[i].empty();
    }
  }
}

}  // namespace mfsweep::reference::laplace
