#pragma once

#include <cstddef>
#include <functional>

namespace mfsweep::support {

/// The least stack of a thread that may call LAPACK. The pthread build of OpenBLAS keeps large
/// tables on the caller's stack, at each level of the recursion in dgetrf.
inline constexpr std::size_t solver_stack_bytes = std::size_t{16} << 20;

/// Gives that much to every thread that the process starts from here on without a size of its own:
/// to std::thread, and to GNU's OpenMP teams unless OMP_STACKSIZE is set. glibc's default is
/// `ulimit -s`, or only 2 MiB where that is unlimited.
void enlarge_new_stacks();

/// For the main thread: returns `body()`, called with that much stack. Where a hard limit keeps
/// the main thread's stack smaller, a new thread takes its place. `body` must not throw.
int call_with_solver_stack(const std::function<int()>& body);

}  // namespace mfsweep::support
