// Each slot j of the unknowns has its own row. The rows past those, and Tikhonov's, see one slot
// each, and add w_j X_j² − 2 p_j X_j to the squares. All is in the scale of the high modes, a^knee.
//
// The block's unknown is the misfit z of its own rows: X = G (β + lift × z), where G inverts the
// scaled block. That keeps its least squares well conditioned.

#include "fast/fourier/fitting_solver.hpp"

#include "fast/fourier/block.hpp"
#include "numeric/linalg/lanczos.hpp"
#include "numeric/linalg/rows.hpp"
#include "numeric/simd/kernels.hpp"

namespace mfsweep::fast::fourier {
namespace {

double norm_by_lanczos(const Matrix<double>& a, double decades) {
  const std::array gram{numeric::GramOperator{
      a.cols(), [&](Matrix<double>& x) {
        x = product<double>(product<double>(x.view(), a.view().transposed()).view(), a.view());
      }}};
  return numeric::largest_singular_value(gram, decades);
}

template <class Real>
class FittingSolver final : public ModalSolver<Real> {
 public:
  explicit FittingSolver(const ModalSystem<Real>& system)
      : system_(system),
        n_(system.n),
        points_(system.scaling.samples),
        size_(system.remainder->table.rows()),
        first_extra_(std::max(size_, 2 * system.knee() - 1)),
        total_unit_(system.invariant() ? Real(-1.0) / system.total.mean : Real(1.0)),
        block_(system.remainder->table.clone()),
        weights_(n_) {
    if (size_ + 1 >= n_ || !system.total_series) return;
    fill_block();
    const auto factors = numeric::factor_lu(block_.clone());
    const double inverse = std::max(1.0, inverse_norm(*factors, size_));
    Matrix<Real> identity(size_, size_);
    for (Index i = 0; i < size_; ++i) identity(i, i) = 1.0;
    if (!(inverse * system.error < 1e-3)) return;
    inverse_ = factors->solve(identity.view());  // Gᵀ
    const double damping = find_weights();
    const double weakest =
        system.knee() < n_ / 2 ? damping * static_cast<double>(system.knee()) : 1;
    response_ = inverse * (2 + inverse * system.remainder->norm) / std::min(weakest, 1.0);

    Matrix<Real> stack(2 * size_, size_);
    for (Index j = 0; j < size_; ++j) roots_.push_back(sqrt(weights_[j]));
    for (Index j = 0; j < size_; ++j) {
      stack(j, j) = root_share(j) * system.power(std::max<Index>(mode_of(j) - system.knee(), 0));
      for (Index i = 0; i < size_; ++i) stack(size_ + i, j) = roots_[i] * inverse_(j, i) * lift(j);
    }
    stack_ = numeric::factor_qr(std::move(stack));
  }

  [[nodiscard]] bool singular() const override { return !stack_ || stack_->singular(); }

  [[nodiscard]] std::vector<ModalUnknowns<Real>> solve(
      std::span<const ModalData<Real>> all) const override {
    std::vector<ModalUnknowns<Real>> solved;
    for (const ModalData<Real>& data : all) solved.push_back(solve_one(data));
    return solved;
  }

