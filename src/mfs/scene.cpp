#include "mfs/scene.hpp"

#include <utility>

#include "mfs/scene_cache.hpp"

namespace mfsweep {

Scene::Scene(Curve shape, Options options, std::vector<Filament> filaments,
             std::vector<Point> points)
    : shape_(std::move(shape)),
      options_(std::move(options)),
      filaments_(std::move(filaments)),
      points_(std::move(points)),
      cache_(std::make_unique<SceneCache>()) {}

Scene::~Scene() = default;

}  // namespace mfsweep
