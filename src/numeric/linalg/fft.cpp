#include "numeric/linalg/fft.hpp"

#include <fftw3.h>

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <list>
#include <memory>
#include <mutex>
#include <new>
#include <optional>

namespace mfsweep::numeric {
namespace {

/// The planner is shared by the process, so its lock must be FFTW's own. It is set up on loading,
/// before a thread of a host program can be inside.
[[maybe_unused]] const bool fftw_planner_is_locked = (fftw_make_planner_thread_safe(), true);

/// Keeps our own threads from counting on the same free memory for their plans.
std::mutex fftw_planning_mutex;

using FftwBuffer = std::unique_ptr<fftw_complex, decltype(&fftw_free)>;

FftwBuffer fftw_buffer(std::size_t length) {
  FftwBuffer buffer(fftw_alloc_complex(length), fftw_free);
  if (!buffer) throw std::bad_alloc();
  return buffer;
}

/// FFTW aborts when it cannot allocate, and takes no allocator. So try the allocation first.
void require_room_for_fftw(std::size_t bytes) {
  void* volatile room = std::malloc(bytes);
  if (room == nullptr) throw std::bad_alloc();
  std::free(room);
}

/// Bounds on what FFTW 3.3.10 was seen to take for a length n. Twiddle factors go with n, and the
/// convolution that stands for a large prime factor p goes with p.
struct FftMemory {
  explicit FftMemory(std::size_t n) {
    std::size_t p = n;
    for (std::size_t factor = 2; factor * factor <= p; ++factor) {
      while (p % factor == 0 && p > factor) p /= factor;
    }
    plans = 24 * n + 136 * p;
    scratch = 20 * n + 40 * p + std::min<std::size_t>(256 * n, 1 << 20);
  }
  std::size_t plans;    ///< of both directions
  std::size_t scratch;  ///< during a transform
};

constexpr std::size_t fftw_planner_bytes = 1 << 20;

/// The FFTW plans for one length. They use FFTW_ESTIMATE, since measured plans would differ from
/// run to run, and so would their rounding.
class FftPlans {
 public:
  explicit FftPlans(std::size_t length) : length_(length), memory_(length) {}
  FftPlans(const FftPlans&) = delete;
  FftPlans& operator=(const FftPlans&) = delete;
  ~FftPlans() {
    for (fftw_plan plan : {forward_, backward_}) {
      if (plan != nullptr) fftw_destroy_plan(plan);
    }
  }

  [[nodiscard]] std::size_t length() const { return length_; }
  [[nodiscard]] std::size_t bytes() const { return memory_.plans; }

  /// Transforms the values, which must be aligned. FFTW_ESTIMATE plans without overwriting them.
  void execute(fftw_complex* values, int sign) {
    fftw_plan& plan = sign == FFTW_FORWARD ? forward_ : backward_;
    if (plan == nullptr) {
      const std::scoped_lock lock(fftw_planning_mutex);
      require_room_for_fftw(memory_.plans / 3 * 2 + fftw_planner_bytes);  // for one direction
      plan = fftw_plan_dft_1d(static_cast<int>(length_), values, values, sign, FFTW_ESTIMATE);
      if (plan == nullptr) throw std::bad_alloc();
    }
    require_room_for_fftw(memory_.scratch);
    fftw_execute_dft(plan, values, values);
  }

 private:
  std::size_t length_;
  FftMemory memory_;
  fftw_plan forward_ = nullptr;
  fftw_plan backward_ = nullptr;
};

// Each thread keeps the plans that it used last, so that a hit takes no lock: small ones up to a
// total, and those of one large length.
constexpr std::size_t max_small_plans = 256;
constexpr std::size_t max_small_plan_bytes = 8 << 20;
thread_local std::list<FftPlans> small_fft_plans;  // the latest first
thread_local std::optional<FftPlans> large_fft_plans;

FftPlans& cached_fft_plans(std::size_t length) {
  if (large_fft_plans && large_fft_plans->length() == length) return *large_fft_plans;
  std::list<FftPlans>& plans = small_fft_plans;
  if (const auto found = std::ranges::find(plans, length, &FftPlans::length);
      found != plans.end()) {
    plans.splice(plans.begin(), plans, found);
    return plans.front();
  }
  if (FftMemory(length).plans > max_small_plan_bytes / 2) return large_fft_plans.emplace(length);
  plans.emplace_front(length);
  std::size_t bytes = 0;
  for (const FftPlans& each : plans) bytes += each.bytes();
  while (plans.size() > max_small_plans || bytes > max_small_plan_bytes) {
    bytes -= plans.back().bytes();
    plans.pop_back();
  }
  return plans.front();
}

void fft_with_sign(std::span<std::complex<double>> values, int sign) {
  if (values.size() < 2) return;
  FftPlans& plans = cached_fft_plans(values.size());
  if (fftw_alignment_of(reinterpret_cast<double*>(values.data())) == 0) {
    plans.execute(reinterpret_cast<fftw_complex*>(values.data()), sign);
    return;
  }
  const FftwBuffer buffer = fftw_buffer(values.size());
  auto* aligned = reinterpret_cast<std::complex<double>*>(buffer.get());
  std::ranges::copy(values, aligned);
  plans.execute(buffer.get(), sign);
  std::copy_n(aligned, values.size(), values.begin());
}

}  // namespace

void fft(std::span<std::complex<double>> values) { fft_with_sign(values, FFTW_FORWARD); }

void inverse_fft(std::span<std::complex<double>> values) { fft_with_sign(values, FFTW_BACKWARD); }

std::size_t fft_bytes(std::size_t length) {
  const FftMemory memory(length);
  return memory.plans + memory.scratch;
}

void forget_large_fft_plans() { large_fft_plans.reset(); }

}  // namespace mfsweep::numeric
