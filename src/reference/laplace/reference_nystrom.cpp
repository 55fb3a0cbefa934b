#include <bit>
#include <map>

#include "kernel/laplace.hpp"
#include "model/scene_geometry.hpp"
#include "numeric/linalg/rows.hpp"
#include "reference/laplace/nystrom.hpp"
#include "reference/laplace/reference.hpp"

// The total potential u solves (1/2 ∓ D) u = f for the incident f (upper signs: exterior). We solve
// for v = u − 2f, from (1/2 ∓ D) v = ±2 D f. D smooths, so v needs only the nodes that the shape
// needs. A filament near the boundary needs more, but only in the sum for D f, with no matrix.
//
// A Dirichlet wall's double layer has the density u of the other side's equation. Outside a body,
// the mean of v is the wall's level.

namespace mfsweep::reference::laplace {
namespace {

/// Σ_j K(t, t_j) values_j, for each of `count` rows of values and a last row of ones, where K is
/// D's kernel. `values_at(first, width)` gives some of their columns.
template <class Real>
Matrix<Real> double_layer_sums(const geometry::Nodes<Real>& rule, Index count, auto values_at,
                               Input<Real> targets) {
  constexpr Index tile = 256;
  const Real one = 1.0;

  const Matrix<Real> weighted = rule.weighted_points();
  Matrix<Real> sums(count + 1, targets.rows);
  auto kernel = Matrix<Real>::unfilled(tile, tile / 4);
  for (Index j = 0; j < rule.count(); j += tile) {
    const Index width = std::min(tile, rule.count() - j);
    const Matrix<Real> rows = stacked<Real>(values_at(j, width).view(), {&one, 1, width, 0, 0});
    for (Index t = 0; t < targets.rows; t += kernel.cols()) {
      const View<Real> part =
          kernel.view().block(0, 0, width, std::min(kernel.cols(), targets.rows - t));
      kernel::fill_flux(part, weighted.view().row_range(j, part.rows),
                        targets.row_range(t, part.cols));
      multiply_subtract(sums.view().col_range(t, part.cols), rows.view(), part);
    }
  }
  const Real weight = one / static_cast<double>(rule.count());
  combine(sums.view(), sums.view(), [&](Real& sum, const Real& /*same*/) { sum *= weight; });
  return sums;
}

/// One size of the problem, for several filaments.
template <class Real>
class NystromLevel {
 public:
  NystromLevel(const Scene& scene, const Rung& rung, Index count, Index probes, bool density)
      : scene_(scene),
        rung_(rung),
        gives_level_(scene.options().wall == Wall::dirichlet && !density),
        sign_((scene.options().problem == Problem::exterior) ==
                      (scene.options().wall == Wall::neumann)
                  ? 1
                  : -1),
        nodes_(scene_boundary(scene), count, 0),
        targets_(stacked<Real>(
            nodes_.points(),
            model::scene_nodes<Real>(scene, rung, probes, model::probe_shift)->points())) {}

  /// ±2 D f at the nodes and then the probes, by a rule `ratio` times as fine.
  [[nodiscard]] Matrix<Real> right_sides(std::span<const Index> filaments, Index ratio) const {
    const numeric::MemoryClaim memory(node_bytes(rung_, nodes_.count() * ratio),
                                      "for the reference");
    const geometry::Nodes<Real> rule(scene_boundary(scene_), nodes_.count() * ratio, 0.5);
    const auto values_at = [&](Index first, Index width) {
      return incident(filaments, rule.points().row_range(first, width));
    };
    const Matrix<Real> sums =
        double_layer_sums(rule, std::ssize(filaments), values_at, targets_.view());
    Matrix<Real> result = incident(filaments, targets_.view());
    for (Index t = 0; t < result.cols(); ++t) {
      const Real own = sums(result.rows(), t) + 0.5;  // what the rule misses of D 1 = −1/2
      for (Index i = 0; i < result.rows(); ++i) {
        result(i, t) = (sums(i, t) - own * result(i, t)) * (2 * sign_);
      }
    }
    return result;
  }