  [[nodiscard]] solve::SingularEstimates singular_values() const override {
    if constexpr (limb_count<Real> == 1) {
      const Magnitude unit = size_of(system_.exact_power(system_.knee()));
      Matrix<double> forward(2 * size_, size_);
      Matrix<double> backward(size_, size_);
      for (Index j = 0; j < size_; ++j) {
        const double length = root_share(j) * (j == 0 ? total_unit_ : 1);
        forward(size_ + j, j) = roots_[j] * unit.value() / length;
        for (Index i = 0; i < size_; ++i) {
          forward(i, j) = root_share(i) * row_scale(i) * block_(i, j) / length;
          backward(j, i) = length * inverse_(i, j) * lift(i);
        }
      }
      stack_->solve_core_transposed(backward.view());
      double largest = norm_by_lanczos(forward, 0.0012);
      double inverse = norm_by_lanczos(backward, 0.007);
      for (Index j = size_; j < n_; ++j) {
        const double own = j < first_extra_ ? system_.diagonal(j) : 0;
        const double raised = j < first_extra_ ? system_.lift(j) : 1;
        const double extra = weights_[j] / share_of(j, n_);
        largest =
            std::max(largest, std::hypot(own * row_scale(j), std::sqrt(extra) * unit.value()));
        inverse =
            std::max(inverse, std::abs(raised) / std::sqrt(own * own + raised * raised * extra));
      }
      const double scale = std::sqrt(static_cast<double>(n_) * static_cast<double>(points_));
      return {Estimate{1, 4 * response_ * system_.error} * (unit * scale / inverse),
              Estimate{largest, 4 * system_.error} * scale};
    }
    return {};
  }

 private:
  [[nodiscard]] Real root_share(Index slot) const { return sqrt(Real(share_of(slot, points_))); }
  /// ω_k a^k.
  [[nodiscard]] Real row_scale(Index slot) const {
    return slot == 0 ? 1.0 : system_.power(mode_of(slot)) / per_weight(true, mode_of(slot));
  }
  [[nodiscard]] Real lift(Index slot) const {
    if (slot == 0) return system_.power(system_.knee());
    return mode_of(slot) < system_.knee() ? system_.lift(slot) : per_weight(true, mode_of(slot));
  }

  /// Its unknown 0 is X_0 / total_unit_.
  void fill_block() {
    for (Index i = 1; i < size_; ++i) {
      const Index k = mode_of(i);
      block_(i, i) += 1.0;
      for (Index around = points_; around - 2 * k < std::ssize(system_.powers); around += points_) {
        for (const Index m : {around - k, around + k})
          block_(i, i) += system_.power(m - k) * static_cast<double>(k) / static_cast<double>(m);
      }
      if (system_.invariant()) block_(i, 0) = 0.0;
    }
    block_(0, 0) =
        system_.invariant() ? Real(-1.0) : block_(0, 0) + convert<Real>(system_.aliased_total());
  }

  /// Calls `take` with the slot that each extra row sees, the row, and its entry.
  template <class Take>
  void for_extra_rows(Take take) const {
    for (Index row = first_extra_; row < points_; ++row) {
      const auto [slot, sign] = alias_of(row, n_);
      if (slot > 0 || !system_.invariant()) take(slot, row, system_.gain(row) * sign);
    }
  }

  /// Returns Tikhonov's λ on the scale of the rest.
  double find_weights() {
    for_extra_rows([&](Index slot, Index row, const Real& entry) {
      weights_[slot] += entry * entry * share_of(row, points_);
    });
    const Big unit = system_.exact_power(system_.knee());
    Real low = 0.0;
    Real high = 0.0;
    for (Index j = 0; j < n_; ++j) {
      Real squares = 0.0;
      for (Index i = 0; i < size_ && j < size_; ++i) {
        const Real entry = row_scale(i) * block_(i, j) / (j == 0 ? total_unit_ : Real(1.0));
        squares += entry * entry * share_of(i, points_);
      }
      if (j >= size_ && j < first_extra_) {
        const Real entry = row_scale(j) * system_.diagonal(j);
        squares = entry * entry;
      }
      low += squares / share_of(j, n_);
      high += weights_[j] / share_of(j, n_);
    }
    const Real damping = convert<Real>(
        sqrt(convert<Big>(low) / (unit * unit) + convert<Big>(high)) * system_.method.tikhonov);
    for (Index j = 0; j < n_; ++j) weights_[j] += damping * damping * share_of(j, n_);
    weights_[0] *= total_unit_ * total_unit_;
    return to_double(damping);
  }

