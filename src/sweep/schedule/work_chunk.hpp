#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "sweep/schedule/unit_space.hpp"

namespace mfsweep::sweep {

/// Consecutive units with the same need.
struct UnitRange {
  Count first = 0;
  Count count = 0;
  UnitNeed need = UnitNeed::all;
};

/// Work for one thread, or for all threads of a rank together.
struct WorkChunk {
  std::vector<UnitRange> ranges{};
  Count units = 0;
  double seconds = 0;     ///< This is the forecast for all its units together.
  std::size_t bytes = 0;  ///< This is the forecast for its largest unit.
  bool whole_rank = false;

  [[nodiscard]] int threads_of(int rank_threads) const { return whole_rank ? rank_threads : 1; }
};

/// The answer to a rank that asks for work.
struct Assignment {
  std::vector<WorkChunk> chunks{};
  bool may_prefetch = false;  ///< A rank may prefetch work, since no idle rank will lack any.
  bool last = false;          ///< No work is left after these chunks.
};

/// Decides when a rank requests work, and for how many threads. The program and
/// bench/simulation.cpp both use it.
class WorkRequester {
 public:
  explicit WorkRequester(int threads) : threads_(threads) {}

  /// Returns the number of threads to request work for now, or 0. Only one request is open at a
  /// time.
  int ask() {
    if (asking_ || no_more_work_) return 0;
    const int wanted = std::max(threads_ + (may_prefetch_ ? 1 + threads_ / 4 : 0) - held_, 0);
    asking_ = wanted > 0;
    return wanted;
  }

  void receive(const Assignment& assignment) {
    asking_ = false;
    may_prefetch_ = assignment.may_prefetch;
    no_more_work_ = assignment.last;
    for (const WorkChunk& chunk : assignment.chunks) held_ += chunk.threads_of(threads_);
  }

  /// `threads` is the sum of WorkChunk::threads_of over the chunks that are done.
  void finish(int threads) { held_ -= threads; }

  [[nodiscard]] bool asking() const { return asking_; }
  [[nodiscard]] bool done() const { return no_more_work_ && held_ == 0; }

 private:
  int threads_;
  int held_ = 0;
  bool asking_ = false;
  bool may_prefetch_ = false;
  bool no_more_work_ = false;
};

}  // namespace mfsweep::sweep
