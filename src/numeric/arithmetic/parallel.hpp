#pragma once

#include <functional>

#include "numeric/arithmetic/matrix.hpp"

namespace mfsweep::numeric {

/// Sets, while it lives, how many threads the calling thread's kernels and LAPACK calls may use.
class ThreadLimit {
 public:
  explicit ThreadLimit(int threads);
  ThreadLimit(const ThreadLimit&) = delete;
  ThreadLimit& operator=(const ThreadLimit&) = delete;
  ~ThreadLimit();

 private:
  int before_;
};

/// How many threads are worth starting for this many double-precision operations.
int threads_for(double operations);

void run_on_team(int threads, Index count, Index grain,
                 const std::function<void(Index, Index)>& body);

/// Calls `body(first, count)` on parts of [0, count) that start at multiples of `grain`, on the
/// OpenMP team if the work is large enough. Big's precision and any exception carry across.
template <class Body>
void parallel_parts(Index count, Index grain, double operations, Body&& body) {
  const int threads = threads_for(operations);
  if (threads > 1 && count > grain) {
    run_on_team(threads, count, grain, body);
  } else {
    body(0, count);
  }
}

/// Copies a large matrix in parallel, so that the threads share its page faults.
template <class T>
Matrix<T> parallel_clone(View<const T> from) {
  auto to = Matrix<T>::unfilled(from.rows, from.cols);
  parallel_parts(from.cols, 1, 8.0 * from.rows * from.cols, [&](Index first, Index count) {
    copy(from.col_range(first, count), to.view().col_range(first, count));
  });
  return to;
}

}  // namespace mfsweep::numeric
