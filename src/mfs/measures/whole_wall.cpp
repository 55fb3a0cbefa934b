// The wall is halved into panels until a polynomial on each resolves the error. A source that is
// far from a panel is summed there once, and reaches its halves by interpolation, so the whole wall
// costs N log N terms. docs/accuracy.md gives the rules.

#include <numbers>
#include <numeric>

#include "geometry/curve/arc_tree.hpp"
#include "mfs/measures/panel_rule.hpp"
#include "mfs/measures/wall_sizes.hpp"
#include "numeric/simd/kernels.hpp"

namespace mfsweep::mfs {
namespace {

template <class T>
class WallSurvey {
 public:
  using Real = RealOf<T>;
  WallSurvey(const FieldTask<T>& task, std::span<const Index> filaments)
      : task_(task),
        filaments_(filaments),
        rows_(task.rows.rows),
        cells_(std::ssize(filaments)),
        // Past the limbs' digits, interpolation would cost more than it saves.
        interpolates_(task.rung.digits <= numeric::most_limb_digits),
        order_(36 * (interpolates_ ? (task.rung.digits + numeric::digits_per_limb - 1) /
                                         numeric::digits_per_limb
                                   : 1)),
        rule_(task.scene.cache().per_scene.get(std::tuple{task.rung.digits},
                                               [&] { return PanelRule<Real>(order_); })),
        has_slopes_(task.scene.options().wall == Wall::neumann),
        free_constant_(
            physics::equation_of(task.scene.options()).has_free_constant(task.scene.options())),
        sources_(task.formulation.point_sources(task.rows)),
        reference_(task.formulation.reference(filaments)),
        places_(physics::filament_places(task.scene)),
        extremes_(*rule_, 2 * rows_),
        sizes_{.data = std::vector<RowSize>(cells_), .reference = std::vector<RowSize>(cells_)} {}

  WallSizes run() {
    // Five nodes to a source, and twelve to a period of the shape's highest mode and to a
    // wavelength.
    const std::vector<Mode>& modes = task_.scene.shape().modes();
    const Index nodes = std::max<Index>({5 * task_.rows.cols,
                                         12 * Index{std::max(-modes.front().k, modes.back().k)},
                                         std::lround(12 * wavenumber_ * fastest_)});
    Index roots = std::max<Index>((nodes + order_ - 1) / order_, 4);
    for (least_panels_ = 1; roots > 7; least_panels_ *= 2) roots = (roots + 1) / 2;
    least_panels_ *= roots;

    if (free_constant_) remove_first_error();
    std::vector<Panel> panels(roots);
    for (Index i = 0; i < roots; ++i) {
      panels[i] = {i, std::vector<Index>(sources_.points.rows()), Matrix<T>(sum_rows(), order_),
                   std::vector<char>(rows_, 1)};
      std::iota(panels[i].near.begin(), panels[i].near.end(), 0);
    }
    visit(roots, panels, true);

    for (Index i = 0; i < rows_; ++i) {
      sizes_.error.push_back(extremes_.size(i, free_constant_));
      sizes_.residual.push_back(extremes_.size(rows_ + i, false));
    }
    return std::move(sizes_);
  }

 private:
  using Nodes = geometry::Nodes<Real>;
  using Look = Extremes::Look;

  struct Panel {
    Index index = 0;
    std::vector<Index> near{};  ///< the sources that `sums` lacks
    Matrix<T> sums{};  ///< the rows of potentials, and below them any of slopes times |z′|
    std::vector<char> open{};  ///< the rows that no larger panel has settled here
  };

  Index sum_rows() const { return has_slopes_ ? 2 * rows_ : rows_; }

  /// A free constant may be far larger than the error, which is about to be rounded to double.
  void remove_first_error() {
    const Index panel = 0;
    const Nodes node(physics::scene_boundary(task_.scene), 1, {&panel, 1},
                     std::span(rule_->offsets).first(1));
    const Matrix<T> potential =
        task_.formulation.sums(physics::Quantity::potential, task_.rows, node.points());
    const Matrix<T> exact = reference_(node);
    for (Index i = 0; i < rows_; ++i)
      sources_.levels(i, 0) -= i < cells_ ? potential(i, 0) - exact(i, 0) : potential(i, 0);
  }

