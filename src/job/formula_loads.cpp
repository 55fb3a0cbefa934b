#include "job/formula_loads.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>
#include <utility>

#include "formula/formula.hpp"
#include "job/top_level_keys.hpp"
#include "mfs/formula_checks.hpp"
#include "mfs/keys/validate.hpp"
#include "model/loads.hpp"
#include "model/scene.hpp"
#include "support/text.hpp"

namespace mfsweep::job {
namespace {

void for_each_formula(const Setting& root, const auto& take) {
  for (const mfs::AxisKey& key : mfs::axis_table) {
    const Setting* given = key.takes_formulas() ? root.find(key.name) : nullptr;
    if (!given) continue;
    for (const Setting& item : given->each()) take(*key.load, item);
  }
}

/// The options of the job's problems on one shape. Those that have the same conditions count once,
/// the materials have their first values, and a long axis of wavenumbers is sampled evenly, with
/// its ends.
std::vector<Options> problems_to_check(const Job& job, const model::Bodies& bodies) {
  constexpr Count max_wavenumbers = 32;
  const Grid& grid = job.grid;
  const Count wavenumbers = grid.axis(mfs::axis::wavenumber).size();
  const Count samples = std::min(wavenumbers, max_wavenumbers);
  std::vector<Options> problems;
  std::set<std::pair<std::vector<Wall>, double>> seen;
  Coordinates at{};
  for (Count wall = 0; wall < grid.axis(mfs::axis::wall).size(); ++wall) {
    for (Count side = 0; side < grid.axis(mfs::axis::polarization).size(); ++side) {
      for (Count i = 0; i < samples; ++i) {
        at[mfs::axis::wall] = wall;
        at[mfs::axis::polarization] = side;
        at[mfs::axis::wavenumber] = i * (wavenumbers - 1) / std::max<Count>(samples - 1, 1);
        Options options = grid.settings(at, {.options = job.options}).options;
        std::vector<Wall> conditions;
        for (const model::Body& body : bodies) {
          for (Index j = 0; j < body.boundary.side_count(); ++j)
            conditions.push_back(body.wall(options, j));
        }
        if (seen.emplace(std::move(conditions), options.wavenumber).second)
          problems.push_back(std::move(options));
      }
    }
  }
  return problems;
}

/// Names a problem for a message: its shape, and its wall, polarization and wavenumber where the
/// job has several of those.
std::string problem_in_words(const Job& job, const Shape& shape, const Options& options) {
  std::string words = "shape " + support::excerpt(shape.label);
  if (job.grid.axis(mfs::axis::wall).size() > 1)
    words += fmt::format(", wall {}", word(options.wall));
  if (job.grid.axis(mfs::axis::polarization).size() > 1)
    words += fmt::format(", polarization {}", word(options.polarization));
  if (job.grid.axis(mfs::axis::wavenumber).size() > 1)
    words += fmt::format(", wavenumber {}", options.wavenumber);
  return words;
}

/// Returns the line to cite in an error about data: that of the key `data` if only one body has it,
/// and otherwise that of the shape.
const support::Origin& origin_of_data(const ShapeFamily& family) {
  const auto count = std::ranges::count_if(
      family.bodies(), [](const BodyFamily& body) { return body.table().find("data") != nullptr; });
  for (const BodyFamily& body : family.bodies()) {
    if (const Setting* data = body.table().find("data"); data && count == 1) return data->origin;
  }
  return family.origin();
}

/// The note for the walls of this problem whose data jump at a corner, if there are any.
std::optional<std::string> jump_note(const Shape& shape, const Options& options) {
  const auto lists_data = [](const model::Body& body) { return body.data.size() > 1; };
  if (std::ranges::none_of(shape.bodies, lists_data)) return {};
  const Scene scene(shape.bodies, options, {Filament{}});
  std::vector<std::string> names;
  for (const Index wall : model::jumping_walls(scene))
    names.push_back(mfs::body_in_words(shape.bodies, wall));
  if (names.empty()) return {};
  return fmt::format(
      "note: shape {}: the data of {} jump at a corner, so the rows and the error of that wall are "
      "weighted by the distance to its corners",
      support::excerpt(shape.label),
      support::shortened(fmt::format("{}", fmt::join(names, ", ")), 80));
}

void check_formulas_on_shape(const Setting& root, const ShapeFamily& family, const Job& job,
                             const Shape& shape, const Options& options) {
  const auto require_no = [&](const std::optional<std::string>& fault, const support::Origin& at) {
    if (fault) at.refuse(fmt::format("{}: {}", problem_in_words(job, shape, options), *fault));
  };
  if (shape.bodies.has_data())
    require_no(mfs::body_data_fault(shape.bodies, options), origin_of_data(family));
  for_each_formula(root, [&](Load role, const Setting& item) {
    require_no(mfs::formula_fault(shape.bodies, options, role, formula_text(item)), item.origin);
  });
}

}  // namespace

void check_formula_syntax(const Setting& root, std::span<const ShapeFamily> families,
                          const Options& options) {
  const auto parse = [&](Load role, const Setting& item, const std::string& topic = {}) {
    const formula::Use use = role == Load::data ? formula::Use::data : formula::Use::field;
    const std::string text = formula_text(item);
    item.origin.blame(
        [&] { return formula::Formula(text, use, model::is_complex_problem(options)); },
        topic + item.key + ": ");
  };
  for_each_formula(root, parse);
  for (const ShapeFamily& family : families) {
    for (const BodyFamily& body : family.bodies()) {
      const Setting* data = body.table().find("data");
      if (!data) continue;
      for (Index side = 1; const Setting& item : data->each()) {
        parse(Load::data, item,
              body.topic() + (&item == data ? "" : fmt::format("side {}: ", side)));
        ++side;
      }
    }
  }
}

void check_formulas_on_shapes(const Setting& root, std::span<const ShapeFamily> families,
                              Job& job) {
  auto shape = job.shapes.cbegin();
  for (const ShapeFamily& family : families) {
    std::optional<std::string> note;
    for (const auto end = shape + static_cast<Count>(family.size()); shape != end; ++shape) {
      if (!model::has_formulas(job.options) && !shape->bodies.has_data()) continue;
      for (const Options& options : problems_to_check(job, shape->bodies)) {
        check_formulas_on_shape(root, family, job, *shape, options);
        if (!note) note = jump_note(*shape, options);
      }
    }
    if (note) job.notices.push_back(*note);
  }
}

}  // namespace mfsweep::job
