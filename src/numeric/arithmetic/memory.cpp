#include "numeric/arithmetic/memory.hpp"

#include <malloc.h>
#include <omp.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <cstdint>
#include <cstdlib>
#include <new>

#include "support/environment.hpp"

namespace mfsweep::numeric {

void* allocate_aligned(std::size_t bytes) {
  // Aligned by hand, with malloc's own address just before: posix_memalign fragments the heap.
  constexpr std::size_t line = 64;
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  char* const base = static_cast<char*>(std::malloc(bytes + line));
  if (base == nullptr) throw std::bad_alloc();
  const auto address = reinterpret_cast<std::uintptr_t>(base);
  if (bytes >= 16 * huge_page) {
    const std::size_t skip = huge_page - address % huge_page;
    madvise(base + skip, (bytes - skip) / huge_page * huge_page, MADV_HUGEPAGE);
  }
  void* const storage = base + line - address % line;
  static_cast<void**>(storage)[-1] = base;
  return storage;
}

void release_aligned(void* storage) {
  if (storage != nullptr) std::free(static_cast<void**>(storage)[-1]);
}

void limit_malloc_arenas() {
#ifdef __GLIBC__
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
    mallopt(M_ARENA_MAX, omp_get_max_threads());
#endif
}

void keep_freed_memory() {
  if (support::is_embedded) return;
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 32 << 20);  // the most that glibc takes
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
#endif
}

}  // namespace mfsweep::numeric
