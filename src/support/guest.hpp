#pragma once

#include <atomic>

namespace mfsweep::support {

/// Set, before any other call, where the process belongs to another program, such as Python. The
/// engine then neither forks, nor changes the environment or the allocator.
inline std::atomic<bool> is_guest = false;

}  // namespace mfsweep::support
