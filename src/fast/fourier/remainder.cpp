#include "fast/fourier/remainder.hpp"

#include "fast/fourier/packing.hpp"
#include "kernel/laplace.hpp"
#include "model/incident.hpp"
#include "numeric/arithmetic/allowance.hpp"
#include "numeric/linalg/rows.hpp"
#include "numeric/linalg/rung_fft.hpp"

namespace mfsweep::fast::fourier {
namespace {

/// The table's modes obey a recurrence that reaches this far, so they have no wider gap.
Index widest_gap(const Curve& shape) {
  return std::max({shape.modes().back().k - 1, 1 - shape.modes().front().k, 1});
}

Index least_grid(const Curve& shape) {
  return numeric::fast_length(std::max(40.0, 4.0 * static_cast<double>(widest_gap(shape)) + 16));
}

geometry::ExactCurve at_depth(geometry::ExactCurve curve, const Big& depth) {
  for (auto& [k, c] : curve.modes) c = c * exp(depth * -k);
  return curve;
}

/// A curve on the rings: the rows lie half a step from the sources.
template <class Real>
struct RingPoints {
  RingPoints(const geometry::ExactCurve& curve, const Rings& rings, Index grid)
      : targets(4 * grid, 4) {
    const geometry::Nodes<Real> nodes(curve, grid, 0.5);
    sources = geometry::Nodes<Real>(curve, grid, 0).points_of(at_depth(curve, rings.source_depth));
    for (const Index ring : {0, 1}) {
      geometry::ExactCurve moved = at_depth(curve, ring == 0 ? rings.row_depth : -rings.row_depth);
      const Matrix<Real> z = nodes.points_of(moved);
      for (auto& [k, c] : moved.modes) c = c * Big(k);
      const Matrix<Real> slope = nodes.points_of(moved);
      for (Index p = 0, re = 2 * ring * grid, im = re + grid; p < grid; ++p, ++re, ++im) {
        for (const Index axis : {0, 1}) targets(re, axis) = targets(im, axis) = z(p, axis);
        targets(re, 2) = slope(p, 0);
        targets(re, 3) = targets(im, 2) = slope(p, 1);
        targets(im, 3) = -slope(p, 0);
      }
    }
  }

  /// Their fluxes are the real, then the imaginary parts of w z′/(z − s): inside, then outside.
  Matrix<Real> targets;
  Matrix<Real> sources;
};

/// All the modes that one grid shows.
template <class Real>
class RemainderGrid {
 public:
  RemainderGrid(const Scene& scene, const Rings& rings, Index grid, const Rung& rung)
      : grid_(grid),
        gap_(widest_gap(scene.shape())),
        roundoff_(std::exp2(rung.log2_roundoff())),
        modes_(grid, grid / 2),
        tails_(grid / 2 + 1) {
    const numeric::RungFft<Real> transform(grid);
    sample(scene, rings, transform);
    const std::vector<Complex<Real>> half_steps = numeric::unit_roots<Real>(2 * grid);
    const double unit = 1 / std::sqrt(roundoff_);  // keeps the squares in range
    for (Index m = 0; m < grid / 2; ++m) {
      transform({&modes_(0, m), static_cast<std::size_t>(grid)});
      const Complex<Real> factor = half_steps[m] / Real(static_cast<double>(grid * grid));
      for (Index j = 0; j < grid; ++j) {
        const std::complex<double> mode = to_std(modes_(j, m) *= factor) * unit;
        tails_[std::max(m, std::min(j, grid - j))] += 2 * std::norm(mode);
      }
    }
    tails_[0] = 0;
    for (Index s = grid / 2; s > 0; --s) tails_[s - 1] += tails_[s];
    for (double& tail : tails_) tail = std::sqrt(tail) / unit;
  }

  /// Whether what lies past the modes that can be kept is this small.
  [[nodiscard]] bool ends_at(double tolerance) const {
    return tails_[max_reach() + 1] <= target(tolerance) && worst_mean_ < 1e-3;
  }

  [[nodiscard]] Decay decay(double tolerance) const {
    const Index reach = least_reach(tolerance);
    const double top = std::max(1.0, tails_[0]);
    return {top, std::log(top / std::max(tails_[reach + 1], tolerance)) /
                     static_cast<double>(reach + 1)};
  }

