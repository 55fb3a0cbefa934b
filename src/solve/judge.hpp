#pragma once

#include <functional>

#include "model/scene.hpp"
#include "solve/precision/verdict.hpp"

// The promise of `ok`, in one place. Every path hands its measures to a Judge, as estimates with
// bounds, and only a Judge gives `ok`. docs/accuracy.md states the promise.
namespace mfsweep::solve {

/// The extreme singular values of A, in the units of its rows.
struct SingularEstimates {
  Estimate smallest;
  Estimate largest;

  [[nodiscard]] double log10_cond() const { return (largest.value / smallest.value).log10(); }
};

/// Whether both bounds are within `fraction`. Those of `ok` leave 0.0085 decades of the promise to
/// the iteration that finds the values.
Verdict judge_singular_values(const SingularEstimates& sigma, double fraction = 1.5e-3);

/// Of one cell. Norms are 2-norms, and ‖b‖ is in the units of the singular values.
struct CurrentEstimates {
  Estimate data_norm{};   ///< ‖b‖
  Estimate norm{};        ///< of the unknowns, of which the rest describes the currents
  Estimate largest{};     ///< max |x_l|
  Estimate mean{};        ///< the largest |mean| of any ring
  Estimate swing{};       ///< max |x_l − its ring's mean|
  Estimate swing_norm{};  ///< the norm of those differences
  double oscillation = no_value;

  /// Takes `largest` and `mean` from the unknowns of one ring to their currents x − x̄.
  void remove_mean() {
    largest = swing;
    mean = {};
  }
};

/// Of one cell: the largest sizes on the walls.
struct WallEstimates {
  Estimate error{};      ///< in the job's units
  Estimate residual{};   ///< max |A x − b|
  Estimate data_size{};  ///< max |b|, in the units of the residual
  Estimate offset{};     ///< in the job's units; it counts only if the scene has one
  /// The reference's own error. Where it is infinite, the cell has no `log10_error`.
  Magnitude reference_error{};
  bool has_offset = true;  ///< false if the origin is behind a wall
};

class Judge;

/// The unknowns of one cell, with the bounds on their errors. A call sums their field at the points
/// of a scene, and gives it to a judge of that scene. The scene must pose the same problem, and ask
/// for no other answer, such as the force.
using KeptSolution = std::function<void(const Scene&, Judge&)>;

/// Collects the measures of one cell, and holds their bounds against the promise.
class Judge {
 public:
  /// `expected_error` is a rough guess. It only helps to choose the digits of another solve.
  Judge(const Scene& scene, Index load, Magnitude expected_error = {})
      : scene_(&scene), load_(load), expected_error_(expected_error) {}

  [[nodiscard]] Index load() const { return load_; }
  [[nodiscard]] Index filament() const { return scene_->filament_of(load_); }
  /// For the values that a path stores itself: kept currents, and its answers.
  CellResult& result() { return result_; }
  /// A path sets it if SceneReuse::keeps_solution asks for that.
  KeptSolution& kept() { return kept_; }

  /// `smallest` is σ_min, or NaN if κ was left out.
  void take_currents(const CurrentEstimates& currents, Magnitude smallest);
  void take_wall(const WallEstimates& wall);
  /// The largest error at the measured points. Where the reference's own error is infinite, the
  /// cell has none.
  void take_field_error(const Estimate& error, Magnitude reference_error);
  /// An answer is a part of the field at a point, of the force or of the far field, a charge or a
  /// width. This judges one of the given size, in the job's units.
  void take_answer(double value, Magnitude bound);
  /// Stores one direction's far field and echo width, and judges them.
  void take_far_field(Point value, Magnitude bound);
  /// For a measure that a path cannot give at all.
  void reject() { on_field_.reject(); }

  /// The verdict on all but the currents. It may be cleared, to take those measures again.
  [[nodiscard]] const Verdict& on_field() const { return on_field_; }
  void clear_field();
  /// Whether the answers keep the promise, given that the currents do.
  [[nodiscard]] bool has_ok_answers() const {
    return on_field_.ok() && has_only_explained_answers();
  }

  /// On everything. It also fails if a value is NaN or infinite for no reason that the manual
  /// gives.
  [[nodiscard]] Verdict verdict() const;

  /// The cell: `ok` if the verdict and the matrix's status are, and otherwise `roundoff`.
  [[nodiscard]] CellResult finish(Status matrix_status, double log10_cond, Path path,
                                  int digits) &&;

 private:
  /// Holds a measure that has the floor of `log10_error` to its promise, and returns its log10.
  double judge_floored(const Estimate& estimate, Magnitude fixed_error = {});
  [[nodiscard]] bool has_only_explained_measures() const;
  [[nodiscard]] bool has_only_explained_answers() const;

  const Scene* scene_;
  Index load_;
  Magnitude expected_error_;
  CellResult result_;
  KeptSolution kept_;
  Verdict on_currents_;
  Verdict on_field_;
  // The reasons for which a measure may have no value.
  bool has_zero_data_ = false;
  bool has_zero_wall_data_ = false;
  bool has_equal_currents_ = false;
  bool lacks_cond_ = false;
  bool lacks_reference_ = false;
  bool lacks_offset_ = true;
  bool lacks_field_error_ = true;
};

/// The floor of `log10_error`: `error_floor`, or 50 times the reference's own error.
inline Magnitude error_floor_of(double error_floor, Magnitude reference_error) {
  return larger(error_floor, reference_error * 50);
}

}  // namespace mfsweep::solve
