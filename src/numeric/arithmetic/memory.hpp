#pragma once

#include <cstddef>

namespace mfsweep::numeric {

/// Allocates storage for a matrix, aligned to a cache line. Throws std::bad_alloc.
void* allocate_aligned(std::size_t bytes);
void release_aligned(void* storage);

/// Asks the C library to keep freed matrices for the next solve, which otherwise spends much of
/// its time on page faults. It holds for the whole process, so only a program should call it.
void keep_freed_memory();

/// Under `ulimit -v`, limits the number of glibc's arenas, since each maps 64 MiB even for a thread
/// that only waits or writes. A program must call it before it starts any thread.
void limit_malloc_arenas();

}  // namespace mfsweep::numeric
