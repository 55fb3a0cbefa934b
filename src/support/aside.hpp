#pragma once

#include <chrono>
#include <future>
#include <thread>
#include <utility>

#include "support/cancel.hpp"

namespace mfsweep::support {

/// Starts a step on a thread for which nobody need wait, so that a stop can leave it behind. The
/// step must own all that it uses.
template <class Step>
auto start_aside(Step step) {
  std::packaged_task task(std::move(step));
  auto coming = task.get_future();
  std::thread([flag = CancelScope::current(), task = std::move(task)]() mutable {
    const CancelScope scope(flag);
    task();
  }).detach();
  return coming;
}

template <class T>
bool comes_within(const std::future<T>& coming, double seconds) {
  return coming.wait_for(std::chrono::duration<double>(seconds)) == std::future_status::ready;
}

}  // namespace mfsweep::support