  static std::vector<Index> indices_of(std::span<const Panel> panels) {
    std::vector<Index> indices;
    for (const Panel& panel : panels) indices.push_back(panel.index);
    return indices;
  }

  /// `shared` panels are those that any filament would have, and so are worth keeping.
  std::shared_ptr<const Nodes> nodes_of(Index count, std::span<const Panel> panels,
                                        bool shared) const {
    const std::vector<Index> indices = indices_of(panels);
    const auto make = [&] {
      return Nodes(physics::scene_boundary(task_.scene), count, indices, rule_->offsets);
    };
    if (!shared) return std::make_shared<const Nodes>(make());
    return task_.scene.cache().per_panels.get(std::tuple{count, indices, task_.rung.digits}, make);
  }

  /// The reference and the data at the nodes of some panels.
  struct Wanted {
    Matrix<T> exact;
    Matrix<T> data;
    std::vector<std::vector<char>> settles{};  ///< for each panel, the open rows that it resolves
    std::vector<RowSize> sizes{};              ///< of the data and then the references, on those
  };

  Wanted find_wanted(const Nodes& nodes, Index count, std::span<const Panel> panels) const {
    Wanted wanted{reference_(nodes), task_.formulation.data(nodes, filaments_)};
    const Matrix<Real> weighted = nodes.weighted_points();
    const Matrix<Plain<T>> both =
        convert<Plain<T>>(stacked<T>(wanted.data.view(), wanted.exact.view()));
    ExtremesOf<T> extremes(*rule_, 2 * cells_);
    for (Index p = 0; p < std::ssize(panels); ++p) {
      std::vector<char>& settles = wanted.settles.emplace_back(panels[p].open);
      std::vector<Look> looks(2 * cells_);
      for (Index i = 0; i < cells_; ++i) {
        const physics::FilamentPlace& place = (*places_)[filaments_[i]];
        if (!place.is_far && count < most_panels && place.gap < least_gap(count) * fastest_ &&
            !keeps_clear(weighted.view().row_range(p * order_, order_), place.z, least_gap(count)))
          settles[i] = 0;
        if (settles[i] == 0) continue;
        looks[i] = Look::everywhere;
        looks[cells_ + i] = Look::at_nodes;
      }
      extremes.take(both.view().col_range(p * order_, order_), 0, looks);
    }
    for (Index i = 0; i < 2 * cells_; ++i) wanted.sizes.push_back(extremes.size(i, false));
    return wanted;
  }

  /// On a higher rung the filaments change from matrix to matrix, and these cost little beside it.
  std::shared_ptr<const Wanted> take_wanted(const Nodes& nodes, Index count,
                                            std::span<const Panel> panels, bool shared) {
    const auto make = [&] { return find_wanted(nodes, count, panels); };
    auto wanted = !shared || limb_count<T> != 1
                      ? std::make_shared<const Wanted>(make())
                      : task_.scene.cache().per_panels.get(
                            std::tuple{count, indices_of(panels),
                                       std::vector(filaments_.begin(), filaments_.end()), rows_},
                            make);
    for (Index i = 0; i < cells_; ++i) {
      sizes_.data[i].largest = larger(sizes_.data[i].largest, wanted->sizes[i].largest);
      sizes_.reference[i].largest =
          larger(sizes_.reference[i].largest, wanted->sizes[cells_ + i].largest);
    }
    return wanted;
  }

  /// The chosen sources come in a few runs of neighbours.
  void add_sums(View<T> sums, View<const Real> targets, std::span<const Index> chosen) {
    for (Index count = 0; !chosen.empty(); chosen = chosen.subspan(count)) {
      count = 1;
      while (count < std::min(terms_.cols(), std::ssize(chosen)) &&
             chosen[count] == chosen[0] + count)
        ++count;
      const View<T> terms = terms_.view().col_range(0, count);
      for (Index first = 0; first < sums.rows; first += rows_) {
        task_.formulation.fill_point_terms(
            first == 0 ? physics::Quantity::potential : physics::Quantity::slope, terms, targets,
            sources_.points.view().row_range(chosen[0], count));
        multiply_add(sums.row_range(first, rows_),
                     sources_.strengths.view().col_range(chosen[0], count), terms.transposed());
      }
    }
  }

