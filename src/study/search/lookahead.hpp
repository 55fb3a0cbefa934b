#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <future>
#include <map>
#include <memory>
#include <mutex>
#include <optional>

#include "solve/result.hpp"
#include "study/search/least_n.hpp"

// A search chooses each trial from the results of those before it. Threads that have no row of
// their own solve the trials that it is likely to choose next. A trial's result depends on its site
// alone, so this changes how long a search waits, and never what it finds.
namespace mfsweep::study {

/// A queue of tasks for the threads that have run out of rows.
class SpareThreads {
 public:
  /// Runs tasks on the calling thread until `close` is called.
  void serve();
  void close();

  /// The number of threads that have begun to serve.
  [[nodiscard]] int count() const { return count_; }
  /// The task must not throw.
  void post(std::function<void()> task);

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::function<void()>> tasks_;
  bool is_closed_ = false;
  std::atomic<int> count_ = 0;
};

/// The trials of one search that spare threads have been asked for.
class Lookahead {
 public:
  /// With more trials than these, the guesses are seldom right.
  static constexpr int max_ahead = 7;

  /// `solve` is called on the spare threads. A result that lacked memory is not used.
  Lookahead(SpareThreads& spare, std::function<solve::MatrixResult(const TrialSite&)> solve)
      : spare_(spare), solve_(std::move(solve)) {}
  Lookahead(const Lookahead&) = delete;
  Lookahead& operator=(const Lookahead&) = delete;
  /// Waits for the trials that have begun.
  ~Lookahead();

  /// The result at a site, if a spare thread has begun it. Otherwise the caller must solve it, and
  /// meanwhile each spare thread gets one of the likely sites.
  std::optional<solve::MatrixResult> take(const TrialSite& site, const LikelySites& likely);

 private:
  struct Task {
    std::atomic<bool> is_claimed = false;  ///< by the thread that solves it, or by `withdraw`
    std::promise<solve::MatrixResult> promise;
    std::future<solve::MatrixResult> result = promise.get_future();
  };

  void post(const TrialSite& site);
  /// Drops the tasks that have not begun.
  void withdraw();

  SpareThreads& spare_;
  std::function<solve::MatrixResult(const TrialSite&)> solve_;
  std::map<TrialSite, std::shared_ptr<Task>> tasks_;
};

}  // namespace mfsweep::study
