#include "fast/fourier/wall_series.hpp"

#include "fast/fourier/remainder.hpp"
#include "geometry/curve/roots.hpp"
#include "model/incident.hpp"
#include "solve/branch_count.hpp"

namespace mfsweep::fast::fourier {
namespace {

template <class Real>
Complex<Real> exponential(const Complex<Real>& z) {
  if constexpr (limb_count<Real> == 1) {
    const std::complex<double> power = std::exp(to_std(z));
    return {power.real(), power.imag()};
  } else {
    const Big size = exp(convert<Big>(z.re));
    const auto [cosine, sine] = numeric::cos_sin_turns(convert<Big>(z.im), Big::pi() * 2);
    return {convert<Real>(cosine * size), convert<Real>(sine * size)};
  }
}

template <class Real>
Real log_of_power_of_two(long exponent) {
  if constexpr (limb_count<Real> == 1) return static_cast<double>(exponent) * std::numbers::ln2;
  return convert<Real>(log(Big(2)) * static_cast<double>(exponent));
}

/// A root t of a series in double, and how far off it may be.
struct RoughRoot {
  RoughRoot(std::span<const Mode> series, Point constant_error, Point guess)
      : t(std::remainder(guess.real(), 2 * std::numbers::pi), guess.imag()) {
    double top = -HUGE_VAL;
    for (const auto& [k, c] : series) top = std::max(top, std::log(std::abs(c)) - k * t.imag());
    for (int step = 0; step < 2; ++step) {
      Point value;
      Point slope;
      double noise = std::exp(std::log(std::abs(constant_error)) - top);
      for (const auto& [k, c] : series) {
        const Point term = std::exp(Point(0, k) * t + std::log(c) - top);
        value += term;
        slope += Point(0, k) * term;
        noise += std::abs(term) * (2 + std::abs(k) * std::abs(t) + std::abs(top));
      }
      sensitivity = noise / std::abs(slope);
      error = 2 * std::abs(value / slope) + 0x1p-52 * sensitivity;
      if (step == 0 && error < 1e-9) t -= value / slope;
    }
  }

  Point t;
  double sensitivity = 0;  ///< the error in units of roundoff
  double error = 0;
};

/// −|Im t| − i Re t: the logarithm of conj ρ or of 1/ρ, whichever is small.
template <class Real>
Pole<Real> pole_of(const RoughRoot& root, const geometry::ExactCurve& boundary,
                   const geometry::BigPoint& z, const Rung& rung) {
  if (limb_count<Real> == 1 || !(root.error < 1e-11) || std::abs(root.t.imag()) > 700)
    return {{-std::abs(root.t.imag()), -root.t.real()}, 1, root.error};
  const geometry::BigPoint w =
      geometry::exact_preimage(boundary, z, std::exp(Point(0, 1) * root.t));
  return {{convert<Real>(abs(log(w.squared_length())) * -0.5), convert<Real>(-atan2(w.y, w.x))},
          1,
          4 * std::exp2(rung.log2_roundoff()) * root.sensitivity};
}

/// Minus Re(z e^{−iφ}), as a log sum.
template <class Real>
WallFunction<Real> opposed_uniform_field(const Scene& scene, const geometry::BigPoint& direction,
                                         const Rung& rung) {
  const bool dirichlet = scene.options().wall == Wall::dirichlet;
  WallFunction<Real> data;
  for (const auto& [k, c] : scene_boundary(scene).modes) {
    const geometry::BigPoint term =
        c * direction.conjugate() * (Big::pi() * (2 * length_unit(scene)));
    if (k == 0 && dirichlet) {
      data.mean = convert<Real>(term.x * 2);
      data.mean_error = 4 * std::exp2(rung.log2_roundoff()) * std::abs(term.rounded());
    }
    const geometry::BigPoint h =
        (k < 0 ? term.conjugate() : term) * Big(k > 0 && dirichlet ? -k : k);
    data.terms.resize(std::max<std::size_t>(data.terms.size(), std::abs(k) + 1));
    data.terms[std::abs(k)] += {convert<Real>(h.x), convert<Real>(h.y)};
    data.term_error = data.term_error + 4 * std::exp2(rung.log2_roundoff()) * std::abs(h.rounded());
  }
  return data;
}

/// Builds a Series.
template <class Real>
class SeriesSum {
 public:
  SeriesSum(const WallFunction<Real>& function, const Scaling<Real>& scaling, Magnitude least)
      : function_(function),
        scaling_(scaling),
        depth_(to_double(scaling.depth)),
        knee_(static_cast<double>(scaling.knee)),
        roundoff_(std::exp2(scaling.rung.log2_roundoff())),
        tolerance_(tolerance_of(scaling.rung)) {
    Magnitude top = larger(least, function.term_error);
    for (const Pole<Real>& pole : function.poles) {
      const double growth = to_double(pole.log.re) + depth_;
      top = larger(top, Magnitude::exp(growth > 0 ? growth * knee_ : growth));
    }
    double largest_term = 0;
    for_terms<double>(0.0, [&](Index m, double factor) {
      largest_term = std::max(largest_term, rough_size(function.terms[m]) * factor);
    });
    series_.exponent = exponent_over(larger(top, largest_term));
    log_scale_ = log_of_power_of_two<Real>(series_.exponent);
  }

