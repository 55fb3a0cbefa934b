#include "fast/fourier/wall_layer.hpp"

#include "fast/fourier/block.hpp"
#include "model/scene_geometry.hpp"
#include "numeric/linalg/rows.hpp"
#include "numeric/simd/kernels.hpp"
#include "reference/laplace/wall_density.hpp"

namespace mfsweep::fast::fourier {
namespace {

Rings wall_rings(bool dirichlet) { return {.dirichlet = dirichlet}; }

/// The modes X_m / a^m of a unit current on the wall whose log sum has the modes `wanted`, which
/// must be none unless a = 1.
template <class Real>
WallFunction<Real> spread_current(const Scene& scene, const Remainder<Real>& logs, const Big& depth,
                                  std::vector<Complex<Real>> wanted) {
  const Index slots = logs.table.rows();
  wanted.resize(std::max(std::ssize(wanted), logs.reach() + 1));
  const auto part = [&](Index slot) -> Real& {
    return slot % 2 == 1 ? wanted[mode_of(slot)].re : wanted[mode_of(slot)].im;
  };
  Matrix<Real> system = logs.table.clone();
  Matrix<Real> x(1, slots);
  const Real ratio = convert<Real>(exp(-depth));
  Real power = 1.0;
  for (Index i = 1; i < slots; ++i) {
    if (i % 2 == 1) power *= ratio;
    for (Index j = 0; j < slots; ++j) system(i, j) *= power;
    system(i, i) += 1.0;
    x(0, i) = part(i) - system(i, 0);
  }
  const Block<Real> block(system.view(), geometry::symmetry_of(scene.shape()));
  if (std::isfinite(block.inverse_norm())) block.solve(x.view());
  x(0, 0) = 1.0;
  const Matrix<Real> remainder = product<Real>(x.view(), logs.table.view().transposed());
  for (Index i = 1; i < slots; ++i) part(i) -= remainder(0, i);
  return {.terms = std::move(wanted),
          .term_depth = convert<Real>(depth),
          .term_error = row_sizes<Real>(x.view())[0].norm *
                        (logs.error * (1 + logs.norm * block.inverse_norm()))};
}

/// In plain doubles.
std::optional<Series<double>> unscaled_series(const WallFunction<double>& function,
                                              bool dirichlet) {
  std::optional<Series<double>> series =
      series_of(function, {.dirichlet = dirichlet, .max_modes = max_series_modes});
  if (!series) return {};
  const double scale = two_to(series->exponent).value();
  for (Complex<double>& h : series->h) h *= scale;
  series->high_error *= scale;
  return series;
}

}  // namespace

bool has_wall_density(const Scene& scene) {
  return scene.options().wall == Wall::neumann && scene.options().problem == Problem::interior &&
         !reference::laplace::is_conformal_map(scene.shape());
}

template <RealNumber Real>
std::shared_ptr<const WallFunction<Real>> wall_density(const Scene& scene, const Rings& rings,
                                                       const Decay& decay, const Rung& rung) {
  return scene.cache().tables.get(std::tuple{rings.aux_size, rung.digits}, [&] {
    WallFunction<Real> density = spread_current<Real>(
        scene, *remainder_of<Real>(scene, rings, decay, rung), rings.row_depth, {});
    for (Complex<Real>& term : density.terms) term *= Real(per_weight(false, 0));
    density.term_error = density.term_error * per_weight(false, 0);
    return density;
  });
}

Index WallLayer::grid(const Scene& scene, Index n) {
  const auto needed = [&](bool dirichlet) {
    const std::optional<Decay> decay = decay_of(scene, wall_rings(dirichlet), n);
    return decay ? grid_for(scene, *decay, {}) : largest_grid + 1;
  };
  return std::max(needed(true), needed(scene.options().wall == Wall::dirichlet));
}

std::shared_ptr<const WallLayer> WallLayer::of(const Scene& scene, Index n) {
  return scene.cache().per_shape.get([&] { return WallLayer(scene, n); });
}

WallLayer::WallLayer(const Scene& scene, Index n)
    : exterior_(scene.options().problem == Problem::exterior),
      dirichlet_(scene.options().wall == Wall::dirichlet) {
  const BigPrecision precision(Rung{}.scalar_bits());
  const auto decay = [&](bool dirichlet) {
    return decay_of(scene, wall_rings(dirichlet), n).value();
  };
  const auto logs = remainder_of<double>(scene, wall_rings(true), decay(true), {});
  reach_ = logs->reach();
  if (scene.options().wall == Wall::neumann) {
    map_fluxes(*logs, *remainder_of<double>(scene, wall_rings(false), decay(false), {}));
    if (has_wall_density(scene))
      density_ = wall_density<double>(scene, wall_rings(true), decay(true), {});
    return;
  }
  // From outside, the harmonic measure looks like a current at its point.
  std::optional<Series<double>> origin = Series<double>{};
  if (scene.options().problem == Problem::interior)
    origin = unscaled_series(opposed_current<double>(scene, {}, {}), true);
  if (!origin) origin = {.high_error = HUGE_VAL};
  for (Complex<double>& h : origin->h) h = -h;
  WallFunction<double> measure = spread_current<double>(scene, *logs, 0, origin->h);
  measure_ = std::move(measure.terms);
  const double error = measure.term_error.value();
  error_ = error + origin->high_error * error / logs->error;
}

void WallLayer::map_fluxes(const Remainder<double>& logs, const Remainder<double>& fluxes) {
  reach_ = std::max(logs.reach(), fluxes.reach());
  const Index slots = 2 * reach_ + 1;
  const auto rows_of = [&](const Remainder<double>& remainder, double own, bool dirichlet) {
    Matrix<double> rows(slots, slots);
    const Index size = remainder.table.rows();
    copy(remainder.table.view(), rows.view().block(0, 0, size, size));
    for (Index i = 1; i < slots; ++i) {
      rows(i, i) += own;
      for (Index j = 0; j < slots; ++j) rows(i, j) /= per_weight(dirichlet, mode_of(i));
    }
    return rows;
  };
  Matrix<double> flux = rows_of(fluxes, exterior_ ? 1 : -1, false);
  flux(0, 0) = 1;
  // Row i of the map is the x with xᵀ flux = row i of the log sums.
  const auto factors = numeric::factor_lu(Matrix<double>(flux.view().transposed()));
  const double inverse = inverse_norm(*factors, slots);
  log_of_flux_ = factors->solve(rows_of(logs, 1, true).view());
  for (Index j = 0; j < slots; ++j) {
    double column = 0;
    for (Index i = 0; i < slots; ++i) column += std::abs(log_of_flux_(i, j));
    gain_ = std::max(gain_, 2 * column * static_cast<double>(std::max<Index>(mode_of(j), 1)));
  }
  error_ = 4 * inverse * (logs.error + fluxes.error * inverse * (1 + logs.norm));
}

OriginValue WallLayer::at_origin(const WallModes& values) const {
  double sum = values.c[0].re;
  double size = 0;
  for (std::size_t m = 1; m < values.c.size(); ++m) {
    if (m < measure_.size()) sum += 2 * (values.c[m] * conjugate(measure_[m])).re;
    size += rough_size(values.c[m]);
  }
  return {sum, values.error + 2 * error_ * size + 0x1p-50 * std::abs(values.c[0].re)};
}

WallModes WallLayer::error_of(const WallModes& residual) const {
  WallModes error{residual.c, residual.error};
  if (dirichlet_) {
    if (!exterior_) return error;
    // Both potentials tend to 0 far away, where they have their means under the measure.
    const auto [mean, mean_error] = at_origin(residual);
    error.c[0].re -= mean;
    error.error += mean_error;
    return error;
  }
  const double own = exterior_ ? -2 : 2;
  for (Index m = reach_ + 1; m < std::ssize(error.c); ++m)
    error.c[m] *= own / static_cast<double>(m);
  Matrix<double> low(2 * reach_ + 1, 1);
  low(0, 0) = residual.c[0].re;
  std::copy_n(&residual.c[1].re, 2 * reach_, &low(1, 0));
  low = product<double>(log_of_flux_.view(), low.view());
  error.c[0] = low(0, 0);
  std::copy_n(&low(1, 0), 2 * reach_, &error.c[1].re);
  double size = 0;
  for (const Complex<double>& c : residual.c) size += rough_size(c);
  error.error = error_ * size;
  return error;
}

std::shared_ptr<const std::optional<DataSummary>> WallLayer::summary(const Scene& scene,
                                                                     Index filament) const {
  const Filament& given = scene.filaments()[filament];
  return scene.cache().tables.get(
      std::tuple{given.size, given.phi}, [&]() -> std::optional<DataSummary> {
        const BigPrecision precision(Rung{}.scalar_bits());
        const WallFunction<double> data =
            with_density(*filament_data<double>(scene, filament, {}), density_.get());
        std::optional<Series<double>> series = unscaled_series(data, dirichlet_);
        if (!series) return {};
        WallModes modes{std::move(series->h), 2 * series->high_error + data.mean_error};
        modes.c[0] = data.mean;
        for (Index m = 1; m < std::ssize(modes.c); ++m) modes.c[m] /= per_weight(dirichlet_, m);
        modes.allowed = 1e-3;
        const Peak peak = peaks_of(scene, modes, {}, reach_)[0];
        return DataSummary{{peak.value, peak.bound}, dirichlet_ ? at_origin(modes) : OriginValue{}};
      });
}

#define MFSWEEP_WALL_LAYER(Real)                                         \
  template std::shared_ptr<const WallFunction<Real>> wall_density<Real>( \
      const Scene&, const Rings&, const Decay&, const Rung&);
MFSWEEP_FOR_EACH_REAL(MFSWEEP_WALL_LAYER)

}  // namespace mfsweep::fast::fourier
