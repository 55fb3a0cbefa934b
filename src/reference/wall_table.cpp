#include "reference/wall_table.hpp"

#include "numeric/simd/kernels.hpp"

namespace mfsweep::reference {

double sharp_share(const Scene& scene, const model::FilamentPlace& place) {
  if (place.gap * length_unit(scene) > scene.shape().diameter()) return 0;
  return scene.options().wall == Wall::neumann ? 1 : -1;
}

double panel_bytes(const Scene& scene) {
  constexpr double panel_points = 36 * 24 * 48;
  return 8 * panel_points * (8 + std::min(static_cast<double>(scene.filaments().size()), 88.0));
}

template <RealNumber Real>
std::vector<Real> turns_of(const geometry::Nodes<Real>& nodes) {
  const std::optional<double> shift = nodes.shift();
  std::vector<Real> turns(nodes.count());
  for (Index j = 0; j < nodes.count(); ++j) {
    turns[j] = shift ? (Real(static_cast<double>(j)) + *shift) / static_cast<double>(nodes.count())
                     : nodes.turns(j);
  }
  return turns;
}

template <RealNumber Real>
WallTable<Real>::WallTable(Index rows, Index points, Index stencil,
                           const std::function<Real(Index, Index)>& value)
    : points_(points), binomials_(stencil, 1), values_(rows, points + stencil + 1) {
  Big binomial = 1;
  for (Index k = 0; k < stencil; ++k) {
    binomials_(k, 0) = convert<Real>(binomial);
    binomial = binomial * static_cast<double>(k + 1 - stencil) / static_cast<double>(k + 1);
  }
  const Index first = points - stencil / 2 % points;
  for (Index j = 0; j < values_.cols(); ++j) {
    for (Index i = 0; i < rows; ++i) values_(i, j) = value(i, (first + j) % points);
  }
}

template <RealNumber Real>
Matrix<Real> WallTable<Real>::at(std::span<const Real> turns) const {
  const Index q = binomials_.rows();
  Matrix<Real> result(values_.rows(), std::ssize(turns));
  Matrix<Real> weights(q, 1);
  for (Index j = 0; j < result.cols(); ++j) {
    const Real place = turns[j] * static_cast<double>(points_) - model::probe_shift;
    const double before = std::floor(to_double(place));
    const View<const Real> around = values_.view().col_range(static_cast<Index>(before) + 1, q);
    const Real from_first = place - before + (static_cast<double>(q) / 2 - 1);
    if (const double k = std::round(to_double(from_first)); from_first == Real(k)) {
      copy(around.col_range(static_cast<Index>(k), 1), result.view().col_range(j, 1));
      continue;
    }
    Real sum = 0.0;
    for (Index k = 0; k < q; ++k)
      weights(k, 0) = binomials_(k, 0) / (from_first - static_cast<double>(k));
    for (Index k = 0; k < q; ++k) sum += weights(k, 0);
    const Real inverse = Real(1.0) / sum;
    for (Index k = 0; k < q; ++k) weights(k, 0) *= inverse;
    multiply_add(result.view().col_range(j, 1), around, weights.view());
  }
  return result;
}

template <Scalar T>
WallInterpolant<T>::WallInterpolant(const Scene& scene, std::span<const Index> filaments,
                                    Incident incident)
    : count_(std::ssize(filaments)),
      adds_sharp_(scene.options().wall == Wall::neumann),
      incident_(std::move(incident)) {
  const auto places = filament_places(scene);
  for (Index i = 0; i < count_; ++i) {
    if (sharp_share(scene, (*places)[filaments[i]]) == 0) continue;
    sharp_rows_.push_back(i);
    sharp_filaments_.push_back(filaments[i]);
  }
}

template <Scalar T>
void WallInterpolant<T>::add(std::vector<Index> rows, WallTable<Real> table,
                             std::function<Real(const Real&)> parameter) {
  groups_.push_back({std::move(rows), std::move(table), std::move(parameter)});
}

template <Scalar T>
Matrix<T> WallInterpolant<T>::at(const geometry::Nodes<Real>& nodes) const {
  auto rows = Matrix<T>::unfilled(count_, nodes.count());
  const View<Real> parts = numeric::real_rows(rows.view());
  for (const Group& group : groups_) {
    std::vector<Real> turns = turns_of(nodes);
    if (group.parameter) std::ranges::transform(turns, turns.begin(), group.parameter);
    const Matrix<Real> smooth = group.table.at(turns);
    for (Index j = 0; j < rows.cols(); ++j) {
      for (Index i = 0; i < smooth.rows(); ++i)
        parts(group.rows[i / parts_of<T>] * parts_of<T> + i % parts_of<T>, j) = smooth(i, j);
    }
  }
  const Matrix<T> sharp = incident_(sharp_filaments_, nodes.points());
  for (Index j = 0; j < rows.cols(); ++j) {
    for (Index i = 0; i < sharp.rows(); ++i)
      rows(sharp_rows_[i], j) += adds_sharp_ ? sharp(i, j) : -sharp(i, j);
  }
  return rows;
}

#define MFSWEEP_WALL_TABLE(Real)                                           \
  template std::vector<Real> turns_of<Real>(const geometry::Nodes<Real>&); \
  template class WallTable<Real>;                                          \
  template class WallInterpolant<Real>;                                    \
  template class WallInterpolant<Complex<Real>>;
MFSWEEP_FOR_EACH_REAL(MFSWEEP_WALL_TABLE)

}  // namespace mfsweep::reference
