// The wall is halved into panels until a polynomial on each resolves the error. A source that is
// far from a panel is summed there once, and reaches its halves by interpolation, so the whole wall
// costs N log N terms. Half a side of a polygon is halved in τ, and all is summed there directly.
// docs/developers/precision.md gives the rules.

#include <map>
#include <numbers>
#include <numeric>

#include "geometry/curve/arc_tree.hpp"
#include "numeric/simd/kernels.hpp"
#include "solve/measures/panel_tails.hpp"

namespace mfsweep::solve {
namespace {

template <class T>
class WallSurvey {
 public:
  using Real = RealOf<T>;
  WallSurvey(const WallChecks<T>& checks, std::span<const std::vector<CheckRounding>> rounding)
      : checks_(checks),
        task_(checks.task),
        curve_(task_.scene.boundary(checks.piece.wall).curve()),
        rows_(task_.rows.rows),
        loads_(std::ssize(task_.loads)),
        // Past the limbs' digits, interpolation would cost more than it saves.
        interpolates_(curve_ != nullptr && task_.rung.digits <= numeric::max_limb_digits),
        order_(36 * (interpolates_ ? (task_.rung.digits + numeric::digits_per_limb - 1) /
                                         numeric::digits_per_limb
                                   : 1)),
        rule_(task_.scene.cache().per_shape.get(std::tuple{task_.rung.digits, order_},
                                                [&] { return PanelRule<Real>(order_); })),
        places_(filament_places(task_.scene)),
        extremes_(*rule_, checks.count() * rows_),
        sizes_(checks.count(), {{}, std::vector<RowSize>(loads_)}),
        tails_(checks, rounding, *rule_) {
    for (const Matrix<T>& constant : checks.constants) constants_.push_back(constant.clone());
    const Complex<Real> anchor = model::anchor_of<Real>(task_.scene, task_.rung, checks.piece);
    anchor_ = to_std(anchor);
    for (const Index region : task_.scene.regions_beside(checks.piece.wall)) {
      wavenumber_ = std::max(wavenumber_, task_.layout.kernels[region].wavenumber());
      const Matrix<Real>& points = offsets_[region] =
          task_.layout.sources[region].seen_from(anchor);
      for (Index l = 0; l < points.rows(); ++l)
        sources_.push_back({region, l, point_at(points.view(), l)});
    }
  }

  std::vector<CheckSizes> run() {
    const Index nodes = least_nodes();
    Index roots = std::max<Index>((nodes + order_ - 1) / order_, 4);
    for (least_panels_ = 1; roots > 7; least_panels_ *= 2) roots = (roots + 1) / 2;
    least_panels_ *= roots;

    if (checks_.is_about_mean(checks_.count() - 1)) remove_first_error();
    std::vector<Panel> panels(roots);
    for (Index i = 0; i < roots; ++i) {
      panels[i] = {i, std::vector<Index>(sources_.size()), Matrix<T>(sum_rows(), order_),
                   std::vector<char>(rows_, 1)};
      std::iota(panels[i].near.begin(), panels[i].near.end(), 0);
    }
    visit(roots, panels, true);

    for (Index c = 0; c < checks_.count(); ++c) {
      for (Index i = 0; i < rows_; ++i)
        sizes_[c].misses.push_back(extremes_.size(c * rows_ + i, checks_.is_about_mean(c)));
      for (Index i = 0; i < loads_; ++i)
        sizes_[c].wanted[i].largest = larger(sizes_[c].wanted[i].largest, tails_.wanted_size(c, i));
    }
    return std::move(sizes_);
  }

 private:
  using Nodes = geometry::Nodes<Real>;
  using Look = Extremes::Look;

  struct Source {
    Index region = 0;
    Index index = 0;  ///< among those of the region
    Point z;
  };

  struct Panel {
    Index index = 0;
    std::vector<Index> near{};  ///< the sources that `sums` lacks
    /// The task's rows for each of WallChecks::sums, at the panel's nodes. Slopes are times |z′|.
    Matrix<T> sums{};
    std::vector<char> open{};  ///< 1 for the rows that no larger panel has resolved here
  };

  [[nodiscard]] bool has_formulas() const { return task_.scene.has_formulas(); }
  [[nodiscard]] Index sum_rows() const { return std::ssize(checks_.sums) * rows_; }

  /// On a smooth wall: five nodes to a source, and twelve to a period of the shape's highest mode
  /// and to a wavelength. On a side: four to each unit of τ.
  [[nodiscard]] Index least_nodes() const {
    if (curve_ == nullptr) return std::lround(4 * span_);
    const std::vector<Mode>& modes = curve_->modes();
    return std::max<Index>(
        {5 * ring_size(task_.scene.bodies()[checks_.piece.wall], task_.layout.method),
         12 * Index{std::max(-modes.front().k, modes.back().k)},
         std::lround(12 * wavenumber_ * fastest_), has_formulas() ? least_formula_nodes : 0});
  }

