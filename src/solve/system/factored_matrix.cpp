#include "solve/system/factored_matrix.hpp"

#include <algorithm>
#include <functional>

#include "model/incident.hpp"
#include "model/scene_geometry.hpp"
#include "numeric/linalg/constant_views.hpp"
#include "numeric/linalg/rows.hpp"
#include "numeric/linalg/singular_values.hpp"
#include "numeric/simd/kernels.hpp"
#include "solve/system/wall_data.hpp"

namespace mfsweep::solve {
namespace {

/// The basis for the `count` rows or columns of a simple scene's system.
template <class T>
std::shared_ptr<const SymmetricBasis<T>> basis_for(const Scene& scene, const Method& method,
                                                   const Rung& rung, Index count) {
  const geometry::Symmetry symmetry = system_size(scene, method).symmetry;
  const std::tuple key{count, rung.digits, symmetry.rotations, symmetry.mirror};
  return scene.cache().per_size.get(key, [&] { return SymmetricBasis<T>(symmetry, count); });
}

std::vector<Index> filaments_of(const Scene& scene, std::span<const Index> loads) {
  std::vector<Index> filaments;
  filaments.reserve(loads.size());
  for (const Index load : loads) filaments.push_back(scene.filament_of(load));
  return filaments;
}

/// The largest entry of each of `count` vectors, in any block.
template <class T>
std::vector<Magnitude> largest_entries(const Blocks<T>& blocks, Index count) {
  std::vector<Magnitude> largest(count);
  for (const Matrix<T>& block : blocks) {
    const std::vector<RowSize> sizes = row_sizes(block.view());
    for (Index i = 0; i < block.rows(); ++i) {
      largest[i % count] = larger(largest[i % count], sizes[i].largest);
    }
  }
  return largest;
}

/// With zeros below it and to its right.
template <class T>
Matrix<T> padded(Input<T> x, Index rows, Index cols) {
  Matrix<T> larger(rows, cols);
  copy(x, larger.view().block(0, 0, x.rows, x.cols));
  return larger;
}

template <class T>
Blocks<T> leading_rows(const Blocks<T>& blocks, Index count) {
  Blocks<T> rows;
  for (const Matrix<T>& block : blocks) rows.emplace_back(block.view().row_range(0, count));
  return rows;
}

}  // namespace

template <Scalar T>
Matrix<T> right_hand_sides(const Scene& scene, const Rung& rung, const Layout<T>& layout,
                           std::span<const Index> loads) {
  const std::vector<Index> filaments = filaments_of(scene, loads);
  auto data = Matrix<T>::unfilled(std::ssize(loads), layout.row_count);
  for (const auto& [condition, nodes, first] : layout.rows) {
    copy(wall_data(scene, rung, condition, *nodes, filaments).view(),
         data.view().col_range(first, nodes->count()));
  }
  std::vector<double> samples;
  for (Index i = 0; i < data.rows(); ++i) {
    const double level = scene.noise_of(loads[i]);
    if (level == 0) continue;
    if (samples.empty()) samples = model::noise_samples(scene.options().seed, data.cols());
    // In Big, since the squares in a modulus may leave the range of doubles.
    Big largest;
    for (Index p = 0; p < data.cols(); ++p)
      largest = std::max<Big>(largest, abs(convert<WithReal<T, Big>>(data(i, p))));
    const auto size = convert<RealOf<T>>(largest * std::copysign(level, layout.row_unit()));
    for (Index p = 0; p < data.cols(); ++p) data(i, p) += size * samples[p];
  }
  return data;
}

template <Scalar T>
FactoredMatrix<T>::FactoredMatrix(const Scene& scene, const Method& method, const SolvePlan& plan)
    : scene_(scene),
      method_(method),
      rung_(plan.rung),
      layout_(model::discretize<T>(scene, method, rung_)),
      elimination_(plan_elimination(scene, layout_)),
      row_basis_(elimination_.columns.empty()
                     ? basis_for<T>(scene, method, rung_, layout_.row_count)
                     : std::make_shared<SymmetricBasis<T>>(natural_order(layout_.row_count))),
      column_basis_(elimination_.columns.empty()
                        ? basis_for<T>(scene, method, rung_, layout_.column_count)
                        : std::make_shared<SymmetricBasis<T>>(elimination_.columns)),
      representatives_(scene.is_simple() ? chosen_rows(layout_.rows[0].nodes->points(),
                                                       row_basis_->representatives())
                                         : Matrix<Real>()),
      rounding_(row_rounding()),
      solver_(assemble(), method, plan.refinement_steps, elimination_) {
  if (singular()) return;
  noise_sides_ = white_noise(true, 100);
  noise_solutions_ = solver_.error_response(noise_sides_);
}

template <Scalar T>
auto FactoredMatrix<T>::assembled_points(const model::RowBlock<T>& block) const -> Targets<Real> {
  Targets<Real> targets = model::targets_at(*block.nodes);
  if (scene_.is_simple()) targets.points = representatives_.view();
  return targets;
}

template <Scalar T>
auto FactoredMatrix<T>::row_rounding() const -> RowRounding {
  std::vector<kernel::Rounding> rows;
  for (const model::RowBlock<T>& block : layout_.rows) {
    const auto found = rounding_of<T>(layout_, {&block.condition, 1}, assembled_points(block));
    rows.insert(rows.end(), found[0].begin(), found[0].end());
  }
  // Rows within this factor of the worst count as the worst, so most matrices need no weights.
  constexpr double alike = 16;
  const auto count = static_cast<double>(layout_.row_count);
  RowRounding rounding{worst_of(rows), {}, std::sqrt(count)};
  const auto weight_of = [&](const kernel::Rounding& row) {
    return std::min(1.0, alike * row.terms / rounding.worst.terms);
  };
  if (std::ranges::none_of(rows, [&](const auto& row) { return weight_of(row) < 1; }))
    return rounding;

  kernel::Rounding worst;
  double squares = 0;
  for (const kernel::Rounding& row : rows) {
    const double weight = rounding.weights.emplace_back(weight_of(row));
    kernel::Rounding scaled;
    scaled.add(row, 1 / weight);
    worst.cover(scaled);
    squares += weight * weight;
  }
  rounding.worst = worst;
  rounding.weights_norm = std::sqrt(std::min(count, squares * row_basis_->largest_orbit()));
  return rounding;
}

template <Scalar T>
Blocks<T> FactoredMatrix<T>::assemble() const {
  Blocks<T> blocks;
  if (scene_.is_simple()) {
    const model::RowBlock<T>& rows = layout_.rows.front();
    const Assembler<T> assembler(layout_, rows.condition, assembled_points(rows));
    blocks = row_basis_->assemble(*column_basis_, [&](View<T> out, std::span<const Index> columns) {
      assembler.fill(out, columns);
    });
  } else {
    blocks.push_back(Matrix<T>::unfilled(layout_.row_count, layout_.column_count));
    assemble_rows(layout_, blocks[0].view(), elimination_.columns);
  }
  // The SVD runs in double only. With more digits, least squares on a stack gives its solution.
  if (method_.cutoff > 0 && method_.solver != Solver::svd)
    blocks[0] = numeric::truncated_stack<T>(blocks[0].view(), method_.cutoff, rung_);
  if (method_.tikhonov > 0) add_tikhonov_rows(blocks);
  return blocks;
}

template <Scalar T>
void FactoredMatrix<T>::add_tikhonov_rows(Blocks<T>& blocks) const {
  Real squares = 0.0;
  for (Index b = 0; b < std::ssize(blocks); ++b) {
    for (Index j = 0; j < blocks[b].cols(); ++j) {
      const View<const T> column = blocks[b].view().col_range(j, 1);
      squares += numeric::real(product<T>(numeric::Conjugate<T>(column).adjoint(), column)(0, 0)) *
                 static_cast<double>(row_basis_->copies(b));
    }
  }
  const Real lambda = sqrt(squares) * method_.tikhonov;
  for (Matrix<T>& block : blocks) {
    const Index rows = block.rows();
    block = padded<T>(block.view(), rows + block.cols(), block.cols());
    for (Index j = 0; j < block.cols(); ++j) block(rows + j, j) = lambda;
  }
}

template <Scalar T>
Blocks<T> FactoredMatrix<T>::white_noise(bool for_rows, Index seed) const {
  Blocks<T> noise;
  for (Index b = 0; b < row_basis_->block_count(); ++b) {
    const Matrix<T>& block = solver_.blocks()[b];
    noise.push_back(numeric::random_rows_of<T>(row_basis_->copies(b) * noise_rows,
                                               for_rows ? block.rows() : block.cols(), seed + b));
  }
  return noise;
}

template <Scalar T>
Conditioning FactoredMatrix<T>::conditioning(Cond cond) const {
  constexpr Index rows = numeric::float_vectors / parts_of<T>;
  if (singular()) return {{}, 1};
  Blocks<T> b = leading_rows(noise_sides_, rows);
  const Blocks<T> x = leading_rows(noise_solutions_, rows);
  Conditioning result{.sigma = {}, .perturbation = {}, .cond = cond};
  if (cond == Cond::measured || method_.cutoff > 0) {
    result.sigma = solver_.singular_values(b, x);
  } else {
    // For white noise b, the mean square of ‖A⁺ b‖ is ‖A⁺‖_F², which is at least 1/σ_min². The
    // factor 4 covers the chance that these few vectors show less.
    result.sigma = {std::sqrt(static_cast<double>(noise_rows)) / (total_norm(noise_solutions_) * 4),
                    total_norm(solver_.blocks())};
  }
  const Magnitude b_norm = total_norm(b);
  const Magnitude misfit = total_norm(solver_.removable(solver_.residual(std::move(b), x)));
  result.digits_per_solve = (b_norm / misfit).log10();
  // The entries' errors by the model, and the factors' as measured.
  const Magnitude entries = layout_.roundoff * rounding_.worst.terms * rounding_.weights_norm;
  result.perturbation = entries + misfit / total_norm(x) * 2;
  return result;
}

template <Scalar T>
std::vector<Magnitude> FactoredMatrix<T>::singular_values() const {
  std::vector<Magnitude> all;
  if (!(total_norm(solver_.blocks()).log10() < HUGE_VAL)) return all;
  for (Index b = 0; b < row_basis_->block_count(); ++b) {
    for (const Magnitude sigma : numeric::singular_values<T>(solver_.blocks()[b].view()))
      all.insert(all.end(), row_basis_->copies(b), sigma * layout_.row_unit());
  }
  std::ranges::sort(all, std::greater{});
  return all;
}

template <Scalar T>
Magnitude FactoredMatrix<T>::singular_values_rounding() const {
  return Magnitude::exp2(rung_.log2_roundoff()) * total_norm(solver_.blocks()) *
         (4 * std::sqrt(static_cast<double>(layout_.row_count)));
}

template <Scalar T>
Solution<T> FactoredMatrix<T>::solve(std::span<const Index> loads) const {
  const Matrix<T> data = right_hand_sides(scene_, rung_, layout_, loads);
  Blocks<T> b = row_basis_->split(data.view());
  for (std::size_t i = 0; i < b.size() && model::is_regularised(method_); ++i)
    b[i] = padded<T>(b[i].view(), b[i].rows(), solver_.blocks()[i].rows());
  const Blocks<T> x = solver_.solve(b);
  Solution<T> solution{column_basis_->merge(x)};
  solution.bounds =
      bounds_of(loads, data.view(), solution.unknowns.view(), solver_.residual(std::move(b), x));
  return solution;
}

template <Scalar T>
std::vector<SolutionBounds> FactoredMatrix<T>::bounds_of(std::span<const Index> loads,
                                                         View<const T> data, View<const T> unknowns,
                                                         Blocks<T> residual) const {
  const Index count = std::ssize(loads);
  const std::vector<Magnitude> unmet =
      has_residual() ? largest_entries(residual, count) : std::vector<Magnitude>(count);
  const std::vector<Magnitude> misfit =
      largest_entries(solver_.removable(std::move(residual)), count);
  std::vector<DataRounding> in_data(count);
  for (const auto& [condition, nodes, first] : layout_.rows) {
    const auto block =
        wall_data_rounding(scene_, rung_, condition, *nodes, filaments_of(scene_, loads), false);
    for (Index i = 0; i < count; ++i) in_data[i].cover(block[i]);
  }
  const std::vector<RowSize> sizes = row_sizes<T>(unknowns);
  const std::vector<RowSize> data_sizes = row_sizes<T>(data);
  // Rounding errors that all entries of a row share act on the sum of a block's unknowns.
  Matrix<T> totals(count, std::ssize(layout_.columns));
  for (Index b = 0; b < totals.cols() && rounding_.worst.per_partial_sum != 0; ++b) {
    const auto& block = layout_.columns[b];
    multiply_add(totals.view().col_range(b, 1), unknowns.col_range(block.first, block.size),
                 numeric::ones<Real>(block.size, 1));
  }
  const std::vector<RowSize> sums = row_sizes<T>(totals.view());
  const Magnitude in_a_column = layout_.roundoff * rounding_.worst.terms * rounding_.weights_norm /
                                std::sqrt(static_cast<double>(layout_.column_count));

  std::vector<SolutionBounds> all;
  for (Index i = 0; i < count; ++i) {
    const Magnitude in_b = in_data[i].entry * (1 + scene_.noise_of(loads[i]));
    const Magnitude in_a = layout_.roundoff * rounding_.worst.of(sizes[i], sums[i].norm);
    const Magnitude white = in_b + misfit[i] * 0.5;
    const Magnitude normal = in_a_column * unmet[i] * 2;
    all.push_back(
        {.size = sizes[i],
         .data_norm = {data_sizes[i].norm, in_b * std::sqrt(static_cast<double>(data.cols))},
         .noise = rounding_.weights.empty() ? NoiseLevels{white + in_a, normal}
                                            : NoiseLevels{white, in_a, normal},
         .wall_limited = white + in_a < in_data[i].fixed * 2});
  }
  return all;
}

template <Scalar T>
Matrix<T> FactoredMatrix<T>::noise_currents() const {
  Matrix<T> currents = column_basis_->merge(noise_solutions_);
  const auto append = [&](const Blocks<T>& x) {
    currents = stacked<T>(currents.view(), column_basis_->merge(x).view());
  };
  if (!rounding_.weights.empty()) {
    Blocks<T> graded = white_noise(true, 400);
    row_basis_->scale_orbits(graded, rounding_.weights);
    append(solver_.error_response(graded));
  }
  if (has_residual()) {
    Blocks<T> normal = white_noise(false, 200);
    solver_.solve_normal_equations(normal);
    append(normal);
  }
  return currents;
}

template <Scalar T>
Magnitude FactoredMatrix<T>::gain(View<const T> p) const {
  Blocks<T> parts = column_basis_->split(p);
  if (model::is_regularised(method_)) {  // A⁺ = (SᴴS)⁻¹ Aᴴ, for the stack S; this finds conj(P A⁺)
    for (Matrix<T>& part : parts) conjugate_entries(part.view());
    solver_.solve_normal_equations(parts);
    for (Index b = 0; b < std::ssize(parts); ++b) {
      parts[b] = product<T>(
          parts[b].view(),
          solver_.blocks()[b].view().row_range(0, row_basis_->block_size(b)).transposed());
    }
  } else {
    solver_.apply_inverse_to_rows(parts);
  }
  numeric::ScaledRows<InDouble<T>> rows = scaled_rows<T>(
      (model::is_regularised(method_) ? row_basis_ : column_basis_)->merge(parts).view());
  const long exponent = std::ranges::max(rows.exponent);
  for (Index i = 0; i < rows.values.rows(); ++i) {
    const double factor = std::ldexp(1.0, static_cast<int>(rows.exponent[i] - exponent));
    for (Index j = 0; j < rows.values.cols(); ++j) rows.values(i, j) *= factor;
  }
  const std::array<View<const InDouble<T>>, 1> whole{rows.values.view()};
  return spectral_norm<InDouble<T>>(whole, 0.007) * Magnitude::exp2(static_cast<double>(exponent));
}

#define MFSWEEP_SYSTEM(T)                                                             \
  template class FactoredMatrix<T>;                                                   \
  template Matrix<T> right_hand_sides<T>(const Scene&, const Rung&, const Layout<T>&, \
                                         std::span<const Index>);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_SYSTEM)

}  // namespace mfsweep::solve
