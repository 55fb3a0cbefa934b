#include "study/search/lookahead.hpp"

#include <algorithm>
#include <exception>
#include <utility>

namespace mfsweep::study {

void SpareThreads::serve() {
  ++count_;
  for (std::unique_lock lock(mutex_);; lock.lock()) {
    changed_.wait(lock, [&] { return is_closed_ || !tasks_.empty(); });
    if (is_closed_) return;
    const std::function<void()> task = std::move(tasks_.front());
    tasks_.pop_front();
    lock.unlock();
    task();
  }
}

void SpareThreads::close() {
  const std::scoped_lock lock(mutex_);
  is_closed_ = true;
  changed_.notify_all();
}

void SpareThreads::post(std::function<void()> task) {
  const std::scoped_lock lock(mutex_);
  tasks_.push_back(std::move(task));
  changed_.notify_one();
}

Lookahead::~Lookahead() {
  withdraw();
  for (const auto& [site, task] : tasks_) task->result.wait();
}

void Lookahead::withdraw() {
  std::erase_if(tasks_, [](const auto& entry) { return !entry.second->is_claimed.exchange(true); });
}

void Lookahead::post(const TrialSite& site) {
  const auto task = tasks_[site] = std::make_shared<Task>();
  spare_.post([this, site, task] {
    if (task->is_claimed.exchange(true)) return;
    try {
      task->promise.set_value(solve_(site));
    } catch (...) {
      task->promise.set_exception(std::current_exception());
    }
  });
}

std::optional<solve::MatrixResult> Lookahead::take(const TrialSite& site,
                                                   const LikelySites& likely) {
  withdraw();
  if (const auto begun = tasks_.extract(site)) {
    solve::MatrixResult result = begun.mapped()->result.get();
    if (result.bytes_wanted == 0) return result;
    return {};
  }
  int wanted = std::min(spare_.count(), max_ahead);
  if (wanted == 0 || !likely) return {};
  likely([&](const TrialSite& next) {
    if (next != site && !tasks_.contains(next)) {
      post(next);
      --wanted;
    }
    return wanted > 0;
  });
  return {};
}

}  // namespace mfsweep::study
