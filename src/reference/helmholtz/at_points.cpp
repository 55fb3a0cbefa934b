#include <array>
#include <numeric>

#include "kernel/helmholtz.hpp"
#include "model/incident.hpp"
#include "numeric/arithmetic/allowance.hpp"
#include "reference/helmholtz/reference.hpp"

// Off the wall the scattered wave is a layer of the wall's unknown. It is summed by Gauss's rule on
// panels of s, which are halved for the points that lie near them.

namespace mfsweep::reference::helmholtz {
namespace {

constexpr Index gauss_order = 16;

/// The Gauss–Legendre rule on [0, 1].
struct GaussRule {
  GaussRule() {
    constexpr double n = gauss_order;
    for (Index i = 0; i < gauss_order; ++i) {
      double x = -std::cos(std::numbers::pi * (static_cast<double>(i) + 0.75) / (n + 0.5));
      double slope = 0;
      for (int step = 0; step < 6; ++step) {
        const double value = std::legendre(gauss_order, x);
        slope = n * (std::legendre(gauss_order - 1, x) - x * value) / (1 - x * x);
        x -= value / slope;
      }
      nodes[i] = (1 + x) / 2;
      weights[i] = 1 / ((1 - x * x) * slope * slope);
    }
  }

  std::array<double, gauss_order> nodes{};
  std::array<double, gauss_order> weights{};
};

/// The layer potential of one filament's solution, at some points.
class LayerSum {
 public:
  /// `points` are in the scene's unit.
  LayerSum(const Scene& scene, Index filament, const WallSolution& solution,
           std::span<const Point> points)
      : scene_(scene),
        place_((*filament_places(scene))[filament]),
        solution_(solution),
        is_double_layer_(scene.options().wall == Wall::neumann),
        extent_(scene_boundary(scene).extent()),
        table_(2, solution.table.points(), solution.table.stencil,
               [&](Index part, Index j) { return solution.table.value<double>(part, j); }),
        points_(points),
        sums_(points.size()) {
    std::vector<Index> all(points.size());
    std::iota(all.begin(), all.end(), 0);
    const Index panels = solution.table.points() / 32;  // each is two periods of the highest mode
    const auto count = static_cast<double>(panels);
    for (Index i = 0; i < panels; ++i) add_panel(static_cast<double>(i) / count, 1 / count, all);
  }

  /// NaN unless it is good to 1e-9 of max(1, its size).
  [[nodiscard]] Point at(Index p) const {
    const Sum& sum = sums_[p];
    const bool exterior = scene_.options().problem == Problem::exterior;
    Point value = sum.layer;
    // Laplace's double layer of 1 is 0 outside and −1 inside. What the sum misses of that, through
    // rounding or on the wall itself, it misses of the nearest density too.
    if (is_double_layer_) value -= sum.density * (sum.of_one + (exterior ? 0 : 1));
    const double phase = model::scaled_wavenumber(scene_) * (extent_ + std::abs(points_[p]));
    const double in_density =
        solution_.table.error.value() + solution_.size.value() * 1e-15 * (4 + phase);
    // Beside its filament the wave is so steep that the rounding of the nodes counts.
    const double in_nodes = 2e-16 * extent_ / (std::abs(points_[p] - place_.z) + place_.gap);
    const double error = sum.omitted + sum.kernel_size * in_density + in_nodes;
    if (!(error <= 1e-9 * std::max(1.0, std::abs(value)))) return {no_value, no_value};
    return exterior == is_double_layer_ ? value : -value;
  }

 private:
  struct Sum {
    Point layer;
    double kernel_size = 0;     ///< ∫ |kernel|, or a little more
    double of_one = 0;          ///< Laplace's double layer of 1
    double nearest = HUGE_VAL;  ///< the squared distance to the nearest panel's centre
    Point density;              ///< on the nearest panel
    double omitted = 0;         ///< a bound on the panels that are too near to be summed
  };

  struct Panel {
    Matrix<double> nodes{gauss_order, 4};  ///< x, y, and the normal times the arc's weight
    std::array<double, gauss_order> weights{};
    std::array<Point, gauss_order> density{};
    Point centre;
    double length = 0;
  };