  [[nodiscard]] ModalUnknowns<Real> solve_one(const ModalData<Real>& data) const {
    const long exponent = data.series.exponent;
    const Index low_slots = 2 * system_.knee() - 1;
    std::vector<Real> pulls(n_);
    for_extra_rows([&](Index slot, Index row, const Real& entry) {
      pulls[slot] += entry * data.aliases[row] * share_of(row, points_);
    });
    Matrix<Real> start(1, size_);
    start(0, 0) = convert<Real>(ldexp(data.series.level, -exponent));
    for (Index j = 1; j < std::min(size_, low_slots); ++j) start(0, j) = system_.datum(data, j);
    const Matrix<Real> unfitted = product<Real>(start.view(), inverse_.view());
    Matrix<Real> wanted(1, 2 * size_);
    for (Index j = 0; j < size_; ++j) {
      if (j >= low_slots) wanted(0, j) = data.aliases[j];
      if (roots_[j] != Real(0.0))
        wanted(0, size_ + j) = pulls[j] / roots_[j] - roots_[j] * unfitted(0, j);
    }
    const Matrix<Real> z = stack_->solve(wanted.view());
    const double data_size = row_sizes<Real>(start.view())[0].norm.value() +
                             norm_of(data.aliases) * static_cast<double>(first_extra_);
    for (Index j = 0; j < size_; ++j) start(0, j) += lift(j) * z(0, j);
    const Matrix<Real> low = product<Real>(start.view(), inverse_.view());

    ModalUnknowns<Real> solved{exponent, std::vector<Real>(n_)};
    solved.total = ldexp(convert<Big>(low(0, 0) * total_unit_), exponent);
    solved.misfit.resize(low_slots);
    for (Index j = 0; j < n_; ++j) {
      if (j < size_) {
        if (j > 0) solved.x[j] = low(0, j);
        if (j < low_slots) solved.misfit[j] = to_double(z(0, j));
      } else if (j < low_slots) {
        const Real own = system_.diagonal(j);
        const Real raised = system_.lift(j);
        const Real datum = system_.datum(data, j);
        const Real whole = own * own + raised * raised * weights_[j];
        solved.x[j] = (own * datum + raised * raised * pulls[j]) / whole;
        solved.misfit[j] = to_double(raised * (own * pulls[j] - datum * weights_[j]) / whole);
      } else {
        solved.x[j] = pulls[j] / weights_[j];
      }
    }
    solved.error =
        response_ *
        (system_.error * (norm_of(solved.x) + std::abs(to_double(low(0, 0))) + data_size) +
         data.error + (data.series.level_error / two_to(exponent)).value());
    solved.total_error = two_to(exponent) * solved.error * to_double(total_unit_);
    solved.misfit_error = solved.error * (1 + std::sqrt(to_double(weights_[n_ - 1]))) *
                          std::sqrt(static_cast<double>(size_) + 2 / to_double(system_.depth));
    return solved;
  }

  const ModalSystem<Real>& system_;
  Index n_;
  Index points_;
  Index size_;         ///< of the block
  Index first_extra_;  ///< the first row that is only part of the sums w and p
  Real total_unit_;
  Matrix<Real> block_;
  Matrix<Real> inverse_;
  std::vector<Real> weights_;
  std::vector<Real> roots_;  ///< of the block's weights
  double response_ = 0;      ///< of the unknowns to an error in a scaled row
  std::unique_ptr<numeric::Factors<Real>> stack_;
};

}  // namespace

template <RealNumber Real>
std::unique_ptr<ModalSolver<Real>> fitting_solver(const ModalSystem<Real>& system) {
  return std::make_unique<FittingSolver<Real>>(system);
}

#define MFSWEEP_FITTING_SOLVER(Real) \
  template std::unique_ptr<ModalSolver<Real>> fitting_solver<Real>(const ModalSystem<Real>&);
MFSWEEP_FOR_EACH_REAL(MFSWEEP_FITTING_SOLVER)

}  // namespace mfsweep::fast::fourier