  std::optional<Series<Real>> sum() {
    series_.h.resize(std::max(scaling_.knee, std::ssize(function_.terms)));
    series_.level = convert<Big>(function_.mean);
    series_.level_error = function_.mean_error;
    for (const Pole<Real>& pole : function_.poles) {
      if (!add_pole(pole)) return {};
    }
    add_terms();
    if (scaling_.samples > 1) add_aliases_of_mean();
    return std::move(series_);
  }

 private:
  /// Calls `take` with each term's index, and the factor that scales it.
  template <class T, class Take>
  void for_terms(const T& log_scale, Take take) const {
    if (function_.terms.empty()) return;
    const T own = convert<T>(function_.term_depth);
    const T low_step = exponential<T>(convert<T>(scaling_.depth) - own).re;
    const T high_step = exponential<T>(-own).re;
    T factor = exponential<T>(-log_scale).re;
    for (Index m = 1; m < std::ssize(function_.terms); ++m)
      take(m, factor *= m <= scaling_.knee ? low_step : high_step);
  }

  void add_terms() {
    double rounding = 0;
    double largest_factor = 0;
    for_terms<Real>(log_scale_, [&](Index m, const Real& factor) {
      const Complex<Real> term = function_.terms[m] * factor;
      series_.h[m] += term;
      rounding += rough_size(term) * (static_cast<double>(m) + std::abs(to_double(log_scale_)));
      largest_factor = std::max(largest_factor, to_double(factor));
    });
    const double own = to_double(function_.term_depth);
    const double error =
        (function_.term_error * larger(largest_factor, two_to(-series_.exponent))).value();
    const double span = own > 0 ? 1 / own : static_cast<double>(function_.terms.size());
    series_.low_error += error + 4 * roundoff_ * rounding;
    series_.high_error += error * std::sqrt(1 + span) + 4 * roundoff_ * rounding;
  }

  /// The relative error of a pole's term grows by this with each mode.
  [[nodiscard]] double drift(const Pole<Real>& pole) const {
    return pole.error + 4 * roundoff_ * (1 + rough_size(pole.log) + depth_);
  }

  /// The terms are geometric on each side of the knee. Those under a cut are left out.
  bool add_pole(const Pole<Real>& pole) {
    const double fall = -to_double(pole.log.re);
    const double growth = depth_ - fall;
    const double low_span = std::min(knee_, 1 + 1 / std::abs(growth));
    const double high_span = 1 + 1 / fall;
    const double cut = tolerance_ / high_span;
    const double log_scale = to_double(log_scale_);
    const double peak = growth > 0 ? knee_ : 1;
    const double least = std::log(cut) + log_scale;  // of growth × m
    const double last = knee_ + (growth * knee_ - least) / fall;
    if (!(last < static_cast<double>(scaling_.max_modes)) || !(fall > 0)) return false;
    series_.low_error +=
        (cut + std::exp(growth * peak - log_scale) * drift(pole) * (peak + low_span)) *
        std::sqrt(low_span);
    series_.high_error +=
        (cut + std::exp(growth * knee_ - log_scale) * drift(pole) * (knee_ + high_span)) *
        high_span;
    if (growth * peak < least) return true;

    const auto from = static_cast<Index>(growth > 0 ? std::max(1.0, least / growth) : 1);
    const auto to = static_cast<Index>(last >= knee_ ? last : std::min(knee_, least / growth));
    series_.h.resize(std::max(std::ssize(series_.h), to + 1));
    const Complex<Real> low = pole.log + Complex<Real>(scaling_.depth);
    Complex<Real> term =
        exponential(low * Real(static_cast<double>(from)) - Complex<Real>(log_scale_)) *
        Real(pole.sign);
    Index m = from;
    const auto run = [&](Index end, const Complex<Real>& step) {
      for (Complex<Real>* h = series_.h.data(); m < end; term *= step) h[m++] += term;
    };
    run(std::min(scaling_.knee, to + 1), exponential(low));
    if (m <= to) run(to + 1, exponential(pole.log));
    return true;
  }

