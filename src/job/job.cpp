#include "job/job.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <functional>
#include <set>
#include <utility>

#include "job/formula_loads.hpp"
#include "job/setting.hpp"
#include "job/shape/shapes.hpp"
#include "job/top_level_keys.hpp"
#include "mfs/keys/validate.hpp"
#include "mfs/paths.hpp"
#include "outline/read/outline_file.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"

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
    if (kinds_with_key(item.key).empty()) item.refuse_key(job_keys);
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
        fmt::format("the job has {:.12g} cells ({}), over the limit of 10^9", cells, factors));
  }
  if (shapes > max_shapes) {
    std::ranges::max_element(families, {}, &ShapeFamily::size)
        ->origin()
        .refuse(fmt::format("the job has {} shapes, over the limit of {}", shapes, max_shapes));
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
      refuse(fmt::format("aux_critical needs one filament, and {} has {} values", axis.name(),
                         axis.size()));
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

/// A few settings that violate a rule or a limit if any cell of the job does. They combine every
/// word of an axis with the extremes of the numeric axes. N takes its eight largest values, because
/// an N that shares the shape's symmetry needs less memory than a smaller N may.
std::vector<mfs::Settings> extreme_settings(const std::array<Axis, mfs::axis_count>& axes,
                                            const Options& options) {
  std::vector<mfs::Settings> all{{.options = options}};
  for (const Axis& axis : axes) {
    if (!axis.key->field.set || axis.changes() >= mfs::Changes::data) continue;
    if (!axis.by_wall.empty()) {
      for (mfs::Settings& settings : all)
        axis.key->field.set(settings, axis.key->fallback(settings.options));
      continue;
    }
    std::set<double, std::greater<>> values{axis.numbers.max()};
    if (axis.id() != mfs::axis::aux) values.insert(axis.numbers.min());
    const bool every_value = axis.id() == mfs::axis::n || !axis.key->values.takes_numbers();
    for (Count i = 0; every_value && i < axis.size(); ++i) {
      values.insert(axis.number(i));
      if (values.size() > 8) values.erase(--values.end());
    }
    std::vector<mfs::Settings> combined;
    for (const mfs::Settings& settings : all) {
      for (const double value : values) axis.key->field.set(combined.emplace_back(settings), value);
    }
    all = std::move(combined);
  }
  return all;
}

void check_methods(const Setting& root, const Shape& shape, std::span<const mfs::Settings> extremes,
                   std::size_t memory_bytes) {
  const auto refuse = [&](std::string_view key, std::string_view cause) {
    const Setting* setting = root.find(key);
    (setting ? *setting : root)
        .origin.refuse(fmt::format("{} (shape {})", cause, support::excerpt(shape.label)));
  };
  for (const auto& [method, filament, options] : extremes) {
    const mfs::Conflict conflict = mfs::find_conflict(shape.curve, method, options);
    if (conflict.key == "scheme" && root.find("wall") && root.find("wall")->items.size() > 1)
      refuse(conflict.key,
             conflict.cause + "; without the key scheme, each wall takes its own default");
    if (!conflict.key.empty()) refuse(conflict.key, conflict.cause);
    if (const std::size_t bytes = mfs::least_bytes(shape.curve, method, options);
        bytes > memory_bytes) {
      refuse("N",
             fmt::format("the {} x {} matrix needs {} MiB of memory even in double, and a rank "
                         "has {} MiB; lower N, or run fewer ranks on a node",
                         model::collocation_points(method), method.n, bytes >> 20,
                         memory_bytes >> 20));
    }
  }
}

/// Gives a placeholder value to each required axis that the job lacks, for JobRequest::shapes_only.
void fill_required_axes(Setting& root) {
  std::array<bool, mfs::axis_count> given{true};  // the shapes are not filled in
  for (const mfs::AxisKey& key : mfs::axis_table)
    given[mfs::axis_of(key)] |= root.find(key.name) != nullptr;
  std::vector<std::string> missing;
  for (const mfs::AxisKey& key : mfs::axis_table) {
    if (given[mfs::axis_of(key)] || key.presence >= mfs::Presence::defaulted ||
        key.scale != Scale::ratio || key.takes_formulas())
      continue;
    missing.push_back(fmt::format("{}={}", key.name, std::max(key.values.low, 1.0)));
  }
  apply_overrides(root, missing);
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
  origin.refuse(fmt::format(
      "this is an outline, not a job file (TOML); name it in a job's [[shape]] with kind = "
      "\"points\" and file = {}, or give --set shape.kind=points --set shape.file={} in its place",
      support::toml_string(support::printable(*origin.source)), *origin.source));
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

/// Appends the shapes to `job.shapes` and their tables to `job.toml`, and calls `check` on each as
/// soon as it is built. Returns their labels.
std::vector<std::string> build_shapes(Job& job, const std::vector<ShapeFamily>& families,
                                      ShapeContext& context,
                                      const std::function<void(const Shape&)>& check) {
  std::vector<std::string> labels;
  std::set<std::string> taken;
  for (const ShapeFamily& family : families) {
    const std::size_t first = job.shapes.size();
    for (Count i = 0; i < static_cast<Count>(family.size()); ++i) {
      const Shape& shape = job.shapes.emplace_back(family.build(i, context));
      if (!taken.insert(shape.label).second) {
        family.origin().refuse(fmt::format(
            "two shapes have the label {}; labels must differ, so give each its own name",
            support::excerpt(shape.label)));
      }
      labels.push_back(shape.label);
      check(shape);
    }
    job.toml += family.toml(std::span(job.shapes).subspan(first));
  }
  return labels;
}

/// The cheap checks come first, so that a limit is refused before any shape is built.
Job check_job(const Setting& root, ShapeContext context, std::size_t memory_bytes) {
  check_job_keys(root);
  std::vector<ShapeFamily> families;
  if (const Setting* tables = root.find("shape")) {
    for (const Setting& table : tables->each()) families.emplace_back(table, job_keys);
  }
  Job job;
  job.options = read_options(root, context.folder, job.notices);
  auto axes = read_axes(root, job);
  if (families.empty()) {
    root.origin.refuse("the job has no shape; add a [[shape]] table, or --set shape.kind=...");
  }
  check_cell_count(root, axes, families);
  check_loads(root, axes, job.options);
  const bool is_stored = !context.folder;  // Its formulas were checked before it was stored.
  if (!is_stored) check_formula_syntax(root, job.options);
  note_low_precision(axes, job.notices);

  const std::vector<mfs::Settings> extremes = extreme_settings(axes, job.options);
  context.problem = job.options.problem;
  std::vector<std::string> labels = build_shapes(job, families, context, [&](const Shape& shape) {
    check_methods(root, shape, extremes, memory_bytes);
  });
  axes[0] = shape_axis(std::move(labels));
  job.grid = Grid(std::move(axes));
  if (!is_stored) check_formulas_on_shapes(root, job);
  if (root.find("polarization") && !job.has_pec_wall())
    job.notices.emplace_back("polarization has no effect without wall = \"pec\"");
  job.notices.insert(job.notices.end(), context.notices.begin(), context.notices.end());
  return job;
}

}  // namespace

bool Job::has_pec_wall() const {
  return std::ranges::count(grid.axis(mfs::axis::wall).words, word(Wall::pec)) > 0;
}

Cell Job::cell(const Coordinates& at) const {
  mfs::Settings settings = grid.settings(at, {.options = options});
  return {shapes[at[mfs::axis::shape]].curve, settings.method, settings.filament,
          std::move(settings.options)};
}

std::optional<std::string> probe_warning(const Options& options, int largest_n) {
  if (options.whole_wall || largest_n <= options.probes) return {};
  return fmt::format(
      "N = {} is above probes = {}, which can miss the largest error by half a decade or more; "
      "probes = \"auto\" takes the whole wall",
      largest_n, options.probes);
}

Job load_job(const std::filesystem::path& file, const JobRequest& request) {
  if (file.empty()) return parse_job("", "--set", request);
  refuse_if_large_outline(file);
  return parse_job(support::read_small_file(file, max_job_mib, "job file"), file, request);
}

Job parse_job(std::string_view text, const std::filesystem::path& file, const JobRequest& request) {
  const support::Origin origin{.source = std::make_shared<std::string>(file.string())};
  if (text.size() > max_job_mib << 20) origin.refuse("the job file is over the limit of 1 MiB");
  if (text.starts_with("\x89HDF")) origin.refuse("this is an HDF5 file, not a job file (TOML)");
  Setting root = parse_job_toml(text, origin);
  apply_overrides(root, request.overrides);
  if (request.shapes_only) fill_required_axes(root);
  return check_job(root, {.folder = file.parent_path(), .request = &request}, request.memory_bytes);
}

Job restore_job(std::string_view toml, const std::string& source) {
  const support::Origin origin{.source = std::make_shared<std::string>(source)};
  return check_job(parse_toml(toml, origin), {}, JobRequest().memory_bytes);
}

}  // namespace mfsweep::job
