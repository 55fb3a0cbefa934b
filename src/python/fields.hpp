#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "mfs/solve_to_error.hpp"
#include "python/numbers.hpp"
#include "solve/judge.hpp"

// What a solved cell keeps, and its field at points that are chosen later.
namespace mfsweep::python {

/// The field at some points.
struct FieldRows {
  Status status = Status::pending;
  Numbers rows;  ///< of shape (4, points): the scattered and the total field, Hx and Hy
  /// The scattered field with all its digits, if doubles cannot hold them.
  std::vector<std::pair<std::string, std::string>> texts{};
};

/// A cell with its unknowns. A copy from a pickle lacks them, and finds them again when they are
/// first needed. Threads may share one.
class KeptCell {
 public:
  /// It holds no scene, so that a list of cells does not hold their caches.
  struct State {
    State(model::SceneCell given, const Scene& scene, const CellSolution& solution,
          solve::KeptSolution kept);

    model::SceneCell cell;
    std::string shape_key;
    Status status;
    Path path;
    Measures measures;
    solve::KeptSolution unknowns;  ///< empty if the cell has none with bounds
  };

  explicit KeptCell(std::string toml, std::optional<State> state = {})
      : toml_(std::move(toml)), state_(std::move(state)) {}

  [[nodiscard]] const std::string& toml() const { return toml_; }
  /// How many times this object has solved its cell again.
  [[nodiscard]] int solves() const { return solves_; }

  /// It solves the cell again only if the kept unknowns cannot make the field of an `ok` cell `ok`.
  /// Those unknowns stay, so that no value depends on an earlier call.
  FieldRows field(std::span<const Point> points);
  /// The exact scattered field.
  Numbers reference(std::span<const Point> points);

 private:
  const State& state();

  std::string toml_;
  std::mutex mutex_;
  std::optional<State> state_;
  std::atomic<int> solves_ = 0;
};

/// A problem that was solved to an error. A copy from a pickle lacks the answer, and finds it again
/// when it is first needed. Threads may share one.
class KeptAnswer {
 public:
  KeptAnswer(std::string toml, double error, std::optional<mfs::SolvedProblem> answer = {})
      : toml_(std::move(toml)), error_(error), answer_(std::move(answer)) {}

  [[nodiscard]] const std::string& toml() const { return toml_; }
  [[nodiscard]] double error() const { return error_; }
  FieldRows field(std::span<const Point> points);

 private:
  mfs::SolvedProblem answer();

  std::string toml_;
  double error_;
  std::mutex mutex_;
  std::optional<mfs::SolvedProblem> answer_;
};

}  // namespace mfsweep::python
