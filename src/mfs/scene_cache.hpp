#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <memory>
#include <mutex>
#include <typeindex>
#include <utility>

#include "numeric/parallel.hpp"

namespace mfsweep {

/// Values that are made once and shared by threads. What is made must depend on its key alone.
class Memo {
 public:
  using Key = std::array<double, 4>;

  /// It forgets everything when it holds `capacity` values, so that it does not grow with a grid.
  explicit Memo(std::size_t capacity) : capacity_(capacity) {}

  /// The value of `make()`, which runs on one thread, so that its bits do not depend on the team.
  /// Values of different types do not share keys.
  template <class Make>
  auto get(const Key& key, Make&& make) {
    using Value = decltype(make());
    const std::shared_ptr<Entry> entry = find(typeid(Value), key);
    const std::scoped_lock held(entry->lock);
    if (!entry->value) {
      const ThreadLimit alone(1);
      entry->value = std::make_shared<const Value>(make());
    }
    return std::static_pointer_cast<const Value>(entry->value);
  }

 private:
  struct Entry {
    std::mutex lock;
    std::shared_ptr<const void> value;
  };

  std::shared_ptr<Entry> find(std::type_index type, const Key& key);

  std::size_t capacity_;
  std::mutex lock_;
  std::map<std::pair<std::type_index, Key>, std::shared_ptr<Entry>> entries_;
};

class SceneCache {
 public:
  Memo per_scene{256};  ///< filaments, reference and wall density, for each arithmetic
  Memo per_size{48};    ///< nodes and bases; matrices of one size come together
  Memo per_aux{4096};   ///< auxiliary curves and their growth of κ
};

}  // namespace mfsweep
