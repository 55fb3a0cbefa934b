#include "model/bodies.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string_view>
#include <utility>

#include "mfsweep/error.hpp"

namespace mfsweep::model {
namespace {

/// A body's entry for one side, from a list that is not empty.
template <class Entry>
const Entry& entry_of_side(const Body& body, const std::vector<Entry>& list, Index side) {
  const geometry::Polygon* polygon = body.boundary.polygon();
  return list.size() == 1 || polygon == nullptr ? list.front() : list[polygon->given_side(side)];
}

void require_list_of_sides(const Body& body, std::string_view key, Index count) {
  if (count <= 1) return;
  if (body.boundary.polygon() == nullptr) {
    throw InputError(fmt::format(
        "{} may be a list of sides only for the kind \"vertices\"; give one value", key));
  }
  body.boundary.polygon()->require_one_for_each_side(key, count);
}

/// The bodies' indices by rising area, so that each comes before those that enclose it.
std::vector<Index> by_rising_area(const std::vector<Body>& bodies) {
  std::vector<double> areas;
  areas.reserve(bodies.size());
  for (const Body& body : bodies) areas.push_back(body.boundary.area());
  std::vector<Index> order(bodies.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](Index b) { return areas[b]; });
  return order;
}

/// Each body's holder. The bodies are added from the largest down. One that meets none of the walls
/// of the region in which it starts lies wholly in that region, so no other pairs need a test.
std::vector<Index> nest_bodies(const std::vector<Body>& bodies, const std::vector<Index>& order) {
  std::vector<Index> holders(bodies.size(), none);
  for (auto added = order.rbegin(); added != order.rend(); ++added) {
    const geometry::Boundary& wall = bodies[*added].boundary;
    const std::span<const Index> larger(added.base(), order.end());
    const Point start = wall.at(0);
    const auto found = std::ranges::find_if(larger, [&](Index b) {
      const geometry::Boundary& other = bodies[b].boundary;
      return other.outer_box().holds(start) &&
             other.sides_of({&start, 1}).front() != geometry::BoundarySide::outside;
    });
    const Index holder = holders[*added] = found == larger.end() ? none : *found;
    for (const Index b : larger) {
      if ((b == holder || holders[b] == holder) && boundaries_meet(wall, bodies[b].boundary)) {
        throw InputError(fmt::format(
            "the walls of body {} and body {} touch or cross; move them apart, or one wholly "
            "inside the other",
            std::min(*added, b) + 1, std::max(*added, b) + 1));
      }
    }
  }
  return holders;
}

}  // namespace

Wall Body::wall(const Options& options, Index side) const {
  const Wall given = walls.empty() ? options.wall : entry_of_side(*this, walls, side);
  if (given != Wall::pec) return given;
  return options.polarization == Polarization::te ? Wall::neumann : Wall::dirichlet;
}

const std::string* Body::own_data(Index side) const {
  return data.empty() ? nullptr : &entry_of_side(*this, data, side);
}

Bodies::Bodies(Curve curve) : Bodies(std::vector{Body{geometry::Boundary(std::move(curve))}}) {}

Bodies::Bodies(std::vector<Body> bodies) {
  if (bodies.empty() || std::ssize(bodies) > max_count) {
    throw InputError(
        fmt::format("a shape must have from 1 to {} bodies, not {}", max_count, bodies.size()));
  }
  State state;
  for (std::size_t b = 0; b < bodies.size(); ++b) {
    const std::string of_body = bodies.size() == 1 ? "" : fmt::format(" of body {}", b + 1);
    require_list_of_sides(bodies[b], "wall" + of_body, std::ssize(bodies[b].walls));
    require_list_of_sides(bodies[b], "data" + of_body, std::ssize(bodies[b].data));
    state.diameter = std::max(state.diameter, bodies[b].boundary.diameter());
  }
  state.by_area = {0};
  state.holders = {none};
  if (bodies.size() > 1) {
    state.by_area = by_rising_area(bodies);
    state.holders = nest_bodies(bodies, state.by_area);
    state.box = bodies.front().boundary.box();
    for (const Body& body : bodies) state.box = state.box.joined(body.boundary.box());
    state.diameter = std::max(state.diameter, state.box.longer_side());
  }
  state.bodies = std::move(bodies);
  state_ = std::make_shared<const State>(std::move(state));
}

