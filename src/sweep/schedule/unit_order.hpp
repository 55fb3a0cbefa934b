#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "sweep/schedule/cost_map.hpp"

namespace mfsweep::sweep {

/// How many scenes a rank keeps, each with its reference solution.
inline constexpr std::size_t max_cached_scenes = 12;

/// Iterates over all units, the most expensive first, in segments of consecutive units.
///
/// A scene's first unit computes its reference, for which all its other units wait. So with a few
/// scenes, one unit of each comes before all the rest.
///
/// If there are more scenes than a rank caches, that order would recompute each reference many
/// times. Then only the units that could delay the end of the run come first, and the rest follow
/// scene by scene.
class UnitOrder {
 public:
  struct Segment {
    Count first = 0;
    Count count = 0;
    const CostBox* box = nullptr;
    bool opens_scene = false;  ///< It is one unit, and comes first for the sake of its reference.
  };

  UnitOrder(const UnitPlace& sizes, std::vector<CostBox> boxes, Count workers);

  std::optional<Segment> next();
  void rewind();
  [[nodiscard]] const std::vector<CostBox>& boxes() const { return boxes_; }

 private:
  /// Boxes with the same scenes, which are walked together, one scene after another.
  struct Stage {
    std::size_t first_box = 0;
    std::size_t end_box = 0;
  };

  void choose_openers();
  /// Returns the next segment in the order of cost, openers included.
  std::optional<Segment> next_by_cost();

  UnitPlace sizes_;
  std::vector<CostBox> boxes_;
  std::vector<Stage> stages_;
  std::vector<Segment> openers_;
  std::size_t opened_ = 0;
  std::size_t stage_ = 0;
  std::size_t box_ = 0;
  UnitPlace offset_{};  ///< This is the position within the current box.
};

}  // namespace mfsweep::sweep
