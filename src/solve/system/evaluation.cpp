#include "solve/system/evaluation.hpp"

#include <algorithm>

#include "numeric/arithmetic/parallel.hpp"
#include "numeric/linalg/constant_views.hpp"
#include "numeric/simd/kernels.hpp"

namespace mfsweep::solve {
namespace {

using model::ColumnBlock;

/// sums += strengths × Gᵀ, by tiles of G that stay in cache.
template <class T>
void add_sums(const kernel::Kernel<T>& kernel, Quantity quantity, Input<RealOf<T>> sources,
              Input<T> strengths, Input<RealOf<T>> targets, View<T> sums) {
  constexpr Index tile_sources = 16;
  constexpr Index tile_targets = 512;
  const double operations = 8.0 * sizeof(T) * static_cast<double>(targets.rows * sources.rows);
  numeric::parallel_parts(targets.rows, 8, operations, [&](Index first, Index count) {
    auto tile = Matrix<T>::unfilled(std::min(tile_targets, count), tile_sources);
    for (Index p = first; p < first + count; p += tile_targets) {
      const Index height = std::min(tile_targets, first + count - p);
      for (Index l = 0; l < sources.rows; l += tile_sources) {
        const View<T> part =
            tile.view().block(0, 0, height, std::min(tile_sources, sources.rows - l));
        kernel.fill(quantity, part, targets.row_range(p, height), sources.row_range(l, part.cols));
        multiply_add(sums.col_range(p, height), strengths.col_range(l, part.cols),
                     part.transposed());
      }
    }
  });
}

/// totals += the sum of a block's unknowns.
template <class T>
void add_total(View<T> totals, View<const T> unknowns, const ColumnBlock& block) {
  multiply_add(totals, unknowns.col_range(block.first, block.size),
               numeric::ones<RealOf<T>>(block.size, 1));
}

/// A potential of 1 in the units of the kernel's sums.
template <class T>
T unit_potential(const kernel::Kernel<T>& kernel) {
  return convert<RealOf<T>>(Big(1) / kernel.exact_unit(Quantity::value));
}

/// Takes a group's mean from its strengths, and makes it a constant.
template <class T>
void separate_mean(const Layout<T>& layout, const model::InvariantGroup& group,
                   View<const T> unknowns, ScatteredField<T>& field) {
  Matrix<T> total(unknowns.rows, 1);
  for (const Index b : group.blocks) add_total(total.view(), unknowns, layout.columns[b]);
  for (Index i = 0; i < total.rows(); ++i)
    total(i, 0) /= RealOf<T>(static_cast<double>(group.size));
  const View<const T> mean = total.view();
  for (const Index b : group.blocks) {
    const ColumnBlock& block = layout.columns[b];
    multiply_subtract(
        real_rows(field.strengths[group.region].view().col_range(block.first_source, block.size)),
        real_rows(mean), numeric::ones<RealOf<T>>(1, block.size));
  }
  add_multiple(group.floating_wall == model::none
                   ? field.region_constants.view().col_range(group.region, 1)
                   : field.wall_constants.view().col_range(group.floating_wall, 1),
               unit_potential(layout.kernels[group.region]), mean);
}

template <class T>
bool is_single_term(const Functional<T>& functional) {
  return functional.terms.size() == 1 && functional.terms[0].weight == T(1.0);
}

/// The index in Assembler::shared_parts_.
template <class T>
Index shared_part_of(const Layout<T>& layout, const ColumnBlock& block) {
  return block.group != model::none ? block.group : std::ssize(layout.groups) + block.region;
}

}  // namespace

template <Scalar T>
void add_multiple(View<T> out, const T& weight, Input<T> x) {
  if (weight == T(1.0)) return combine(out, x, [](T& sum, const T& term) { sum += term; });
  if (weight == T(-1.0)) return combine(out, x, [](T& sum, const T& term) { sum -= term; });
  combine(out, x, [&](T& sum, const T& term) { sum += term * weight; });
}

template <Scalar T>
void apply_speeds(const Functional<T>& functional, Input<RealOf<T>> speeds, View<T> values) {
  if (!functional.times_speed) return;
  combine(values, repeated_row(speeds.transposed(), values.rows),
          [](T& value, const RealOf<T>& speed) { value *= speed; });
}

template <Scalar T>
ScatteredField<T> scattered_field(const Layout<T>& layout, View<const T> unknowns) {
  ScatteredField<T> field{{},
                          Matrix<T>(unknowns.rows, std::ssize(layout.kernels)),
                          Matrix<T>(unknowns.rows, layout.wall_count)};
  for (const auto& sources : layout.sources)
    field.strengths.emplace_back(unknowns.rows, sources.size());
  for (const ColumnBlock& block : layout.columns) {
    const View<T> strengths = field.strengths[block.region].view();
    copy(unknowns.col_range(block.first, block.size),
         strengths.col_range(block.first_source, block.size));
    const T omitted = layout.kernels[block.region].omitted_constant();
    if (block.group != model::none || (omitted == T(0.0) && !layout.pairs_with_origin())) continue;
    Matrix<T> total(unknowns.rows, 1);
    add_total(total.view(), unknowns, block);
    if (layout.pairs_with_origin()) {
      add_multiple<T>(strengths.col_range(strengths.cols - 1, 1), -1.0, total.view());
    } else {
      add_multiple<T>(field.region_constants.view().col_range(block.region, 1), omitted,
                      total.view());
    }
  }
  for (const model::InvariantGroup& group : layout.groups)
    separate_mean(layout, group, unknowns, field);
  return field;
}

template <Scalar T>
Matrix<T> currents_of(const Layout<T>& layout, View<const T> unknowns) {
  Matrix<T> currents(unknowns);
  if (layout.groups.empty()) return currents;
  const ScatteredField<T> field = scattered_field(layout, unknowns);
  for (const ColumnBlock& block : layout.columns)
    copy(field.currents(block), currents.view().col_range(block.first, block.size));
  return currents;
}

template <Scalar T>
Matrix<T> sum_sources(const Layout<T>& layout, const ScatteredField<T>& field, Index region,
                      Quantity quantity, const Targets<RealOf<T>>& targets) {
  Matrix<T> sums(field.vectors(), targets.points.rows);
  add_sums(layout.kernels[region], quantity,
           layout.sources[region].seen_from(targets.anchor).view(), field.strengths[region].view(),
           targets.points, sums.view());
  return sums;
}

template <Scalar T>
Matrix<T> constant_part(const ScatteredField<T>& field, const Functional<T>& functional) {
  Matrix<T> column(field.vectors(), 1);
  for (const auto& [region, quantity, weight] : functional.terms) {
    if (quantity != Quantity::value) continue;
    add_multiple(column.view(), weight, field.region_constants.view().col_range(region, 1));
    if (functional.wall == model::none) continue;
    add_multiple(column.view(), weight, field.wall_constants.view().col_range(functional.wall, 1));
  }
  return column;
}

template <Scalar T>
Matrix<T> Evaluator<T>::operator()(const Functional<T>& functional, View<const T> constant) {
  Matrix<T> values(repeated_column(constant, targets_.points.rows));
  for (const auto& [region, quantity, weight] : functional.terms) {
    const auto [place, is_new] = sums_.try_emplace({region, quantity});
    if (is_new) place->second = sum_sources(layout_, field_, region, quantity, targets_);
    add_multiple(values.view(), weight, place->second.view());
  }
  apply_speeds(functional, targets_.speeds, values.view());
  return values;
}

template <Scalar T>
Matrix<T> evaluate(const Layout<T>& layout, const ScatteredField<T>& field,
                   const Functional<T>& functional, const Targets<RealOf<T>>& targets) {
  return Evaluator<T>(layout, field, targets)(functional);
}

template <Scalar T>
Assembler<T>::Assembler(const Layout<T>& layout, const Functional<T>& functional,
                        const Targets<RealOf<T>>& targets)
    : layout_(layout),
      functional_(functional),
      targets_(targets),
      sources_(layout.sources.size()),
      shared_parts_(layout.groups.size() + layout.sources.size()) {
  for (const model::Term<T>& term : functional.terms)
    sources_[term.region] = layout.sources[term.region].seen_from(targets.anchor);
  for (const ColumnBlock& block : layout.columns) {
    Matrix<T>& part = shared_parts_[shared_part_of(layout, block)];
    const bool has_one = block.group != model::none || layout.pairs_with_origin() ||
                         layout.kernels[block.region].omitted_constant() != 0.0;
    if (has_one && part.rows() == 0 && sources_[block.region].rows() > 0) part = shared_part(block);
  }
}

template <Scalar T>
Matrix<T> Assembler<T>::shared_part(const ColumnBlock& block) const {
  const kernel::Kernel<T>& kernel = layout_.kernels[block.region];
  const View<const RealOf<T>> sources = sources_[block.region].view();
  Matrix<T> column(rows(), 1);
  for (const model::Term<T>& term : functional_.terms) {
    if (term.region != block.region) continue;
    Matrix<T> sums(1, rows());
    const auto add = [&](Index first, Index count, const T& strength) {
      add_sums<T>(kernel, term.quantity, sources.row_range(first, count),
                  Matrix<T>(numeric::repeated(strength, 1, count)).view(), targets_.points,
                  sums.view());
    };
    T constant = 0.0;
    if (layout_.pairs_with_origin()) {
      add(sources.rows - 1, 1, 1.0);
    } else if (block.group == model::none) {
      constant = kernel.omitted_constant();
    } else {
      const model::InvariantGroup& group = layout_.groups[block.group];
      const T share = RealOf<T>(1.0) / RealOf<T>(static_cast<double>(group.size));
      for (const Index b : group.blocks)
        add(layout_.columns[b].first_source, layout_.columns[b].size, share);
      if (group.floating_wall == model::none || group.floating_wall == functional_.wall)
        constant = unit_potential(kernel) * share;
    }
    if (term.quantity == Quantity::value)
      add_multiple<T>(sums.view(), -1.0, numeric::repeated(constant, 1, rows()));
    add_multiple<T>(column.view(), term.weight, sums.view().transposed());
  }
  return column;
}

template <Scalar T>
void Assembler<T>::fill(View<T> out, std::span<const Index> columns) const {
  for (Index j = 0, count = 0; j < out.cols; j += count) {
    const ColumnBlock& block =
        *std::prev(std::ranges::upper_bound(layout_.columns, columns[j], {}, &ColumnBlock::first));
    std::vector<Index> chosen;  // the run of columns that this block has
    for (const Index column : columns.subspan(j)) {
      if (column < block.first || column >= block.first + block.size) break;
      chosen.push_back(column - block.first + block.first_source);
    }
    count = std::ssize(chosen);
    const Matrix<RealOf<T>>& sources = sources_[block.region];
    if (sources.rows() == 0) chosen.clear();
    fill_block(out.col_range(j, count), block, chosen_rows(sources.view(), chosen).view());
  }
}

template <Scalar T>
void Assembler<T>::fill(View<T> out) const {
  for (const ColumnBlock& block : layout_.columns) {
    const View<const RealOf<T>> sources = sources_[block.region].view();
    fill_block(out.col_range(block.first, block.size), block,
               sources.rows == 0 ? sources : sources.row_range(block.first_source, block.size));
  }
}

template <Scalar T>
void Assembler<T>::fill_block(View<T> out, const ColumnBlock& block,
                              Input<RealOf<T>> sources) const {
  const kernel::Kernel<T>& kernel = layout_.kernels[block.region];
  const View<const T> shared = shared_parts_[shared_part_of(layout_, block)].view();
  if (sources.rows > 0 && is_single_term(functional_)) {
    kernel.fill(functional_.terms[0].quantity, out, targets_.points, sources, shared);
    return apply_speeds(functional_, targets_.speeds, out.transposed());
  }
  constexpr Index tile_columns = 16;  // which stay in cache while their terms are added
  auto tile = Matrix<T>::unfilled(out.rows, tile_columns);
  for (Index l = 0; l < out.cols; l += tile_columns) {
    const View<T> sums = out.col_range(l, std::min(tile_columns, out.cols - l));
    for (Index j = 0; j < sums.cols; ++j) std::fill_n(sums.col_range(j, 1).data, sums.rows, T());
    if (sources.rows == 0) continue;
    if (shared.rows > 0) add_multiple<T>(sums, -1.0, repeated_column(shared, sums.cols));
    for (const model::Term<T>& term : functional_.terms) {
      if (term.region != block.region) continue;
      const View<T> part = tile.view().col_range(0, sums.cols);
      kernel.fill(term.quantity, part, targets_.points, sources.row_range(l, part.cols));
      add_multiple<T>(sums, term.weight, part);
    }
  }
  apply_speeds(functional_, targets_.speeds, out.transposed());
}

template <Scalar T>
void assemble_rows(const Layout<T>& layout, View<T> out, std::span<const Index> columns) {
  const double operations = 4.0 * sizeof(T) * static_cast<double>(out.rows * out.cols);
  numeric::parallel_parts(std::ssize(layout.rows), 1, operations, [&](Index first, Index count) {
    for (const auto& [condition, nodes, row] : std::span(layout.rows).subspan(first, count)) {
      const Assembler<T> assembler(layout, condition, model::targets_at(*nodes));
      const View<T> rows = out.row_range(row, nodes->count());
      columns.empty() ? assembler.fill(rows) : assembler.fill(rows, columns);
    }
  });
}

#define MFSWEEP_EVALUATION(T)                                                                      \
  template void add_multiple<T>(View<T>, const T&, Input<T>);                                      \
  template void apply_speeds<T>(const Functional<T>&, Input<RealOf<T>>, View<T>);                  \
  template ScatteredField<T> scattered_field<T>(const Layout<T>&, View<const T>);                  \
  template Matrix<T> currents_of<T>(const Layout<T>&, View<const T>);                              \
  template Matrix<T> sum_sources<T>(const Layout<T>&, const ScatteredField<T>&, Index, Quantity,   \
                                    const Targets<RealOf<T>>&);                                    \
  template Matrix<T> constant_part<T>(const ScatteredField<T>&, const Functional<T>&);             \
  template Matrix<T> evaluate<T>(const Layout<T>&, const ScatteredField<T>&, const Functional<T>&, \
                                 const Targets<RealOf<T>>&);                                       \
  template class Evaluator<T>;                                                                     \
  template class Assembler<T>;                                                                     \
  template void assemble_rows<T>(const Layout<T>&, View<T>, std::span<const Index>);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_EVALUATION)

}  // namespace mfsweep::solve
