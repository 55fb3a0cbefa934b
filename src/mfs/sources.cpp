#include "mfs/sources.hpp"

#include "mfs/scene_geometry.hpp"
#include "numeric/kernels.hpp"
#include "numeric/parallel.hpp"

namespace mfsweep {
namespace {

/// currents × (the matrix that `fill` makes)ᵀ, by tiles that stay in cache.
template <class Real, class Fill>
Matrix<Real> sum_over_sources(Fill fill, View<const Real> currents, View<const Real> targets,
                              View<const Real> sources, View<const Real> offset) {
  constexpr Index tile_sources = 16;
  constexpr Index tile_targets = 512;
  Matrix<Real> sums(currents.rows, targets.rows);
  const double operations = 8.0 * sizeof(Real) * targets.rows * sources.rows;
  parallel_parts(targets.rows, 8, operations, [&](Index first, Index count) {
    auto tile = Matrix<Real>::unfilled(std::min(tile_targets, count), tile_sources);
    for (Index p = first; p < first + count; p += tile_targets) {
      const Index height = std::min(tile_targets, first + count - p);
      for (Index l = 0; l < sources.rows; l += tile_sources) {
        const View<Real> part =
            tile.view().block(0, 0, height, std::min(tile_sources, sources.rows - l));
        fill(part, targets.row_range(p, height), sources.row_range(l, part.cols),
             offset.rows > 0 ? offset.row_range(p, height) : offset);
        multiply_add(sums.view().col_range(p, height), currents.col_range(l, part.cols),
                     part.transposed());
      }
    }
  });
  return sums;
}

}  // namespace

template <RealNumber Real>
Sources<Real>::Sources(const Scene& scene, const Method& method, const Rung& rung)
    : bounded_(method.scheme == Scheme::bounded), unit_(length_unit(scene)) {
  const auto curve = scene_aux_curve(scene, method, rung);
  const auto nodes = scene_nodes<Real>(scene, rung, method.n);
  points_ = nodes->points_of(*curve);
  extent_ = curve->extent() + std::abs(to_double(curve->normal_depth)) * nodes->normal_error();
  roundoff_ = roundoff_at(rung, extent_);
}

template <RealNumber Real>
Matrix<Real> Sources<Real>::flux_offset(View<const Real> targets) const {
  if (!bounded_) return {};
  Matrix<Real> offset(targets.rows, 1);
  fill_flux(offset.view(), targets, Matrix<Real>(1, 2).view());
  return offset;
}

template <RealNumber Real>
Matrix<Real> Sources<Real>::log_offset(View<const Real> targets) const {
  if (!bounded_ && unit_ == 1) return {};
  Matrix<Real> offset(targets.rows, 1);
  if (bounded_) {
    fill_log_distance(offset.view(), targets, Matrix<Real>(1, 2).view());
  } else {
    const Real constant = convert<Real>(log(Big(unit_)) * -2);
    copy({&constant, targets.rows, 1, 0, 0}, offset.view());
  }
  return offset;
}

template <RealNumber Real>
double Sources<Real>::log_constant() const {
  return bounded_ ? 0 : 2 * std::log(unit_);
}

template <RealNumber Real>
Matrix<Real> Sources<Real>::log_matrix(View<const Real> targets) const {
  auto logs = Matrix<Real>::unfilled(targets.rows, points_.rows());
  fill_log_distance(logs.view(), targets, points(), log_offset(targets).view());
  return logs;
}

template <RealNumber Real>
Matrix<Real> Sources<Real>::fluxes(View<const Real> currents, View<const Real> targets) const {
  return sum_over_sources<Real>(fill_flux<Real>, currents, targets, points(),
                                flux_offset(targets).view());
}

template <RealNumber Real>
Matrix<Real> Sources<Real>::log_sums(View<const Real> currents, View<const Real> targets) const {
  return sum_over_sources<Real>(fill_log_distance<Real>, currents, targets, points(),
                                log_offset(targets).view());
}

template <RealNumber Real>
SumNoise Sources<Real>::noise(View<const Real> targets, double extent, double normal_error) const {
  const Matrix<double> rounded = convert<double>(targets.col_range(0, 2));
  SumNoise::Scales scales{.extent = extent + extent_, .normal_error = normal_error};
  if (bounded_) {
    double least = std::numeric_limits<double>::max();
    for (Index p = 0; p < rounded.rows(); ++p) {
      least = std::min(least, std::max(std::abs(rounded(p, 0)), std::abs(rounded(p, 1))));
    }
    scales.origin_gap = least;
  }
  return {rounded.view(), convert<double>(points_).view(), scales};
}

#define MFSWEEP_SOURCES(Real) template class Sources<Real>;
MFSWEEP_FOR_EACH_REAL(MFSWEEP_SOURCES)

}  // namespace mfsweep
