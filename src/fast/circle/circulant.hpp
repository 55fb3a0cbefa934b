#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "fast/circle/wide.hpp"
#include "solve/judge.hpp"

// The circulant system of a circle, for any kernel. Let X_n = Σ_l x_l e^{−2πi nl/N} be the
// transform of the unknowns. On the wall, A x is a series Σ a_n X_n e^{inθ}, and b is a series Σ
// b_n e^{inθ}. At N collocation points the orders n ≡ m (mod N) look alike, and together they form
// mode m:
//
//     Λ_m X_m = B_m,     where Λ_m = Σ a_n and B_m = Σ b_n over those orders.
//
// A complex problem holds all N modes. A real one holds m = 0 … N/2, as the rest are conjugates.
namespace mfsweep::fast::circle {

/// The terms of a series that fall into one mode.
struct ModeSum {
  Wide lead;                  ///< the term with the smallest |n|
  Wide aliases;               ///< the sum of the others
  Wide sum = lead + aliases;  ///< a kernel may have a formula for it that cancels less
};

/// One right-hand side.
struct ModalData {
  std::vector<ModeSum> modes;
  int first_source = 0;  ///< angles and l count from this source
  double steps = 0;      ///< of recurrences, that its terms took beyond their own order
};

struct ModalSolution {
  std::vector<Wide> unknowns;     ///< X_m
  std::vector<Wide> lead_misses;  ///< a_n X_n − b_n for the lead of each mode, without any noise
  Estimate data_norm;             ///< of the B_m, with their noise
  /// True if this is the exact solution of A x = b, with no noise and no regularisation.
  bool interpolates = false;
};

class CirculantSystem {
 public:
  /// `steps` is as in ModalData.
  CirculantSystem(int n, std::vector<ModeSum> eigenvalues, double tikhonov, double steps = 0);

  [[nodiscard]] const ModeSum& eigenvalue(Index m) const { return eigenvalues_[m]; }
  /// In the units of the series. With Tikhonov's term they are those of the stacked matrix.
  [[nodiscard]] const solve::SingularEstimates& singular_values() const { return sigma_; }
  /// |Λ_m| for all N modes.
  [[nodiscard]] std::vector<Magnitude> eigenvalue_sizes() const;

  // The rest needs a smallest singular value that is not 0.

  /// `noise` is what is added to each B_m, or empty.
  [[nodiscard]] ModalSolution solve(const ModalData& data, std::span<const Wide> noise = {}) const;

  /// The modes of the job's noise, for a right-hand side in which ξ_p = 1 adds `unit` to B_0.
  [[nodiscard]] std::vector<Wide> noise_modes(const ModalData& data, const Wide& unit,
                                              std::uint64_t seed) const;

  /// The same form as `solve` gives, for N unknowns that were found otherwise, and taken as exact.
  [[nodiscard]] ModalSolution solution_of(const ModalData& data, std::vector<Point> unknowns) const;

  /// The estimates of the unknowns, or of the currents x − x̄ if `less_mean`. The currents
  /// themselves go into `kept`, unless that is null.
  [[nodiscard]] solve::CurrentEstimates currents(const ModalData& data,
                                                 const ModalSolution& solution, bool less_mean,
                                                 CellResult* kept) const;

 private:
  [[nodiscard]] Index mode_count() const { return std::ssize(eigenvalues_); }
  [[nodiscard]] bool is_real() const { return mode_count() < n_; }
  /// The number of the N modes that mode m stands for.
  [[nodiscard]] double multiplicity(Index m) const {
    return is_real() && m > 0 && 2 * m < n_ ? 2 : 1;
  }
  [[nodiscard]] double steps_of(Index m, double more) const {
    return static_cast<double>(std::min(m, n_ - m)) + steps_ + more;
  }
  /// The 2-norm of all N modes from `first` on.
  [[nodiscard]] Estimate norm_of(std::span<const Wide> modes, Index first, double more_steps) const;
  /// The modes of N samples, counted from the data's first source.
  [[nodiscard]] std::vector<Wide> transform(const ModalData& data,
                                            std::vector<Point> samples) const;

  Index n_;
  double steps_;
  std::vector<ModeSum> eigenvalues_;
  std::vector<Wide> gains_;  ///< X_m / B_m
  std::vector<Wide>
      losses_;  ///< the share of each B_m that Tikhonov's method gives up, if it is used
  solve::SingularEstimates sigma_{{HUGE_VAL, {}}, {}};
};

}  // namespace mfsweep::fast::circle
