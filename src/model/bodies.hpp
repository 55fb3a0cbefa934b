#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "geometry/boundary/boundary.hpp"
#include "mfsweep/mfs/cell.hpp"

// The shape of a job: one or more bodies, each with a wall and perhaps a material.
namespace mfsweep::model {

/// The index of no body, region or wall. As a region, it is the solid side of a wall.
inline constexpr Index none = -1;

/// A closed wall with the keys that it has for itself. Those that it lacks are the job's.
struct Body {
  geometry::Boundary boundary;
  // Each of these two is empty, or has one entry, or one for each side in the order of the user's
  // list of vertices.
  std::vector<Wall> walls{};
  std::vector<std::string> data{};
  std::optional<double> eps{};
  std::optional<double> eps_imag{};
  std::optional<double> mu{};
  std::optional<double> impedance{};
  double n_factor = 1;
  double depth_factor = 1;

  /// The condition on a side of the boundary. It is never `pec`, which the polarization resolves.
  [[nodiscard]] Wall wall(const Options& options, Index side = 0) const;
  /// The body's own formula for a side of the boundary, or null.
  [[nodiscard]] const std::string* own_data(Index side = 0) const;

  bool operator==(const Body&) const = default;
};

/// Bodies whose walls neither touch nor cross. They nest by containment, in any order. Copies are
/// cheap, and threads may share one.
class Bodies {
 public:
  static constexpr Index max_count = 1000;

  Bodies(Curve curve);  // NOLINT(google-explicit-constructor): a curve is a shape of one body
  /// Throws InputError, naming the bodies from 1, if two walls touch or cross, or if a list of
  /// sides has the wrong length.
  explicit Bodies(std::vector<Body> bodies);

  [[nodiscard]] Index size() const { return std::ssize(state_->bodies); }
  [[nodiscard]] const Body& operator[](Index body) const { return state_->bodies[body]; }
  [[nodiscard]] auto begin() const { return state_->bodies.begin(); }
  [[nodiscard]] auto end() const { return state_->bodies.end(); }

  /// The innermost other body whose wall encloses this one, or `none`.
  [[nodiscard]] Index holder(Index body) const { return state_->holders[body]; }
  /// The curve, if there is only one body, and that is smooth and was not moved. It may be turned.
  /// Only such a wall has sources that are placed from the origin.
  [[nodiscard]] const Curve* centred_curve() const;
  /// True if there is only one body, of any kind, and its wall goes around the origin.
  [[nodiscard]] bool is_one_around_origin() const;
  [[nodiscard]] bool has_corners() const;
  /// True if any body has `data` of its own.
  [[nodiscard]] bool has_data() const;

  [[nodiscard]] const geometry::Box& box() const {
    return size() == 1 ? (*this)[0].boundary.box() : state_->box;
  }
  /// One body's diameter. For several, the larger of the largest one's and the box's longer side.
  [[nodiscard]] double diameter() const { return state_->diameter; }

  /// Where a point lies among the bodies.
  struct Location {
    Index body = none;     ///< the innermost one that holds the point, its wall included
    bool on_wall = false;  ///< true if it is on that body's wall
  };
  [[nodiscard]] std::vector<Location> locate(std::span<const Point> points) const;

  friend bool operator==(const Bodies& a, const Bodies& b) {
    return a.state_ == b.state_ || a.state_->bodies == b.state_->bodies;
  }

 private:
  struct State {
    std::vector<Body> bodies;
    std::vector<Index> holders;
    std::vector<Index> by_area;  ///< the bodies, from the smallest up
    geometry::Box box;           ///< only for several bodies
    double diameter = 0;
  };
  std::shared_ptr<const State> state_;
};

/// True for the paper's kind of problem: one smooth Dirichlet or Neumann wall that is neither moved
/// nor turned, and has no `data` and no factors of its own. Only these have fast paths.
bool is_simple(const Bodies& bodies, const Options& options);

/// True if a body's potential is an unknown: for Laplace's equation, it is no cavity, all its sides
/// are Dirichlet, and neither `data` nor `solution` applies to it.
bool floats(const Bodies& bodies, const Options& options, Index body);

/// True if some wall that does not float has a Dirichlet or an impedance side.
bool has_held_wall(const Bodies& bodies, const Options& options);

/// A Cell whose shape may be any bodies.
struct SceneCell {
  Bodies bodies;
  Method method{};
  Filament filament{};
  Options options{};
};

inline SceneCell scene_cell(const Cell& cell) {
  return {cell.shape, cell.method, cell.filament, cell.options};
}

}  // namespace mfsweep::model
