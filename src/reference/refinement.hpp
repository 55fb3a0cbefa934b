#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "numeric/arithmetic/allowance.hpp"
#include "numeric/linalg/rows.hpp"
#include "numeric/simd/kernel_table.hpp"
#include "reference/grading.hpp"
#include "reference/reference.hpp"

// An integral equation on the wall is solved with more and more nodes, until two sizes agree.
namespace mfsweep::reference {

/// The limit on the memory of one solve. It is fixed, so that no result depends on the machine.
inline constexpr double max_second_kind_bytes = 4e9;

/// The memory that is needed to place this many geometry::Nodes.
inline double node_bytes(const Rung& rung, Index count) {
  return 28 * rung.entry_bytes() * static_cast<double>(count);
}

/// The number of unknowns to start from: a power of two that resolves the shape's modes, and at
/// most half of `max_count`. Each unknown stands for `rotations` nodes.
inline Index first_node_count(const Curve& shape, Index rotations, Index max_count) {
  const Index highest = std::max(-shape.modes().front().k, shape.modes().back().k);
  Index count = 8;
  while (count * rotations < std::max<Index>(64, 4 * highest) && 4 * count <= max_count) count *= 2;
  return count;
}

/// The refinement of some problems that share their matrices, in one arithmetic. A problem is known
/// by an index, such as that of its filament. Its solution is a row of values.
template <Scalar T>
class Refinement {
 public:
  /// `purpose` is for numeric::MemoryClaim.
  explicit Refinement(const Rung& rung, std::string_view purpose = "for the reference")
      : rung_(rung), purpose_(purpose) {}
  virtual ~Refinement() = default;

  /// Solves with `nodes` nodes, and then with more, until `finish` has taken every problem.
  void run(Index nodes, std::vector<Index> pending) {
    Matrix<T> coarse;
    for (Index previous = nodes; !pending.empty();) {
      const numeric::MemoryClaim memory(
          bytes(nodes, std::ssize(pending)) + numeric::big_product_bytes(rung_, HUGE_VAL),
          purpose_);
      const Matrix<T> fine = solve(nodes, pending);
      std::vector<RowSize> changes;
      if (coarse.rows() > 0) changes = numeric::row_sizes<T>(difference(coarse, fine).view());

      std::vector<Index> kept_rows;
      for (Index row = 0; row < fine.rows(); ++row) {
        Step step{pending[row], row, nodes, previous, fine.view().row_range(row, 1), {}};
        if (!changes.empty()) step.change = changes[row].largest;
        if (finish(step)) continue;
        pending[kept_rows.size()] = step.problem;
        kept_rows.push_back(row);
      }
      pending.resize(kept_rows.size());
      coarse = numeric::chosen_rows(fine.view(), kept_rows);
      previous = std::exchange(nodes, next_size(nodes));
    }
  }

 protected:
  /// One problem after a solve.
  struct Step {
    Index problem;
    Index row;  ///< its place in that solve
    Index nodes;
    Index previous_nodes;  ///< equal to `nodes` in the first solve
    View<const T> values;
    std::optional<Magnitude> change;  ///< the largest since the previous solve, if there was one
  };

  [[nodiscard]] const Rung& rung() const { return rung_; }

 private:
  /// The memory of one solve, with its solutions and the previous ones.
  [[nodiscard]] virtual double bytes(Index nodes, Index problems) const = 0;
  /// A row for each problem.
  virtual Matrix<T> solve(Index nodes, std::span<const Index> problems) = 0;
  /// Returns false if the problem needs more nodes. Otherwise it stores the solution with its
  /// error, or queues the problem for an arithmetic with more digits.
  virtual bool finish(const Step& step) = 0;

  [[nodiscard]] virtual Index next_size(Index nodes) const { return 2 * nodes; }
  /// By default the solutions of all sizes are values at the same points.
  [[nodiscard]] virtual Matrix<T> difference(const Matrix<T>& coarse, const Matrix<T>& fine) const {
    Matrix<T> result = coarse.clone();
    combine(result.view(), fine.view(), [](T& value, const T& other) { value -= other; });
    return result;
  }

  Rung rung_;
  std::string_view purpose_;
};

/// The first solve of a refinement. Filaments with equal starts share their matrices.
struct RefinementStart {
  Rung rung;
  Index nodes = 0;
  Grading grading{};

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 mistakes the implied comparison with 0
  auto operator<=>(const RefinementStart&) const = default;
};
using RefinementQueue = std::map<RefinementStart, std::vector<Index>>;

/// Empties the queue. Each batch of filaments is run by `Solver<Real>(start, queue, arguments...)`,
/// a Refinement in the start's arithmetic, which may add to the queue.
template <template <class> class Solver, class... Arguments>
void refine_all(RefinementQueue queue, Arguments&... arguments) {
  constexpr Index batch = 256;  // bounds the memory
  while (!queue.empty()) {
    const auto group = queue.extract(queue.begin());
    const RefinementStart& start = group.key();
    const std::vector<Index>& filaments = group.mapped();
    for (auto first = filaments.begin(); first != filaments.end();) {
      const auto last = std::ranges::next(first, batch, filaments.end());
      on_rung(start.rung, [&]<class Real>() {
        Solver<Real>(start, queue, arguments...).run(start.nodes, {first, last});
      });
      first = last;
    }
  }
}

}  // namespace mfsweep::reference
