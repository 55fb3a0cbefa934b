#pragma once

#include <string>
#include <vector>

#include "mfs/formula/wall_formula.hpp"

namespace mfsweep::mfs {

/// A formula on those pieces of a scene's walls to which it applies. The bodies must outlive it.
class SceneFormula {
 public:
  SceneFormula(const formula::Formula& formula, const model::Bodies& bodies, const Options& options,
               const std::vector<WallPiece>& pieces);

  [[nodiscard]] std::vector<WallFormula>& walls() { return walls_; }
  [[nodiscard]] const model::Bodies& bodies() const { return bodies_; }
  [[nodiscard]] double wavenumber() const { return wavenumber_; }
  [[nodiscard]] bool is_exterior() const { return is_exterior_; }
  /// 1 if the wall's normal points out of the field, as a cavity's does, and otherwise −1.
  [[nodiscard]] double outward_sign(const WallFormula& wall) const {
    return !is_exterior_ && wall.piece().body() == 0 ? 1 : -1;
  }
  /// No point of a wall is farther than `radius` from `centre`.
  [[nodiscard]] Point centre() const { return centre_; }
  [[nodiscard]] double radius() const { return radius_; }
  /// About the largest value on the pieces, from a few samples.
  [[nodiscard]] Magnitude size() const { return size_; }

 private:
  const model::Bodies& bodies_;
  double wavenumber_;
  bool is_exterior_;
  Point centre_;
  double radius_ = 0;
  Magnitude size_;
  std::vector<WallFormula> walls_;
};

}  // namespace mfsweep::mfs
