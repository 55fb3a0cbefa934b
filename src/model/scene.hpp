#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "formula/formula.hpp"
#include "kernel/wavenumber.hpp"
#include "model/bodies.hpp"
#include "numeric/arithmetic/complex.hpp"
#include "numeric/memo.hpp"

// A scene is a problem with no N in it: regions, the walls between them, and loads.
namespace mfsweep::model {

/// A part of the plane with one medium. Region 0 is the main one: the outside, or a cavity's
/// inside.
struct Region {
  kernel::Wavenumber wavenumber{};
  // (1/p) ∂u/∂n is continuous across a penetrable wall. p is a quotient, which keeps it exact.
  Point p_numerator = 1;
  double p_denominator = 1;

  [[nodiscard]] Point p() const { return p_numerator / p_denominator; }
  /// To Big's current precision.
  [[nodiscard]] Complex<Big> exact_p() const {
    return Complex<Big>(p_numerator.real(), p_numerator.imag()) / Big(p_denominator);
  }
};

/// The wall of one body, and the regions on its two sides. A solid side has `none`.
struct SceneWall {
  Index outside = none;
  Index inside = none;
  bool floats = false;  ///< true if its potential is an unknown
};

/// A part of a wall that has one condition, and whose points are held as offsets from one anchor. A
/// smooth wall is one piece, about its own origin. Each side of a polygon is two, each about its
/// corner, so that doubles can tell points apart however near to the corner they are.
struct Piece {
  Index wall = 0;
  Index side = 0;
  bool is_second_half = false;     ///< true where τ > 0
  Wall condition = Wall::neumann;  ///< never `pec`

  bool operator==(const Piece&) const = default;
};

/// A closed curve of sources. A wall has one for each region that it bounds, on its far side.
struct SourceRing {
  Index wall = 0;
  Index region = 0;                  ///< whose scattered field the sources make
  Problem side = Problem::exterior;  ///< `exterior` if that region is outside the wall
};

/// True if the matrix and the currents are complex, which they are for waves.
constexpr bool is_complex_problem(const Options& options) { return options.wavenumber > 0; }

/// The job's condition on a wall, which for `pec` the polarization decides.
constexpr Wall condition_of(const Options& options) {
  if (options.wall != Wall::pec) return options.wall;
  return options.polarization == Polarization::tm ? Wall::dirichlet : Wall::neumann;
}

/// True if one of the job's formulas enters the right-hand sides.
inline bool has_formulas(const Options& options) {
  return options.load != Load::filament || !options.data.empty();
}

/// True if the cells have `log10_field_error`.
inline bool measures_field(const Options& options) {
  return !options.at.empty() || options.at_grid > 0;
}

/// True if the cells have `log10_offset`.
constexpr bool has_offset(const Options& options) {
  return options.problem == Problem::interior && !is_complex_problem(options);
}

/// True if the cells of plane waves have `scattering_width` and `extinction_width`.
inline bool has_widths(const Options& options) {
  return !options.far_angle.empty() && options.load == Load::filament;
}

/// What is computed once for some bodies and options. Scenes that differ only in their loads and
/// points may share it, so no value may refer to a scene, or to a filament by its index.
struct ShapeCache {
  static constexpr std::size_t max_curves = 4096;

  explicit ShapeCache(const Bodies& bodies);

  numeric::Memo per_shape{256};  ///< the wall's density and operators, for each arithmetic
  numeric::Memo per_size;        ///< nodes and bases; matrices of one size come together
  numeric::Memo per_aux;         ///< auxiliary curves and their growth of κ
  numeric::Memo tables{4096};    ///< those of the Fourier form, by weight: 32 MiB
};

/// What is computed once, and shared by the matrices of a scene.
struct SceneCache {
  /// It makes a ShapeCache of its own if `shared` is null.
  SceneCache(const Bodies& bodies, std::shared_ptr<ShapeCache> shared);

  std::shared_ptr<ShapeCache> of_shape;
  numeric::Memo& per_shape = of_shape->per_shape;
  numeric::Memo& per_size = of_shape->per_size;
  numeric::Memo& per_aux = of_shape->per_aux;
  numeric::Memo& tables = of_shape->tables;

  numeric::Memo per_scene{256};  ///< filaments and reference, for each arithmetic
  numeric::Memo per_panels;   ///< nodes and data of the whole wall, a few dozen panels to a value
  numeric::Memo load_values;  ///< formulas and their references, by weight: 64 MiB
};

/// For a caller that solves one cell after another, and evaluates their fields later. None of it
/// changes the bits of a value.
struct SceneReuse {
  std::shared_ptr<ShapeCache> shape_cache{};
  /// If not null, it keeps the reference's factored matrices under `shape_key`. That text must
  /// differ between scenes that could not share a ShapeCache.
  numeric::Memo* factorizations = nullptr;
  std::string shape_key{};
  bool keeps_solution = false;  ///< true to set MatrixResult::kept, for a scene with one load
  bool wants_reference = true;  ///< false to leave FieldValue::reference out
};

/// Construction is cheap: the reference and the geometry are worked out on first use, and kept.
/// Threads may share a Scene.
class Scene {
 public:
  /// The bodies must go with the options, as mfs::validate checks. `points` are where each cell's
  /// field is wanted; a sweep has none. `noises`, if there are any, take the place of
  /// Options::noise.
  Scene(Bodies bodies, Options options, std::vector<Filament> filaments,
        std::vector<Point> points = {}, std::vector<double> noises = {}, SceneReuse reuse = {});