  [[nodiscard]] Panel panel_at(double first, double width) const {
    constexpr double turn = 2 * std::numbers::pi;
    static const GaussRule rule;
    std::array<double, gauss_order> s{};
    for (Index q = 0; q < gauss_order; ++q) s[q] = first + width * rule.nodes[q];
    const Matrix<double> values = table_.at(s);
    const double unit = length_unit(scene_);
    Panel panel;
    for (Index q = 0; q < gauss_order; ++q) {
      const auto [t, slope] = solution_.table.grading.t_at(s[q]);
      const double weight = width * rule.weights[q];
      const Point z = scene_.shape().at(turn * t) / unit;
      const Point step = scene_.shape().at(turn * t, 1) * (turn * slope * weight / unit);
      const std::array row{z.real(), z.imag(), step.imag(), -step.real()};
      copy({row.data(), 1, 4, 0, 1}, panel.nodes.view().row_range(q, 1));
      panel.weights[q] = is_double_layer_ ? 1 : weight;
      panel.density[q] = {values(0, q), values(1, q)};
      panel.centre += z * rule.weights[q];
      panel.length += std::abs(step);
    }
    return panel;
  }

  void add_panel(double first, double width, std::span<const Index> chosen) {
    constexpr std::size_t tile = 512;
    const Panel panel = panel_at(first, width);
    std::vector<Index> near;
    std::vector<Index> far;
    for (const Index p : chosen) {
      const double square = std::norm(points_[p] - panel.centre);
      (square < panel.length * panel.length ? near : far).push_back(p);
      if (square >= sums_[p].nearest) continue;
      sums_[p].nearest = square;
      sums_[p].density = panel.density[gauss_order / 2];
    }
    for (std::size_t i = 0; i < far.size(); i += tile)
      add_terms(panel, std::span(far).subspan(i, std::min(tile, far.size() - i)));
    if (near.empty()) return;
    if (panel.length > 2e-13 * extent_ && width > 1e-14) {
      add_panel(first, width / 2, near);
      add_panel(first + width / 2, width / 2, near);
      return;
    }
    // The rest is left out. A point may also be on the wrong side, by the wall's thickness.
    const double left_out = is_double_layer_ ? std::abs(panel.density.back() - panel.density[0])
                                             : width * std::abs(panel.density[0]);
    for (const Index p : near) sums_[p].omitted += 16 * left_out;
  }

  void add_terms(const Panel& panel, std::span<const Index> chosen) {
    auto places = Matrix<double>::unfilled(std::ssize(chosen), 2);
    for (Index i = 0; i < places.rows(); ++i) {
      places(i, 0) = points_[chosen[i]].real();
      places(i, 1) = points_[chosen[i]].imag();
    }
    auto kernel = Matrix<Complex<double>>::unfilled(gauss_order, places.rows());
    (is_double_layer_ ? kernel::fill_green_slope<double>
                      : kernel::fill_green<double>)(kernel.view(), panel.nodes.view(),
                                                    places.view(),
                                                    model::scaled_wavenumber(scene_));
    for (Index i = 0; i < places.rows(); ++i) {
      Complex<double> layer;
      double size = 0;
      double angle = 0;
      for (Index q = 0; q < gauss_order; ++q) {
        const Complex<double> term = kernel(q, i) * panel.weights[q];
        layer += term * Complex<double>(panel.density[q].real(), panel.density[q].imag());
        size += std::abs(term.re) + std::abs(term.im);
        const double x = places(i, 0) - panel.nodes(q, 0);
        const double y = places(i, 1) - panel.nodes(q, 1);
        angle += (x * panel.nodes(q, 2) + y * panel.nodes(q, 3)) / (x * x + y * y);
      }
      Sum& sum = sums_[chosen[i]];
      sum.layer += numeric::to_std(layer);
      sum.kernel_size += size;
      sum.of_one += angle / (2 * std::numbers::pi);
    }
  }

  const Scene& scene_;
  model::FilamentPlace place_;
  const WallSolution& solution_;
  bool is_double_layer_;
  double extent_;
  LocalInterpolant<double> table_;
  std::span<const Point> points_;
  std::vector<Sum> sums_;
};

}  // namespace

void fill_points(const Scene& scene, std::span<const Index> inside, View<double> values) {
  const numeric::MemoryClaim memory(160 * static_cast<double>(inside.size()), "for the reference");
  std::vector<Point> points;
  for (const Index p : inside) points.push_back(scene.points()[p] / length_unit(scene));
  solve_on_wall(scene, {.tolerance = 2e-11}, [&](Index filament, const WallSolution& solution) {
    if (!(solution.table.error < solution.size * 1e-8)) return;
    const LayerSum layer(scene, filament, solution, points);
    for (Index i = 0; i < std::ssize(points); ++i) {
      const Point value = layer.at(i);
      values(2 * filament, inside[i]) = value.real();
      values(2 * filament + 1, inside[i]) = value.imag();
    }
  });
}

}  // namespace mfsweep::reference::helmholtz
