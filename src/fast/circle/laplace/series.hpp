#pragma once

#include <span>
#include <vector>

#include "fast/circle/laplace/filament.hpp"

namespace mfsweep::fast::circle {

/// Terms that fall by less than e² over N of them are too slow to sum one by one.
inline constexpr double slow_decay = 2;

/// The angle of `steps` sources, from −π to π.
double ring_angle(long steps, int n);

/// A place in the field region, u = e^{−depth + iθ}: R/conj z, or z/R in a cavity, turned so that
/// the filament's nearest source is at θ = 0. With θ = 2π source/N + angle, a place close to a
/// source keeps all its digits.
struct RingPlace {
  double depth = 0;
  int source = 0;
  double angle = 0;
};

/// For a series with coefficients c_n, Re Σ c_n u^n / n and Σ c_n u^n.
struct SeriesValue {
  double potential = 0;
  Point slope{};
  double terms = 0;  ///< the sum of the sizes of the slope's terms: the scale of its rounding
};

/// The series of one line current, c_n = 1, at u = e^{−depth + i angle}.
SeriesValue line_current_series(double depth, double angle);

/// The coefficients of a CircleSeries, times e^lift, which keeps them in range.
struct SeriesTerms {
  Wide total{};  ///< Σ x_l, with no lift
  /// True if the filament's side is summed in closed form, and `head` holds the sources' side
  /// alone.
  bool closed_filament = true;
  /// True if a unit current at the filament's nearest source was taken from both sides.
  bool on_source = false;
  double lift = 0;
  std::vector<Point> head{};  ///< E_n for n < N
  std::vector<Point>
      tail{};  ///< a^n X_n for n = N … 2N − 1; the next N are a^N times these, and so on
  double constant = 0;  ///< the mean of A x − b
  /// Bounds on the rounding errors of the coefficients.
  struct {
    double potential = 0;  ///< their sum, each over n
    double slope = 0;      ///< their sum
    double largest = 0;
  } rounding{};
};

/// A series at equal steps along the boundary.
struct AtProbes {
  std::vector<double> potential;
  std::vector<double> normal;  ///< the real part of the slope
};

/// The error of the MFS potential, called its miss: the series with E_n = a^n X_n − F^n, whose two
/// parts are the sources' side and the filament's side. A side whose terms hardly decay is summed
/// in closed form. The miss is then not small, so no digits are lost that way.
class CircleSeries {
 public:
  /// The ring and the filament must outlive it.
  CircleSeries(const SourceRing& ring, const RingFilament& filament, SeriesTerms terms)
      : ring_(ring), filament_(filament), terms_(std::move(terms)) {}

  /// The miss times e^lift at `probes` places, from `first` on the boundary. `any_level` allows a
  /// constant in the potential.
  [[nodiscard]] AtProbes on_boundary(int probes, const RingPlace& first, bool any_level) const;

  /// The miss at one place, or, with a closed filament, all of the currents' series.
  [[nodiscard]] SeriesValue at(const RingPlace& place) const;
  [[nodiscard]] const SourceRing& ring() const { return ring_; }
  [[nodiscard]] const RingFilament& filament() const { return filament_; }
  [[nodiscard]] const SeriesTerms& terms() const { return terms_; }

 private:
  [[nodiscard]] Point data_factor(long n) const;
  template <class Visit>
  void visit_terms(const RingPlace& place, bool with_sources, double decay, Visit visit) const;
  [[nodiscard]] std::vector<double> currents() const;
  [[nodiscard]] AtProbes series_at_probes(int probes, const RingPlace& first, bool with_sources,
                                          bool any_level) const;
  void add_convolution(double angle, AtProbes& sums) const;
  [[nodiscard]] SeriesValue closed_filament_series(double angle) const;

  const SourceRing& ring_;
  const RingFilament& filament_;
  SeriesTerms terms_;
};

}  // namespace mfsweep::fast::circle
