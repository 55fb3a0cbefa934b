#include "solve/adaptive/narrow_peaks.hpp"

#include <algorithm>
#include <numbers>
#include <optional>

#include "model/loads.hpp"

namespace mfsweep::solve {
namespace {

/// A high difference of the values shows a peak's foot long before the values themselves do.
constexpr Index difference_order = 8;

/// One formula on one piece.
class PeakSearch {
 public:
  PeakSearch(const Scene& scene, const model::Piece& piece, const formula::Formula& formula,
             Quantity quantity)
      : scene_(scene), piece_(piece), formula_(formula), quantity_(quantity) {}

  /// Samples the whole piece, and follows its roughest places.
  void add_peaks(std::vector<Point>& peaks) const {
    constexpr std::size_t max_places = 16;
    const bool is_closed = is_smooth(scene_, piece_);
    const Index count =
        is_closed ? 1024 : std::max<Index>(32, 1024 / scene_.boundary(piece_.wall).side_count());
    const double length = is_closed ? 2 * std::numbers::pi : 8;
    const double step = length / static_cast<double>(count);
    const double start =
        step * model::probe_shift - (is_closed || piece_.is_second_half ? 0 : length);
    std::vector<double> sizes = roughness(start, step, count);
    for (std::size_t place = 0; place < max_places; ++place) {
      const Index j = std::ranges::max_element(sizes) - sizes.begin();
      if (!(sizes[j] > 0)) break;
      if (const auto peak = follow(start + step * static_cast<double>(j), step, sizes[j]))
        peaks.push_back(*peak);
      std::fill(sizes.begin() + std::max<Index>(0, j - difference_order),
                sizes.begin() + std::min(count, j + difference_order + 1), 0);
    }
  }

 private:
  /// The size of the difference about each of `count` points; 0 where it is rounding.
  [[nodiscard]] std::vector<double> roughness(double start, double step, Index count) const {
    const double unit = is_smooth(scene_, piece_) ? 2 * std::numbers::pi : 1;
    std::vector<Big> parameters;
    for (Index j = -difference_order / 2; j < count + difference_order / 2; ++j)
      parameters.emplace_back((start + step * static_cast<double>(j)) / unit);
    const auto row = model::formula_on_wall<Complex<double>>(
        scene_, Rung{}, formula_, quantity_,
        model::nodes_at<double>(scene_, Rung{}, piece_, std::move(parameters)), piece_);
    std::vector<Point> values;
    for (Index j = 0; j < row->values.cols(); ++j) values.push_back(to_std(row->values(0, j)));
    for (Index pass = 0; pass < difference_order; ++pass) {
      for (std::size_t j = 0; j + 1 < values.size(); ++j) values[j] = values[j + 1] - values[j];
      values.pop_back();
    }
    const double noise = 1e4 * row->error.value();
    std::vector<double> sizes;
    sizes.reserve(values.size());
    for (const Point value : values) sizes.push_back(std::abs(value) > noise ? std::abs(value) : 0);
    return sizes;
  }

  /// With shorter steps, the roughness grows until they resolve a peak. It does not grow at a jump,
  /// and it falls at a kink.
  [[nodiscard]] std::optional<Point> follow(double s, double step, double at_first) const {
    constexpr Index reach = 16;
    std::optional<Point> peak;
    for (double largest = at_first, last = at_first; step > 1e-13 && last > largest / 100;) {
      step /= 4;
      const std::vector<double> sizes = roughness(s - step * reach, step, 2 * reach + 1);
      const Index j = std::ranges::max_element(sizes) - sizes.begin();
      s += step * static_cast<double>(j - reach);
      last = sizes[j];
      if (last > 20 * at_first && last > largest / 2) peak = Point(s, step);
      largest = std::max(largest, last);
    }
    return peak;
  }

  const Scene& scene_;
  model::Piece piece_;
  const formula::Formula& formula_;
  Quantity quantity_;
};

bool varies(const formula::Formula& formula) {
  return std::ranges::any_of(std::array{"x", "y", "z", "r", "theta", "nx", "ny"},
                             [&](const char* name) { return formula.uses(name); });
}

}  // namespace

std::vector<Point> narrow_peaks(const Scene& scene, const Segment& segment, Index filament) {
  const BigPrecision precision(Rung{}.scalar_bits());
  const Wall condition = scene.bodies()[segment.wall()].wall(scene.options(), segment.side());
  const bool is_lit = scene.regions_beside(segment.wall()).front() == 0;
  std::vector<Point> peaks;
  for (const bool is_second : {false, true}) {
    if (is_second && segment.is_closed()) break;
    const model::Piece piece{segment.wall(), segment.side(), is_second, condition};
    const auto search = [&](const formula::Formula* formula, Quantity quantity) {
      if (formula != nullptr && varies(*formula))
        PeakSearch(scene, piece, *formula, quantity).add_peaks(peaks);
    };
    search(scene.data_formula(filament, piece), Quantity::value);
    if (is_lit)
      search(scene.field_formula(filament),
             condition == Wall::dirichlet ? Quantity::value : Quantity::slope);
  }
  return peaks;
}

}  // namespace mfsweep::solve
