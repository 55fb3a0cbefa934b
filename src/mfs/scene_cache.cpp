#include "mfs/scene_cache.hpp"

namespace mfsweep {

std::shared_ptr<Memo::Entry> Memo::find(std::type_index type, const Key& key) {
  const std::scoped_lock held(lock_);
  if (const auto found = entries_.find({type, key}); found != entries_.end()) return found->second;
  if (entries_.size() >= capacity_) entries_.clear();
  return entries_[{type, key}] = std::make_shared<Entry>();
}

}  // namespace mfsweep
