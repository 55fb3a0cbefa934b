#include "python/background_call.hpp"

#include <unistd.h>

#include <cfenv>
#include <condition_variable>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <future>
#include <thread>

#include "numeric/linalg/blas_info.hpp"
#include "support/cancel.hpp"
#include "support/scope_guard.hpp"
#include "support/text.hpp"
#include "support/threads.hpp"

namespace mfsweep::python {
namespace {

namespace py = pybind11;

constexpr double poll_seconds = 0.05;
/// The caller waits this long for cancelled threads, and then leaves them to end by themselves.
constexpr double cancel_wait_seconds = 0.3;

/// A thread that outlives its tasks, and so keeps OpenMP's team and FLINT's caches.
class EngineThread {
 public:
  EngineThread() {
    // Signals go to the host's threads, and so interrupt none of the engine's system calls.
    sigset_t blocked{};
    sigset_t before{};
    sigfillset(&blocked);
    for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT}) sigdelset(&blocked, fault);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    const support::ScopeGuard restore([&] { pthread_sigmask(SIG_SETMASK, &before, nullptr); });
    thread_ = std::make_unique<std::thread>([state = state_] { serve(*state); });
  }
  EngineThread(const EngineThread&) = delete;
  EngineThread& operator=(const EngineThread&) = delete;

  ~EngineThread() {
    if (!is_alive()) {
      // A fork did not copy the thread, so it can be neither joined nor destroyed.
      std::ignore = thread_.release();  // NOLINT(*-unused-return-value)
      return;
    }
    std::unique_lock lock(state_->mutex);
    state_->is_closed = true;
    state_->changed.notify_one();
    const bool is_busy = state_->is_busy;
    lock.unlock();
    is_busy ? thread_->detach() : thread_->join();
  }

  [[nodiscard]] bool is_alive() const { return process_ == getpid(); }

  void start(std::packaged_task<void()> task) {
    const std::lock_guard lock(state_->mutex);
    state_->task = std::move(task);
    state_->is_busy = true;
    state_->changed.notify_one();
  }

 private:
  struct State {
    std::mutex mutex;
    std::condition_variable changed;
    std::packaged_task<void()> task;
    bool is_busy = false;
    bool is_closed = false;
  };

  static void serve(State& state) {
    std::fesetenv(FE_DFL_ENV);  // another module may have set the host's to flush subnormals
    for (std::unique_lock lock(state.mutex);; state.is_busy = state.task.valid()) {
      state.changed.wait(lock, [&] { return state.is_closed || state.task.valid(); });
      if (!state.task.valid()) return;
      std::packaged_task<void()> task = std::move(state.task);
      lock.unlock();
      task();
      lock.lock();
    }
  }

  std::shared_ptr<State> state_ = std::make_shared<State>();
  pid_t process_ = getpid();
  std::unique_ptr<std::thread> thread_;
};

thread_local std::unique_ptr<EngineThread> idle_thread;

std::mutex blas_mutex;
std::atomic<int> live_calls = 0;
std::optional<int> host_blas_threads;

/// The Python threads that wait for a call, even for one that has not yet begun.
std::atomic<int> waiting_callers = 0;

/// Returns the call's cancel flag, which each of its threads holds. `ended` is set when the last of
/// them releases it. NumPy may have loaded an OpenBLAS whose number of threads is global to the
/// process. That number is 1 while any call is running, and is restored afterwards.
support::CancelFlag limit_blas_threads(const std::shared_ptr<BackgroundCall>& call,
                                       const std::shared_ptr<std::promise<void>>& ended) {
  const std::lock_guard lock(blas_mutex);
  if (live_calls++ == 0) host_blas_threads = numeric::blas_pool_threads();
  if (host_blas_threads) numeric::set_blas_pool_threads(1);
  return {&call->is_cancelled, [call, ended](const void*) {
            const std::lock_guard again(blas_mutex);
            if (--live_calls == 0 && host_blas_threads)
              numeric::set_blas_pool_threads(*host_blas_threads);
            ended->set_value();
          }};
}

/// Waits for `future` with the GIL released. gil_scoped_release is not used: at exit, taking the
/// GIL ends a daemon thread, which must not happen inside a destructor.
bool wait_without_gil(const std::future<void>& future, double seconds) {
  if (support::is_ready_within(future, 0)) return true;
  PyThreadState* const state = PyEval_SaveThread();
  const bool is_ready = support::is_ready_within(future, seconds);
  PyEval_RestoreThread(state);
  return is_ready;
}

/// Waits for `done`, and forwards messages meanwhile. Throws whatever a signal handler raises.
void wait_and_forward(const std::future<void>& done, BackgroundCall& call, py::handle console) {
  while (!wait_without_gil(done, poll_seconds)) {
    call.forward_messages(console);
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  }
}

}  // namespace

void BackgroundCall::say(std::string_view line) {
  const std::lock_guard lock(mutex_);
  lines_.emplace_back(line);
}

void BackgroundCall::draw_bar(std::string_view text) {
  const std::lock_guard lock(mutex_);
  bar_ = text;
}

void BackgroundCall::forward_messages(py::handle console) {
  std::unique_lock lock(mutex_);
  const auto lines = std::exchange(lines_, {});
  const auto bar = std::exchange(bar_, {});
  lock.unlock();
  if (console.is_none()) return;
  for (const std::string& line : lines) console.attr("say")(support::printable(line));
  if (bar) console.attr("draw_bar")(*bar);
}

void run_in_background(std::function<void(BackgroundCall&)> work, py::handle console,
                       OnInterrupt policy) {
  ++waiting_callers;
  const support::ScopeGuard stop_waiting([] { --waiting_callers; });
  const auto call =
      std::make_shared<BackgroundCall>(!console.is_none() && console.attr("has_bar").cast<bool>());
  const auto ending = std::make_shared<std::promise<void>>();
  const std::future<void> ended = ending->get_future();
  std::packaged_task<void()> task([call, ending, work = std::move(work)] {
    const support::CancelScope scope(limit_blas_threads(call, ending));
    const support::ScopeGuard cancel_other_threads([&] { call->is_cancelled = true; });
    work(*call);
  });
  std::future<void> done = task.get_future();
  std::unique_ptr<EngineThread> thread = std::move(idle_thread);
  if (!thread || !thread->is_alive()) thread = std::make_unique<EngineThread>();
  thread->start(std::move(task));
  try {
    wait_and_forward(done, *call, console);
  } catch (const py::error_already_set&) {
    if (policy == OnInterrupt::cancel) {
      call->is_cancelled = true;
    } else {
      call->is_stopped = true;
      // After a second interrupt, the call saves its work unattended.
      wait_and_forward(done, *call, console);
      try {
        done.get();
      } catch (const std::exception& error) {
        call->say(std::string("mfsweep: ") + error.what());
      }
    }
    wait_without_gil(ended, cancel_wait_seconds);
    call->draw_bar("");
    call->forward_messages(console);
    throw;
  }
  idle_thread = std::move(thread);
  wait_without_gil(ended, cancel_wait_seconds);
  call->forward_messages(console);
  done.get();
}

bool is_busy() { return waiting_callers > 0 || live_calls > 0; }

void prepare_exit() {
  if (live_calls == 0) return;
  on_exit(
      [](int status, void*) {
        if (live_calls == 0) return;
        std::fflush(nullptr);
        std::_Exit(status);
      },
      nullptr);
}

py::str python_text(std::string_view bytes) {
  return support::repaired_utf8(bytes, [](unsigned char) { return U'?'; });
}

}  // namespace mfsweep::python
