#include "physics/helmholtz/formulation.hpp"

#include <numbers>

#include "physics/helmholtz/incident.hpp"
#include "physics/helmholtz/kernels.hpp"
#include "physics/helmholtz/reference.hpp"
#include "physics/helmholtz/rounding.hpp"
#include "physics/source_sums.hpp"

namespace mfsweep::physics::helmholtz {
namespace {

template <class Real>
class WaveSources final : public Formulation<Complex<Real>> {
 public:
  using T = Complex<Real>;
  using typename Formulation<T>::Entries;

  WaveSources(const Scene& scene, const Method& method, const Rung& rung)
      : scene_(scene), rung_(rung), sources_(scene, method, rung), k_(scaled_wavenumber(scene)) {}

  const Sources<Real>& sources() const override { return sources_; }

  double unit(Quantity quantity) const override {
    constexpr double pi = std::numbers::pi;
    // The sums of the far field hold (1 + i) for √2 e^{iπ/4}.
    if (quantity == Quantity::far_field)
      return 1 / std::sqrt(16 * pi * scene_.options().wavenumber);
    if (plain(quantity) == Quantity::potential) return 1;
    return (quantity == Quantity::condition ? -2 * pi : 1) / length_unit(scene_);
  }

  Entries entries(Quantity quantity, View<const Real> targets) const override {
    return [=, this](View<T> out, View<const Real> sources) {
      fill_point_terms(quantity, out, targets, sources);
    };
  }

  Matrix<T> sums(Quantity quantity, View<const T> currents,
                 View<const Real> targets) const override {
    Matrix<T> sums = sum_over_sources(currents, targets.rows, [&](View<T> tile, Index p, Index l) {
      fill_point_terms(quantity, tile, targets.row_range(p, tile.rows),
                       sources_.points.view().row_range(l, tile.cols));
    });
    if (quantity == Quantity::far_field)
      combine(sums.view(), sums.view(), [](T& sum, const T& /*same*/) { sum *= T(1.0, 1.0); });
    return sums;
  }

  SumRounding rounding(const Targets<Real>& targets) const override {
    SumRounding rounding = wave_rounding(convert<double>(targets.points).view(),
                                         convert<double>(sources_.points).view(), k_,
                                         targets.extent + sources_.extent, targets.normal_error);
    rounding.condition = is_neumann() ? rounding.slope : rounding.potential;
    return rounding;
  }

  Matrix<T> data(const geometry::Nodes<Real>& nodes,
                 std::span<const Index> filaments) const override {
    Matrix<T> rows =
        incident_rows<Real>(scene_, rung_, plain(Quantity::condition), filaments, nodes.points());
    combine(rows.view(), rows.view(), [](T& b, const T& same) { b = -same; });
    return rows;
  }

  DataRounding data_rounding(const geometry::Nodes<Real>& nodes, std::span<const Index> filaments,
                             bool between) const override {
    const auto places = filament_places(scene_);
    DataRounding data;
    for (const Index filament : filaments) {
      const FilamentPlace& place = (*places)[filament];
      const double gap = place.is_far ? 0
                         : between    ? place.gap
                                      : nearest_node_distance(nodes.points(), place);
      const IncidentRounding error =
          incident_rounding(place, gap, k_, nodes.extent(), nodes.normal_error());
      data.noise.push_back(roundoff_at(rung_, gap) *
                           (is_neumann() ? error.slope : error.potential));
      // On a Dirichlet wall the reference is the incident wave, with the error of that.
      data.steepness.push_back((error.potential / nodes.extent() + error.steepness).value());
    }
    return data;
  }

  std::function<Matrix<T>(const geometry::Nodes<Real>&)> reference(
      std::span<const Index> filaments) const override {
    return wall_reference<Real>(scene_, rung_, filaments);
  }

  PointSources<T> point_sources(View<const T> unknowns) const override {
    return {sources_.points.clone(), Matrix<T>(unknowns), Matrix<T>(unknowns.rows, 2)};
  }

  void fill_point_terms(Quantity quantity, View<T> out, View<const Real> targets,
                        View<const Real> points) const override {
    // exp(−ik z · d) is the same with the two exchanged.
    const auto fill = quantity == Quantity::far_field      ? fill_plane_waves<Real>
                      : plain(quantity) == Quantity::slope ? fill_green_slope<Real>
                                                           : fill_green<Real>;
    fill(out, targets, points, k_);
  }

  bool take_currents(View<T> /*unknowns*/) const override { return false; }

  Matrix<Complex<Big>> incident(Index filament, std::span<const Point> points) const override {
    return exact_incident(scene_, filament, points);
  }

 private:
  bool is_neumann() const { return scene_.options().wall == Wall::neumann; }

  /// With the condition as what it is on this wall.
  Quantity plain(Quantity quantity) const {
    if (quantity != Quantity::condition) return quantity;
    return is_neumann() ? Quantity::slope : Quantity::potential;
  }

  const Scene& scene_;
  Rung rung_;
  Sources<Real> sources_;
  double k_;
};

}  // namespace

std::unique_ptr<AnyFormulation> wave_sources(const Scene& scene, const Method& method,
                                             const Rung& rung) {
  return on_rung(rung, [&]<class Real>() -> std::unique_ptr<AnyFormulation> {
    return std::make_unique<WaveSources<Real>>(scene, method, rung);
  });
}

}  // namespace mfsweep::physics::helmholtz
