#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "mfsweep/geometry/curve.hpp"

namespace mfsweep::python {

/// An array that NumPy takes as a buffer, so that the module depends on no version of its headers.
struct Numbers {
  std::vector<std::ptrdiff_t> shape;  ///< the last index runs fastest
  bool is_complex = false;
  std::vector<double> parts{};

  Numbers(std::vector<std::ptrdiff_t> sides, bool complex)
      : shape(std::move(sides)), is_complex(complex) {
    std::size_t count = is_complex ? 2 : 1;
    for (const std::ptrdiff_t side : shape) count *= static_cast<std::size_t>(side);
    parts.resize(count);
  }
  explicit Numbers(std::span<const Point> points) : Numbers({std::ssize(points)}, true) {
    for (std::size_t i = 0; i < points.size(); ++i) set(i, points[i]);
  }
  /// Makes a vector. `imag` is ignored unless `complex` is true.
  explicit Numbers(std::span<const double> real, std::span<const double> imag = {},
                   bool complex = false)
      : Numbers({std::ssize(real)}, complex) {
    for (std::size_t i = 0; i < real.size(); ++i) set(i, {real[i], i < imag.size() ? imag[i] : 0});
  }

  [[nodiscard]] Point get(std::size_t i) const {
    return is_complex ? Point(parts[2 * i], parts[2 * i + 1]) : parts[i];
  }
  void set(std::size_t i, Point value) {
    parts[is_complex ? 2 * i : i] = value.real();
    if (is_complex) parts[2 * i + 1] = value.imag();
  }
};

}  // namespace mfsweep::python