  /// The nodes at these offsets in some of `count` equal panels.
  [[nodiscard]] Nodes make_nodes(Index count, std::span<const Index> panels,
                                 std::span<const double> offsets) const {
    if (curve_ != nullptr)
      return {scene_boundary(task_.scene, checks_.piece.wall), count, panels, offsets};
    const Big width =
        Big(checks_.piece.is_second_half ? span_ : -span_) / static_cast<double>(count);
    std::vector<Big> taus;
    for (const Index panel : panels) {
      for (const double offset : offsets)
        taus.push_back((Big(static_cast<double>(panel)) + offset) * width);
    }
    return model::nodes_at<Real>(task_.scene, task_.rung, checks_.piece, std::move(taus));
  }

  /// A free constant may be far larger than the error, which is about to be rounded to double. So
  /// the error at one point is taken from the error's constant.
  void remove_first_error() {
    const Index panel = 0;
    const Nodes node = make_nodes(1, {&panel, 1}, std::span(rule_->offsets).first(1));
    Matrix<T> error =
        evaluate(task_.layout, checks_.field, checks_.functionals.back(), model::targets_at(node));
    add_multiple<T>(error.view().row_range(0, loads_), -1.0,
                    checks_.references.back()(node).view());
    add_multiple<T>(constants_.back().view(), -1.0, error.view());
  }

  static std::vector<Index> indices_of(std::span<const Panel> panels) {
    std::vector<Index> indices;
    for (const Panel& panel : panels) indices.push_back(panel.index);
    return indices;
  }

  /// What tells this survey's panels from those of any other, in a cache.
  [[nodiscard]] auto key_of(Index count, std::span<const Panel> panels) const {
    const model::Piece& piece = checks_.piece;
    return std::tuple{count,      indices_of(panels),   piece.wall,
                      piece.side, piece.is_second_half, span_};
  }

  /// `shared` panels are those that any filament would have, and so are worth keeping.
  std::shared_ptr<const Nodes> nodes_of(Index count, std::span<const Panel> panels,
                                        bool shared) const {
    const auto make = [&] { return make_nodes(count, indices_of(panels), rule_->offsets); };
    if (!shared) return std::make_shared<const Nodes>(make());
    return task_.scene.cache().per_panels.get(std::tuple{key_of(count, panels), task_.rung.digits},
                                              make);
  }

  /// What the checks should equal at the nodes of some panels.
  struct Wanted {
    Matrix<T> values;                           ///< the loads' rows for each check
    std::vector<std::vector<char>> resolved{};  ///< for each panel, the open rows that it resolves
    std::vector<RowSize> sizes{};               ///< of the values, on those panels
  };

  /// Whether a panel is short enough for the field of a load's filament.
  bool resolves_filament(Index load, View<const Real> targets, Index count) const {
    const model::FilamentPlace& place = (*places_)[checks_.filaments[load]];
    return !place.is_point() || count >= max_panels || place.gap >= least_gap(count) * fastest_ ||
           keeps_clear(targets, place.z - anchor_, least_gap(count));
  }

  Wanted find_wanted(const Nodes& nodes, Index count, std::span<const Panel> panels) const {
    const Index rows = checks_.count() * loads_;
    Wanted wanted{Matrix<T>::unfilled(rows, nodes.count())};
    for (Index c = 0; c < checks_.count(); ++c)
      copy(checks_.wanted(c, nodes).view(), wanted.values.view().row_range(c * loads_, loads_));
    const Matrix<Real> weighted = nodes.weighted_points();
    const Matrix<InDouble<T>> rounded = convert<InDouble<T>>(wanted.values);
    ExtremesOf<T> extremes(*rule_, rows);
    for (Index p = 0; p < std::ssize(panels); ++p) {
      std::vector<char>& resolved = wanted.resolved.emplace_back(panels[p].open);
      std::vector<Look> looks(rows);
      for (Index i = 0; i < loads_; ++i) {
        if (!resolves_filament(i, weighted.view().row_range(p * order_, order_), count))
          resolved[i] = 0;
        // The reference's size only enters a bound, so it need not be found between the nodes.
        // PanelTails finds a formula's.
        for (Index c = 0; c < checks_.count() && resolved[i] != 0; ++c)
          looks[c * loads_ + i] =
              checks_.is_error(c) || has_formulas() ? Look::at_nodes : Look::everywhere;
      }
      extremes.take(rounded.view().col_range(p * order_, order_), 0, looks);
    }
    for (Index i = 0; i < rows; ++i) wanted.sizes.push_back(extremes.size(i, false));
    return wanted;
  }

