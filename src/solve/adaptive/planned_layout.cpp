#include "solve/adaptive/planned_layout.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <tuple>

#include "numeric/arithmetic/parallel.hpp"
#include "reference/kept_factors.hpp"
#include "reference/refinement.hpp"
#include "solve/adaptive/sample_points.hpp"

namespace mfsweep::solve {
namespace {

template <class Real>
void write_sources(const Scene& scene, const Rung& rung, const Segment& segment,
                   std::span<const Point> parameters, Index l, model::Sources<Real>& ring) {
  const auto anchor_at = [&](bool is_second) {
    return model::anchor_of<Real>(scene, rung, {segment.wall(), segment.side(), is_second});
  };
  const std::array anchors{anchor_at(false), anchor_at(true)};
  for (const Point s : parameters) {
    const Point offset = segment.offset(s) / length_unit(scene);
    ring.points(l, 0) = offset.real();
    ring.points(l, 1) = offset.imag();
    ring.anchors(l, 0) = anchors[s.real() > 0 ? 1 : 0].re;
    ring.anchors(l++, 1) = anchors[s.real() > 0 ? 1 : 0].im;
    ring.extent = std::max(ring.extent, std::abs(offset));
  }
}

/// Any place serves for a source, so their offsets are doubles.
template <class Real>
std::vector<model::Sources<Real>> rings_of(const Scene& scene, const Planner& planner,
                                           const Rung& rung, const PlannedPoints& points) {
  std::vector<model::Sources<Real>> rings;
  const std::vector<Segment>& segments = planner.segments();
  for (Index first = 0, end = 0; first < std::ssize(segments); first = end) {
    end = first + segments[first].boundary().side_count();
    for (std::size_t r = 0; r < points.sources[first].size(); ++r) {
      Index count = 0;
      for (Index i = first; i < end; ++i) count += std::ssize(points.sources[i][r]);
      auto& ring =
          rings.emplace_back(model::Sources<Real>{Matrix<Real>(count, 2), Matrix<Real>(count, 2)});
      for (Index i = first, l = 0; i < end; l += std::ssize(points.sources[i++][r]))
        write_sources(scene, rung, segments[i], points.sources[i][r], l, ring);
    }
  }
  return rings;
}

}  // namespace

std::vector<PieceSites> by_piece(const Planner& planner, const SourcePlan& plan,
                                 const std::vector<std::vector<Planner::Site>>& sites) {
  std::vector<PieceSites> pieces;
  for (Index i = 0; i < std::ssize(plan); ++i) {
    const Segment& segment = planner.segments()[i];
    for (const bool is_second : {false, true}) {
      if (is_second && segment.is_closed()) break;
      const Index corner = is_second ? planner.neighbour(i, 1) : i;
      PieceSites& piece = pieces.emplace_back(PieceSites{i, {}, {}, planner.corner_power(corner)});
      for (const Planner::Site& site : sites[i]) {
        if (!segment.is_closed() && (site.s > 0) != is_second) continue;
        piece.sites.push_back(site);
        piece.clearances.push_back(
            plan[corner].jumps ? std::min(1.0, std::abs(segment.offset(site.s)) /
                                                   (jump_zone * planner.corner_scale(corner)))
                               : 1);
      }
    }
  }
  return pieces;
}

const PieceSites& sites_on(const Scene& scene, const model::Piece& piece,
                           std::span<const PieceSites> all) {
  const auto first = std::ranges::lower_bound(scene.pieces(), piece.wall, {}, &model::Piece::wall);
  return all[first - scene.pieces().begin() + 2 * piece.side + (piece.is_second_half ? 1 : 0)];
}

template <RealNumber Real>
model::SharedNodes<Real> nodes_on(const Scene& scene, const Rung& rung, const model::Piece& piece,
                                  std::span<const PieceSites> all) {
  const double unit = is_smooth(scene, piece) ? 2 * std::numbers::pi : 1;
  std::vector<double> places;
  for (const Planner::Site& site : sites_on(scene, piece, all).sites)
    places.push_back(site.s / unit);
  const std::tuple key{piece.wall, piece.side, piece.is_second_half, rung.digits, places};
  return reference::kept_for_shape(
      scene, key, reference::node_bytes(rung, std::ssize(places)), [&] {
        return model::nodes_at<Real>(scene, rung, piece,
                                     std::vector<Big>(places.begin(), places.end()));
      });
}

template <Scalar T>
model::Layout<T> planned_layout(const Scene& scene, const Planner& planner, const Method& method,
                                const Rung& rung, const PlannedPoints& points,
                                std::span<const PieceSites> sites) {
  using Real = RealOf<T>;
  model::Layout<T> layout = model::make_layout<T>(
      scene, method, rung, rings_of<Real>(scene, planner, rung, points),
      [&](const model::Piece& piece) { return nodes_on<Real>(scene, rung, piece, sites); });
  for (auto& block : layout.rows) block.condition.times_speed = false;
  for (auto& condition : layout.conditions) condition.times_speed = false;
  return layout;
}

template <Scalar T>
void scale_rows(View<T> rows, std::span<const double> weights) {
  numeric::parallel_parts(rows.cols, 1,
                          2.0 * sizeof(T) * static_cast<double>(rows.rows * rows.cols),
                          [&](Index first, Index count) {
                            for (Index j = first; j < first + count; ++j) {
                              for (Index i = 0; i < std::ssize(weights); ++i)
                                rows(i, j) *= RealOf<T>(weights[i]);
                            }
                          });
}

#define MFSWEEP_PLANNED_NODES(Real)                                                                \
  template model::SharedNodes<Real> nodes_on<Real>(const Scene&, const Rung&, const model::Piece&, \
                                                   std::span<const PieceSites>);
MFSWEEP_FOR_EACH_REAL(MFSWEEP_PLANNED_NODES)

#define MFSWEEP_PLANNED_LAYOUT(T)                                                          \
  template model::Layout<T> planned_layout<T>(const Scene&, const Planner&, const Method&, \
                                              const Rung&, const PlannedPoints&,           \
                                              std::span<const PieceSites>);                \
  template void scale_rows<T>(View<T>, std::span<const double>);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_PLANNED_LAYOUT)

}  // namespace mfsweep::solve
