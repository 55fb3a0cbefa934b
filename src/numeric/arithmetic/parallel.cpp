#include "numeric/arithmetic/parallel.hpp"

#include <omp.h>

#include <exception>

#include "numeric/arithmetic/big.hpp"
#include "support/cancel.hpp"

namespace mfsweep::numeric {

ThreadLimit::ThreadLimit(int threads) : before_(omp_get_max_threads()) {
  omp_set_num_threads(threads);
}

ThreadLimit::~ThreadLimit() { omp_set_num_threads(before_); }

int threads_for(double operations) {
  support::stop_if_cancelled();  // every large step of a solve calls this function
  constexpr double min_work_per_thread =
      2e5;  // some ten microseconds, against a few to wake a thread
  if (operations < 2 * min_work_per_thread) return 1;
  return static_cast<int>(
      std::min<double>(omp_get_max_threads(), operations / min_work_per_thread));
}

void run_on_team(int threads, Index count, Index grain,
                 const std::function<void(Index, Index)>& body) {
  const Index grains = (count + grain - 1) / grain;
  const Index parts = std::min<Index>(threads, grains);
  const long bits = Big::bits();
  const support::CancelFlag flag = support::CancelScope::current();
  std::exception_ptr failure;
  // The whole team starts, since a change of its size makes the runtime build a new one.
#pragma omp parallel for schedule(static, 1)
  for (Index part = 0; part < parts; ++part) {
    const Index first = grains * part / parts * grain;
    const Index end = std::min(count, grains * (part + 1) / parts * grain);
    const BigPrecision precision(bits);
    const ThreadLimit one_thread(1);
    const support::CancelScope scope(flag);
    try {
      body(first, end - first);
    } catch (...) {
#pragma omp critical(team_failure)
      failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace mfsweep::numeric