  /// It is cached in double only. On a higher rung the loads change from matrix to matrix, and
  /// these values cost little beside the matrix.
  std::shared_ptr<const Wanted> take_wanted(const Nodes& nodes, Index count,
                                            std::span<const Panel> panels, bool shared) {
    const auto make = [&] { return find_wanted(nodes, count, panels); };
    const std::vector filaments(checks_.filaments.begin(), checks_.filaments.end());
    auto wanted = !shared || limb_count<T> != 1
                      ? std::make_shared<const Wanted>(make())
                      : task_.scene.cache().per_panels.get(
                            std::tuple{key_of(count, panels), filaments, rows_}, make);
    for (Index c = 0; c < checks_.count(); ++c) {
      for (Index i = 0; i < loads_; ++i) {
        Magnitude& largest = sizes_[c].wanted[i].largest;
        largest = larger(largest, wanted->sizes[c * loads_ + i].largest);
      }
    }
    return wanted;
  }

  /// The chosen sources come in a few runs of neighbours.
  void add_sums(View<T> sums, View<const Real> targets, std::span<const Index> chosen) {
    for (Index count = 0; !chosen.empty(); chosen = chosen.subspan(count)) {
      const Source& first = sources_[chosen[0]];
      const Matrix<Real>& points = offsets_.at(first.region);
      const Index longest =
          std::min({terms_.cols(), std::ssize(chosen), points.rows() - first.index});
      count = 1;
      while (count < longest && chosen[count] == chosen[0] + count) ++count;
      const View<T> terms = terms_.view().col_range(0, count);
      for (Index s = 0; s < std::ssize(checks_.sums); ++s) {
        const auto [region, quantity] = checks_.sums[s];
        if (region != first.region) continue;
        task_.layout.kernels[region].fill(quantity, terms, targets,
                                          points.view().row_range(first.index, count));
        multiply_add(sums.row_range(s * rows_, rows_),
                     checks_.field.strengths[region].view().col_range(first.index, count),
                     terms.transposed());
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
    return std::ranges::all_of(
        panel.near, [&](Index l) { return keeps_clear(targets, sources_[l].z, least_gap); });
  }

  /// Adds the sources that are far from the panel to its sums, and appends its halves.
  void split(Panel& panel, View<const Real> targets, double radius, double bend,
             std::vector<Panel>& halves) {
    const Point centre = point_at(targets, order_ / 2);
    const double reach = std::abs(point_at(targets, order_ / 2, 2)) * radius + bend;
    // Off the wall a wave grows as e^{k reach}, which its polynomial must also hold.
    const bool carries = interpolates_ && wavenumber_ * reach < 3;
    const auto far = std::stable_partition(panel.near.begin(), panel.near.end(), [&](Index l) {
      return !(carries && std::norm(sources_[l].z - centre) > reach * reach);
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

  /// Writes one check's misses at one node of a panel, from that node's column of sums.
  void write_misses(Index check, View<const T> sums, const Real& speed, const T* wanted,
                    InDouble<T>* misses) {
    const T* const constant = &constants_[check](0, 0);
    T* const total = &totals_(0, 0);
    const bool times_speed = checks_.functionals[check].times_speed;
    for (Index i = 0; i < rows_; ++i) total[i] = times_speed ? constant[i] * speed : constant[i];
    for (const model::Term<T>& term : checks_.functionals[check].terms) {
      T weight = term.quantity == Quantity::slope ? term.weight / speed : term.weight;
      if (times_speed) weight *= speed;
      const T* const sum = &sums(checks_.sum_of(term) * rows_, 0);
#pragma omp simd
      for (Index i = 0; i < rows_; ++i) total[i] += sum[i] * weight;
    }
#pragma omp simd
    for (Index i = 0; i < loads_; ++i) misses[i] = convert<InDouble<T>>(total[i] - wanted[i]);
    for (Index i = loads_; i < rows_; ++i) misses[i] = convert<InDouble<T>>(total[i]);
  }

  /// Takes the extremes of the rows that panel `p` of the nodes resolves.
  void take_extremes(Panel& panel, Index p, View<const Real> targets, const Nodes& nodes,
                     const Wanted& wanted, Index count) {
    std::vector<Look> looks(checks_.count() * rows_);
    for (Index i = 0; i < rows_; ++i) {
      if (wanted.resolved[p][i] == 0) continue;
      for (Index c = 0; c < checks_.count(); ++c)  // the rows of noise need no more than the nodes
        looks[c * rows_ + i] = i < loads_ ? Look::everywhere : Look::at_nodes;
      panel.open[i] = 0;  // unless its tails are large
    }
    Matrix<T> sums = panel.sums.clone();
    add_sums(sums.view(), targets, panel.near);
    for (Index q = 0, node = p * order_; q < order_; ++q, ++node) {
      for (Index c = 0; c < checks_.count(); ++c) {
        write_misses(c, sums.view().col_range(q, 1), nodes.speed(node),
                     &wanted.values(c * loads_, node), &misses_(c * rows_, q));
      }
    }
    tails_.review(misses_.view(), wanted.values.view().col_range(p * order_, order_), count, looks,
                  panel.open);
    extremes_.take(misses_.view(), 1 / static_cast<double>(count), looks);
  }

  /// In steps of t. A pole so far from a panel leaves e^{−12} to its polynomial.
  double least_gap(Index count) const { return 6 * span_ / static_cast<double>(count * order_); }

  /// How far z(t) may leave its tangent within this radius of complex t.
  double bend_within(double radius) const {
    double bend = 0;
    for (const auto& [k, c] : curve_->modes())
      bend += std::abs(c) * (std::expm1(std::abs(k) * radius) - std::abs(k) * radius);
    return bend / model::length_unit(task_.scene);
  }

  /// Some of the `count` equal panels of the wall. What a filament alone refines is visited apart,
  /// so that no row's bits depend on the other filaments.
  void visit(Index count, std::span<Panel> panels, bool shared) {
    constexpr std::size_t batch = 24;
    const double radius = 1.7 * std::numbers::pi / static_cast<double>(count);
    const double bend = interpolates_ ? bend_within(radius) : 0;
    const std::shared_ptr<const Nodes> nodes = nodes_of(count, panels, shared);
    const Matrix<Real> weighted = nodes->weighted_points();
    std::shared_ptr<const Wanted> wanted;
    std::vector<Panel> for_sources;
    std::vector<Panel> for_filaments;
    for (Index i = 0; i < std::ssize(panels); ++i) {
      Panel& panel = panels[i];
      const View<const Real> targets = weighted.view().row_range(i * order_, order_);
      if (count < least_panels_ ||
          (shared && count < max_panels && !resolves_sources(panel, targets, least_gap(count)))) {
        split(panel, targets, radius, bend, for_sources);
        continue;
      }
      if (!wanted) wanted = take_wanted(*nodes, count, panels, shared);
      take_extremes(panel, i, targets, *nodes, *wanted, count);
      if (std::ranges::count(panel.open, 1) > 0) split(panel, targets, radius, bend, for_filaments);
    }
    for (std::size_t i = 0; i < for_sources.size(); i += batch) {
      visit(2 * count, std::span(for_sources).subspan(i, std::min(batch, for_sources.size() - i)),
            true);
    }
    for (std::size_t i = 0; i < for_filaments.size(); i += 2)
      visit(2 * count, std::span(for_filaments).subspan(i, 2), false);
  }

  static constexpr Index max_panels = Index{1} << 50;
  /// A formula's peak that is much narrower than their spacing may go unseen.
  static constexpr Index least_formula_nodes = 1024;

  const WallChecks<T>& checks_;
  const FieldTask<T>& task_;
  const Curve* curve_;  ///< null on a side of a polygon
  /// The length of the piece in t, or in τ.
  double span_ =
      curve_ != nullptr
          ? 2 * std::numbers::pi
          : static_cast<double>(reach_into_corner(task_.scene, task_.layout.method, checks_.piece));
  Index rows_;
  Index loads_;
  bool interpolates_;
  Index order_;  ///< the nodes of a panel
  std::shared_ptr<const PanelRule<Real>> rule_;
  std::shared_ptr<const std::vector<model::FilamentPlace>> places_;
  ExtremesOf<T> extremes_;  ///< of the task's rows, for each check
  std::vector<CheckSizes> sizes_;
  PanelTails<T> tails_;
  std::vector<Matrix<T>> constants_;
  std::vector<Source> sources_;            ///< of the regions beside the wall
  std::map<Index, Matrix<Real>> offsets_;  ///< of each region's sources from the anchor
  Point anchor_;
  double wavenumber_ = 0;  ///< the larger of the two sides'
  double fastest_ = curve_ == nullptr
                        ? HUGE_VAL
                        : geometry::radius_bound(geometry::velocity_modes(curve_->modes())) /
                              length_unit(task_.scene);  ///< a bound on |z′|
  Index least_panels_ = 0;
  // Work space.
  Matrix<T> terms_{order_, 64};
  Matrix<T> totals_{rows_, 1};
  Matrix<InDouble<T>> misses_{checks_.count() * rows_, order_};
};

}  // namespace

template <Scalar T>
std::vector<CheckSizes> sizes_on_whole_wall(const WallChecks<T>& checks,
                                            std::span<const std::vector<CheckRounding>> rounding) {
  return WallSurvey<T>(checks, rounding).run();
}

#define MFSWEEP_WHOLE_WALL(T)                              \
  template std::vector<CheckSizes> sizes_on_whole_wall<T>( \
      const WallChecks<T>&, std::span<const std::vector<CheckRounding>>);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_WHOLE_WALL)

}  // namespace mfsweep::solve