  /// The scattered v + f at the probes, where the equation itself interpolates v.
  [[nodiscard]] Matrix<Real> scattered(std::span<const Index> filaments, Input<Real> right) const {
    const Index n = nodes_.count();
    const numeric::MemoryClaim memory(second_kind_bytes(rung_, n), "for the reference");
    Matrix<Real> matrix = transposed_double_layer(nodes_);
    make_second_kind(matrix, sign_ > 0 ? Problem::exterior : Problem::interior);
    Matrix<Real> v =
        solve_second_kind<Real>(matrix.view().transposed(), right.col_range(0, n), rung_);
    const View<const Real> probes = targets_.view().row_range(n, targets_.rows() - n);
    const auto values_at = [&](Index first, Index width) {
      return Matrix<Real>(v.view().col_range(first, width));
    };
    const Matrix<Real> sums = double_layer_sums(nodes_, v.rows(), values_at, probes);
    const Matrix<Real> means = remove_row_means(v.view());
    Matrix<Real> result = incident(filaments, probes);
    if (gives_level_) {
      combine(result.view(), View<const Real>{&means(0, 0), result.rows(), result.cols(), 1, 0},
              [](Real& f, const Real& level) { f = level - f; });
      return result;
    }
    for (Index t = 0; t < probes.rows; ++t) {
      const Real inverse = Real(1.0) / ((sums(v.rows(), t) + 0.5) * sign_ + 0.5);
      for (Index i = 0; i < v.rows(); ++i) {
        const Real layer = sign_ > 0 ? sums(i, t) : -sums(i, t) - means(i, 0);
        result(i, t) += (right(i, n + t) + layer) * inverse;
      }
    }
    if (sign_ < 0) remove_row_means(result.view());
    return result;
  }

 private:
  [[nodiscard]] Matrix<Real> incident(std::span<const Index> filaments, Input<Real> points) const {
    return model::incident_rows<Real>(scene_, rung_, Quantity::value, filaments, points);
  }

