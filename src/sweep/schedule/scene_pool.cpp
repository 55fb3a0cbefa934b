#include "sweep/schedule/scene_pool.hpp"

#include <algorithm>
#include <utility>

#include "model/layout.hpp"
#include "model/scene.hpp"
#include "reference/reference.hpp"
#include "sweep/schedule/unit_order.hpp"

namespace mfsweep::sweep {

Index unknowns_of(const Scene& scene, const Method& method) {
  return scene.is_simple() ? method.n
                           : model::system_size(scene.bodies(), method, scene.options()).columns;
}

ScenePool::ScenePool(std::shared_ptr<const job::Job> job, std::vector<bool> some_filaments)
    : job_(std::move(job)), units_(*job_), some_filaments_(std::move(some_filaments)) {}

std::shared_ptr<const PooledScene> ScenePool::scene(Count index, UnitNeed need) {
  const std::lock_guard lock(mutex_);
  const auto found = std::ranges::find_if(
      kept_, [&](const auto& kept) { return kept->index == index && kept->need == need; });
  if (found != kept_.end()) {
    std::rotate(kept_.begin(), found, found + 1);
    return kept_.front();
  }
  std::vector<Count> places;
  std::vector<Filament> filaments;
  for (Count f = units_.first_filament(index); f < units_.end_filament(index); ++f) {
    if (need == UnitNeed::some && !some_filaments_[static_cast<std::size_t>(f)]) continue;
    places.push_back(f);
    filaments.push_back(job_->grid.filament(f));
  }
  std::vector<double> noises;
  for (Count variant = 0; variant < job_->grid.variant_count(); ++variant) {
    noises.push_back(job_->grid.settings(job_->grid.coordinates(0, 0, variant)).options.noise);
  }
  model::SceneCell cell = job_->cell(units_.matrix_of(index * units_.units_per_scene()), 0);
  kept_.emplace_front(new PooledScene{
      index, need, std::move(places),
      Scene(std::move(cell.bodies), cell.options, std::move(filaments), {}, std::move(noises))});
  const Scene& latest = kept_.front()->scene;
  const double each = reference::kept_bytes(latest);
  const double fitting = 1 + static_cast<double>(max_bytes_) / (each + 1);
  while (static_cast<double>(kept_.size()) > std::min<double>(max_cached_scenes, fitting))
    kept_.pop_back();
  return kept_.front();
}

solve::Cost ScenePool::forecast_of(Count unit) {
  return mfs::forecast(scene(units_.scene_of(unit), UnitNeed::all)->scene,
                       job_->grid.method(units_.matrix_of(unit)));
}

}  // namespace mfsweep::sweep