  [[nodiscard]] Remainder<Real> trimmed(double tolerance) const {
    const Index reach = least_reach(tolerance);
    Remainder<Real> kept{Matrix<Real>::unfilled(2 * reach + 1, 2 * reach + 1), tails_[0], 0,
                         decay(tolerance)};
    for (Index m = 0; m <= reach; ++m) {
      const auto set = [&](Index slot, const Complex<Real>& entry) {
        if (m > 0) kept.table(2 * m, slot) = entry.im;
        kept.table(std::max<Index>(2 * m - 1, 0), slot) = entry.re;
      };
      set(0, modes_(0, m));
      for (Index n = 1; n <= reach; ++n) {
        const Complex<Real> difference = modes_(grid_ - n, m) - modes_(n, m);
        set(2 * n - 1, modes_(grid_ - n, m) + modes_(n, m));
        set(2 * n, {-difference.im, difference.re});
      }
    }
    // The tail that the grid shows vouches for the rest, the less the shorter it is.
    const Index shown = grid_ / 2 - reach;
    const double unseen = 1 / std::sqrt(kept.decay.rate * static_cast<double>(shown));
    kept.error = tails_[reach + 1] * (2 + unseen) + 4 * worst_mean_ +
                 roundoff_ * 16 * static_cast<double>(grid_) * (1 + kept.norm);
    return kept;
  }

 private:
  [[nodiscard]] Index max_reach() const { return grid_ / 2 - gap_ - 1; }
  /// No less than the noise in all entries together.
  [[nodiscard]] double target(double tolerance) const {
    return std::max(tolerance,
                    std::min(std::sqrt(static_cast<double>(grid_)) * worst_mean_, 1e4 * tolerance));
  }
  [[nodiscard]] Index least_reach(double tolerance) const {
    Index reach = 1;
    while (reach < max_reach() && !(tails_[reach + 1] <= target(tolerance))) ++reach;
    return reach;
  }

  /// Fills in each source's remainder, times the grid's size.
  void sample(const Scene& scene, const Rings& rings, const numeric::RungFft<Real>& transform) {
    constexpr Index tile = 4;
    const RingPoints<Real> shape(scene_boundary(scene), rings, grid_);
    const RingPoints<Real> circle({{{1, {1, 0}}}, 0}, rings, grid_);
    auto own = Matrix<Real>::unfilled(4 * grid_, 1);
    kernel::fill_flux(own.view(), circle.targets.view(), circle.sources.view().row_range(0, 1));
    auto fluxes = Matrix<Real>::unfilled(4 * grid_, tile);
    std::vector<Complex<Real>> values(grid_);
    for (Index j = 0; j < grid_; ++j) {
      if (j % tile == 0)
        kernel::fill_flux(fluxes.view(), shape.targets.view(),
                          shape.sources.view().row_range(j, tile));
      for (const Index ring : {0, 1}) {
        const Real* flux = &fluxes(2 * ring * grid_, j % tile);
        const Real* circular = &own(2 * ring * grid_, 0);
        for (Index p = 0, q = (grid_ - j) % grid_; p < grid_; ++p, q = q + 1 < grid_ ? q + 1 : 0)
          values[p] = {flux[p] - circular[q], flux[grid_ + p] - circular[grid_ + q]};
        transform(values);
        // The mean counts the roots that have crossed, and otherwise shows the rounding.
        const double mean = rough_size(values[0]) / static_cast<double>(grid_);
        worst_mean_ = std::isnan(mean) ? HUGE_VAL : std::max(worst_mean_, mean);
        for (Index m = 1; m < grid_ / 2; ++m) {
          modes_(j, m) += ring == 0         ? conjugate(values[grid_ - m])
                          : rings.dirichlet ? -values[m]
                                            : values[m];
        }
      }
    }
    if (rings.dirichlet) sample_means(scene, rings, shape, circle);
  }

