#include "reference/wall_table.hpp"

#include <map>

#include "model/incident.hpp"

namespace mfsweep::reference {
namespace {

/// The parameter s of each node, in turns.
template <class Real>
std::vector<Real> graded_turns(const geometry::Nodes<Real>& nodes, const Grading& grading) {
  const std::optional<double> shift = nodes.shift();
  std::vector<Real> turns(nodes.count());
  for (Index j = 0; j < nodes.count(); ++j) {
    turns[j] = shift ? (Real(static_cast<double>(j)) + *shift) / static_cast<double>(nodes.count())
                     : nodes.turns(j);
    if (!grading.is_uniform()) turns[j] = convert<Real>(grading.s_at(convert<Big>(turns[j])));
  }
  return turns;
}

template <class T>
class TableInterpolant {
 public:
  using Real = RealOf<T>;

  TableInterpolant(const Scene& scene, const Rung& rung, std::span<const Index> filaments,
                   std::span<const WallTable* const> tables)
      : scene_(scene), rung_(rung), count_(std::ssize(filaments)) {
    const BigPrecision precision(rung.scalar_bits());
    const auto places = filament_places(scene);
    std::map<std::tuple<Grading, Index, Index>, std::vector<Index>> alike;
    for (Index i = 0; i < count_; ++i) {
      alike[{tables[i]->grading, tables[i]->points(), tables[i]->stencil}].push_back(i);
      if (incident_multiple(scene, (*places)[filaments[i]]) == 0) continue;
      near_rows_.push_back(i);
      near_filaments_.push_back(filaments[i]);
    }
    for (const auto& group : alike) {
      const std::vector<Index>& rows = group.second;
      const WallTable& first = *tables[rows.front()];
      const auto value = [&](Index i, Index j) {
        return tables[rows[i / parts]]->template value<Real>(i % parts, j);
      };
      groups_.push_back(
          {rows, first.grading, {parts * std::ssize(rows), first.points(), first.stencil, value}});
    }
  }

  [[nodiscard]] Matrix<T> at(const geometry::Nodes<Real>& nodes) const {
    const BigPrecision precision(rung_.scalar_bits());
    auto result = Matrix<T>::unfilled(count_, nodes.count());
    const View<Real> real_rows = numeric::real_rows(result.view());
    for (const auto& [rows, grading, interpolant] : groups_) {
      const Matrix<Real> smooth = interpolant.at(graded_turns(nodes, grading));
      for (Index j = 0; j < result.cols(); ++j) {
        for (Index i = 0; i < smooth.rows(); ++i)
          real_rows(rows[i / parts] * parts + i % parts, j) = smooth(i, j);
      }
    }
    const bool is_neumann = scene_.options().wall == Wall::neumann;
    const Matrix<T> incident =
        model::incident_rows<T>(scene_, rung_, Quantity::value, near_filaments_, nodes.points());
    for (Index j = 0; j < result.cols(); ++j) {
      for (Index i = 0; i < incident.rows(); ++i)
        result(near_rows_[i], j) += is_neumann ? incident(i, j) : -incident(i, j);
    }
    return result;
  }

 private:
  static constexpr Index parts = parts_of<T>;

  /// Rows whose tables have the same points and stencil, and so share their weights.
  struct Group {
    std::vector<Index> rows;
    Grading grading;
    LocalInterpolant<Real> interpolant;
  };

  const Scene& scene_;
  Rung rung_;
  Index count_;
  std::vector<Group> groups_;
  std::vector<Index> near_rows_;  ///< those whose incident_multiple is not 0
  std::vector<Index> near_filaments_;
};

}  // namespace

double incident_multiple(const Scene& scene, const model::FilamentPlace& place) {
  if (place.gap * length_unit(scene) > scene.shape().diameter() ||
      model::has_zero_data(scene, place))
    return 0;
  return scene.options().wall == Wall::neumann ? 1 : -1;
}

double TableFormat::row_bytes() const {
  constexpr double overhead = sizeof(WallTable) + 256;  // with that of its allocations
  const Rung precise = Rung::big(40 - static_cast<int>(std::log10(tolerance)));
  return overhead +
         static_cast<double>(points) * (8 + (exceeds_double() ? precise.entry_bytes() : 0));
}

template <Scalar T>
OnWall<T> interpolate_tables(const Scene& scene, const Rung& rung, std::span<const Index> filaments,
                             std::span<const WallTable* const> tables) {
  return std::bind_front(&TableInterpolant<T>::at,
                         std::make_shared<TableInterpolant<T>>(scene, rung, filaments, tables));
}

#define MFSWEEP_WALL_TABLE(T)                                                                 \
  template OnWall<T> interpolate_tables<T>(const Scene&, const Rung&, std::span<const Index>, \
                                           std::span<const WallTable* const>);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_WALL_TABLE)

}  // namespace mfsweep::reference
