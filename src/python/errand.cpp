#include "python/errand.hpp"

#include <unistd.h>

#include <cfenv>
#include <condition_variable>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <future>
#include <thread>

#include "numeric/linalg/blas_info.hpp"
#include "support/aside.hpp"
#include "support/cancel.hpp"
#include "support/text.hpp"

namespace mfsweep::python {
namespace {

namespace py = pybind11;

constexpr double glance_seconds = 0.05;
/// What cancelled threads are given, before they are left to end by themselves.
constexpr double parting_seconds = 0.3;

/// A thread that outlives its tasks, and so keeps OpenMP's team and FLINT's caches.
class Helper {
 public:
  Helper() {
    // Signals go to the host's threads, and so interrupt none of the engine's system calls.
    sigset_t blocked{};
    sigset_t before{};
    sigfillset(&blocked);
    for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT}) sigdelset(&blocked, fault);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    const std::shared_ptr<void> restore(
        nullptr, [&](void*) { pthread_sigmask(SIG_SETMASK, &before, nullptr); });
    thread_ = std::make_unique<std::thread>([tray = tray_] { serve(*tray); });
  }
  Helper(const Helper&) = delete;
  Helper& operator=(const Helper&) = delete;

  ~Helper() {
    if (!is_alive()) {
      std::ignore = thread_.release();  // NOLINT(*-unused-return-value): a fork did not copy it
      return;
    }
    std::unique_lock lock(tray_->mutex);
    tray_->is_closed = true;
    tray_->changed.notify_one();
    const bool is_busy = tray_->is_busy;
    lock.unlock();
    is_busy ? thread_->detach() : thread_->join();
  }

  [[nodiscard]] bool is_alive() const { return process_ == getpid(); }

  void start(std::packaged_task<void()> task) {
    const std::lock_guard lock(tray_->mutex);
    tray_->task = std::move(task);
    tray_->is_busy = true;
    tray_->changed.notify_one();
  }

 private:
  struct Tray {
    std::mutex mutex;
    std::condition_variable changed;
    std::packaged_task<void()> task;
    bool is_busy = false;
    bool is_closed = false;
  };

  static void serve(Tray& tray) {
    std::fesetenv(FE_DFL_ENV);  // another module may have set the host's to flush subnormals
    for (std::unique_lock lock(tray.mutex);; tray.is_busy = tray.task.valid()) {
      tray.changed.wait(lock, [&] { return tray.is_closed || tray.task.valid(); });
      if (!tray.task.valid()) return;
      std::packaged_task<void()> task = std::move(tray.task);
      lock.unlock();
      task();
      lock.lock();
    }
  }

  std::shared_ptr<Tray> tray_ = std::make_shared<Tray>();
  pid_t process_ = getpid();
  std::unique_ptr<std::thread> thread_;
};

thread_local std::unique_ptr<Helper> idle_helper;

std::mutex loan_mutex;
std::atomic<int> live_errands = 0;
std::optional<int> host_blas_threads;

/// Counts the callers that wait for an errand, also one that has not yet begun.
struct WaitingCaller {
  WaitingCaller() { ++count; }
  WaitingCaller(const WaitingCaller&) = delete;
  WaitingCaller& operator=(const WaitingCaller&) = delete;
  ~WaitingCaller() { --count; }

  static inline std::atomic<int> count = 0;
};

/// The errand's flag, which all its threads hold. If NumPy has loaded an OpenBLAS with one count of
/// threads for the whole process, that is 1 until the last of them has ended.
support::CancelFlag lend_blas(const std::shared_ptr<Errand>& errand,
                              const std::shared_ptr<std::promise<void>>& ended) {
  const std::lock_guard lock(loan_mutex);
  if (live_errands++ == 0) host_blas_threads = numeric::blas_pool_threads();
  if (host_blas_threads) numeric::set_blas_pool_threads(1);
  return {&errand->is_cancelled, [errand, ended](const void*) {
            const std::lock_guard again(loan_mutex);
            if (--live_errands == 0 && host_blas_threads)
              numeric::set_blas_pool_threads(*host_blas_threads);
            ended->set_value();
          }};
}

/// No destructor takes the GIL back: in a daemon thread at exit, that ends the thread.
bool comes_without_gil(const std::future<void>& coming, double seconds) {
  if (support::comes_within(coming, 0)) return true;
  PyThreadState* const state = PyEval_SaveThread();
  const bool has_come = support::comes_within(coming, seconds);
  PyEval_RestoreThread(state);
  return has_come;
}

/// Throws what a signal handler raises.
void attend(const std::future<void>& done, Errand& errand, py::handle console) {
  while (!comes_without_gil(done, glance_seconds)) {
    errand.pass_on(console);
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  }
}

}  // namespace

void Errand::say(std::string_view line) {
  const std::lock_guard lock(mutex_);
  lines_.emplace_back(line);
}

void Errand::draw_bar(std::string_view text) {
  const std::lock_guard lock(mutex_);
  bar_ = text;
}

void Errand::pass_on(py::handle console) {
  std::unique_lock lock(mutex_);
  const auto lines = std::exchange(lines_, {});
  const auto bar = std::exchange(bar_, {});
  lock.unlock();
  if (console.is_none()) return;
  for (const std::string& line : lines) console.attr("say")(support::printable(line));
  if (bar) console.attr("draw_bar")(*bar);
}

void run_errand(std::function<void(Errand&)> work, py::handle console, OnInterrupt policy) {
  const WaitingCaller caller;
  const auto errand =
      std::make_shared<Errand>(!console.is_none() && console.attr("has_bar").cast<bool>());
  const auto ending = std::make_shared<std::promise<void>>();
  const std::future<void> ended = ending->get_future();
  std::packaged_task<void()> task([errand, ending, work = std::move(work)] {
    const support::CancelScope scope(lend_blas(errand, ending));
    const std::shared_ptr<void> cancel_the_rest(nullptr,
                                                [&](void*) { errand->is_cancelled = true; });
    work(*errand);
  });
  std::future<void> done = task.get_future();
  std::unique_ptr<Helper> helper = std::move(idle_helper);
  if (!helper || !helper->is_alive()) helper = std::make_unique<Helper>();
  helper->start(std::move(task));
  try {
    attend(done, *errand, console);
  } catch (const py::error_already_set&) {
    if (policy == OnInterrupt::cancel) {
      errand->is_cancelled = true;
    } else {
      errand->is_stopped = true;
      attend(done, *errand, console);  // a second interrupt leaves it to save by itself
      try {
        done.get();
      } catch (const std::exception& error) {
        errand->say(std::string("mfsweep: ") + error.what());
      }
    }
    comes_without_gil(ended, parting_seconds);
    errand->draw_bar("");
    errand->pass_on(console);
    throw;
  }
  idle_helper = std::move(helper);
  comes_without_gil(ended, parting_seconds);
  errand->pass_on(console);
  done.get();
}

bool is_busy() { return WaitingCaller::count > 0 || live_errands > 0; }

void prepare_exit() {
  if (live_errands == 0) return;
  on_exit(
      [](int status, void*) {
        if (live_errands == 0) return;
        std::fflush(nullptr);
        std::_Exit(status);
      },
      nullptr);
}

py::str python_text(std::string_view bytes) {
  return support::mended_utf8(bytes, [](unsigned char) { return U'?'; });
}

}  // namespace mfsweep::python
