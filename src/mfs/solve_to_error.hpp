#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "model/bodies.hpp"

namespace mfsweep::mfs {

/// The answer to one problem, with sources that the program places itself. Copies are cheap.
class SolvedProblem {
 public:
  /// Refines until the error is at most `error`, or until it cannot go on. The cell's method is not
  /// used, and the cell must be valid apart from that. It uses the OpenMP team, and at most `bytes`
  /// of memory. `max_digits` and `max_minutes` limit it. Throws InputError if the filament is not
  /// valid.
  SolvedProblem(const model::SceneCell& cell, double error, std::size_t bytes);

  /// The sources and currents, the job's measures, and the field at `points`, without solving
  /// again. The status is `ok` if the error was reached, `roundoff` if not, and `failed` if there
  /// is no answer at all. Of the Measures it has only the force and the widths. `reference` is NaN.
  [[nodiscard]] CellSolution solution(std::span<const Point> points = {}) const;

  /// The real and the imaginary part of the scattered field at each point, as text with all the
  /// digits that the error allows. Both are "nan" behind a wall.
  [[nodiscard]] std::vector<std::pair<std::string, std::string>> scattered_text(
      std::span<const Point> points) const;

  [[nodiscard]] bool reached() const;
  /// Of the largest error of the field, over max(1, its size). It is infinite if no digit is known.
  [[nodiscard]] double error_estimate() const;
  /// Why the error was not reached, as a clause for the user; empty if it was.
  [[nodiscard]] const std::string& cause() const;
  /// The number of sources of each ring: wall by wall, the inner ring first.
  [[nodiscard]] std::vector<Index> ring_sizes() const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

}  // namespace mfsweep::mfs
