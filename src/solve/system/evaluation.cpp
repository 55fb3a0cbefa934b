#include "solve/system/evaluation.hpp"

#include <algorithm>
#include <map>
#include <numbers>

#include "numeric/arithmetic/parallel.hpp"
#include "numeric/linalg/constant_views.hpp"
#include "numeric/simd/kernels.hpp"

namespace mfsweep::solve {
namespace {

template <class T>
using Block = model::ColumnBlock<RealOf<T>>;

/// True if a block's unknowns have a field beside that of their own sources.
template <class T>
bool has_shared_field(const Layout<T>& layout, const Block<T>& block) {
  return block.group != model::none || block.paired_with_origin ||
         layout.kernels[block.region].omitted_constant() != 0.0;
}

/// A field with no sources and zero constants.
template <class T>
ScatteredField<T> empty_field(const Layout<T>& layout, Index vectors) {
  return {{},
          Matrix<T>(vectors, std::ssize(layout.kernels)),
          Matrix<T>(vectors, std::ssize(layout.rows))};
}

/// Adds what a block's scheme gives for the sum of its unknowns, which is the column `total`. For
/// an invariant group, the field must already have a set for each column block.
template <class T>
void add_shared_field(const Layout<T>& layout, const Block<T>& block, Matrix<T> total,
                      ScatteredField<T>& field) {
  using Real = RealOf<T>;
  const kernel::Kernel<T>& kernel = layout.kernels[block.region];
  if (block.group == model::none && !block.paired_with_origin) {
    return add_multiple<T>(field.region_constants.view().col_range(block.region, 1),
                           kernel.omitted_constant(), total.view());
  }
  if (block.paired_with_origin) {
    field.sets.push_back({block.region, Matrix<Real>(1, 2), Matrix<T>(total.rows(), 1)});
    return add_multiple<T>(field.sets.back().strengths.view(), -1.0, total.view());
  }
  const model::InvariantGroup& group = layout.groups[block.group];
  for (Index i = 0; i < total.rows(); ++i) total(i, 0) /= Real(static_cast<double>(group.size));
  const View<const T> mean = total.view();
  for (std::size_t b = 0; b < layout.columns.size(); ++b) {
    if (layout.columns[b].group != block.group) continue;
    const View<T> strengths = field.sets[b].strengths.view();
    multiply_subtract(real_rows(strengths), real_rows(mean),
                      numeric::ones<Real>(1, strengths.cols));
  }
  const T per_unit = convert<Real>(Big(1) / kernel.exact_unit(Quantity::value));
  if (group.region != model::none)
    add_multiple(field.region_constants.view().col_range(group.region, 1), per_unit, mean);
  for (Index r = 0; r < std::ssize(layout.rows); ++r) {
    if (layout.rows[r].condition.wall == group.wall)
      add_multiple(field.wall_constants.view().col_range(r, 1), per_unit, mean);
  }
}

/// sums += strengths × Gᵀ, by tiles of G that stay in cache.
template <class T>
void add_sums(const kernel::Kernel<T>& kernel, Quantity quantity, const SourceSet<T>& set,
              Input<RealOf<T>> targets, View<T> sums) {
  constexpr Index tile_sources = 16;
  constexpr Index tile_targets = 512;
  const Index sources = set.points.rows();
  const double operations = 8.0 * sizeof(T) * static_cast<double>(targets.rows * sources);
  numeric::parallel_parts(targets.rows, 8, operations, [&](Index first, Index count) {
    auto tile = Matrix<T>::unfilled(std::min(tile_targets, count), tile_sources);
    for (Index p = first; p < first + count; p += tile_targets) {
      const Index height = std::min(tile_targets, first + count - p);
      for (Index l = 0; l < sources; l += tile_sources) {
        const View<T> part = tile.view().block(0, 0, height, std::min(tile_sources, sources - l));
        kernel.fill(quantity, part, targets.row_range(p, height),
                    set.points.view().row_range(l, part.cols));
        multiply_add(sums.col_range(p, height), set.strengths.view().col_range(l, part.cols),
                     part.transposed());
      }
    }
  });
}

template <class T>
bool is_single_term(const Functional<T>& functional) {
  return functional.terms.size() == 1 && functional.terms[0].weight == T(1.0);
}

}  // namespace

template <Scalar T>
void add_multiple(View<T> out, const T& weight, Input<T> x) {
  if (weight == T(1.0)) return combine(out, x, [](T& sum, const T& term) { sum += term; });
  if (weight == T(-1.0)) return combine(out, x, [](T& sum, const T& term) { sum -= term; });
  combine(out, x, [&](T& sum, const T& term) { sum += term * weight; });
}

template <Scalar T>
ScatteredField<T> scattered_field(const Layout<T>& layout, View<const T> unknowns) {
  ScatteredField<T> field = empty_field(layout, unknowns.rows);
  for (const Block<T>& block : layout.columns) {
    field.sets.push_back({block.region, block.sources.points.clone(),
                          Matrix<T>(unknowns.col_range(block.first, block.size()))});
  }
  for (const Block<T>& block : layout.columns) {
    if (!has_shared_field(layout, block)) continue;
    Matrix<T> total = product<T>(unknowns.col_range(block.first, block.size()),
                                 numeric::ones<RealOf<T>>(block.size(), 1));
    add_shared_field(layout, block, std::move(total), field);
  }
  return field;
}

template <Scalar T>
Matrix<T> currents_of(const Layout<T>& layout, View<const T> unknowns) {
  Matrix<T> currents(unknowns);
  if (layout.groups.empty()) return currents;
  const ScatteredField<T> field = scattered_field(layout, unknowns);
  for (std::size_t b = 0; b < layout.columns.size(); ++b) {
    const Block<T>& block = layout.columns[b];
    copy(field.sets[b].strengths.view(), currents.view().col_range(block.first, block.size()));
  }
  return currents;
}

template <Scalar T>
Matrix<T> sum_sources(const Layout<T>& layout, const ScatteredField<T>& field, Index region,
                      Quantity quantity, Input<RealOf<T>> targets) {
  Matrix<T> sums(field.vectors(), targets.rows);
  for (const SourceSet<T>& set : field.sets) {
    if (set.region == region) add_sums(layout.kernels[region], quantity, set, targets, sums.view());
  }
  return sums;
}

template <Scalar T>
Matrix<T> constant_part(const Layout<T>& layout, const ScatteredField<T>& field,
                        const Functional<T>& functional) {
  const auto on_wall = std::ranges::find(layout.rows, functional.wall,
                                         [](const auto& rows) { return rows.condition.wall; });
  Matrix<T> column(field.vectors(), 1);
  for (const auto& [region, quantity, weight] : functional.terms) {
    if (quantity != Quantity::value) continue;
    add_multiple(column.view(), weight, field.region_constants.view().col_range(region, 1));
    if (on_wall == layout.rows.end()) continue;
    add_multiple(column.view(), weight,
                 field.wall_constants.view().col_range(on_wall - layout.rows.begin(), 1));
  }
  return column;
}

template <Scalar T>
Matrix<T> evaluate(const Layout<T>& layout, const ScatteredField<T>& field,
                   const Functional<T>& functional, Input<RealOf<T>> targets) {
  const Matrix<T> constant = constant_part(layout, field, functional);
  Matrix<T> values(repeated_column(constant.view(), targets.rows));
  for (const auto& [region, quantity, weight] : functional.terms)
    add_multiple(values.view(), weight,
                 sum_sources(layout, field, region, quantity, targets).view());
  return values;
}

template <Scalar T>
Assembler<T>::Assembler(const Layout<T>& layout, const Functional<T>& functional,
                        Input<RealOf<T>> targets)
    : layout_(layout), functional_(functional), targets_(targets) {
  for (const Block<T>& block : layout.columns) {
    Matrix<T>& offset = offsets_.emplace_back();
    if (!has_shared_field(layout, block)) continue;
    ScatteredField<T> shared = empty_field(layout, 1);
    for (const Block<T>& other : layout.columns) {
      const Index count =
          other.group != model::none && other.group == block.group ? other.size() : 0;
      shared.sets.push_back({other.region,
                             Matrix<RealOf<T>>(other.sources.points.view().row_range(0, count)),
                             Matrix<T>(1, count)});
    }
    Matrix<T> minus_one(1, 1);
    minus_one(0, 0) = -1.0;
    add_shared_field(layout, block, std::move(minus_one), shared);
    offset = Matrix<T>(evaluate(layout, shared, functional, targets).view().transposed());
  }
}

template <Scalar T>
void Assembler<T>::fill(View<T> out, std::span<const Index> columns) const {
  for (Index j = 0, count = 0; j < out.cols; j += count) {
    const auto block =
        std::prev(std::ranges::upper_bound(layout_.columns, columns[j], {}, &Block<T>::first));
    std::vector<Index> chosen;  // the run of columns that this block has
    for (const Index column : columns.subspan(j)) {
      if (column < block->first || column >= block->first + block->size()) break;
      chosen.push_back(column - block->first);
    }
    count = std::ssize(chosen);
    fill_block(out.col_range(j, count), block - layout_.columns.begin(),
               chosen_rows(block->sources.points.view(), chosen).view());
  }
}

template <Scalar T>
void Assembler<T>::fill_block(View<T> out, Index block, Input<RealOf<T>> sources) const {
  const Index region = layout_.columns[block].region;
  const kernel::Kernel<T>& kernel = layout_.kernels[region];
  const View<const T> offset = offsets_[block].view();
  if (is_single_term(functional_) && functional_.terms[0].region == region)
    return kernel.fill(functional_.terms[0].quantity, out, targets_, sources, offset);

  combine(out, out, [](T& entry, const T& /*unfilled*/) { entry = 0.0; });
  if (offset.rows > 0) add_multiple<T>(out, -1.0, repeated_column(offset, out.cols));
  constexpr Index tile_columns = 16;
  auto tile = Matrix<T>::unfilled(out.rows, tile_columns);
  for (const model::Term<T>& term : functional_.terms) {
    for (Index l = 0; l < out.cols && term.region == region; l += tile_columns) {
      const View<T> part = tile.view().col_range(0, std::min(tile_columns, out.cols - l));
      kernel.fill(term.quantity, part, targets_, sources.row_range(l, part.cols));
      add_multiple<T>(out.col_range(l, part.cols), term.weight, part);
    }
  }
}

template <Scalar T>
std::vector<kernel::FieldRounding> field_rounding(const Layout<T>& layout, Index region,
                                                  const kernel::Targets<RealOf<T>>& targets) {
  const kernel::Kernel<T>& kernel = layout.kernels[region];
  const Matrix<double> places = convert<double>(targets.points.col_range(0, 2));
  std::vector<kernel::FieldRounding> all(places.rows());
  for (const Block<T>& block : layout.columns) {
    if (block.region != region) continue;
    std::vector<kernel::Proximity> near =
        kernel::proximities({places.view(), targets.place_error, targets.direction_error},
                            convert<double>(block.sources.points).view(), block.sources.extent);
    const double constant =
        block.group != model::none
            ? 4 * std::numbers::pi / static_cast<double>(layout.groups[block.group].size)
        : block.paired_with_origin ? 0
                                   : std::abs(to_double(kernel.omitted_constant()));
    for (Index p = 0; p < places.rows(); ++p) {
      near[p].constant = constant;
      const double from_origin = std::max(std::abs(places(p, 0)), std::abs(places(p, 1)));
      if (block.paired_with_origin && from_origin > 0)
        near[p].inverse_squares += near[p].sources / (from_origin * from_origin);
      const auto [value, slope] = kernel.rounding(near[p]);
      all[p].value.add(value);
      all[p].slope.add(slope);
    }
  }
  return all;
}

template <Scalar T>
std::vector<std::vector<kernel::Rounding>> rounding_of(const Layout<T>& layout,
                                                       std::span<const Functional<T>> functionals,
                                                       const kernel::Targets<RealOf<T>>& targets) {
  std::map<Index, std::vector<kernel::FieldRounding>> of_region;
  std::vector<std::vector<kernel::Rounding>> all;
  for (const Functional<T>& functional : functionals) {
    std::vector<kernel::Rounding>& rows = all.emplace_back(targets.points.rows);
    for (const auto& [region, quantity, weight] : functional.terms) {
      if (!of_region.contains(region)) of_region[region] = field_rounding(layout, region, targets);
      const std::vector<kernel::FieldRounding>& field = of_region[region];
      const double size = to_double(abs(weight));
      for (std::size_t p = 0; p < rows.size(); ++p) rows[p].add(field[p].of(quantity), size);
    }
  }
  return all;
}

kernel::Rounding worst_of(std::span<const kernel::Rounding> roundings) {
  kernel::Rounding worst;
  for (const kernel::Rounding& rounding : roundings) worst.cover(rounding);
  return worst;
}

#define MFSWEEP_EVALUATION(T)                                                                      \
  template void add_multiple<T>(View<T>, const T&, Input<T>);                                      \
  template ScatteredField<T> scattered_field<T>(const Layout<T>&, View<const T>);                  \
  template Matrix<T> currents_of<T>(const Layout<T>&, View<const T>);                              \
  template Matrix<T> sum_sources<T>(const Layout<T>&, const ScatteredField<T>&, Index, Quantity,   \
                                    Input<RealOf<T>>);                                             \
  template Matrix<T> constant_part<T>(const Layout<T>&, const ScatteredField<T>&,                  \
                                      const Functional<T>&);                                       \
  template Matrix<T> evaluate<T>(const Layout<T>&, const ScatteredField<T>&, const Functional<T>&, \
                                 Input<RealOf<T>>);                                                \
  template class Assembler<T>;                                                                     \
  template std::vector<kernel::FieldRounding> field_rounding<T>(                                   \
      const Layout<T>&, Index, const kernel::Targets<RealOf<T>>&);                                 \
  template std::vector<std::vector<kernel::Rounding>> rounding_of<T>(                              \
      const Layout<T>&, std::span<const Functional<T>>, const kernel::Targets<RealOf<T>>&);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_EVALUATION)

}  // namespace mfsweep::solve
