#pragma once

#include <cmath>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include "model/scene.hpp"

// Random problems and methods for the audit.
namespace mfsweep::audit {

/// Under `probes = "auto"`, where the truth has 40 probes to a source.
inline constexpr int most_whole_wall_sources = 100;

class Dice {
 public:
  Dice(long seed, long scene) : engine_(seed * 1000003 + scene) {}
  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_() >> 11) * 0x1p-53;
  }
  int whole(int low, int high) { return static_cast<int>(std::floor(between(low, high + 1))); }
  bool chance(double p) { return between(0, 1) < p; }
  double decades(double low, double high) { return std::pow(10, between(low, high)); }
  std::string one_of(const std::vector<std::string>& texts) {
    return texts[whole(0, static_cast<int>(texts.size()) - 1)];
  }

 private:
  std::mt19937_64 engine_;
};

/// A circle with a few small modes added.
Curve random_series(Dice& dice, double size);
Curve random_shape(Dice& dice);
Curve random_shape(Dice& dice, double size);
/// Laplace's.
Options random_options(Dice& dice);
std::vector<Filament> random_filaments(Dice& dice, const Options& options);

/// A method whose κ is near the most that one of the rungs can vouch for, or none.
std::optional<Method> method_at_an_edge(Dice& dice, const Scene& scene);

}  // namespace mfsweep::audit
