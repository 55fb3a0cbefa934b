#include "mfs/formula/scene_formula.hpp"

namespace mfsweep::mfs {

SceneFormula::SceneFormula(const formula::Formula& formula, const model::Bodies& bodies,
                           const Options& options, const std::vector<WallPiece>& pieces)
    : bodies_(bodies),
      wavenumber_(options.wavenumber),
      is_exterior_(options.problem == Problem::exterior) {
  const geometry::Boundary& first = bodies[0].boundary;
  if (bodies.size() == 1 && first.curve() != nullptr) {
    centre_ = first.centre();
    radius_ = geometry::radius_bound(first.curve()->modes());
  } else {
    centre_ = (bodies.box().low + bodies.box().high) / 2.0;
    radius_ = std::abs(bodies.box().high - bodies.box().low) / 2;
  }
  // A formula may vanish on a whole side, so all pieces share one size.
  walls_.reserve(pieces.size());
  for (const WallPiece& piece : pieces)
    size_ = walls_.emplace_back(formula, piece, wavenumber_, size_).size();
  for (WallFormula& wall : walls_) wall.set_size(size_);
}

}  // namespace mfsweep::mfs
