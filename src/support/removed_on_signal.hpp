#pragma once

#include <filesystem>

namespace mfsweep::support {

/// While it lives, a signal that ends the program removes the file first. Signals that are ignored
/// or handled stay so. Only one may live at a time.
class RemovedOnSignal {
 public:
  explicit RemovedOnSignal(std::filesystem::path file);
  RemovedOnSignal(const RemovedOnSignal&) = delete;
  RemovedOnSignal& operator=(const RemovedOnSignal&) = delete;
  ~RemovedOnSignal();

 private:
  std::filesystem::path file_;
};

}  // namespace mfsweep::support
