#include "solve/system/rounding.hpp"

#include <algorithm>
#include <map>
#include <numbers>

namespace mfsweep::solve {
namespace {

/// Some of a region's sources in double, as offsets from the targets' anchor.
struct SeenSources {
  std::vector<Point> points;
  double error = 0;  ///< of a place, in units of roundoff; it also bounds the offsets

  [[nodiscard]] std::vector<kernel::Proximity> proximities(
      const kernel::Targets<double>& targets) const {
    const View<const double> pairs{reinterpret_cast<const double*>(points.data()),
                                   std::ssize(points), 2, 2, 1};
    return kernel::proximities(targets, Matrix<double>(pairs).view(), error);
  }
};

/// The sources that share the targets' anchor, and then the others, whose places also have the
/// errors of the anchors.
template <class Real>
std::array<SeenSources, 2> split_by_anchor(const model::Sources<Real>& sources, Index count,
                                           const Complex<Real>& anchor) {
  std::array<SeenSources, 2> seen{{{{}, sources.extent}, {{}, 0}}};
  const Point origin = to_std(anchor);
  for (Index l = 0; l < count; ++l) {
    const Point offset(to_double(sources.points(l, 0)), to_double(sources.points(l, 1)));
    if (sources.anchors(l, 0) == anchor.re && sources.anchors(l, 1) == anchor.im) {
      seen[0].points.push_back(offset);
      continue;
    }
    const Point own(to_double(sources.anchors(l, 0)), to_double(sources.anchors(l, 1)));
    seen[1].points.push_back(offset + (own - origin));
    seen[1].error = std::max(seen[1].error, std::abs(own.real()) + std::abs(own.imag()));
  }
  seen[1].error = 2 * (seen[1].error + std::abs(origin)) + sources.extent;
  return seen;
}

/// The size of the constant that each unknown of a region adds to Laplace's values.
template <class T>
double constant_in_region(const model::Layout<T>& layout, Index region) {
  double largest = 0;
  for (const model::ColumnBlock& block : layout.columns) {
    if (block.region != region || layout.pairs_with_origin()) continue;
    largest = std::max(
        largest, block.group != model::none
                     ? 4 * std::numbers::pi / static_cast<double>(layout.groups[block.group].size)
                     : std::abs(to_double(layout.kernels[region].omitted_constant())));
  }
  return largest;
}

}  // namespace

template <Scalar T>
std::vector<kernel::FieldRounding> field_rounding(const model::Layout<T>& layout, Index region,
                                                  const model::Targets<RealOf<T>>& targets) {
  const Matrix<double> places = convert<double>(targets.points.col_range(0, 2));
  const model::Sources<RealOf<T>>& sources = layout.sources[region];
  const auto seen = split_by_anchor(sources, sources.size() - (layout.pairs_with_origin() ? 1 : 0),
                                    targets.anchor);
  const double constant = constant_in_region(layout, region);
  std::vector<kernel::FieldRounding> all(places.rows());
  for (const SeenSources& some : seen) {
    if (some.points.empty()) continue;
    std::vector<kernel::Proximity> near =
        some.proximities({places.view(), targets.place_error, targets.direction_error});
    for (Index p = 0; p < places.rows(); ++p) {
      near[p].constant = constant;
      const double from_anchor = std::max(std::abs(places(p, 0)), std::abs(places(p, 1)));
      if (layout.pairs_with_origin() && from_anchor > 0)
        near[p].inverse_squares += near[p].sources / (from_anchor * from_anchor);
      // A source's offset from a corner is at most the target's plus their distance r. An error in
      // proportion to r adds a constant to ln r, and acts on a slope as one of the direction does.
      if (targets.at_corner && &some == seen.data()) {
        near[p].place_error = 3 * from_anchor;
        near[p].direction_error += 2;
        near[p].constant += 2;
      }
      const auto [value, slope] = layout.kernels[region].rounding(near[p]);
      all[p].value.add(value);
      all[p].slope.add(slope);
    }
  }
  return all;
}

template <Scalar T>
std::vector<std::vector<kernel::Rounding>> rounding_of(
    const model::Layout<T>& layout, std::span<const model::Functional<T>> functionals,
    const model::Targets<RealOf<T>>& targets) {
  std::map<Index, std::vector<kernel::FieldRounding>> of_region;
  std::vector<std::vector<kernel::Rounding>> all;
  for (const model::Functional<T>& functional : functionals) {
    std::vector<kernel::Rounding>& rows = all.emplace_back(targets.points.rows);
    for (const auto& [region, quantity, weight] : functional.terms) {
      if (!of_region.contains(region)) of_region[region] = field_rounding(layout, region, targets);
      const std::vector<kernel::FieldRounding>& field = of_region[region];
      const double size = to_double(abs(weight));
      for (Index p = 0; p < std::ssize(rows); ++p) {
        rows[p].add(field[p].of(quantity),
                    functional.times_speed ? size * to_double(targets.speeds(p, 0)) : size);
      }
    }
  }
  return all;
}

kernel::Rounding worst_of(std::span<const kernel::Rounding> roundings) {
  kernel::Rounding worst;
  for (const kernel::Rounding& rounding : roundings) worst.cover(rounding);
  return worst;
}

kernel::FieldRounding worst_of(std::span<const kernel::FieldRounding> roundings) {
  kernel::FieldRounding worst;
  for (const auto& [value, slope] : roundings) {
    worst.value.cover(value);
    worst.slope.cover(slope);
  }
  return worst;
}

#define MFSWEEP_ROUNDING(T)                                                                        \
  template std::vector<kernel::FieldRounding> field_rounding<T>(const model::Layout<T>&, Index,    \
                                                                const model::Targets<RealOf<T>>&); \
  template std::vector<std::vector<kernel::Rounding>> rounding_of<T>(                              \
      const model::Layout<T>&, std::span<const model::Functional<T>>,                              \
      const model::Targets<RealOf<T>>&);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_ROUNDING)

}  // namespace mfsweep::solve
