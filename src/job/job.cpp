#include "job/job.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <set>
#include <utility>

#include "job/checks/charge_notices.hpp"
#include "job/checks/shape_checks.hpp"
#include "job/checks/unused_keys.hpp"
#include "job/formula_loads.hpp"
#include "job/setting.hpp"
#include "job/shape/shapes.hpp"
#include "job/top_level_keys.hpp"
#include "mfs/keys/words.hpp"
#include "model/layout.hpp"
#include "outline/read/outline_file.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"
#include "support/wording.hpp"

namespace mfsweep::job {
namespace {

constexpr std::size_t max_job_mib = 1;

constexpr auto job_keys = [] {
  std::array<std::string_view, mfs::axis_table.size() + mfs::option_table.size()> names{};
  auto* end = std::ranges::transform(mfs::axis_table, names.begin(), &mfs::AxisKey::name).out;
  std::ranges::transform(mfs::option_table, end, &mfs::OptionKey::name);
  return names;
}();

void check_job_keys(const Setting& job) {
  for (const Setting& item : job.items) {
    if (std::ranges::count(job_keys, item.key) > 0) continue;
    if (kinds_with_key(item.key).empty() && !is_body_key(item.key) && item.key != "body")
      item.refuse_key(job_keys);
    item.origin.refuse(fmt::format(
        "{} is a key of a shape: {}", item.key,
        item.origin.is_override ? "write shape." + item.key : "put it below a line [[shape]]"));
  }
}

void check_cell_count(const Setting& root, const std::array<Axis, mfs::axis_count>& axes,
                      const std::vector<ShapeFamily>& families) {
  double shapes = 0;
  for (const ShapeFamily& family : families) shapes += family.size();
  double cells = shapes;
  double longest = shapes;
  const support::Origin* longest_axis =
      &std::ranges::max_element(families, {}, &ShapeFamily::size)->origin();
  std::string factors = fmt::format("{:.12g} shape", shapes);
  for (const Axis& axis : axes) {
    if (axis.size() <= 1) continue;
    const auto size = static_cast<double>(axis.size());
    cells *= size;
    factors += fmt::format(" x {} {}", axis.size(), axis.name());
    if (size > longest) longest_axis = &root.find(axis.name())->origin;
    longest = std::max(longest, size);
  }
  if (cells > max_cells) {
    longest_axis->refuse(
        fmt::format("the job has {:.12g} cells ({}), over the limit of 10^9; shorten a list or a "
                    "range, or split the job",
                    cells, factors));
  }
  if (shapes > max_shapes) {
    std::ranges::max_element(families, {}, &ShapeFamily::size)
        ->origin()
        .refuse(
            fmt::format("the job has {} shapes, over the limit of {}; split it into several jobs",
                        shapes, max_shapes));
  }
  double bodies = 0;
  for (const ShapeFamily& family : families) {
    bodies += family.size() * static_cast<double>(family.bodies().size());
    if (bodies <= max_bodies_in_all) continue;
    family.origin().refuse(fmt::format(
        "the job's shapes have over {} bodies in all, the limit; split it into several jobs",
        max_bodies_in_all));
  }
}

void check_loads(const Setting& root, const std::array<Axis, mfs::axis_count>& axes,
                 const Options& options) {
  constexpr Count max_data_values = 10000;  // one matrix is solved for all of them at once
  for (const Axis& axis : axes) {
    const auto refuse = [&](const std::string& cause) {
      root.find(axis.name())->origin.refuse(cause);
    };
    if (axis.changes() == mfs::Changes::data && axis.size() > max_data_values) {
      refuse(fmt::format("{} has {} values, over the limit of {}", axis.name(), axis.size(),
                         max_data_values));
    }
    if (axis.changes() == mfs::Changes::filament && axis.size() > 1 &&
        !axis.key->takes_formulas() && options.aux_scale == Scale::critical) {
      refuse(fmt::format(
          "aux_critical needs one filament, and {} has {} values; give one value, or use aux_depth",
          axis.name(), axis.size()));
    }
  }
}

void note_low_precision(std::span<const Axis> axes, std::vector<std::string>& notices) {
  const Axis& axis = axes[mfs::axis_of(*mfs::find_axis_key("precision"))];
  for (Count i = 0; i < axis.size(); ++i) {
    if (axis.number(i) == precision::automatic || axis.number(i) >= precision::plain_double)
      continue;
    notices.push_back(
        fmt::format("note: precision = {} is double: no arithmetic here has fewer than 16 digits",
                    axis.text(i)));
  }
}

/// What the top-level keys need to know of the shapes, before these are built.
struct ShapeFacts {
  Index most_sides = 0;  ///< 0 without corners
  bool has_data = false;
  bool are_plain = true;  ///< true if each shape is one body that has only its kind's keys
};

ShapeFacts facts_of(const std::vector<ShapeFamily>& families, ShapeContext& context) {
  ShapeFacts facts;
  for (const ShapeFamily& family : families) {
    for (const BodyFamily& body : family.bodies()) {
      const auto is_own = [](const Setting& item) { return is_body_key(item.key); };
      facts.has_data |= body.table().find("data") != nullptr;
      facts.are_plain &= family.bodies().size() == 1 && !body.kind().has_corners &&
                         std::ranges::none_of(body.table().items, is_own);
      if (!body.kind().has_corners) continue;
      facts.most_sides =
          std::max(facts.most_sides, body.build(0, context).body.boundary.side_count());
    }
  }
  return facts;
}

bool gives_axis(const Setting& root, mfs::AxisId id) {
  return std::ranges::any_of(mfs::axis_table, [&](const mfs::AxisKey& key) {
    return mfs::axis_of(key) == id && root.find(key.name) != nullptr;
  });
}

/// Gives the axis a placeholder, as KEY=VALUE, if the job lacks it. Returns whether it did.
bool fill_axis(Setting& root, mfs::AxisId id, const std::string& placeholder) {
  if (gives_axis(root, id)) return false;
  apply_overrides(root, {&placeholder, 1});
  return true;
}

/// Removes the keys of the method, with a notice.
void drop_method(Setting& root, std::vector<std::string>& notices) {
  std::vector<std::string> dropped;
  std::erase_if(root.items, [&](const Setting& item) {
    const mfs::AxisKey* key = mfs::find_axis_key(item.key);
    if (!key || key->changes != mfs::Changes::matrix) return false;
    dropped.push_back(item.key);
    return true;
  });
  if (dropped.empty()) return;
  notices.push_back(fmt::format("{} {} no effect when the program places the sources itself",
                                fmt::join(dropped, ", "), dropped.size() == 1 ? "has" : "have"));
}

/// Removes the keys that eigenvalues do not depend on, with a notice. It then sets a placeholder
/// wavenumber and placeholder data, so that the job is read as a problem of Helmholtz's equation.
void pose_eigenproblem(Setting& root, std::vector<std::string>& notices) {
  constexpr std::array<std::string_view, 6> used{"shape",        "problem",    "wall",
                                                 "polarization", "max_digits", "max_minutes"};
  std::vector<std::string> dropped;
  std::erase_if(root.items, [&](const Setting& item) {
    if (std::ranges::count(used, item.key) > 0) return false;
    dropped.push_back(item.key);
    return true;
  });
  if (!dropped.empty()) {
    notices.push_back(fmt::format("{} {} no effect on eigenvalues", fmt::join(dropped, ", "),
                                  dropped.size() == 1 ? "has" : "have"));
  }
  std::vector<std::string> added{"wavenumber=1e-100", "data=0"};
  if (const Setting* problem = root.find("problem"); !problem) {
    added.emplace_back("problem=interior");
  } else if (static_cast<Problem>(problem->as_word(problem_words)) != Problem::interior) {
    problem->origin.refuse(
        "eigenvalues are those of a cavity; write problem = \"interior\", or leave it out");
  }
  apply_overrides(root, added);
  root.find("problem")->origin = root.origin;  // so that no message blames a --set
}

/// With the bodies' data as the job's only load, each shape needs some.
void require_data_in_each(const std::vector<ShapeFamily>& families) {
  const auto has_data = [](const BodyFamily& body) { return body.table().find("data") != nullptr; };
  for (const ShapeFamily& family : families) {
    if (std::ranges::any_of(family.bodies(), has_data)) continue;
    family.origin().refuse(
        "nothing drives the field of this shape, so it would be 0; give one of its bodies data, or "
        "give the job rho_fil, incident or data");
  }
}

bool is_outline(std::string_view text, const support::Origin& origin) {
  try {
    // A list in a job may look like rows of points. So in a text that has an "=", the points must
    // also form a closed curve.
    outline::OutlineFile file = outline::read_point_table(text, origin);
    if (text.find('=') != std::string_view::npos) outline::close_outline(file, 0.1, origin);
    return file.points.size() >= 3 && text.find("[[shape]]") == std::string_view::npos;
  } catch (const InputError&) {
    return false;
  }
}

void refuse_if_outline(std::string_view text, const support::Origin& origin) {
  if (!is_outline(text, origin)) return;
  const std::string quoted = support::toml_string(support::printable(*origin.source));
  origin.refuse(fmt::format(
      "this is an outline, not a job file (TOML); name it in a job's [[shape]] with kind = "
      "\"points\" and file = {}, or give {} in its place",
      quoted,
      support::for_caller("--set shape.kind=points --set shape.file=" + *origin.source,
                          fmt::format(R"(shape={{"kind": "points", "file": {}}})", quoted))));
}

Setting parse_job_toml(std::string_view text, const support::Origin& origin) {
  try {
    return parse_toml(support::decode_text(text), origin);
  } catch (const InputError&) {
    refuse_if_outline(text, origin);
    throw;
  }
}

/// A file too large for a job may be an outline, which its first lines show.
void refuse_if_large_outline(const std::filesystem::path& file) {
  std::error_code no_size;
  if (std::filesystem::file_size(file, no_size) <= max_job_mib << 20 || no_size) return;
  std::string start(1 << 16, '\0');
  std::ifstream(file, std::ios::binary).read(start.data(), std::ssize(start));
  start.resize(start.rfind('\n') + 1);
  refuse_if_outline(start, {.source = std::make_shared<std::string>(file.string())});
}

/// Appends the shapes to `job.shapes` and their tables to `job.toml`, and checks each as soon as it
/// is built. Returns their labels.
std::vector<std::string> build_shapes(Job& job, const std::vector<ShapeFamily>& families,
                                      ShapeContext& context, ShapeChecker& checker) {
  std::vector<std::string> labels;
  std::set<std::string> taken;
  for (const ShapeFamily& family : families) {
    job.toml += family.build(context, [&](Shape shape) {
      if (!taken.insert(shape.label).second) {
        family.origin().refuse(fmt::format(
            "two shapes have the label {}; labels must differ, so give each its own name",
            support::excerpt(shape.label)));
      }
      checker.check(family, shape);
      labels.push_back(shape.label);
      job.most_bodies = std::max(job.most_bodies, shape.bodies.size());
      job.shapes.push_back(std::move(shape));
    });
  }
  job.most_unknowns = checker.most_unknowns();
  return labels;
}

/// The cheap checks come first, so that a limit is refused before any outline is fitted. A stored
/// job has no `context.folder`.
Job check_job(Setting root, ShapeContext context, const JobRequest& request) {
  constexpr Index probes_per_side = 16;
  const bool is_stored = !context.folder;  // Its formulas were checked before it was stored.
  check_job_keys(root);
  Job job;
  if (request.for_eigenvalues) pose_eigenproblem(root, job.notices);
  const Setting tables =
      root.find("shape") ? std::move(*root.find("shape")) : Setting{.type = Setting::Type::list};
  std::vector<ShapeFamily> families;
  for (const Setting& table : tables.each()) families.emplace_back(table, job_keys);
  job.options = read_options(root, context.folder, job.notices);
  context.problem = job.options.problem;
  const ShapeFacts facts = facts_of(families, context);
  if (!root.find("probes") || job.options.whole_wall) {
    job.options.probes =
        std::max(job.options.probes, static_cast<int>(probes_per_side * facts.most_sides));
  }

  bool checks_methods = !request.without_method;
  if (request.without_method) drop_method(root, job.notices);
  if (request.without_method || request.shapes_only) {
    const bool by_ratio = facts.are_plain && !request.without_method;
    const bool lacks_n = fill_axis(root, mfs::axis::n, "N=3");
    fill_axis(root, mfs::axis::aux, by_ratio ? "aux_ratio=1" : "aux_depth=1");
    checks_methods &= by_ratio || !lacks_n;
  }
  if (request.shapes_only && facts.are_plain) fill_axis(root, mfs::axis::fil, "fil_ratio=1");
  auto axes = read_axes(root,
                        {.has_corners = facts.most_sides > 0,
                         .needs_no_load = facts.has_data || request.shapes_only,
                         .states_method = !request.without_method},
                        job);
  if (families.empty()) {
    root.origin.refuse(support::for_caller(
        "the job has no shape; add a [[shape]] table, or --set shape.kind=...",
        R"(the job has no shape; give one, such as shape={"kind": "circle", "radius": 1})"));
  }
  if (!gives_axis(root, mfs::axis::fil) && !request.shapes_only) require_data_in_each(families);
  check_cell_count(root, axes, families);
  check_loads(root, axes, job.options);
  if (!is_stored) check_formula_syntax(root, families, job.options);
  note_low_precision(axes, job.notices);

  ShapeChecker checker(root, axes, job.options, checks_methods, request.memory_bytes);
  axes[0] = shape_axis(build_shapes(job, families, context, checker));
  job.grid = Grid(std::move(axes));
  if (!is_stored) check_formulas_on_shapes(root, families, job);
  note_unused_keys(root, job);
  note_doubtful_charges(root, job);
  job.notices.insert(job.notices.end(), context.notices.begin(), context.notices.end());
  return job;
}

}  // namespace

model::SceneCell Job::cell(const Coordinates& at) const {
  mfs::Settings settings = grid.settings(at, {.options = options});
  return {shapes[at[mfs::axis::shape]].bodies, settings.method, settings.filament,
          std::move(settings.options)};
}

std::optional<std::string> probe_warning(const Options& options, int largest_n) {
  if (options.whole_wall || largest_n <= options.probes) return {};
  return fmt::format(
      "N = {} is above probes = {}, which can miss the largest error by half a decade or more; "
      "probes = \"auto\" takes the whole wall",
      largest_n, options.probes);
}

std::optional<std::string> probe_warning(const Job& job) {
  const Method largest{.n = job.grid.largest_n()};
  Index sources = 0;
  for (const Shape& shape : job.shapes) {
    for (const model::Body& body : shape.bodies)
      sources = std::max<Index>(sources, model::ring_size(body, largest));
  }
  const auto warning = probe_warning(job.options, static_cast<int>(sources));
  return warning && sources != largest.n ? "n_factor x " + *warning : warning;
}

std::string read_job_text(const std::filesystem::path& file) {
  if (file.empty()) return {};
  refuse_if_large_outline(file);
  return support::read_small_file(file, max_job_mib, "job file");
}

Job load_job(const std::filesystem::path& file, const JobRequest& request) {
  return parse_job(read_job_text(file), support::job_source(file), request);
}

Job parse_job(std::string_view text, const std::filesystem::path& file, const JobRequest& request) {
  const support::Origin origin{.source = std::make_shared<std::string>(file.string())};
  if (text.size() > max_job_mib << 20) origin.refuse("the job file is over the limit of 1 MiB");
  if (text.starts_with("\x89HDF")) origin.refuse("this is an HDF5 file, not a job file (TOML)");
  Setting root = parse_job_toml(text, origin);
  apply_overrides(root, request.overrides);
  return check_job(std::move(root), {.folder = file.parent_path(), .request = &request}, request);
}

Job restore_job(std::string_view toml, const std::string& source) {
  const support::Origin origin{.source = std::make_shared<std::string>(source)};
  Setting root = parse_toml(toml, origin);
  const JobRequest request{.without_method = !gives_axis(root, mfs::axis::n) &&
                                             !gives_axis(root, mfs::axis::aux)};
  return check_job(std::move(root), {}, request);
}

}  // namespace mfsweep::job