  static Point point_at(View<const Real> points, Index row, Index column = 0) {
    return {to_double(points(row, column)), to_double(points(row, column + 1))};
  }

  /// Whether z is at least `steps` of t from each node. The directions hold |z′|.
  static bool keeps_clear(View<const Real> targets, Point z, double steps) {
    bool clear = true;
    for (Index q = 0; q < targets.rows; ++q)
      clear &=
          std::norm(point_at(targets, q) - z) >= steps * steps * std::norm(point_at(targets, q, 2));
    return clear;
  }

  bool resolves_sources(const Panel& panel, View<const Real> targets, double least_gap) const {
    for (Index q = 1; q < order_; ++q) {  // no zero of z′ is near
      const Point turn = point_at(targets, q, 2) * std::conj(point_at(targets, q - 1, 2));
      if (std::abs(turn.imag()) > 0.25 * turn.real()) return false;
    }
    return std::ranges::all_of(panel.near, [&](Index l) {
      return keeps_clear(targets, point_at(sources_.points.view(), l), least_gap);
    });
  }

  /// Adds the sources that are far from the panel to its sums, and appends its halves.
  void split(Panel& panel, View<const Real> targets, double radius, double bend,
             std::vector<Panel>& halves) {
    const Point centre = point_at(targets, order_ / 2);
    const double reach = std::abs(point_at(targets, order_ / 2, 2)) * radius + bend;
    // Off the wall a wave grows as e^{k reach}, which its polynomial must also hold.
    const bool carries = interpolates_ && wavenumber_ * reach < 3;
    const auto far = std::stable_partition(panel.near.begin(), panel.near.end(), [&](Index l) {
      return !(carries && std::norm(point_at(sources_.points.view(), l) - centre) > reach * reach);
    });
    add_sums(panel.sums.view(), targets, {far, panel.near.end()});
    panel.near.erase(far, panel.near.end());
    for (const Index half : {0, 1})
      halves.push_back({2 * panel.index + half, panel.near, {}, panel.open});
    if (interpolates_) {
      std::tie(halves.end()[-2].sums, halves.back().sums) = rule_->halve(std::move(panel.sums));
    } else {
      halves.end()[-2].sums = panel.sums.clone();
      halves.back().sums = std::move(panel.sums);
    }
  }

  /// Takes the rows that panel `p` of the nodes settles.
  void settle(Panel& panel, Index p, View<const Real> targets, const Nodes& nodes,
              const Wanted& wanted, Index count) {
    std::vector<Look> looks(2 * rows_);
    for (Index i = 0; i < rows_; ++i) {
      if (wanted.settles[p][i] == 0) continue;
      looks[i] = looks[rows_ + i] =
          i < cells_ ? Look::everywhere : Look::at_nodes;  // noise needs no more
      panel.open[i] = 0;
    }
    Matrix<T> sums =
        std::ranges::count(panel.open, 1) > 0 ? panel.sums.clone() : std::move(panel.sums);
    add_sums(sums.view(), targets, panel.near);
    const auto subtract = [rows = rows_, cells = cells_](Plain<T>* to, const T* sum,
                                                         const Real& factor, const T* level,
                                                         const T* exact) {
#pragma omp simd
      for (Index i = 0; i < cells; ++i)
        to[i] = convert<Plain<T>>(sum[i] * factor + level[i] - exact[i]);
#pragma omp simd
      for (Index i = cells; i < rows; ++i) to[i] = convert<Plain<T>>(sum[i] * factor + level[i]);
    };
    for (Index q = 0, node = p * order_; q < order_; ++q, ++node) {
      subtract(&misses_(0, q), &sums(0, q), 1.0, &sources_.levels(0, 0), &wanted.exact(0, node));
      subtract(&misses_(rows_, q), &sums(sum_rows() - rows_, q),
               has_slopes_ ? Real(1.0) / nodes.speed(node) : Real(1.0), &sources_.levels(0, 1),
               &wanted.data(0, node));
    }
    extremes_.take(misses_.view(), 1 / static_cast<double>(count), looks);
  }

