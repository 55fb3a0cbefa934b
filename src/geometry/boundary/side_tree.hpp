#pragma once

#include <limits>
#include <vector>

#include "geometry/boundary/circular_arc.hpp"
#include "numeric/arithmetic/matrix.hpp"

namespace mfsweep::geometry {

/// The sides of a closed polygon, with a binary tree of boxes around runs of them. It does not
/// change, so threads may share one.
class SideTree {
 public:
  explicit SideTree(std::vector<CircularArc> sides);

  [[nodiscard]] Index size() const { return std::ssize(sides_); }
  [[nodiscard]] const CircularArc& operator[](Index side) const { return sides_[side]; }
  [[nodiscard]] const Box& box() const { return boxes_.front(); }
  [[nodiscard]] double diameter() const;

  struct Nearest {
    Index side = 0;
    double s = 0;
    double distance = 0;
  };
  /// The point nearest to z. If none is nearer than `within`, the distance is `within`.
  [[nodiscard]] Nearest nearest(Point z,
                                double within = std::numeric_limits<double>::infinity()) const;
  /// Whether the sides go round z, which must not be on one.
  [[nodiscard]] bool encloses(Point z) const;

  /// True if `test(side)` holds for the index of a side whose box overlaps `box`. Lower indices are
  /// tried first.
  template <class Test>
  [[nodiscard]] bool any_side_in(const Box& box, const Test& test) const {
    return any_side_in(root(), box, test);
  }

 private:
  /// The sides from `first` to before `last`. Its box is boxes_[node].
  struct Run {
    Index node;
    Index first;
    Index last;

    [[nodiscard]] bool is_one_side() const { return last - first == 1; }
    [[nodiscard]] Index middle() const { return (first + last) / 2; }
    [[nodiscard]] Run first_half() const { return {node + 1, first, middle()}; }
    [[nodiscard]] Run second_half() const {
      return {node + 2 * (middle() - first), middle(), last};
    }
  };

  [[nodiscard]] Run root() const { return {0, 0, size()}; }
  Box fill_boxes(const Run& run);
  void search_nearest(const Run& run, Point z, Nearest& best) const;
  void search_farthest(const Run& a, const Run& b, double& best) const;
  [[nodiscard]] double angle_seen_from(const Run& run, Point z) const;

  template <class Test>
  [[nodiscard]] bool any_side_in(const Run& run, const Box& box, const Test& test) const {
    if (!boxes_[run.node].overlaps(box)) return false;
    if (run.is_one_side()) return test(run.first);
    return any_side_in(run.first_half(), box, test) || any_side_in(run.second_half(), box, test);
  }

  std::vector<CircularArc> sides_;
  std::vector<Box> boxes_;
};

}  // namespace mfsweep::geometry
