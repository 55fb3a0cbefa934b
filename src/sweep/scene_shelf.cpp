#include "sweep/scene_shelf.hpp"

#include <algorithm>
#include <utility>

#include "sweep/unit_order.hpp"

namespace mfsweep {

SceneShelf::SceneShelf(std::shared_ptr<const Job> job, std::vector<bool> some_filaments)
    : job_(std::move(job)), units_(*job_), some_filaments_(std::move(some_filaments)) {}

std::shared_ptr<const ShelvedScene> SceneShelf::scene(Count index, UnitNeed need) {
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
  const Curve& shape = job_->shapes[static_cast<std::size_t>(units_.shape_of_scene(index))].curve;
  kept_.emplace_front(new ShelvedScene{index, need, std::move(places),
                                       Scene(shape, job_->options, std::move(filaments))});
  if (kept_.size() > kept_scenes) kept_.pop_back();
  return kept_.front();
}

Cost SceneShelf::forecast_of(Count unit) {
  return forecast(scene(units_.scene_of(unit), UnitNeed::all)->scene,
                  job_->grid.method(units_.matrix_of(unit)));
}

}  // namespace mfsweep
