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

// The engine works on a thread of its own. The caller's waits without the GIL, passes on messages,
// and runs Python's signal handlers. So Ctrl-C need not wait for LAPACK, and the caller's thread
// keeps its OpenMP state.
namespace mfsweep::python {

/// What the work of one call shares with its caller.
class Errand final : public sweep::Console {
 public:
  explicit Errand(bool has_bar) : has_bar_(has_bar) {}

  [[nodiscard]] bool has_bar() const override { return has_bar_; }
  void say(std::string_view line) override;
  void draw_bar(std::string_view text) override;
  /// Gives what has come since the last call to a Console of _console.py, or to None.
  void pass_on(pybind11::handle console);

  std::atomic<bool> is_stopped = false;    ///< it should save its work and return
  std::atomic<bool> is_cancelled = false;  ///< it should end at once

 private:
  bool has_bar_;
  std::mutex mutex_;
  std::vector<std::string> lines_;
  std::optional<std::string> bar_;
};

/// What becomes of the work when a signal handler raises an exception.
enum class OnInterrupt { cancel, stop_and_wait };

void run_errand(std::function<void(Errand&)> work, pybind11::handle console, OnInterrupt policy);

/// The result of `work(errand)`. It must own all that it uses, and no Python object.
template <class Work>
auto errand_result(Work work, pybind11::handle console = Py_None,
                   OnInterrupt policy = OnInterrupt::cancel) {
  const auto result = std::make_shared<std::optional<std::invoke_result_t<Work, Errand&>>>();
  run_errand([result, work = std::move(work)](Errand& errand) { result->emplace(work(errand)); },
             console, policy);
  return std::move(**result);
}

/// Whether any thread is inside the engine. A forked child asks it, about the moment of the fork.
bool is_busy();

/// For Python's atexit. A thread that is still inside LAPACK would crash on the destructors of the
/// libraries, so the process then ends without them, once Python has finished.
void prepare_exit();

/// Bytes that need not be UTF-8, such as a message with a file's name.
pybind11::str python_text(std::string_view bytes);

}  // namespace mfsweep::python
