#include "mfs/system/factored_matrix.hpp"

#include "numeric/linalg/rows.hpp"
#include "numeric/simd/kernels.hpp"
#include "physics/scene_geometry.hpp"

namespace mfsweep::mfs {
namespace {

template <class T>
std::shared_ptr<const SymmetricBasis<T>> basis_for(const physics::Scene& scene,
                                                   const Method& method, const Rung& rung,
                                                   Index count) {
  // A plain solve in double keeps the order that a user's own code would have.
  const bool scattered = rung.limbs != 1 || method.solver == Solver::automatic;
  const geometry::Symmetry symmetry = usable_symmetry(scene.shape(), method);
  const std::tuple key{count, rung.digits, symmetry.rotations, symmetry.mirror, scattered};
  return scene.cache().per_size.get(key,
                                    [&] { return SymmetricBasis<T>(symmetry, count, scattered); });
}

template <class T>
std::shared_ptr<const SymmetricBasis<T>> row_basis_for(const physics::Scene& scene,
                                                       const Method& method, const Rung& rung) {
  return basis_for<T>(scene, method, rung, physics::collocation_points(method));
}

/// The collocation points whose rows are assembled.
template <class T>
Matrix<RealOf<T>> assembled_points(const physics::Scene& scene, const Method& method,
                                   const Rung& rung) {
  const auto nodes =
      physics::scene_nodes<RealOf<T>>(scene, rung, physics::collocation_points(method));
  return chosen_rows(nodes->points(), row_basis_for<T>(scene, method, rung)->representatives());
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
FactoredMatrix<T>::FactoredMatrix(const physics::Scene& scene, const Method& method,
                                  const SolvePlan& plan)
    : FactoredMatrix(scene, method, plan, assembled_points<T>(scene, method, plan.rung)) {}

template <Scalar T>
FactoredMatrix<T>::FactoredMatrix(const physics::Scene& scene, const Method& method,
                                  const SolvePlan& plan, const Matrix<Real>& targets)
    : scene_(scene),
      method_(method),
      rung_(plan.rung),
      points_(physics::collocation_points(method)),
      row_basis_(row_basis_for<T>(scene, method, rung_)),

      column_basis_(basis_for<T>(scene, method, rung_, method.n)),
      formulation_(formulate<T>(scene, method, rung_)),
      rounding_([&] {
        physics::Targets<Real> rows =
            physics::targets_at(*physics::scene_nodes<Real>(scene, rung_, points_));
        rows.points = targets.view();
        return formulation_->rounding(rows).condition;
      }()),
      solver_(assemble(targets.view()), method, plan.refinement_steps) {
  if (singular()) return;
  noise_sides_ = white_noise(true, 100);
  noise_solutions_ = solver_.respond(noise_sides_);
}

template <Scalar T>
Blocks<T> FactoredMatrix<T>::assemble(View<const Real> targets) const {
  Blocks<T> blocks =
      row_basis_->assemble(*column_basis_, formulation_->sources().points.view(),
                           formulation_->entries(physics::Quantity::condition, targets));
  if (method_.cutoff > 0 && method_.solver != Solver::svd) {  // insensitivity's truth
    blocks[0] = numeric::truncated_stack<T>(blocks[0].view(), method_.cutoff, rung_);
  }
  if (method_.tikhonov == 0) return blocks;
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
  return blocks;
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
void FactoredMatrix<T>::add_noise(View<T> data, std::span<const Index> loads) const {
  std::vector<double> samples;
  for (Index i = 0; i < std::ssize(loads); ++i) {
    const double level = scene_.noise_of(loads[i]);
    if (level == 0) continue;
    if (samples.empty()) samples = physics::noise_samples(scene_.options().seed, points_);
    Real size = 0.0;
    for (Index p = 0; p < points_; ++p) size = std::max<Real>(size, abs(data(i, p)));
    size *= std::copysign(level, formulation_->unit(physics::Quantity::condition));
    for (Index p = 0; p < points_; ++p) data(i, p) += size * samples[p];
  }
}

template <Scalar T>
Conditioning FactoredMatrix<T>::conditioning() const {
  constexpr Index rows = numeric::float_vectors / parts_of<T>;
  if (singular()) return {{}, 1};
  Blocks<T> b = leading_rows(noise_sides_, rows);
  const Blocks<T> x = leading_rows(noise_solutions_, rows);
  Conditioning result{solver_.singular_values(b, x), {}};
  const Magnitude b_norm = total_norm(b);
  const Magnitude misfit = total_norm(solver_.removable(solver_.residual(std::move(b), x)));
  result.digits_per_solve = (b_norm / misfit).log10();

  // The entries' errors by the model, and the factors' as measured.
  const Magnitude entries = roundoff() * rounding_.row * std::sqrt(points_);
  result.perturbation = entries + misfit / total_norm(x) * 2;
  return result;
}

template <Scalar T>
Solution<T> FactoredMatrix<T>::solve(std::span<const Index> loads) const {
  const Index count = std::ssize(loads);
  std::vector<Index> filaments;
  for (const Index load : loads) filaments.push_back(scene_.filament_of(load));
  const auto nodes = physics::scene_nodes<Real>(scene_, rung_, points_);
  Matrix<T> rows = formulation_->data(*nodes, filaments);
  physics::DataRounding data = formulation_->data_rounding(*nodes, filaments, false);
  add_noise(rows.view(), loads);
  Blocks<T> b = row_basis_->split(rows.view());
  for (std::size_t i = 0; i < b.size() && is_regularised(method_); ++i) {
    b[i] = padded<T>(b[i].view(), b[i].rows(), solver_.blocks()[i].rows());
  }
  const Blocks<T> x = solver_.solve(b);
  Blocks<T> residual = solver_.residual(std::move(b), x);
  const std::vector<Magnitude> unmet =
      has_residual() ? largest_entries(residual, count) : std::vector<Magnitude>(count);
  const std::vector<Magnitude> misfit =
      largest_entries(solver_.removable(std::move(residual)), count);

  Solution<T> solution{column_basis_->merge(x)};
  solution.sizes = row_sizes<T>(solution.currents.view());
  const std::vector<RowSize> data_sizes = row_sizes<T>(rows.view());
  // Rounding errors that all entries of a row share act on the sum of the unknowns.
  const Real one = 1.0;
  const std::vector<RowSize> sums =
      rounding_.per_partial_sum.is_zero()
          ? std::vector<RowSize>(count)
          : row_sizes<T>(product<T>(solution.currents.view(), {&one, method_.n, 1, 0, 0}).view());
  const Magnitude column_noise =
      roundoff() * rounding_.row * std::sqrt(static_cast<double>(points_) / method_.n);
  for (Index i = 0; i < count; ++i) {
    data.noise[i] = data.noise[i] * (1 + scene_.noise_of(loads[i]));
    const Magnitude noise = roundoff() * rounding_.of(solution.sizes[i], sums[i].largest) +
                            data.noise[i] + misfit[i] * 0.5;
    solution.noise.push_back({noise, column_noise * unmet[i] * 2});
    solution.data_norms.push_back({data_sizes[i].norm, data.noise[i] * std::sqrt(points_)});
    solution.wall_limited.push_back(noise < data.fixed_noise * 2);
  }
  return solution;
}

template <Scalar T>
Matrix<T> FactoredMatrix<T>::noise_currents() const {
  Matrix<T> currents = column_basis_->merge(noise_solutions_);
  if (!has_residual()) return currents;
  Blocks<T> second = white_noise(false, 200);
  solver_.solve_normal_equations(second);
  return stacked<T>(currents.view(), column_basis_->merge(second).view());
}

template <Scalar T>
Magnitude FactoredMatrix<T>::gain(View<const T> p) const {
  Blocks<T> parts = column_basis_->split(p);
  if (is_regularised(method_)) {  // A⁺ = (SᴴS)⁻¹ Aᴴ, for the stack S; this finds conj(P A⁺)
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
  numeric::ScaledRows<Plain<T>> rows =
      scaled_rows<T>((is_regularised(method_) ? row_basis_ : column_basis_)->merge(parts).view());
  const long exponent = std::ranges::max(rows.exponent);
  for (Index i = 0; i < rows.values.rows(); ++i) {
    const double factor = std::ldexp(1.0, static_cast<int>(rows.exponent[i] - exponent));
    for (Index j = 0; j < rows.values.cols(); ++j) rows.values(i, j) *= factor;
  }
  const std::array<View<const Plain<T>>, 1> whole{rows.values.view()};
  return spectral_norm<Plain<T>>(whole, 0.007) * Magnitude::exp2(static_cast<double>(exponent));
}

#define MFSWEEP_SYSTEM(T) template class FactoredMatrix<T>;
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_SYSTEM)

}  // namespace mfsweep::mfs
