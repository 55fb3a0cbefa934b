#pragma once

#include <vector>

#include "mfsweep/mfs/cell.hpp"
#include "physics/memo.hpp"

namespace mfsweep::physics {

struct SceneCache {
  static constexpr std::size_t most_curves = 4096;

  Memo per_scene{256};        ///< filaments, reference and wall density, for each arithmetic
  Memo per_size{48};          ///< nodes and bases; matrices of one size come together
  Memo per_panels{48};        ///< nodes and data of the whole wall, a few dozen panels to a value
  Memo per_aux{most_curves};  ///< auxiliary curves and their growth of κ
  Memo tables{4096};          ///< those of the Fourier form, by weight: 32 MiB
};

/// A shape and its filaments: what many matrices share. Construction is cheap. The reference
/// solution and the geometry are worked out on first use and kept. Threads may share a Scene.
class Scene {
 public:
  /// `points` are where each cell's field is wanted; a sweep has none. `noises`, if there are any,
  /// take the place of Options::noise.
  Scene(Curve shape, Options options, std::vector<Filament> filaments,
        std::vector<Point> points = {}, std::vector<double> noises = {})
      : shape_(std::move(shape)),
        options_(std::move(options)),
        filaments_(std::move(filaments)),
        points_(std::move(points)),
        noises_(noises.empty() ? std::vector{options_.noise} : std::move(noises)) {}
  Scene(const Scene&) = delete;
  Scene& operator=(const Scene&) = delete;

  [[nodiscard]] const Curve& shape() const { return shape_; }
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] const std::vector<Filament>& filaments() const { return filaments_; }
  [[nodiscard]] const std::vector<Point>& points() const { return points_; }
  [[nodiscard]] const std::vector<double>& noises() const { return noises_; }

  // A load is one right-hand side, and so one cell: all filaments with the first noise, and so on.
  [[nodiscard]] std::size_t load_count() const { return noises_.size() * filaments_.size(); }
  [[nodiscard]] Index filament_of(Index load) const { return load % std::ssize(filaments_); }
  [[nodiscard]] double noise_of(Index load) const { return noises_[load / std::ssize(filaments_)]; }

  [[nodiscard]] SceneCache& cache() const { return cache_; }

 private:
  Curve shape_;
  Options options_;
  std::vector<Filament> filaments_;
  std::vector<Point> points_;
  std::vector<double> noises_;
  mutable SceneCache cache_;
};

}  // namespace mfsweep::physics