const Curve* Bodies::centred_curve() const {
  const geometry::Boundary& first = (*this)[0].boundary;
  return size() == 1 && first.centre() == 0.0 ? first.curve() : nullptr;
}

bool Bodies::is_one_around_origin() const {
  if (centred_curve() != nullptr) return true;
  const Point origin;
  return size() == 1 &&
         (*this)[0].boundary.sides_of({&origin, 1})[0] == geometry::BoundarySide::inside;
}

bool Bodies::has_corners() const {
  return std::ranges::any_of(*this,
                             [](const Body& body) { return body.boundary.polygon() != nullptr; });
}

bool Bodies::has_data() const {
  return std::ranges::any_of(*this, [](const Body& body) { return !body.data.empty(); });
}

std::vector<Bodies::Location> Bodies::locate(std::span<const Point> points) const {
  std::vector<Location> found(points.size());
  // `asked` holds the points of these indices.
  const auto settle = [&](Index body, std::span<const Point> asked, const auto& index_of) {
    const std::vector<geometry::BoundarySide> sides = (*this)[body].boundary.sides_of(asked);
    for (Index i = 0; i < std::ssize(sides); ++i) {
      if (sides[i] != geometry::BoundarySide::outside)
        found[index_of(i)] = {body, sides[i] == geometry::BoundarySide::on};
    }
  };
  if (size() == 1) {
    settle(0, points, [](Index i) { return i; });
    return found;
  }
  const auto x_of = [&](Index p) { return points[p].real(); };
  std::vector<Index> by_x;
  for (Index p = 0; p < std::ssize(points); ++p) {
    if (std::isfinite(x_of(p))) by_x.push_back(p);
  }
  std::ranges::sort(by_x, {}, x_of);
  for (const Index body : state_->by_area) {
    const geometry::Box& box = (*this)[body].boundary.outer_box();
    std::vector<Index> indices;
    std::vector<Point> asked;
    for (auto p = std::ranges::lower_bound(by_x, box.low.real(), {}, x_of);
         p != by_x.end() && x_of(*p) <= box.high.real(); ++p) {
      if (!box.holds(points[*p]) || found[*p].body != none) continue;
      indices.push_back(*p);
      asked.push_back(points[*p]);
    }
    settle(body, asked, [&](Index i) { return indices[i]; });
  }
  return found;
}

bool is_simple(const Bodies& bodies, const Options& options) {
  const Body& body = bodies[0];
  const Wall wall = body.wall(options);
  return bodies.centred_curve() != nullptr && body.boundary.rotation() == 1.0 &&
         (wall == Wall::dirichlet || wall == Wall::neumann) && body.data.empty() &&
         body.n_factor == 1 && body.depth_factor == 1;
}

bool floats(const Bodies& bodies, const Options& options, Index body) {
  const bool job_gives_data = !options.data.empty() || options.load == Load::solution ||
                              (options.load == Load::data && !options.formulas.empty());
  if (options.wavenumber != 0 || (options.problem == Problem::interior && body == 0) ||
      job_gives_data || !bodies[body].data.empty())
    return false;
  for (Index side = 0; side < bodies[body].boundary.side_count(); ++side) {
    if (bodies[body].wall(options, side) != Wall::dirichlet) return false;
  }
  return true;
}

bool has_held_wall(const Bodies& bodies, const Options& options) {
  for (Index body = 0; body < bodies.size(); ++body) {
    if (floats(bodies, options, body)) continue;
    for (Index side = 0; side < bodies[body].boundary.side_count(); ++side) {
      const Wall wall = bodies[body].wall(options, side);
      if (wall == Wall::dirichlet || wall == Wall::impedance) return true;
    }
  }
  return false;
}

}  // namespace mfsweep::model
