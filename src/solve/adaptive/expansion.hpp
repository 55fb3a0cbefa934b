#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <vector>

#include "model/layout.hpp"
#include "model/measured_points.hpp"

namespace mfsweep::solve {

/// The scattered fields of some loads, as sums over one set of sources, in any arithmetic. Each
/// call takes a scene with the same walls and loads as the one that was solved.
class Expansion {
 public:
  Expansion(std::vector<Index> filaments, std::vector<Index> ring_sizes)
      : filaments_(std::move(filaments)), ring_sizes_(std::move(ring_sizes)) {}
  virtual ~Expansion() = default;

  [[nodiscard]] const std::vector<Index>& filaments() const { return filaments_; }
  [[nodiscard]] Index row_of(Index filament) const {
    return std::ranges::find(filaments_, filament) - filaments_.begin();
  }
  [[nodiscard]] const std::vector<Index>& ring_sizes() const { return ring_sizes_; }

  /// A filaments × points matrix of one region's scattered field, in the job's units. The points
  /// are in the scene's unit: offsets from a piece's anchor, or from the origin if there is no
  /// piece.
  [[nodiscard]] virtual Matrix<Complex<Big>> field(
      const Scene& scene, Index region, View<const Big> points,
      const std::optional<model::Piece>& piece) const = 0;
  [[nodiscard]] Matrix<Complex<Big>> field(const Scene& scene,
                                           const model::PointBatch& batch) const {
    const model::BatchTargets<Big> points(scene, Rung::big(static_cast<int>(Big::bits() / 3)),
                                          batch);
    return field(scene, batch.region, points.offsets.view(), batch.corner);
  }

  /// One load's sources, currents and answers, and its field at the scene's points.
  [[nodiscard]] virtual CellSolution solution(const Scene& scene, Index filament) const = 0;

 private:
  std::vector<Index> filaments_;
  std::vector<Index> ring_sizes_;
};

/// `unknowns` has a row for each of the filaments.
template <Scalar T>
std::shared_ptr<const Expansion> make_expansion(const Rung& rung, model::Layout<T> layout,
                                                std::vector<Index> filaments, Matrix<T> unknowns);

/// Takes sums of the kernel's values to the job's units.
template <Scalar T>
Matrix<Complex<Big>> in_job_units(const kernel::Kernel<T>& kernel, View<const T> sums) {
  const Big unit = kernel.exact_unit(Quantity::value);
  Matrix<Complex<Big>> values(sums.rows, sums.cols);
  combine(values.view(), sums, [&](Complex<Big>& out, const T& sum) {
    out = {convert<Big>(numeric::real(sum)), convert<Big>(numeric::imag(sum))};
    if (!is_complex<T>) out.re *= unit;
  });
  return values;
}

}  // namespace mfsweep::solve
