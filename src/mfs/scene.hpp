#pragma once

#include <memory>
#include <vector>

#include "mfsweep/mfs/cell.hpp"

namespace mfsweep {

class SceneCache;

/// A shape and its filaments: what many matrices share. Construction is cheap. The reference
/// solution and the geometry are worked out on first use and kept. Threads may share a Scene.
class Scene {
 public:
  /// `points` are where each cell's field is wanted; a sweep has none.
  Scene(Curve shape, Options options, std::vector<Filament> filaments,
        std::vector<Point> points = {});
  Scene(const Scene&) = delete;
  Scene& operator=(const Scene&) = delete;
  ~Scene();

  [[nodiscard]] const Curve& shape() const { return shape_; }
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] const std::vector<Filament>& filaments() const { return filaments_; }
  [[nodiscard]] const std::vector<Point>& points() const { return points_; }
  [[nodiscard]] SceneCache& cache() const { return *cache_; }

 private:
  Curve shape_;
  Options options_;
  std::vector<Filament> filaments_;
  std::vector<Point> points_;
  std::unique_ptr<SceneCache> cache_;
};

}  // namespace mfsweep
