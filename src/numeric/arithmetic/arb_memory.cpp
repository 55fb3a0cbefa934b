
#include <dlfcn.h>
#include <gmp.h>
#include <unistd.h>

#include <chrono>
#include <cstdlib>
#include <new>
#include <thread>
#include <utility>

#include "numeric/arithmetic/arb.hpp"
#include "support/environment.hpp"

extern "C" {
void* __gmp_default_allocate(std::size_t);
void* __gmp_default_reallocate(void*, std::size_t, std::size_t);
}

namespace mfsweep::numeric {

constinit thread_local void* arb_reserve = nullptr;

namespace {

/// A thousand numbers of 10,000 digits. It is never touched, so it costs only address space.
constexpr std::size_t arb_reserve_bytes = std::size_t{4} << 20;

thread_local bool uses_arb_reserve = false;

/// Calls `allocate`, and if that fails, frees the reserve and tries again. It returns null only on
/// a thread of the host program, or if memory stays short for two seconds.
template <class Allocate>
void* allocate_with_reserve(Allocate allocate) {
  void* storage = allocate();
  if (storage != nullptr || !uses_arb_reserve) return storage;
  std::free(std::exchange(arb_reserve, nullptr));
  // Another thread may take the block first. It will soon run out too, and free its matrices.
  for (int tries = 0; (storage = allocate()) == nullptr && tries < 2000; ++tries) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return storage;
}

struct FlintAllocator {
  void* (*allocate)(std::size_t) = nullptr;
  void* (*allocate_zeros)(std::size_t, std::size_t) = nullptr;
  void* (*reallocate)(void*, std::size_t) = nullptr;
  void (*release)(void*) = nullptr;
  void* (*allocate_aligned)(std::size_t, std::size_t) = nullptr;
  void (*release_aligned)(void*) = nullptr;

  // Newer versions of FLINT also have aligned allocators, which the older calls would reset.
  void read() {
    using Get = void(decltype(&allocate), decltype(&allocate_zeros), decltype(&reallocate),
                     decltype(&release), decltype(&allocate_aligned), decltype(&release_aligned));
    if (auto* get =
            reinterpret_cast<Get*>(dlsym(RTLD_DEFAULT, "__flint_get_all_memory_functions"))) {
      get(&allocate, &allocate_zeros, &reallocate, &release, &allocate_aligned, &release_aligned);
    } else {
      __flint_get_memory_functions(&allocate, &allocate_zeros, &reallocate, &release);
    }
  }
  void install() const {
    using Set = void(decltype(allocate), decltype(allocate_zeros), decltype(reallocate),
                     decltype(release), decltype(allocate_aligned), decltype(release_aligned));
    if (auto* set =
            reinterpret_cast<Set*>(dlsym(RTLD_DEFAULT, "__flint_set_all_memory_functions"))) {
      set(allocate, allocate_zeros, reallocate, release, allocate_aligned, release_aligned);
    } else {
      __flint_set_memory_functions(allocate, allocate_zeros, reallocate, release);
    }
  }
};

FlintAllocator flint_before;

void* allocate_for_flint(std::size_t bytes) {
  return allocate_with_reserve([=] { return flint_before.allocate(bytes); });
}

void* allocate_zeros_for_flint(std::size_t count, std::size_t bytes) {
  return allocate_with_reserve([=] { return flint_before.allocate_zeros(count, bytes); });
}

void* reallocate_for_flint(void* old, std::size_t bytes) {
  if (bytes == 0) return flint_before.reallocate(old, 0);
  return allocate_with_reserve([=] { return flint_before.reallocate(old, bytes); });
}

// GMP's own functions are malloc and realloc, with an abort in place of null. MPFR uses GMP's.
void* allocate_for_gmp(std::size_t bytes) {
  void* const storage = allocate_with_reserve([=] { return std::malloc(bytes); });
  return storage != nullptr ? storage : __gmp_default_allocate(bytes);
}

void* reallocate_for_gmp(void* old, std::size_t old_bytes, std::size_t bytes) {
  void* const storage =
      bytes == 0 ? nullptr : allocate_with_reserve([=] { return std::realloc(old, bytes); });
  return storage != nullptr ? storage : __gmp_default_reallocate(old, old_bytes, bytes);
}

struct GmpAllocator {
  GmpAllocator() { mp_get_memory_functions(&allocate, &reallocate, &release); }
  void* (*allocate)(std::size_t) = nullptr;
  void* (*reallocate)(void*, std::size_t, std::size_t) = nullptr;
  void (*release)(void*, std::size_t) = nullptr;
};

/// A host program's memory functions stay in force: FLINT's are wrapped, and GMP's, which may not
/// return null, are left alone. The hooks go when this library is unloaded.
class ArbHooks {
 public:
  ArbHooks() {
    flint_before.read();
    FlintAllocator ours = flint_before;
    ours.allocate = allocate_for_flint;
    ours.allocate_zeros = allocate_zeros_for_flint;
    ours.reallocate = reallocate_for_flint;
    ours.install();
    const GmpAllocator gmp;
    if (gmp.allocate == __gmp_default_allocate && gmp.reallocate == __gmp_default_reallocate) {
      mp_set_memory_functions(allocate_for_gmp, reallocate_for_gmp, gmp.release);
    }
  }
  ArbHooks(const ArbHooks&) = delete;
  ArbHooks& operator=(const ArbHooks&) = delete;
  ~ArbHooks() {
    FlintAllocator flint;
    flint.read();
    if (flint.allocate == allocate_for_flint) flint_before.install();
    const GmpAllocator gmp;
    if (gmp.allocate == allocate_for_gmp) mp_set_memory_functions(nullptr, nullptr, gmp.release);
  }
};

struct ArbReserveOwner {
  ~ArbReserveOwner() {
    // A guest's threads come and go, and each would leave FLINT's caches behind.
    if (support::is_embedded && gettid() != getpid()) flint_cleanup();
    std::free(std::exchange(arb_reserve, nullptr));
  }
};

}  // namespace

void renew_arb_reserve() {
  static const ArbHooks hooks;
  arb_reserve = std::malloc(arb_reserve_bytes);
  if (arb_reserve == nullptr) throw std::bad_alloc();
  thread_local const ArbReserveOwner owner;
  uses_arb_reserve = true;
}

}  // namespace mfsweep::numeric
