#include "mfs/rounding_model.hpp"

#include "numeric/kernels.hpp"

namespace mfsweep {

NoiseResponse::NoiseResponse(std::span<const RowSize> sizes, Index first,
                             Magnitude RowSize::*size) {
  for (Index i = first; i < std::ssize(sizes); ++i) {
    Magnitude& squares = typical_[(i - first) / noise_rows];
    squares = squares + sizes[i].*size * sizes[i].*size;
  }
  for (Magnitude& squares : typical_) squares = sqrt(squares / noise_rows);
}

Magnitude NoiseResponse::operator()(const WhiteNoise& noise) const {
  constexpr double safety = 4;  // on top of noise levels that are themselves several times too high
  return (typical_[0] * noise[0] + typical_[1] * noise[1]) * safety;
}

SumNoise::SumNoise(View<const double> targets, View<const double> sources, const Scales& scales)
    : count_(static_cast<double>(sources.rows)) {
  double reach = scales.extent;
  for (Index p = 0; p < targets.rows; ++p) {
    reach = std::max(reach, scales.extent + std::abs(targets(p, 0)) + std::abs(targets(p, 1)));
  }
  const Closeness near = closeness(targets, sources);
  const Magnitude farthest = Magnitude(reach) * reach;  // for sums that underflow
  Magnitude squares = larger(near.inverse_squares, count_ / farthest);
  const Magnitude fourths = larger(near.inverse_fourths, count_ / (farthest * farthest));
  if (scales.origin_gap > 0)
    squares = squares + count_ / (Magnitude(scales.origin_gap) * scales.origin_gap);

  // Moving a point by δ changes a flux by δ/r², and turning a normal by δ changes it by δ/r.
  inverse_distances_ = sqrt(squares);
  shift_ = scales.extent;
  flux_row_ = inverse_distances_ * scales.normal_error + sqrt(fourths) * shift_;
  largest_log_ =
      1 + std::numbers::ln10 * std::max(std::abs(squares.log10()), std::abs(farthest.log10()));
}

Magnitude SumNoise::flux(const RowSize& x) const {
  return flux_row_ * x.largest + inverse_distances_ * x.norm * 2;
}

Magnitude SumNoise::log_sum(const RowSize& x, Magnitude partial_sum, double constant) const {
  const Magnitude summing = x.norm * 4 + partial_sum * (std::sqrt(count_) / 8);
  return inverse_distances_ * shift_ * x.largest * 2 +
         summing * (largest_log_ + std::abs(constant));
}

Magnitude roundoff_at(const Rung& rung, double length) {
  constexpr double longest = 1e50;  // 1/length², times 2^−212, is still a normal number
  return rung.limbs > 0 && !(length < longest) ? 1 : Magnitude::exp2(rung.log2_roundoff());
}

}  // namespace mfsweep