  /// ln |(z(w) − z(v)) / (w − v)|² has the same mean on each of the circles.
  void sample_means(const Scene& scene, const Rings& rings, const RingPoints<Real>& shape,
                    const RingPoints<Real>& circle) {
    const Real one = 1.0;
    auto logs = Matrix<Real>::unfilled(grid_, 1);
    const auto log_sum = [&](const RingPoints<Real>& points, Index j) {
      kernel::fill_log_distance(logs.view(), points.targets.view().row_range(0, grid_),
                                points.sources.view().row_range(j, 1));
      return product<Real>({&one, 1, grid_, 0, 0}, logs.view())(0, 0);
    };
    const Real on_wall = convert<Real>(abs(rings.source_depth) - rings.source_depth);
    const Real rest = (on_wall + model::log_of_unit<Real>(scene)) * static_cast<double>(grid_) -
                      log_sum(circle, 0);
    for (Index j = 0; j < grid_; ++j) modes_(j, 0) = log_sum(shape, j) + rest;
  }

  Index grid_;
  Index gap_;
  double roundoff_;
  Matrix<Complex<Real>> modes_;  ///< a column for each m
  std::vector<double> tails_;    ///< the norm of the modes with max(m, |n|) ≥ s, but for T_00
  double worst_mean_ = 0;
};

auto key_of(const Rings& rings) {
  return std::tuple{rings.aux_size, rings.source_depth == Big(0), rings.dirichlet};
}

}  // namespace

Rings rings_of(const Scene& scene, const Method& method, const Rung& rung) {
  const double size = scene_aux(scene, method).size;
  const auto depth = scene.cache().per_aux.get(std::tuple{size, rung.digits}, [&] {
    const BigPrecision precision(rung.scalar_bits() + 64);
    const auto aux = model::ring_curve(scene, method, rung);
    const geometry::ExactCurve wall = scene_boundary(scene);
    const std::size_t last = wall.modes.size() - 1;
    return log(wall.modes[last].c.squared_length() / aux->modes[last].c.squared_length()) /
           (2.0 * wall.modes[last].k);
  });
  return {abs(*depth), *depth, scene.options().wall == Wall::dirichlet, size};
}

std::optional<Decay> decay_of(const Scene& scene, const Rings& rings, Index n) {
  const Index most = std::clamp<Index>(n / 2, 160, largest_grid / 2);
  for (Index grid = least_grid(scene.shape()); grid <= most; grid *= 2) {
    const auto decay = scene.cache().per_aux.get(std::tuple{key_of(rings), grid}, [&] {
      const BigPrecision precision(Rung{}.scalar_bits());
      const numeric::MemoryClaim memory(grid > 256 ? 9.0 * static_cast<double>(grid * grid) : 0,
                                        "for the Fourier form's block");
      const RemainderGrid<double> coarse(scene, rings, grid, {});
      return coarse.ends_at(1e-3) ? std::optional(coarse.decay(tolerance_of({}))) : std::nullopt;
    });
    if (*decay) return *decay;
  }
  return {};
}

Index grid_for(const Scene& scene, const Decay& decay, const Rung& rung) {
  const double half =
      decay.reach(tolerance_of(rung)) + static_cast<double>(widest_gap(scene.shape())) + 2;
  return std::max(least_grid(scene.shape()), numeric::fast_length(std::min(2 * half, 1e6)));
}

template <RealNumber Real>
std::shared_ptr<const Remainder<Real>> remainder_of(const Scene& scene, const Rings& rings,
                                                    const Decay& decay, const Rung& rung) {
  return scene.cache().tables.get(std::tuple{key_of(rings), rung.digits}, [&] {
    const double tolerance = tolerance_of(rung);
    const Index first = grid_for(scene, decay, rung);
    for (Index grid = first;;) {
      const RemainderGrid<Real> fine(scene, rings, grid, rung);
      grid = numeric::fast_length(1.2 * static_cast<double>(grid));
      if (!fine.ends_at(4 * tolerance) && grid <= std::min(2 * first, largest_grid)) continue;
      Remainder<Real> kept = fine.trimmed(tolerance);
      scene.cache().tables.add_weight(rung.entry_bytes() *
                                      static_cast<double>(kept.table.rows() * kept.table.cols()));
      return kept;
    }
  });
}

#define MFSWEEP_REMAINDER(Real)                                                                  \
  template std::shared_ptr<const Remainder<Real>> remainder_of<Real>(const Scene&, const Rings&, \
                                                                     const Decay&, const Rung&);
MFSWEEP_FOR_EACH_REAL(MFSWEEP_REMAINDER)

}  // namespace mfsweep::fast::fourier