  /// The multiples of the samples' number, on a scale of their own.
  void add_aliases_of_mean() {
    const Index samples = scaling_.samples;
    const auto period = static_cast<double>(samples);
    double top = -HUGE_VAL;
    for (const Pole<Real>& pole : function_.poles)
      top = std::max(top, period * to_double(pole.log.re));
    const long exponent = exponent_over(Magnitude::exp(top));
    const Real log_scale = log_of_power_of_two<Real>(exponent);
    Real sum = 0.0;
    double error = 0;
    for (const Pole<Real>& pole : function_.poles) {
      const double fall = -period * to_double(pole.log.re);
      const double span = 1 + 1 / fall;
      const double last = (std::log(span / tolerance_) - top) / fall;
      error += tolerance_ + std::exp(-fall - top) * drift(pole) * period * span * span;
      for (Index j = 1; static_cast<double>(j) <= last; ++j) {
        const Real m = static_cast<double>(j * samples);
        sum += exponential(pole.log * m - Complex<Real>(log_scale)).re * (2 * pole.sign) /
               per_weight(scaling_.dirichlet, j * samples);
      }
    }
    series_.level += ldexp(convert<Big>(sum), exponent);
    for (Index m = samples; m < std::ssize(function_.terms); m += samples) {
      series_.level += convert<Big>(function_.terms[m].re) * 2 / per_weight(scaling_.dirichlet, m) *
                       exp(convert<Big>(function_.term_depth) * static_cast<double>(-m));
    }
    // Terms that have no depth are all there.
    const double own = to_double(function_.term_depth);
    const bool ended = own == 0 && samples >= std::ssize(function_.terms) && depth_ > 0;
    series_.level_error = series_.level_error + two_to(exponent) * (2 * error) +
                          function_.term_error * Magnitude::exp(-period * own) * (ended ? 0 : 2);
  }

  const WallFunction<Real>& function_;
  const Scaling<Real>& scaling_;
  double depth_;
  double knee_;
  double roundoff_;
  double tolerance_;
  Real log_scale_;
  Series<Real> series_;
};

}  // namespace

template <RealNumber Real>
WallFunction<Real> opposed_current(const Scene& scene, const geometry::BigPoint& z,
                                   const Rung& rung) {
  const bool dirichlet = scene.options().wall == Wall::dirichlet;
  const geometry::ExactCurve boundary = scene_boundary(scene);
  std::vector<Mode> series;
  geometry::BigPoint constant = z * Big(-1);
  for (const auto& [k, c] : boundary.modes) {
    if (k == 0) constant = constant + c;
    if (k != 0) series.push_back({k, c.rounded()});
  }
  if (constant.rounded() != 0.0) series.push_back({0, constant.rounded()});
  std::ranges::sort(series, {}, &Mode::k);

  WallFunction<Real> data;
  Real mean = convert<Real>(log(boundary.modes.back().c.squared_length())) +
              model::log_of_unit<Real>(scene);
  double mean_error = 4 * std::exp2(rung.log2_roundoff()) * (1 + std::abs(to_double(mean)));
  double unmatched = std::log(std::abs(series.front().c)) - std::log(std::abs(series.back().c));
  for (const Point guess : geometry::all_series_roots(series)) {
    const RoughRoot root(series, z.rounded(), guess);
    Pole<Real>& pole = data.poles.emplace_back(pole_of<Real>(root, boundary, z, rung));
    const bool outside = root.t.imag() < 0;
    pole.sign = outside && !dirichlet ? 1 : -1;
    unmatched += root.t.imag();
    if (!outside) continue;
    mean -= pole.log.re * 2.0;
    mean_error += 2 * pole.error + 4 * std::exp2(rung.log2_roundoff()) * std::abs(to_double(mean));
  }
  // The product of the roots shows whether all were found.
  if (!(std::abs(unmatched) < 1e-7) || std::ssize(data.poles) != series.back().k - series.front().k)
    data.term_error = no_value;
  if (dirichlet) std::tie(data.mean, data.mean_error) = std::pair{-mean, mean_error};
  return data;
}

template <RealNumber Real>
std::shared_ptr<const WallFunction<Real>> filament_data(const Scene& scene, Index filament,
                                                        const Rung& rung) {
  const Filament& given = scene.filaments()[filament];
  return scene.cache().tables.get(std::tuple{given.size, given.phi, rung.digits}, [&] {
    const geometry::BigPoint z = (*exact_filaments(scene, rung))[filament];
    WallFunction<Real> data = counted<"fourier: uniform field">(geometry::is_far(given))
                                  ? opposed_uniform_field<Real>(scene, z, rung)
                                  : opposed_current<Real>(scene, z, rung);
    scene.cache().tables.add_weight(4 * rung.entry_bytes() *
                                    static_cast<double>(data.poles.size() + data.terms.size()));
    return data;
  });
}

template <RealNumber Real>
std::optional<Series<Real>> series_of(const WallFunction<Real>& function,
                                      const Scaling<Real>& scaling, Magnitude least) {
  if (std::isnan(function.term_error.log10())) return {};
  return SeriesSum<Real>(function, scaling, least).sum();
}

#define MFSWEEP_WALL_SERIES(Real)                                                             \
  template WallFunction<Real> opposed_current<Real>(const Scene&, const geometry::BigPoint&,  \
                                                    const Rung&);                             \
  template std::shared_ptr<const WallFunction<Real>> filament_data<Real>(const Scene&, Index, \
                                                                         const Rung&);        \
  template std::optional<Series<Real>> series_of<Real>(const WallFunction<Real>&,             \
                                                       const Scaling<Real>&, Magnitude);
MFSWEEP_FOR_EACH_REAL(MFSWEEP_WALL_SERIES)

}  // namespace mfsweep::fast::fourier
