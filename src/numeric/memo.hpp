#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <tuple>
#include <typeindex>

#include "numeric/arithmetic/parallel.hpp"

namespace mfsweep::numeric {

/// A thread-safe cache of computed values. Each value must depend on its key alone.
class Memo {
 public:
  /// It forgets everything when it holds `capacity` values, so that it does not grow with a grid.
  explicit Memo(std::size_t capacity) : capacity_(capacity) {}

  /// Returns a shared pointer to the cached `make()`. That runs on one thread, so that its bits do
  /// not depend on the thread count. Each lambda type has a key space of its own, and a key is a
  /// tuple of any ordered types.
  template <class Key, class Make>
  auto get(const Key& key, Make make) {
    using Value = decltype(make());
    const std::shared_ptr<Entry> entry = find<Make>(key);
    const std::scoped_lock held(entry->lock);
    if (!entry->value) {
      const ThreadLimit one_thread(1);
      entry->value = std::make_shared<const Value>(make());
    }
    return std::static_pointer_cast<const Value>(entry->value);
  }

  template <class Make>
  auto get(Make make) {
    return get(std::tuple{}, make);
  }

  /// Counts a large value against the capacity, as one more entry for each 8 KiB.
  void add_weight(double bytes) {
    const std::scoped_lock held(lock_);
    size_ += static_cast<std::size_t>(bytes / entry_bytes);
  }

  /// The number of its values, with their weights.
  [[nodiscard]] std::size_t size() {
    const std::scoped_lock held(lock_);
    return size_;
  }
  [[nodiscard]] double capacity_bytes() const {
    return static_cast<double>(capacity_) * entry_bytes;
  }

  static constexpr std::size_t entry_bytes = 8192;

 private:
  struct Entry {
    std::mutex lock;
    std::shared_ptr<const void> value;
  };

  template <class Make, class Key>
  std::shared_ptr<Entry> find(const Key& key) {
    using Entries = std::map<Key, std::shared_ptr<Entry>>;
    const std::scoped_lock held(lock_);
    if (size_ > capacity_) {
      by_maker_.clear();
      size_ = 0;
    }
    std::shared_ptr<void>& entries = by_maker_[typeid(Make)];
    if (!entries) entries = std::make_shared<Entries>();
    std::shared_ptr<Entry>& entry = (*static_cast<Entries*>(entries.get()))[key];
    if (!entry) {
      entry = std::make_shared<Entry>();
      ++size_;
    }
    return entry;
  }

  std::size_t capacity_;
  std::size_t size_ = 0;
  std::mutex lock_;
  std::map<std::type_index, std::shared_ptr<void>> by_maker_;
};

}  // namespace mfsweep::numeric
