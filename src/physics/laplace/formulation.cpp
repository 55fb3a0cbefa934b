#include "physics/laplace/formulation.hpp"

#include "physics/laplace/incident.hpp"
#include "physics/laplace/kernels.hpp"
#include "physics/laplace/rounding.hpp"
#include "physics/laplace/wall_data.hpp"
#include "physics/laplace/wall_reference.hpp"
#include "physics/source_sums.hpp"

namespace mfsweep::physics::laplace {
namespace {

template <class Real, class Fill>
Matrix<Real> sum_with_offset(Fill fill, View<const Real> currents, View<const Real> targets,
                             View<const Real> sources, View<const Real> offset) {
  return sum_over_sources(currents, targets.rows, [&](View<Real> tile, Index p, Index l) {
    fill(tile, targets.row_range(p, tile.rows), sources.row_range(l, tile.cols),
         offset.rows > 0 ? offset.row_range(p, tile.rows) : offset);
  });
}

template <class Real>
class LineSources final : public Formulation<Real> {
 public:
  using typename Formulation<Real>::Entries;

  LineSources(const Scene& scene, const Method& method, const Rung& rung)
      : scene_(scene),
        rung_(rung),
        sources_(scene, method, rung),
        scheme_(method.scheme),
        length_(length_unit(scene)) {}

  const Sources<Real>& sources() const override { return sources_; }

  double unit(Quantity quantity) const override {
    if (is_log(quantity)) return potential_per_log_sum;
    return (quantity == Quantity::slope ? 2 * potential_per_log_sum : 1) / length_;
  }

  Entries entries(Quantity quantity, View<const Real> targets) const override {
    const auto minus = std::make_shared<Matrix<Real>>(
        scheme_ == Scheme::invariant ? mean_terms(quantity, targets) : offset(quantity, targets));
    return [=, fill = kernel(quantity)](View<Real> out, View<const Real> sources) {
      fill(out, targets, sources, minus->view());
    };
  }

  Matrix<Real> sums(Quantity quantity, View<const Real> unknowns,
                    View<const Real> targets) const override {
    if (scheme_ != Scheme::invariant) {
      return sum_with_offset<Real>(kernel(quantity), unknowns, targets, sources_.points.view(),
                                   offset(quantity, targets).view());
    }
    Matrix<Real> currents(unknowns);
    const Matrix<Real> means = remove_row_means(currents.view());
    Matrix<Real> sums = sum_with_offset<Real>(kernel(quantity), currents.view(), targets,
                                              sources_.points.view(), {});
    const Real level = level_per_mean(quantity);
    multiply_add(sums.view(), means.view(), {&level, 1, targets.rows, 0, 0});
    return sums;
  }

  SumRounding rounding(const Targets<Real>& targets) const override {
    const bool invariant = scheme_ == Scheme::invariant;
    const auto [flux, log] = kernel_rounding(
        convert<double>(targets.points.col_range(0, 2)).view(),
        convert<double>(sources_.points).view(),
        {.extent = targets.extent + sources_.extent,
         .normal_error = targets.normal_error,
         .paired_with_origin = scheme_ == Scheme::bounded,
         .log_constant = invariant
                             ? 4 * std::numbers::pi / static_cast<double>(sources_.points.rows())
                         : scheme_ == Scheme::bounded ? 0
                                                      : 2 * std::log(length_)});
    return {.condition = is_log(Quantity::condition) ? log : flux, .potential = log, .slope = flux};
  }

  Matrix<Real> data(const geometry::Nodes<Real>& nodes,
                    std::span<const Index> filaments) const override {
    return wall_data<Real>(scene_, rung_, nodes, filaments);
  }

  DataRounding data_rounding(const geometry::Nodes<Real>& nodes, std::span<const Index> filaments,
                             bool between) const override {
    return wall_data_rounding<Real>(scene_, rung_, nodes, filaments, between);
  }

  std::function<Matrix<Real>(const geometry::Nodes<Real>&)> reference(
      std::span<const Index> filaments) const override {
    return wall_reference<Real>(scene_, rung_, filaments);
  }

