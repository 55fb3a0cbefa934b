#include "model/scene.hpp"

#include <algorithm>
#include <utility>

namespace mfsweep::model {
namespace {

Domain simple_domain(Curve shape, const Options& options) {
  const bool is_body = options.problem == Problem::exterior;
  return {{{options.wavenumber}},
          {{std::move(shape), is_body ? 0 : none, is_body ? none : 0,
            conditions_of(condition_of(options))}}};
}

/// The weights of a wall that has one condition and a field on one side, or else zeros.
Weights only_weights(const SceneWall& wall) {
  if (wall.conditions.size() != 1) return {};
  return wall.outside == none ? wall.conditions[0].inside : wall.conditions[0].outside;
}

}  // namespace

std::vector<Condition> conditions_of(Wall wall) {
  const Weights weights = wall == Wall::dirichlet ? Weights{1, 0} : Weights{0, 1};
  return {{weights, weights}};
}

std::vector<Condition> penetrable_conditions(const Region& outside, const Region& inside) {
  return {{{1, 0}, {-1, 0}},
          {{0, inside.p}, {0, -outside.p}, std::abs(inside.p) + std::abs(outside.p)}};
}

bool SceneWall::is_dirichlet() const {
  const auto [value, slope] = only_weights(*this);
  return value != 0.0 && slope == 0.0;
}

bool SceneWall::is_neumann() const {
  const auto [value, slope] = only_weights(*this);
  return value == 0.0 && slope != 0.0;
}

Scene::Scene(Domain domain, Options options, std::vector<Filament> filaments,
             std::vector<Point> points, std::vector<double> noises)
    : domain_(std::move(domain)),
      options_(std::move(options)),
      filaments_(std::move(filaments)),
      points_(std::move(points)),
      noises_(noises.empty() ? std::vector{options_.noise} : std::move(noises)) {
  for (Index w = 0; w < std::ssize(walls()); ++w) {
    if (walls()[w].outside != none) rings_.push_back({w, walls()[w].outside, Problem::exterior});
    if (walls()[w].inside != none) rings_.push_back({w, walls()[w].inside, Problem::interior});
  }
  const SceneWall& first = walls().front();
  is_simple_ = rings_.size() == 1 && first.centre == 0.0 && regions().front().p == 1 &&
               (first.is_dirichlet() || first.is_neumann());
  options_.problem = rings_.front().side;
  options_.wall = first.is_dirichlet() ? Wall::dirichlet : Wall::neumann;
  options_.wavenumber = regions().front().wavenumber;

  if (!options_.data.empty()) shared_data_.emplace(options_.data, formula::Use::data, is_complex());
  if (options_.load == Load::filament) return;
  const formula::Use use = options_.load == Load::data ? formula::Use::data : formula::Use::field;
  for (const Filament& filament : filaments_)
    load_formulas_.emplace_back(options_.formulas.at(filament.formula), use, is_complex());
}

Scene::Scene(Curve shape, const Options& options, std::vector<Filament> filaments,
             std::vector<Point> points, std::vector<double> noises)
    : Scene(simple_domain(std::move(shape), options), options, std::move(filaments),
            std::move(points), std::move(noises)) {}

bool Scene::has_free_constant() const {
  return !is_complex() && walls().front().outside == none && walls().front().is_neumann();
}

bool Scene::floats(Index wall) const {
  const bool has_data =
      shared_data_ || options_.load == Load::data || options_.load == Load::solution;
  return !is_complex() && !has_data && walls()[wall].outside != none &&
         walls()[wall].is_dirichlet();
}

const formula::Formula* Scene::field_formula(Index filament) const {
  const bool has_one = options_.load == Load::incident || options_.load == Load::solution;
  return has_one ? &load_formulas_[filament] : nullptr;
}

const formula::Formula* Scene::data_formula(Index filament) const {
  if (options_.load == Load::data) return &load_formulas_[filament];
  return shared_data_ ? &*shared_data_ : nullptr;
}

}  // namespace mfsweep::model
