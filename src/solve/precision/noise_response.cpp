#include "solve/precision/noise_response.hpp"

namespace mfsweep::solve {

NoiseResponse::NoiseResponse(std::span<const RowSize> sizes, Index first,
                             Magnitude RowSize::*size) {
  for (Index i = first; i < std::ssize(sizes); ++i) {
    Magnitude& squares = typical_.at((i - first) / noise_rows);
    squares = squares + sizes[i].*size * sizes[i].*size;
  }
  for (Magnitude& squares : typical_) squares = sqrt(squares / noise_rows);
}

Magnitude NoiseResponse::operator()(const NoiseLevels& noise) const {
  constexpr double safety = 4;  // on top of noise levels that are themselves several times too high
  Magnitude response;
  for (std::size_t kind = 0; kind < noise.size(); ++kind) {
    if (!noise[kind].is_zero()) response = response + typical_[kind] * noise[kind];
  }
  return response * safety;
}

}  // namespace mfsweep::solve
