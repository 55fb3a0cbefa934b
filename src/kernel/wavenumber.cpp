#include "kernel/wavenumber.hpp"

#include <cmath>

namespace mfsweep::kernel {
namespace {

constexpr long wavenumber_guard_bits = 16;

}  // namespace

std::complex<double> Wavenumber::rounded() const {
  if (is_vacuum()) return vacuum;
  const BigPrecision enough(64);
  return numeric::to_std(exact());
}

Complex<Big> Wavenumber::exact() const {
  if (is_vacuum()) return vacuum;
  Complex<Big> root;
  {
    // The larger part of the root comes first, as its formula does not cancel.
    const BigPrecision guarded(Big::bits() + wavenumber_guard_bits);
    const Big larger = sqrt((index_squared() + Big(std::abs(eps.real())) * mu) / 2);
    const Big smaller = Big(eps.imag()) * mu / (larger * 2);
    root = eps.real() < 0 ? Complex<Big>(smaller, larger) : Complex<Big>(larger, smaller);
  }
  return root * Big(vacuum);
}

Big Wavenumber::index_squared() const {
  const BigPrecision guarded(Big::bits() + wavenumber_guard_bits);
  return abs(Complex<Big>(eps.real(), eps.imag())) * mu;
}

}  // namespace mfsweep::kernel
