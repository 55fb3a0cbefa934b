#include "job/checks/shape_checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <set>
#include <utility>

#include "mfs/keys/body_keys.hpp"
#include "mfs/paths.hpp"
#include "mfs/spectrum.hpp"
#include "model/layout.hpp"

namespace mfsweep::job {
namespace {

/// The values of an axis that break a rule or a limit if any of its values does: every word, and
/// the ends of the numbers. N also takes its eight largest values, because an N that shares the
/// shape's symmetry needs less memory than a smaller N may.
std::set<double, std::greater<>> extreme_values(const Axis& axis) {
  using namespace mfs::axis;
  const mfs::AxisId id = axis.id();
  std::set<double, std::greater<>> values{axis.numbers.max()};
  if (id == aux || id == grading || id == aux_outer || id == impedance) return values;
  const bool every_value = id == n || !axis.key->values.takes_numbers();
  for (Count i = 0; every_value && i < axis.size(); ++i) {
    values.insert(axis.number(i));
    if (values.size() > 8) values.erase(--values.end());
  }
  values.insert(axis.numbers.min());
  if (id == eps) values.insert(axis.number(axis.numbers.nearest(0)));
  return values;
}

/// Combines the extreme values of the axes for which `varies` holds, and the first of the others.
std::vector<mfs::Settings> extreme_settings(const std::array<Axis, mfs::axis_count>& axes,
                                            const Options& options, bool (*varies)(const Axis&)) {
  std::vector<mfs::Settings> all{{.options = options}};
  for (const Axis& axis : axes) {
    if (!axis.key->field.set || axis.changes() >= mfs::Changes::data) continue;
    if (!axis.by_wall.empty() || !varies(axis)) {
      for (mfs::Settings& settings : all) {
        axis.key->field.set(
            settings, axis.by_wall.empty() ? axis.number(0) : axis.key->fallback(settings.options));
      }
      continue;
    }
    const auto values = extreme_values(axis);
    std::vector<mfs::Settings> combined;
    for (const mfs::Settings& settings : all) {
      for (const double value : values) axis.key->field.set(combined.emplace_back(settings), value);
    }
    all = std::move(combined);
  }
  return all;
}

bool changes_problem(const Axis& axis) { return axis.changes() == mfs::Changes::problem; }

bool is_no_material(const Axis& axis) {
  return axis.id() < mfs::axis::eps || axis.id() > mfs::axis::impedance;
}

}  // namespace

ShapeChecker::ShapeChecker(const Setting& root, const std::array<Axis, mfs::axis_count>& axes,
                           const Options& options, bool checks_methods, std::size_t memory_bytes)
    : root_(root),
      axes_(axes),
      problems_(extreme_settings(axes, options, changes_problem)),
      memory_bytes_(memory_bytes) {
  if (checks_methods) methods_ = extreme_settings(axes, options, is_no_material);
}

void ShapeChecker::refuse(const ShapeFamily& family, const Shape& shape,
                          const mfs::Conflict& conflict) const {
  const Setting* body =
      conflict.body == model::none ? nullptr : &family.bodies()[conflict.body].table();
  const Setting* setting = body ? body->find(conflict.key) : nullptr;
  if (!setting) setting = root_.find(conflict.key);
  if (!setting) setting = body ? body : &root_;
  const bool follows_wall = conflict.key == "scheme" && axes_[mfs::axis::wall].size() > 1;
  setting->origin.refuse(
      fmt::format("{}{} (shape {})", conflict.cause,
                  follows_wall ? "; without the key scheme, each wall takes its own default" : "",
                  support::excerpt(shape.label)));
}

bool ShapeChecker::may_have_wall(const model::Body& body, Wall wall) const {
  return std::ranges::any_of(problems_, [&](const mfs::Settings& problem) {
    return mfs::has_wall(body, problem.options.wall, wall);
  });
}

mfs::Conflict ShapeChecker::misplaced_material(const model::Bodies& bodies) const {
  for (Index b = 0; b < bodies.size(); ++b) {
    const model::Body& body = bodies[b];
    for (const mfs::BodyKey& key : mfs::body_keys) {
      if (!key.material || !(body.*key.material) || may_have_wall(body, key.wall)) continue;
      return {key.name,
              fmt::format("{0} has {1}, but its wall is not {2}; give it wall = \"{2}\", or leave "
                          "{1} out",
                          mfs::body_in_words(bodies, b), key.name, word(key.wall)),
              b};
    }
  }
  return {};
}

/// For Laplace's equation a job may use eps or mu, but not both. This finds the conflict when two
/// different shapes use them; a single shape with both is refused elsewhere.
mfs::Conflict ShapeChecker::second_potential(const Shape& shape, const Options& options) {
  for (Index b = 0; b < shape.bodies.size() && !model::is_complex_problem(options); ++b) {
    const model::Body& body = shape.bodies[b];
    if (!mfs::is_penetrable(body, options)) continue;
    const bool is_electric = mfs::permittivity(body, options) != 1.0;
    if (!is_electric && body.mu.value_or(options.mu) == 1) continue;
    std::string& first = is_electric ? electric_ : magnetic_;
    if (first.empty()) first = "shape " + support::excerpt(shape.label);
    if (!electric_.empty() && !magnetic_.empty())
      return {is_electric ? "eps" : "mu", mfs::eps_beside_mu(electric_, magnetic_), b};
  }
  return {};
}

mfs::Conflict ShapeChecker::memory_conflict(const model::Bodies& bodies,
                                            const mfs::Settings& settings) {
  const auto& [method, filament, options] = settings;
  const model::SystemSize size = model::system_size(bodies, method, options);
  most_unknowns_ = std::max(most_unknowns_, size.columns);
  const std::size_t bytes = std::max(
      mfs::least_bytes(bodies, method, options),
      options.keep_singular_values ? mfs::least_spectrum_bytes(bodies, method, options) : 0);
  if (bytes <= memory_bytes_) return {};
  return {"N", fmt::format("the {} x {} matrix needs {} MiB of memory even in double, and a rank "
                           "has {} MiB; lower N, or run fewer ranks on a node",
                           size.rows, size.columns, bytes >> 20, memory_bytes_ >> 20)};
}

void ShapeChecker::check(const ShapeFamily& family, const Shape& shape) {
  const model::Bodies& bodies = shape.bodies;
  const auto require_no = [&](const mfs::Conflict& conflict) {
    if (conflict) refuse(family, shape, conflict);
  };
  require_no(misplaced_material(bodies));
  for (const mfs::Settings& problem : problems_) {
    require_no(mfs::problem_conflict(bodies, problem.options));
    require_no(second_potential(shape, problem.options));
  }
  require_no(
      mfs::filament_conflict(bodies, problems_[0].options, {axes_[mfs::axis::fil].numbers.min()}));
  for (const mfs::Settings& settings : methods_) {
    require_no(mfs::find_conflict(bodies, settings.method, settings.options));
    require_no(memory_conflict(bodies, settings));
  }
}

}  // namespace mfsweep::job
