#include <gtest/gtest.h>
#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cmath>
#include <fstream>
#include <vector>

#include "numeric/arithmetic/big.hpp"
#include "numeric/linalg/fft.hpp"

namespace mfsweep::numeric {
namespace {

/// Runs `work` in a new process that may map only `room` more bytes. It must end in bad_alloc, and
/// `is_sound` must hold afterwards.
template <class Work, class Check>
void expect_bad_alloc_within(std::size_t room, Work work, Check is_sound) {
#ifdef __SANITIZE_ADDRESS__
  GTEST_SKIP() << "ASan maps terabytes";
#endif
  const auto attempt = [&] {
    std::size_t pages = 0;
    std::ifstream("/proc/self/statm") >> pages;
    rlimit before{};
    getrlimit(RLIMIT_AS, &before);
    const rlimit tight{pages * sysconf(_SC_PAGESIZE) + room, before.rlim_max};
    setrlimit(RLIMIT_AS, &tight);
    try {
      work();
    } catch (const std::bad_alloc&) {
      setrlimit(RLIMIT_AS, &before);
      std::_Exit(is_sound() ? 0 : 1);
    }
    std::_Exit(2);
  };
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  EXPECT_EXIT(attempt(), ::testing::ExitedWithCode(0), "^$");
}

TEST(OutOfMemory, BigThrowsAndItsConstantsStayRight) {
  for (const long bits : {300, 10000, 33000}) {
    const auto fill = [bits] {
      const BigPrecision precision(bits);
      std::vector<Big> numbers(1 << 18);
      const Big third = Big(1) / Big(3);
      for (std::size_t i = 0; i < numbers.size(); ++i) {
        numbers[i] = i % 500 == 499 ? log(numbers[i - 1] + Big::pi()) : third * Big(i + 1.0);
      }
    };
    expect_bad_alloc_within(std::size_t{20} << 20, fill, [bits] {
      const BigPrecision precision(bits);
      return log10_abs(exp(log(Big::pi())) - ldexp(atan2(Big(1), Big(1)), 2)) < -0.29 * bits;
    });
  }
}

TEST(OutOfMemory, ATransformThrowsAndALaterOneIsRight) {
  constexpr std::size_t prime = 262147;
  std::vector<std::complex<double>> values(prime, 1.0);
  const auto there_and_back = [&] {
    fft(values);
    inverse_fft(values);
  };
  for (const std::size_t mib : {2, 16, 28}) {
    expect_bad_alloc_within(mib << 20, there_and_back, [&] {
      std::ranges::fill(values, 1.0);
      fft(values);
      return std::abs(values[0] - double{prime}) < 1e-6 && std::abs(values[5]) < 1e-6;
    });
  }
}

TEST(FftBytes, BoundsThePlansThatAThreadKeeps) {
  const auto in_use = [] {
#if __GLIBC_PREREQ(2, 33)
    const auto heap = mallinfo2();
#else
    const auto heap = mallinfo();
#endif
    return static_cast<double>(heap.uordblks + heap.hblkhd);
  };
  std::vector<std::complex<double>> values(200000);
  fft(std::span(values).first(8));
  const double before = in_use();
  if (before == 0) GTEST_SKIP() << "another malloc is in use";
  for (const std::size_t length : {131101, 65537, 177147, 131074, 131111}) {
    fft(std::span(values).first(length));
    inverse_fft(std::span(values).first(length));
    EXPECT_LT(in_use() - before, fft_bytes(length)) << length;
    EXPECT_GT(in_use() - before, fft_bytes(length) / 12) << length;
  }
  forget_large_fft_plans();
  EXPECT_LT(in_use() - before, 1e6);
}

}  // namespace
}  // namespace mfsweep::numeric
