#include "physics/laplace/wall_data.hpp"

#include "physics/laplace/incident.hpp"
#include "physics/laplace/wall_density.hpp"
#include "physics/scene_geometry.hpp"

namespace mfsweep::physics::laplace {
namespace {

bool has_wall_current(const Options& options) {
  return options.wall == Wall::neumann && options.problem == Problem::interior;
}

/// Null where there is none.
template <class Real>
std::shared_ptr<const WallTerm<Real>> kept_wall_term(const Scene& scene, const Rung& rung,
                                                     const geometry::Nodes<Real>& nodes) {
  if (!has_wall_current(scene.options())) return nullptr;
  const auto make = [&] { return wall_term(scene, rung, nodes); };
  if (!nodes.shift()) return std::make_shared<const WallTerm<Real>>(make());
  return scene.cache().per_size.get(std::tuple{nodes.count(), *nodes.shift(), rung.digits}, make);
}

}  // namespace

bool is_silent(const Scene& scene, const FilamentPlace& place) {
  return place.at_circle_centre &&
         (scene.options().wall == Wall::neumann || std::norm(scene.shape().modes().back().c) == 1);
}

template <RealNumber Real>
Matrix<Real> wall_data(const Scene& scene, const Rung& rung, const geometry::Nodes<Real>& nodes,
                       std::span<const Index> filaments) {
  const bool dirichlet = scene.options().wall == Wall::dirichlet;
  Matrix<Real> rows = incident_rows<Real>(
      scene, rung, dirichlet ? Quantity::potential : Quantity::slope, filaments, nodes.points());
  if (const auto wall = kept_wall_term(scene, rung, nodes)) {
    combine(rows.view(), View<const Real>{&wall->values(0, 0), rows.rows(), rows.cols(), 0, 1},
            [](Real& b, const Real& current) { b -= current; });
  }
  combine(rows.view(), rows.view(), [](Real& b, const Real& same) { b = -same; });
  const auto places = filament_places(scene);
  for (Index i = 0; i < rows.rows(); ++i) {
    const FilamentPlace& place = (*places)[filaments[i]];
    if (is_silent(scene, place)) {
      for (Index p = 0; p < rows.cols(); ++p) rows(i, p) = 0.0;
    } else if (dirichlet && !place.is_far && length_unit(scene) != 1) {
      const Real of_unit = log_of_unit<Real>(scene);
      for (Index p = 0; p < rows.cols(); ++p) rows(i, p) -= of_unit;
    }
  }
  return rows;
}

template <RealNumber Real>
DataRounding wall_data_rounding(const Scene& scene, const Rung& rung,
                                const geometry::Nodes<Real>& nodes,
                                std::span<const Index> filaments, bool between) {
  const bool dirichlet = scene.options().wall == Wall::dirichlet;
  const double length = length_unit(scene);
  DataRounding data;
  Magnitude wall_noise;
  if (const auto wall = kept_wall_term(scene, rung, nodes)) {
    // The wall's error is one smooth wave, which acts as white noise √count times as large.
    const Magnitude wave = wall->error * std::sqrt(static_cast<double>(nodes.count()));
    wall_noise = wave + roundoff_at(rung, 0) * (nodes.normal_error() / nodes.least_speed());
    if (wall->limited) data.fixed_noise = wave;
  }
  const auto places = filament_places(scene);
  for (const Index filament : filaments) {
    const FilamentPlace& place = (*places)[filament];
    if (place.is_far) {
      data.steepness.push_back(uniform_steepness(scene));
      data.noise.push_back(roundoff_at(rung, 0) * data.steepness.back() * 2 *
                           (dirichlet ? nodes.extent() : nodes.normal_error()));
      continue;
    }
    const double gap = between ? place.gap : nearest_node_distance(nodes.points(), place);
    const double reach = nodes.extent() + std::abs(place.z);
    const double largest_log =
        std::abs(std::log(gap)) + std::abs(std::log(reach)) + std::abs(std::log(length));
    const Magnitude rounding = dirichlet ? Magnitude(2 * (1 + reach / gap + largest_log))
                                         : Magnitude(nodes.normal_error() + reach / gap) / gap;
    data.steepness.push_back(2 / gap);
    data.noise.push_back(is_silent(scene, place) ? Magnitude()
                                                 : roundoff_at(rung, gap) * rounding + wall_noise);
  }
  return data;
}

#define MFSWEEP_WALL_DATA(Real)                                                                  \
  template Matrix<Real> wall_data<Real>(const Scene&, const Rung&, const geometry::Nodes<Real>&, \
                                        std::span<const Index>);                                 \
  template DataRounding wall_data_rounding<Real>(                                                \
      const Scene&, const Rung&, const geometry::Nodes<Real>&, std::span<const Index>, bool);
MFSWEEP_FOR_EACH_REAL(MFSWEEP_WALL_DATA)

}  // namespace mfsweep::physics::laplace