  PointSources<Real> point_sources(View<const Real> unknowns) const override {
    const Index n = unknowns.cols;
    const Index count = scheme_ == Scheme::bounded ? n + 1 : n;  // the last is at the origin
    PointSources<Real> plain{Matrix<Real>(count, 2), Matrix<Real>(unknowns.rows, count),
                             Matrix<Real>(unknowns.rows, 2)};
    copy(sources_.points.view(), plain.points.view().row_range(0, n));
    copy(unknowns, plain.strengths.view().col_range(0, n));
    take_currents(plain.strengths.view());
    const Real one = 1.0;
    const Matrix<Real> totals = product<Real>(unknowns, {&one, n, 1, 0, 0});
    for (const Quantity quantity : {Quantity::potential, Quantity::condition}) {
      Real per_total = 0.0;
      if (scheme_ == Scheme::invariant)
        per_total = level_per_mean(quantity) / static_cast<double>(n);
      if (scheme_ == Scheme::traditional && is_log(quantity)) per_total = log_of_unit<Real>(scene_);
      multiply_add(plain.levels.view().col_range(quantity == Quantity::potential ? 0 : 1, 1),
                   totals.view(), {&per_total, 1, 1});
    }
    if (count > n)
      multiply_subtract(plain.strengths.view().col_range(n, 1), totals.view(), {&one, 1, 1});
    return plain;
  }

  void fill_point_terms(Quantity quantity, View<Real> out, View<const Real> targets,
                        View<const Real> points) const override {
    kernel(quantity)(out, targets, points, {});
  }

  bool take_currents(View<Real> unknowns) const override {
    if (scheme_ == Scheme::invariant) remove_row_means(unknowns);
    return scheme_ == Scheme::invariant;
  }

  Matrix<Big> incident(Index filament, std::span<const Point> points) const override {
    const geometry::BigPoint place = (*exact_filaments(scene_, rung_))[filament];
    const bool is_far = geometry::is_far(scene_.filaments()[filament]);
    const geometry::BigPoint uniform_slope = place * (Big::pi() * length_ * -2);
    const geometry::BigPoint centre = place * Big(length_);
    Matrix<Big> rows(3, std::ssize(points));
    for (Index p = 0; p < rows.cols(); ++p) {
      const Point z = points[p];
      geometry::BigPoint slope = uniform_slope;
      if (is_far) {
        rows(0, p) = (place.x * z.real() + place.y * z.imag()) * Big::pi() * -4;
      } else {
        const geometry::BigPoint offset = geometry::BigPoint(z) - centre;
        const Big square = offset.squared_length();
        rows(0, p) = log10_abs(square) * std::numbers::ln10;
        slope = offset * (Big(length_) / square);
      }
      rows(1, p) = std::move(slope.x);
      rows(2, p) = std::move(slope.y);
    }
    return rows;
  }

 private:
  bool is_log(Quantity quantity) const {
    return quantity == Quantity::potential ||
           (quantity == Quantity::condition && scene_.options().wall == Wall::dirichlet);
  }

  auto kernel(Quantity quantity) const {
    return is_log(quantity) ? fill_log_distance<Real> : fill_flux<Real>;
  }

  /// What is subtracted from each source's term: the origin's, or the unit of length's share.
  Matrix<Real> offset(Quantity quantity, View<const Real> targets) const {
    if (scheme_ != Scheme::bounded && (!is_log(quantity) || length_ == 1)) return {};
    Matrix<Real> column(targets.rows, 1);
    if (scheme_ == Scheme::bounded) {
      kernel(quantity)(column.view(), targets, Matrix<Real>(1, 2).view(), {});
    } else {
      const Real constant = -log_of_unit<Real>(scene_);
      copy({&constant, targets.rows, 1, 0, 0}, column.view());
    }
    return column;
  }

  /// Under `invariant`, the mean of the unknowns adds itself to A x, and to a cavity's potential.
  Real level_per_mean(Quantity quantity) const {
    const bool adds =
        quantity == Quantity::condition ||
        (quantity == Quantity::potential && scene_.options().problem == Problem::interior);
    return adds ? convert<Real>(Big::pi() * -4) : 0.0;
  }

  /// The offset under `invariant`: the mean of all sources' terms, less each one's share of that.
  Matrix<Real> mean_terms(Quantity quantity, View<const Real> targets) const {
    const Index n = sources_.points.rows();
    const Real one = 1.0;
    Matrix<Real> means(sum_with_offset<Real>(kernel(quantity), {&one, 1, n, 0, 0}, targets,
                                             sources_.points.view(), {})
                           .view()
                           .transposed());
    const Real level = level_per_mean(quantity);
    for (Index p = 0; p < targets.rows; ++p)
      means(p, 0) = (means(p, 0) - level) / static_cast<double>(n);
    return means;
  }

  const Scene& scene_;
  Rung rung_;
  Sources<Real> sources_;
  Scheme scheme_;
  double length_;
};

}  // namespace

std::unique_ptr<AnyFormulation> line_sources(const Scene& scene, const Method& method,
                                             const Rung& rung) {
  return on_rung(rung, [&]<class Real>() -> std::unique_ptr<AnyFormulation> {
    return std::make_unique<LineSources<Real>>(scene, method, rung);
  });
}

}  // namespace mfsweep::physics::laplace
