#include "numeric/linalg/blas_info.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <hwy/targets.h>
#include <link.h>
#include <omp.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <random>
#include <string_view>
#include <vector>

#include "numeric/arithmetic/parallel.hpp"
#include "support/environment.hpp"

extern "C" {
void dgemm_(const char*, const char*, const int*, const int*, const int*, const double*,
            const double*, const int*, const double*, const int*, const double*, double*,
            const int*);
void dgesv_(const int*, const int*, double*, const int*, int*, double*, const int*, int*);
}

namespace mfsweep::numeric {
namespace {

std::vector<std::string> loaded_libraries() {
  std::vector<std::string> files;
  const auto note = [](dl_phdr_info* library, std::size_t, void* list) {
    static_cast<std::vector<std::string>*>(list)->emplace_back(library->dlpi_name);
    return 0;
  };
  dl_iterate_phdr(note, &files);
  return files;
}

/// The address of the library that holds a symbol; null for a null symbol.
const void* library_of(const void* symbol) {
  Dl_info origin{};
  return dladdr(symbol, &origin) != 0 ? origin.dli_fbase : nullptr;
}

/// Where to look for vendors' own functions. FlexiBLAS passes all calls on to a backend, which it
/// loads out of sight of the process. It also exports several vendors' setters of the thread count,
/// each of which sets the backend's count, whatever that vendor means by it.
void* vendor_scope() {
  static void* const scope = []() -> void* {
    for (const std::string& file : loaded_libraries()) {
      if (file.find("libflexiblas_") == std::string::npos) continue;
      void* const backend = dlopen(file.c_str(), RTLD_LAZY | RTLD_NOLOAD);
      for (const char* name :
           {"openblas_get_config", "MKL_Get_Version_String", "bli_info_get_version_str"}) {
        if (backend != nullptr && dlsym(backend, name) != nullptr) return backend;
      }
    }
    return RTLD_DEFAULT;
  }();
  return scope;
}

/// Vendors' own functions are looked up at run time, so that any BLAS can stand in.
template <class Function>
Function* loaded_function(const char* name) {
  return reinterpret_cast<Function*>(dlsym(vendor_scope(), name));
}

/// Looks up a function of BLIS, and returns null unless it belongs to the real BLIS. FlexiBLAS
/// exports such names too, and they would change the thread count of an OpenBLAS while other
/// threads are inside it.
template <class Function>
Function* blis_function(const char* name) {
  const void* const blis = library_of(dlsym(vendor_scope(), "bli_info_get_version_str"));
  const bool is_of_blis = blis != nullptr && library_of(dlsym(vendor_scope(), name)) == blis;
  return is_of_blis ? loaded_function<Function>(name) : nullptr;
}

std::optional<BlasInfo> ask_openblas() {
  const auto config = loaded_function<const char*()>("openblas_get_config");
  const auto core = loaded_function<const char*()>("openblas_get_corename");
  const auto parallel = loaded_function<int()>("openblas_get_parallel");
  if (!config || !core || !parallel) return {};
  BlasInfo info;
  info.build = config();
  info.kernels = core();
  info.threading = parallel() == 0   ? BlasThreading::serial
                   : parallel() == 1 ? BlasThreading::pthreads
                                     : BlasThreading::openmp;
  info.thread_safe = info.threading != BlasThreading::serial ||
                     support::environment_number("MFSWEEP_BLAS_THREAD_SAFE") == 1;
  constexpr std::string_view limit = "MAX_THREADS=";
  if (const auto at = info.build.find(limit); at != std::string::npos) {
    info.max_threads = std::atoi(info.build.c_str() + at + limit.size());
  }
  return info;
}

std::optional<BlasInfo> ask_mkl() {
  const auto version = loaded_function<void(char*, int)>("MKL_Get_Version_String");
  if (!version) return {};
  std::array<char, 256> text{};
  version(text.data(), static_cast<int>(text.size()) - 1);
  BlasInfo info;
  info.build = text.data();
  info.build.erase(info.build.find_last_not_of(' ') + 1);
  return info;
}

std::optional<BlasInfo> ask_blis() {
  const auto version = loaded_function<const char*()>("bli_info_get_version_str");
  if (!version) return {};
  const auto enabled = [](const char* name) {
    const auto query = loaded_function<int()>(name);
    return query && query() != 0;
  };
  BlasInfo info;
  info.build = fmt::format("BLIS {}", version());
  info.threading = enabled("bli_info_get_enable_openmp")     ? BlasThreading::openmp
                   : enabled("bli_info_get_enable_pthreads") ? BlasThreading::pthreads
                                                             : BlasThreading::serial;
  return info;
}

BlasInfo ask_loaded_blas() {
  BlasInfo info;
  info.build = "an unidentified BLAS";
  for (const auto ask : {ask_blis, ask_mkl, ask_openblas}) info = ask().value_or(info);
  Dl_info origin{};
  if (dladdr(dlsym(RTLD_DEFAULT, "dgemm_"), &origin) != 0) info.file = origin.dli_fname;
  return info;
}

/// Gives BLIS or MKL a count of threads, and returns the one it had. BLIS keeps a count for each
/// thread from version 1, and one for the process before.
int exchange_blas_threads(int threads) {
  static const auto mkl_exchange = loaded_function<int(int)>("MKL_Set_Num_Threads_Local");
  static const auto blis_get = blis_function<int()>("bli_thread_get_num_threads");
  static const auto blis_set = blis_function<void(std::int64_t)>("bli_thread_set_num_threads");
  if (mkl_exchange) return mkl_exchange(threads);
  if (!blis_get || !blis_set) return threads;
  const int before = blis_get();
  if (before != threads) blis_set(threads);
  return before;
}

/// MKL's Intel layer starts its threads in Intel's runtime, and then asks GNU's for their numbers.
bool mkl_has_two_openmp_runtimes() {
  const auto is_intel_layer = [](const std::string& file) {
    return file.find("libmkl_intel_thread") != std::string::npos;
  };
  const auto home = [](const char* function) { return library_of(dlsym(RTLD_DEFAULT, function)); };
  return std::ranges::any_of(loaded_libraries(), is_intel_layer) &&
         home("omp_get_thread_num") != home("__kmpc_fork_call");
}

std::vector<double> small_integers(int count, std::minstd_rand& random) {
  std::vector<double> values(count);
  for (double& value : values) value = static_cast<double>(random() % 19) - 9;
  return values;
}

std::vector<double> naive_product(const std::vector<double>& matrix, const std::vector<double>& x) {
  const std::size_t n = x.size();
  std::vector<double> y(n);
  for (std::size_t j = 0; j < n; ++j) {
    for (std::size_t i = 0; i < n; ++i) y[i] += matrix[j * n + i] * x[j];
  }
  return y;
}

/// Names the routine that fails at order n. Sums of small integers are exact in any order.
const char* wrong_blas_routine(int n) {
  const BlasThreads threads;
  std::minstd_rand random(n);
  std::vector<double> a = small_integers(n * n, random);
  const std::vector<double> b = small_integers(n * n, random);
  std::vector<double> x(n);
  for (int i = 0; i < n; ++i) x[i] = i + 1;

  std::vector<double> product(a.size());
  const double one = 1;
  const double zero = 0;
  dgemm_("N", "N", &n, &n, &n, &one, a.data(), &n, b.data(), &n, &zero, product.data(), &n);
  if (naive_product(product, x) != naive_product(a, naive_product(b, x))) return "dgemm";

  std::vector<double> solution = naive_product(a, x);
  std::vector<int> pivots(n);
  const int columns = 1;
  int info = 0;
  dgesv_(&n, &columns, a.data(), &n, pivots.data(), solution.data(), &n, &info);
  for (int i = 0; i < n; ++i) {
    if (info != 0 || !(std::abs(solution[i] - x[i]) < 1e-7)) return "dgesv";
  }
  return nullptr;
}

}  // namespace

const BlasInfo& blas_info() {
  static const BlasInfo info = ask_loaded_blas();
  return info;
}

void set_blas_pool_threads(int threads) {
  exchange_blas_threads(threads);
  if (blas_info().threading != BlasThreading::pthreads) return;
  if (const auto set = loaded_function<void(int)>("openblas_set_num_threads")) set(threads);
}

std::optional<int> blas_pool_threads() {
  static const auto get = loaded_function<int()>("openblas_get_num_threads");
  if (!get || blas_info().threading != BlasThreading::pthreads) return {};
  return get();
}

BlasThreads::BlasThreads() : before_(exchange_blas_threads(omp_get_max_threads())) {}
BlasThreads::~BlasThreads() { exchange_blas_threads(before_); }

std::optional<std::string> blas_fault(int threads) {
  std::optional<std::string> fault;
  set_blas_pool_threads(1);
#pragma omp parallel num_threads(threads)
  {
    omp_set_num_threads(1);  // until the region ends
    // Odd orders leave a remainder in every tile. OpenBLAS has other kernels below 100.
    for (const int n : {37, 151}) {
      if (const char* routine = wrong_blas_routine(n)) {
#pragma omp critical(blas_fault)
        fault =
            fmt::format("{} gives a wrong answer at order {} in {}", routine, n, blas_info().build);
      }
    }
  }
  if (fault || threads == 1) return fault;
  if (mkl_has_two_openmp_runtimes()) {
    return "MKL's threads use Intel's OpenMP runtime, and the program's use GNU's: link "
           "mkl_gnu_thread, or with mkl_rt set MKL_THREADING_LAYER=GNU";
  }
  constexpr int shared_order = 151;  // OpenBLAS and MKL share out a matrix of this size
  const ThreadLimit team(threads);
  set_blas_pool_threads(threads);
  const char* routine = wrong_blas_routine(shared_order);
  set_blas_pool_threads(1);
  if (routine == nullptr) return {};
  return fmt::format("{} gives a wrong answer at order {} on {} threads in {}", routine,
                     shared_order, threads, blas_info().build);
}

std::string simd_target() {
  const std::int64_t targets = hwy::SupportedTargets() & HWY_TARGETS;
  const std::string name = hwy::TargetName(targets & -targets);  // the lowest bit is the best
  return name.starts_with("AVX3") ? "AVX-512" + name.substr(4) : name;
}

}  // namespace mfsweep::numeric
