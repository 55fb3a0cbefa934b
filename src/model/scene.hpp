#pragma once

#include <optional>
#include <vector>

#include "formula/formula.hpp"
#include "model/bodies.hpp"
#include "numeric/arithmetic/complex.hpp"
#include "numeric/memo.hpp"

// A scene is a problem with no N in it: regions, the walls between them, and loads.
namespace mfsweep::model {

/// A part of the plane with one medium. Region 0 is the main one: the outside, or a cavity's
/// inside.
struct Region {
  double wavenumber = 0;  ///< 0 in every region for Laplace's equation
  double p = 1;           ///< (1/p) ∂u/∂n is continuous across a penetrable wall
};

/// a u + b ∂u/∂n, where n is the wall's outward normal.
struct Weights {
  Point value;  ///< a
  Point slope;  ///< b
};

/// The weighted total fields of a wall's two sides sum to 0. A solid side adds nothing. The rows of
/// the system are that sum over `divisor`, and times −2π if it holds a slope, as in the paper.
struct Condition {
  Weights outside;
  Weights inside;
  double divisor = 1;
};

/// The one condition of a wall that has a field on one side.
std::vector<Condition> conditions_of(Wall wall);

/// The two conditions of a penetrable wall: u and (1/p) ∂u/∂n are continuous.
std::vector<Condition> penetrable_conditions(const Region& outside, const Region& inside);

/// A closed curve, the regions on its two sides, and the conditions that hold on it.
struct SceneWall {
  Curve path;
  Index outside = none;
  Index inside = none;
  std::vector<Condition> conditions{};
  Point centre{};  ///< the place of the path's own origin

  /// True if the wall has a field on one side, and its condition is on u alone.
  [[nodiscard]] bool is_dirichlet() const;
  /// The same for a condition on ∂u/∂n alone.
  [[nodiscard]] bool is_neumann() const;
};

/// Walls may not touch or cross, and each is listed after any that contains it.
struct Domain {
  std::vector<Region> regions;
  std::vector<SceneWall> walls;
};

/// A closed curve of sources. A wall has one for each region that it bounds, on its far side.
struct SourceRing {
  Index wall = 0;
  Index region = 0;                  ///< whose scattered field the sources make
  Problem side = Problem::exterior;  ///< `exterior` if that region is outside the wall
};

/// True if the matrix and the currents are complex, which they are for waves.
constexpr bool is_complex_problem(const Options& options) { return options.wavenumber > 0; }

/// The wall's condition, `neumann` or `dirichlet`, which for `pec` the polarization decides.
constexpr Wall condition_of(const Options& options) {
  if (options.wall != Wall::pec) return options.wall;
  return options.polarization == Polarization::tm ? Wall::dirichlet : Wall::neumann;
}

/// True if a formula enters the right-hand sides.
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

/// What is computed once, and shared by the matrices of a scene.
struct SceneCache {
  static constexpr std::size_t max_curves = 4096;

  numeric::Memo per_scene{256};  ///< filaments, reference and wall density, for each arithmetic
  numeric::Memo per_size{48};    ///< nodes and bases; matrices of one size come together
  numeric::Memo per_panels{
      48};  ///< nodes and data of the whole wall, a few dozen panels to a value
  numeric::Memo per_aux{max_curves};  ///< auxiliary curves and their growth of κ
  numeric::Memo tables{4096};         ///< those of the Fourier form, by weight: 32 MiB
  numeric::Memo load_values{8192};    ///< formulas and their references, by weight: 64 MiB
};

/// Construction is cheap: the reference and the geometry are worked out on first use, and kept.
/// Threads may share a Scene.
class Scene {
 public:
  /// `points` are where each cell's field is wanted; a sweep has none. `noises`, if there are any,
  /// take the place of Options::noise. The domain takes that of Options::problem, Options::wall and
  /// Options::wavenumber. Unless it is simple, filaments are on Scale::rho.
  Scene(Domain domain, Options options, std::vector<Filament> filaments,
        std::vector<Point> points = {}, std::vector<double> noises = {});

  /// The simple scene that a Cell's shape and options describe.
  Scene(Curve shape, const Options& options, std::vector<Filament> filaments,
        std::vector<Point> points = {}, std::vector<double> noises = {});

  Scene(const Scene&) = delete;
  Scene& operator=(const Scene&) = delete;

  [[nodiscard]] const std::vector<Region>& regions() const { return domain_.regions; }
  [[nodiscard]] const std::vector<SceneWall>& walls() const { return domain_.walls; }
  /// Wall by wall, the inner ring first.
  [[nodiscard]] const std::vector<SourceRing>& rings() const { return rings_; }
  [[nodiscard]] const Domain& domain() const { return domain_; }
  [[nodiscard]] bool is_complex() const { return is_complex_problem(options_); }

  /// True for one Dirichlet or Neumann wall around the origin. Only such a scene has a reference
  /// or a fast path, and these read it through `shape` and the options.
  [[nodiscard]] bool is_simple() const { return is_simple_; }
  /// The first wall's path.
  [[nodiscard]] const Curve& shape() const { return domain_.walls.front().path; }
  /// True if the field is fixed only up to a constant, which its errors then leave out.
  [[nodiscard]] bool has_free_constant() const;
  /// True if a wall's potential is an unknown: a Dirichlet body of Laplace's equation with no data.
  [[nodiscard]] bool floats(Index wall) const;

  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] const std::vector<Filament>& filaments() const { return filaments_; }
  [[nodiscard]] const std::vector<Point>& points() const { return points_; }
  [[nodiscard]] const std::vector<double>& noises() const { return noises_; }

  // Unless Options::load is `filament`, each of `filaments` only stands for a formula.

  /// The incident field or the solution; null if the load is neither.
  [[nodiscard]] const formula::Formula* field_formula(Index filament) const;
  /// The right-hand side of the wall's condition; null if that is 0.
  [[nodiscard]] const formula::Formula* data_formula(Index filament) const;

  // A load is one right-hand side, and so one cell. The loads are all filaments with the first
  // level of noise, then all with the second, and so on.
  [[nodiscard]] std::size_t load_count() const { return noises_.size() * filaments_.size(); }
  [[nodiscard]] Index filament_of(Index load) const { return load % std::ssize(filaments_); }
  [[nodiscard]] double noise_of(Index load) const { return noises_[load / std::ssize(filaments_)]; }

  [[nodiscard]] SceneCache& cache() const { return cache_; }

 private:
  Domain domain_;
  std::vector<SourceRing> rings_;
  bool is_simple_ = false;
  Options options_;
  std::vector<Filament> filaments_;
  std::vector<formula::Formula> load_formulas_;  ///< none, or one for each filament
  std::optional<formula::Formula> shared_data_;
  std::vector<Point> points_;
  std::vector<double> noises_;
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
