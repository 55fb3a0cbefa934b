#pragma once

// Arb's headers stand alone beside FLINT 2, and are part of FLINT from version 3.
#if __has_include(<flint/arb.h>)
#include <flint/arb.h>
#include <flint/arb_mat.h>
#else
#include <arb.h>
#include <arb_mat.h>
#endif

#include "numeric/arithmetic/big.hpp"

namespace mfsweep::numeric {

static_assert(sizeof(Big) == sizeof(arb_struct));

inline arb_ptr ball(Big& x) { return reinterpret_cast<arb_ptr>(&x); }
inline arb_srcptr ball(const Big& x) { return reinterpret_cast<arb_srcptr>(&x); }
inline arf_ptr midpoint(Big& x) { return arb_midref(ball(x)); }
inline arf_srcptr midpoint(const Big& x) { return arb_midref(ball(x)); }

/// FLINT and GMP abort when an allocation fails, and an exception through them would leave their
/// caches half made. So each thread holds a block in reserve, and frees it when one of their
/// allocations fails. The operation then ends as usual, and the next one finds the block gone.
extern constinit thread_local void* arb_reserve;

void renew_arb_reserve();

/// Call it before each operation of Arb's that may allocate. Throws std::bad_alloc.
inline void require_arb_reserve() {
  if (arb_reserve == nullptr) [[unlikely]]
    renew_arb_reserve();
}

}  // namespace mfsweep::numeric
