#pragma once

#include <pybind11/pybind11.h>

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "sweep/ranks/progress.hpp"

// The engine runs on a background thread. The calling thread waits without the GIL, forwards
// messages, and runs Python's signal handlers. So Ctrl-C need not wait for LAPACK, and the calling
// thread keeps its OpenMP state.
namespace mfsweep::python {

/// The state that one call on the background thread shares with its Python caller.
class BackgroundCall final : public sweep::Console {
 public:
  explicit BackgroundCall(bool has_bar) : has_bar_(has_bar) {}

  [[nodiscard]] bool has_bar() const override { return has_bar_; }
  void say(std::string_view line) override;
  void draw_bar(std::string_view text) override;
  /// Forwards the queued messages to a Console of _console.py, or drops them if `console` is None.
  void forward_messages(pybind11::handle console);

  std::atomic<bool> is_stopped = false;    ///< The call should save its work and return.
  std::atomic<bool> is_cancelled = false;  ///< The call should end at once.

 private:
  bool has_bar_;
  std::mutex mutex_;
  std::vector<std::string> lines_;
  std::optional<std::string> bar_;
};

/// What becomes of the work when a signal handler raises an exception.
enum class OnInterrupt { cancel, stop_and_wait };

void run_in_background(std::function<void(BackgroundCall&)> work, pybind11::handle console,
                       OnInterrupt policy);

/// Returns `work(call)`, run on the background thread. `work` must own everything that it uses, and
/// must hold no Python object.
template <class Work>
auto call_in_background(Work work, pybind11::handle console = Py_None,
                        OnInterrupt policy = OnInterrupt::cancel) {
  const auto result =
      std::make_shared<std::optional<std::invoke_result_t<Work, BackgroundCall&>>>();
  run_in_background(
      [result, work = std::move(work)](BackgroundCall& call) { result->emplace(work(call)); },
      console, policy);
  return std::move(**result);
}

/// True if any thread is inside the engine. In a forked child, this tells the state at the fork.
bool is_busy();

/// For Python's atexit. A thread that is still inside LAPACK would crash on the destructors of the
/// libraries, so the process then ends without them, once Python has finished.
void prepare_exit();

/// Converts bytes that may not be valid UTF-8, such as a message with a file's name.
pybind11::str python_text(std::string_view bytes);

}  // namespace mfsweep::python
