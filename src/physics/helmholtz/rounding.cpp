#include "physics/helmholtz/rounding.hpp"

#include <numbers>

#include "physics/laplace/kernels.hpp"

namespace mfsweep::physics::helmholtz {
namespace {

/// 2-norms over some sources. Beside a source G is Laplace's, and far off it is 0.2 e^{ikr} /
/// √(kr).
struct WaveSizes {
  WaveSizes(double count, Magnitude inverse_squares, Magnitude inverse_fourths, Magnitude k)
      : far(sqrt(sqrt(inverse_squares * count) / k) * 0.2),
        largest(std::max(0.0, (sqrt(inverse_squares) / k).log10() * std::numbers::ln10) /
                    (2 * std::numbers::pi) +
                0.3),
        slope(sqrt(inverse_squares) / (2 * std::numbers::pi) + k * far),
        bend(sqrt(inverse_fourths) / (2 * std::numbers::pi) + k * k * far) {
    largest = std::min(largest, far);
    value = std::min(largest * std::sqrt(count), far);
  }

  Magnitude far;
  Magnitude largest;  ///< of one G
  Magnitude value;    ///< of G
  Magnitude slope;    ///< of G′
  Magnitude bend;     ///< of G″
};

/// The relative error of a wave at up to this distance: its own, and that of its phase.
Magnitude own_error(Magnitude k, double distance) { return (k * distance + 1) * 3; }

}  // namespace

SumRounding wave_rounding(View<const double> targets, View<const double> sources, double k,
                          double extent, double normal_error) {
  const auto count = static_cast<double>(sources.rows);
  const auto farthest = [](View<const double> points) {
    double reach = 0;
    for (Index p = 0; p < points.rows; ++p)
      reach = std::max(reach, std::abs(points(p, 0)) + std::abs(points(p, 1)));
    return reach;
  };
  const double longest = farthest(targets) + farthest(sources);
  const Magnitude least_squares =
      count / (Magnitude(longest) * longest);  // for sums that underflow
  const laplace::Closeness near = laplace::closeness(targets, sources);
  const WaveSizes sizes(count, larger(near.inverse_squares, least_squares),
                        larger(near.inverse_fourths, least_squares * least_squares / count), k);

  // Moving a point by δ changes G by δ G′ and its slope by δ G″; turning a normal, by δ G′.
  const Magnitude potential = sizes.slope * extent + sizes.value * (Magnitude(k) * longest * 3);
  const Magnitude slope =
      sizes.bend * extent + sizes.slope * (own_error(k, longest) + normal_error);
  const double partial_sums = std::sqrt(count) / 8;
  return {.condition = {},
          .potential = {.row = potential + sizes.value * 3,
                        .per_largest = potential,
                        .per_norm = sizes.largest * 6,
                        .per_partial_sum = sizes.largest * partial_sums},
          .slope = {.row = slope, .per_largest = slope, .per_norm = sizes.slope * 2},
          .far_field = {.row = {},
                        .per_largest = {},
                        .per_norm = own_error(k, extent + longest) * 2,
                        .per_partial_sum = partial_sums}};
}

IncidentRounding incident_rounding(const FilamentPlace& place, double gap, double k, double extent,
                                   double normal_error) {
  if (place.is_far) {
    const Magnitude error = own_error(k, extent);
    return {error, (error + normal_error) * k, k};
  }
  const double reach = extent + std::abs(place.z);
  const Magnitude inverse_square = 1 / (Magnitude(gap) * gap);
  const WaveSizes sizes(1, inverse_square, inverse_square * inverse_square, k);
  const Magnitude error = own_error(k, reach);
  return {sizes.slope * reach + sizes.value * error,
          sizes.bend * reach + sizes.slope * (error + normal_error), sizes.slope};
}

}  // namespace mfsweep::physics::helmholtz