  Scene(const Scene&) = delete;
  Scene& operator=(const Scene&) = delete;

  [[nodiscard]] const Bodies& bodies() const { return bodies_; }
  [[nodiscard]] const geometry::Boundary& boundary(Index wall) const {
    return bodies_[wall].boundary;
  }
  [[nodiscard]] const std::vector<Region>& regions() const { return regions_; }
  /// One for each body.
  [[nodiscard]] const std::vector<SceneWall>& walls() const { return walls_; }
  /// Wall by wall, each counter-clockwise.
  [[nodiscard]] const std::vector<Piece>& pieces() const { return pieces_; }
  /// Wall by wall, the inner ring first.
  [[nodiscard]] const std::vector<SourceRing>& rings() const { return rings_; }
  /// The regions beside a wall, the outer one first.
  [[nodiscard]] std::vector<Index> regions_beside(Index wall) const;
  [[nodiscard]] bool is_complex() const { return is_complex_problem(options_); }

  /// As model::is_simple. Only such a scene has a fast path or a reference by Nyström's method, and
  /// these read it through `shape` and the options.
  [[nodiscard]] bool is_simple() const { return is_simple_; }
  /// The first wall's curve about its own origin, if that wall is smooth.
  [[nodiscard]] const Curve& shape() const { return *boundary(0).curve(); }
  [[nodiscard]] bool has_held_wall() const { return has_held_wall_; }
  /// True if the field is fixed only up to a constant, which its errors then leave out.
  [[nodiscard]] bool has_free_constant() const {
    return !is_complex() && options_.problem == Problem::interior && !has_held_wall_;
  }

  /// With one body, Options::wall is the condition on its first side.
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] const std::vector<Filament>& filaments() const { return filaments_; }
  [[nodiscard]] const std::vector<Point>& points() const { return points_; }
  [[nodiscard]] const std::vector<double>& noises() const { return noises_; }

  // Unless Options::load is `filament`, each of `filaments` only stands for a formula.

  /// True if any formula enters the right-hand sides, the job's or a body's.
  [[nodiscard]] bool has_formulas() const { return has_formulas_; }
  /// The incident field or the solution; null if the load is neither.
  [[nodiscard]] const formula::Formula* field_formula(Index filament) const;
  /// The right-hand side of a piece's condition; null if that is 0.
  [[nodiscard]] const formula::Formula* data_formula(Index filament, const Piece& piece = {}) const;

  // A load is one right-hand side, and so one cell. The loads are all filaments with the first
  // level of noise, then all with the second, and so on.
  [[nodiscard]] std::size_t load_count() const { return noises_.size() * filaments_.size(); }
  [[nodiscard]] Index filament_of(Index load) const { return load % std::ssize(filaments_); }
  [[nodiscard]] double noise_of(Index load) const { return noises_[load / std::ssize(filaments_)]; }

  [[nodiscard]] const SceneReuse& reuse() const { return reuse_; }
  [[nodiscard]] SceneCache& cache() const { return cache_; }

 private:
  void find_regions();
  void parse_formulas();

  Bodies bodies_;
  Options options_;
  std::vector<Piece> pieces_;
  std::vector<Region> regions_;
  std::vector<SceneWall> walls_;
  std::vector<SourceRing> rings_;
  bool is_simple_;
  bool has_held_wall_;
  bool has_formulas_;
  std::vector<Filament> filaments_;
  std::vector<formula::Formula> load_formulas_;  ///< none, or one for each filament
  std::optional<formula::Formula> shared_data_;
  std::vector<std::vector<formula::Formula>> body_data_;  ///< as in each Body::data
  std::vector<Point> points_;
  std::vector<double> noises_;
  SceneReuse reuse_;
  mutable SceneCache cache_;
};

/// Calls `function.template operator()<T>()` for the type T of the scene's entries on this rung.
template <class Function>
auto on_scalar(const Scene& scene, const Rung& rung, Function&& function) {
  return on_rung(rung, [&]<class Real>() {
    if (scene.is_complex()) return function.template operator()<Complex<Real>>();
    return function.template operator()<Real>();
  });
}

}  // namespace mfsweep::model

namespace mfsweep {
using model::Scene;
}