  /// In steps of t. A pole so far from a panel leaves e^{−12} to its polynomial.
  double least_gap(Index count) const {
    return 12 * std::numbers::pi / static_cast<double>(count * order_);
  }

  /// How far z(t) may leave its tangent within this radius of complex t.
  double bend_within(double radius) const {
    double bend = 0;
    for (const auto& [k, c] : task_.scene.shape().modes())
      bend += std::abs(c) * (std::expm1(std::abs(k) * radius) - std::abs(k) * radius);
    return bend / physics::length_unit(task_.scene);
  }

  /// Some of the `count` equal panels of the wall. What a filament alone refines is visited apart,
  /// so that no row's bits depend on the other filaments.
  void visit(Index count, std::span<Panel> panels, bool shared) {
    constexpr std::size_t batch = 24;
    const double radius = 1.7 * std::numbers::pi / static_cast<double>(count);
    const double bend = bend_within(radius);
    const std::shared_ptr<const Nodes> nodes = nodes_of(count, panels, shared);
    const Matrix<Real> weighted = nodes->weighted_points();
    std::shared_ptr<const Wanted> wanted;
    std::vector<Panel> for_sources;
    std::vector<Panel> for_filaments;
    for (Index i = 0; i < std::ssize(panels); ++i) {
      Panel& panel = panels[i];
      const View<const Real> targets = weighted.view().row_range(i * order_, order_);
      if (count < least_panels_ ||
          (shared && count < most_panels && !resolves_sources(panel, targets, least_gap(count)))) {
        split(panel, targets, radius, bend, for_sources);
        continue;
      }
      if (!wanted) wanted = take_wanted(*nodes, count, panels, shared);
      settle(panel, i, targets, *nodes, *wanted, count);
      if (std::ranges::count(panel.open, 1) > 0) split(panel, targets, radius, bend, for_filaments);
    }
    for (std::size_t i = 0; i < for_sources.size(); i += batch) {
      visit(2 * count, std::span(for_sources).subspan(i, std::min(batch, for_sources.size() - i)),
            true);
    }
    for (std::size_t i = 0; i < for_filaments.size(); i += 2)
      visit(2 * count, std::span(for_filaments).subspan(i, 2), false);
  }

  static constexpr Index most_panels = Index{1} << 50;

  const FieldTask<T>& task_;
  std::span<const Index> filaments_;
  Index rows_;
  Index cells_;
  bool interpolates_;
  Index order_;
  std::shared_ptr<const PanelRule<Real>> rule_;
  bool has_slopes_;
  bool free_constant_;
  physics::PointSources<T> sources_;
  std::function<Matrix<T>(const Nodes&)> reference_;
  std::shared_ptr<const std::vector<physics::FilamentPlace>> places_;
  ExtremesOf<T> extremes_;  ///< of the errors, and then the residuals
  WallSizes sizes_;
  Matrix<T> terms_{order_, 64};
  Matrix<Plain<T>> misses_{2 * rows_, order_};
  double fastest_ = geometry::reach(geometry::velocity_modes(task_.scene.shape().modes())) /
                    physics::length_unit(task_.scene);
  double wavenumber_ = task_.scene.options().wavenumber * physics::length_unit(task_.scene);
  Index least_panels_ = 0;
};

}  // namespace

template <Scalar T>
WallSizes sizes_on_whole_wall(const FieldTask<T>& task, std::span<const Index> filaments) {
  return WallSurvey<T>(task, filaments).run();
}

#define MFSWEEP_WHOLE_WALL(T) \
  template WallSizes sizes_on_whole_wall<T>(const FieldTask<T>&, std::span<const Index>);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_WHOLE_WALL)

}  // namespace mfsweep::mfs