  const Scene& scene_;
  Rung rung_;
  bool gives_level_;
  double sign_;
  geometry::Nodes<Real> nodes_;
  Matrix<Real> targets_;
};

/// A filament on its way through the levels.
template <class Real>
struct OpenReference {
  Index filament = 0;
  Index ratio = 1;
  Matrix<Real> last{};
  DoublingError doubling{};
};

/// The most kernel values in one sum for D f: a few seconds' work.
double most_rule_work(const Rung& rung) { return rung.limbs == 1 ? 0x1p30 : 0x1p27; }

/// The rule's error falls as e^{−nodes × depth}; shapes themselves have depths near 0.15.
Index rule_ratio(const model::FilamentPlace& place) {
  return static_cast<Index>(
      std::bit_ceil(static_cast<std::size_t>(std::clamp(0.15 / place.image_depth, 1.0, 1024.0))));
}

/// The scattered rows of one level, for filaments sorted by their ratio.
template <class Real>
Matrix<Real> solve_level(const NystromLevel<Real>& level,
                         const std::vector<OpenReference<Real>>& open) {
  std::vector<Index> all;
  std::map<Index, std::vector<Index>> by_ratio;
  for (const OpenReference<Real>& one : open) {
    all.push_back(one.filament);
    by_ratio[one.ratio].push_back(one.filament);
  }
  Matrix<Real> right;
  for (const auto& [ratio, filaments] : by_ratio) {
    Matrix<Real> part = level.right_sides(filaments, ratio);
    right = right.rows() == 0 ? std::move(part) : stacked<Real>(right.view(), part.view());
  }
  return level.scattered(all, right.view());
}

/// Doubles the nodes until two sizes agree. Returns the filaments that need more digits.
template <class Real>
std::vector<Index> converge_reference(const Scene& scene, const Rung& rung,
                                      std::span<const Index> filaments, Magnitude noise,
                                      bool density, BoundaryReference& result) {
  constexpr Index most_nodes = 4096;
  constexpr Index most_rule_nodes = 1 << 19;
  const auto places = filament_places(scene);
  const Index first = first_node_count(scene.shape(), 1, most_nodes);
  const auto fits = [&](Index count, Index ratio) {
    return count <= most_nodes && count * ratio <= most_rule_nodes &&
           (ratio <= 2 || static_cast<double>(count * count * ratio) <= most_rule_work(rung));
  };
  std::vector<OpenReference<Real>> open;
  for (const Index filament : filaments) {
    Index ratio = rule_ratio((*places)[filament]);
    while (!fits(std::min(8 * first, most_nodes), ratio)) ratio /= 2;
    open.push_back({filament, ratio});
  }
  std::ranges::stable_sort(open, {}, &OpenReference<Real>::ratio);

  std::vector<Index> stalled;
  for (Index count = first; !open.empty(); count *= 2) {
    const Index targets = count + result.probes();
    const numeric::MemoryClaim memory(
        node_bytes(rung, targets) +
            6 * rung.entry_bytes() * static_cast<double>(std::ssize(open) * targets),
        "for the reference");
    const Matrix<Real> rows =
        solve_level(NystromLevel<Real>(scene, rung, count, result.probes(), density), open);
    std::vector<OpenReference<Real>> still_open;
    for (Index i = 0; i < rows.rows(); ++i) {
      OpenReference<Real>& one = open[i];
      const View<const Real> row = rows.view().row_range(i, 1);
      if (count > first) {
        combine(one.last.view(), row, [](Real& old, const Real& value) { old -= value; });
        const Magnitude change = row_sizes<Real>(one.last.view())[0].largest;
        const Magnitude error = larger(one.doubling.after(change, noise * 1e4), noise);
        result.set(one.filament, row, error);
        if (error <= result.tolerance() || !fits(2 * count, one.ratio)) continue;
        if (one.doubling.stalled()) {
          stalled.push_back(one.filament);
          continue;
        }
      }
      one.last = Matrix<Real>(row);
      still_open.push_back(std::move(one));
    }
    open = std::move(still_open);
  }
  return stalled;
}

/// `size` is that of the incident log sums, against a logarithm's.
void solve_alike(const Scene& scene, std::vector<Index> filaments, double size, bool density,
                 BoundaryReference& result) {
  constexpr std::size_t batch = 256;  // bounds the memory
  // In units of roundoff. Among P probes, one lies about 1/P of a step from a node, but the
  // subtraction of D 1 leaves of that only a share that falls with the nodes.
  const auto probes = static_cast<double>(result.probes());
  const double noise = 4 * (64 + std::min(probes, 257 + probes / 16)) * size;
  Rung rung = Rung::with_roundoff(std::log10(result.tolerance() / noise));
  if (rung.limbs != 1) rung = Rung::with_roundoff(std::log10(result.tolerance() / noise) - 5);
  for (int tries = 0; tries < 2; ++tries, rung = Rung::at_least(rung.digits + 1)) {
    std::vector<Index> stalled;
    for (std::size_t i = 0; i < filaments.size(); i += batch) {
      const auto part = std::span(filaments).subspan(i, std::min(batch, filaments.size() - i));
      const std::vector<Index> left = on_rung(rung, [&]<class Real>() {
        return converge_reference<Real>(
            scene, rung, part, Magnitude::exp2(rung.log2_roundoff()) * noise, density, result);
      });
      stalled.insert(stalled.end(), left.begin(), left.end());
    }
    filaments = std::move(stalled);
  }
}

}  // namespace

void solve_by_nystrom(const Scene& scene, std::vector<Index> filaments, BoundaryReference& result,
                      bool density) {
  const auto far = std::stable_partition(filaments.begin(), filaments.end(), [&](Index i) {
    return !geometry::is_far(scene.filaments()[i]);
  });
  solve_alike(scene, {filaments.begin(), far}, 1, density, result);
  solve_alike(scene, {far, filaments.end()}, 2 * scene.shape().diameter(), density, result);
}

}  // namespace mfsweep::reference::laplace
