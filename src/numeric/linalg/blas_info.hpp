#pragma once

#include <optional>
#include <string>

namespace mfsweep::numeric {

enum class BlasThreading { openmp, pthreads, serial, unknown };

/// The BLAS that this process has loaded, which need not be the one it was built with.
struct BlasInfo {
  std::string build;    ///< name, version and options, in the library's own words
  std::string kernels;  ///< the processor family it chose; empty if it does not say
  std::string file;
  BlasThreading threading = BlasThreading::unknown;
  int max_threads = 0;  ///< the limit it was built with; 0 if it names none
  /// False for a serial OpenBLAS, which gives wrong results when several threads call it. One
  /// built with USE_LOCKING is safe but does not say so: MFSWEEP_BLAS_THREAD_SAFE=1 says it.
  bool thread_safe = true;
};

const BlasInfo& blas_info();

/// Sets the threads of later BLAS calls, for a BLAS with one count for the whole process.
/// OpenBLAS's OpenMP build needs no call: it follows OpenMP's count, and uses one thread in a
/// parallel region. Call it outside parallel regions, with 1 before several threads use the BLAS at
/// once.
void set_blas_pool_threads(int threads);
/// The size of the thread pool of OpenBLAS's pthread build, or nothing for any other BLAS.
std::optional<int> blas_pool_threads();

/// While it lives, BLIS and MKL use OpenMP's current count for this thread's calls. BLIS ignores
/// that count, and MKL does once MKL_NUM_THREADS is set.
class BlasThreads {
 public:
  BlasThreads();
  BlasThreads(const BlasThreads&) = delete;
  BlasThreads& operator=(const BlasThreads&) = delete;
  ~BlasThreads();

 private:
  int before_;
};

/// Multiplies and solves matrices with known answers in a few milliseconds: on `threads` threads at
/// once, and then one with all of them. Returns what came out wrong, if anything did.
std::optional<std::string> blas_fault(int threads = 1);

/// The instruction set that our own kernels use on this processor, such as "AVX2".
std::string simd_target();

}  // namespace mfsweep::numeric
