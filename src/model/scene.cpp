#include "model/scene.hpp"

#include <utility>

namespace mfsweep::model {
namespace {

std::vector<Piece> pieces_of(const Bodies& bodies, const Options& options) {
  std::vector<Piece> pieces;
  for (Index wall = 0; wall < bodies.size(); ++wall) {
    const geometry::Boundary& boundary = bodies[wall].boundary;
    for (Index side = 0; side < boundary.side_count(); ++side) {
      const Wall condition = bodies[wall].wall(options, side);
      pieces.push_back({wall, side, false, condition});
      if (boundary.polygon() != nullptr) pieces.push_back({wall, side, true, condition});
    }
  }
  return pieces;
}

/// p is μ/ε for Laplace's equation, μ for `tm` and ε for `te`.
Region region_inside(const Body& body, const Options& options) {
  const Point eps(body.eps.value_or(options.eps), body.eps_imag.value_or(options.eps_imag));
  const double mu = body.mu.value_or(options.mu);
  if (!is_complex_problem(options)) return {.p_numerator = mu, .p_denominator = eps.real()};
  return {{options.wavenumber, eps, mu}, options.polarization == Polarization::te ? eps : mu};
}

/// The number of pieces after the first.
std::size_t more_pieces(const Bodies& bodies) { return pieces_of(bodies, {}).size() - 1; }

}  // namespace

ShapeCache::ShapeCache(const Bodies& bodies)
    : per_size(48 + 6 * more_pieces(bodies)), per_aux(max_curves + 16 * more_pieces(bodies)) {}

SceneCache::SceneCache(const Bodies& bodies, std::shared_ptr<ShapeCache> shared)
    : of_shape(shared ? std::move(shared) : std::make_shared<ShapeCache>(bodies)),
      per_panels(48 + 12 * more_pieces(bodies)),
      load_values(8192 + 8 * more_pieces(bodies)) {}

Scene::Scene(Bodies bodies, Options options, std::vector<Filament> filaments,
             std::vector<Point> points, std::vector<double> noises, SceneReuse reuse)
    : bodies_(std::move(bodies)),
      options_(std::move(options)),
      pieces_(pieces_of(bodies_, options_)),
      is_simple_(model::is_simple(bodies_, options_)),
      has_held_wall_(model::has_held_wall(bodies_, options_)),
      has_formulas_(model::has_formulas(options_) || bodies_.has_data()),
      filaments_(std::move(filaments)),
      points_(std::move(points)),
      noises_(noises.empty() ? std::vector{options_.noise} : std::move(noises)),
      reuse_(std::move(reuse)),
      cache_(bodies_, reuse_.shape_cache) {
  if (bodies_.size() == 1) options_.wall = pieces_.front().condition;
  find_regions();
  parse_formulas();
}

void Scene::find_regions() {
  const bool has_cavity = options_.problem == Problem::interior;
  regions_.push_back({{options_.wavenumber}});
  for (Index w = 0; w < bodies_.size(); ++w) {
    SceneWall& wall = walls_.emplace_back(SceneWall{.floats = floats(bodies_, options_, w)});
    if (has_cavity && w == 0) {
      wall.inside = 0;
    } else if (bodies_[w].wall(options_) == Wall::penetrable) {
      wall.inside = std::ssize(regions_);
      regions_.push_back(region_inside(bodies_[w], options_));
    }
  }
  for (Index w = 0; w < bodies_.size(); ++w) {
    SceneWall& wall = walls_[w];
    const Index holder = bodies_.holder(w);
    wall.outside = holder != none ? walls_[holder].inside : has_cavity ? none : 0;
    if (wall.outside != none) rings_.push_back({w, wall.outside, Problem::exterior});
    if (wall.inside != none) rings_.push_back({w, wall.inside, Problem::interior});
  }
}

void Scene::parse_formulas() {
  for (const Body& body : bodies_) {
    std::vector<formula::Formula>& formulas = body_data_.emplace_back();
    for (const std::string& text : body.data)
      formulas.emplace_back(text, formula::Use::data, is_complex());
  }
  if (!options_.data.empty()) shared_data_.emplace(options_.data, formula::Use::data, is_complex());
  if (options_.load == Load::filament || options_.formulas.empty()) return;
  const formula::Use use = options_.load == Load::data ? formula::Use::data : formula::Use::field;
  for (const Filament& filament : filaments_)
    load_formulas_.emplace_back(options_.formulas.at(filament.formula), use, is_complex());
}

std::vector<Index> Scene::regions_beside(Index wall) const {
  std::vector<Index> regions{walls_[wall].outside, walls_[wall].inside};
  std::erase(regions, none);
  return regions;
}

const formula::Formula* Scene::field_formula(Index filament) const {
  const bool has_one = options_.load == Load::incident || options_.load == Load::solution;
  return has_one ? &load_formulas_[filament] : nullptr;
}

const formula::Formula* Scene::data_formula(Index filament, const Piece& piece) const {
  if (piece.condition == Wall::penetrable) return nullptr;
  const Body& body = bodies_[piece.wall];
  if (const std::string* own = body.own_data(piece.side))
    return &body_data_[piece.wall][own - body.data.data()];
  if (options_.load == Load::data && !load_formulas_.empty()) return &load_formulas_[filament];
  return shared_data_ ? &*shared_data_ : nullptr;
}

}  // namespace mfsweep::model
