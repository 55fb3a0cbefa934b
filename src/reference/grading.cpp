#include "reference/grading.hpp"

#include <numbers>

namespace mfsweep::reference {
namespace {

/// s and ds/dx, from x, π, and the cosine and sine of πx.
template <class Real>
Grading::Place<Real> graded(const Grading& grading, const Real& x, const Real& pi, const Real& cos,
                            const Real& sin) {
  using std::log;
  const Real root = sqrt(sin * sin + Real(grading.width) * grading.width);
  const Real arc = log((abs(sin) + root) / grading.width);
  return {x + cos * (sin < 0.0 ? -arc : arc) * grading.strength,
          (cos * cos / root - abs(sin) * arc) * pi * grading.strength + 1.0};
}

Grading::Place<double> graded(const Grading& grading, double x) {
  constexpr double pi = std::numbers::pi;
  return graded(grading, x, pi, std::cos(pi * x), std::sin(pi * x));
}

Grading::Place<Big> graded(const Grading& grading, const Big& x) {
  const auto [cos, sin] = numeric::cos_sin_turns(x, 2);
  return graded(grading, x, Big::pi(), cos, sin);
}

/// The x of an s with |s| ≤ 1/2. There |s| is concave in |x|, so Newton's method converges
/// monotonically from 0.
double graded_offset(const Grading& grading, double s) {
  double x = 0;
  for (int i = 0; i < 64; ++i) {
    const auto [here, slope] = graded(grading, x);
    x += (s - here) / slope;
    if (std::abs(s - here) < 1e-13) break;
  }
  return x;
}

}  // namespace

Big Grading::s_at(const Big& t) const {
  const Big s = graded(*this, t - centre).turns;
  const Big part = s - std::floor(to_double(s));
  return part < 0.0 ? part + 1 : part;
}

Grading::Place<double> Grading::t_at(double s) const {
  if (is_uniform()) return {s, 1};
  const double x = graded_offset(*this, s - std::round(s));
  return {x + centre, 1 / graded(*this, x).slope};
}

Grading::Place<Big> Grading::t_at(const Big& s) const {
  const Big goal = s - std::round(to_double(s));
  Big x = graded_offset(*this, to_double(goal));
  for (long good_bits = 42;; good_bits = 2 * good_bits - 2) {
    const auto [here, slope] = graded(*this, x);
    if (good_bits >= Big::bits()) return {x + centre, 1 / slope};
    x += (goal - here) / slope;
  }
}

}  // namespace mfsweep::reference
