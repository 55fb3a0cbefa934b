#include "job/job.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>
#include <utility>

#include "job/axes.hpp"
#include "job/overrides.hpp"
#include "job/shapes.hpp"
#include "job/text_file.hpp"
#include "mfs/cost.hpp"
#include "mfs/validate.hpp"
#include "mfs/words.hpp"

namespace mfsweep {
namespace {

constexpr std::size_t most_job_mib = 1;
constexpr Count most_observe_factors = 1000;

constexpr std::array<std::string_view, 20> job_keys{
    "N",           "rho_aux",     "aux_ratio", "rho_fil", "fil_ratio",    "phi_fil",   "shape",
    "problem",     "scheme",      "placement", "solver",  "oversampling", "precision", "max_digits",
    "max_minutes", "error_floor", "probes",    "keep",    "measure",      "observe"};

void check_job_keys(const Setting& job) {
  for (const Setting& item : job.items) {
    if (std::ranges::count(job_keys, item.key) > 0) continue;
    if (kinds_with_key(item.key).empty()) item.refuse_key(job_keys);
    item.origin.refuse(fmt::format(
        "{} is a key of a shape: {}", item.key,
        item.origin.is_override ? "write shape." + item.key : "put it below a line [[shape]]"));
  }
}

/// A key that takes one value for the whole job, or null.
const Setting* single_setting(const Setting& job, std::string_view key) {
  const Setting* setting = job.find(key);
  if (setting && setting->is_plural()) {
    setting->origin.refuse(fmt::format("{} takes one value; it cannot be an axis", key));
  }
  return setting;
}

/// Whether the list `key` holds its one possible word.
bool is_listed(const Setting& job, std::string_view key, std::string_view only_word) {
  const Setting* list = job.find(key);
  if (!list) return false;
  return std::ranges::count(list->each(), std::size_t{0}, [&](const Setting& item) {
           return item.as_word({&only_word, 1});
         }) > 0;
}

void read_options(const Setting& root, Job& job) {
  Options& options = job.options;
  if (const Setting* problem = single_setting(root, "problem")) {
    options.problem = static_cast<Problem>(problem->as_word(problem_words));
  }
  job.toml += fmt::format("problem = \"{}\"\n", word(options.problem));
  const auto read_number = [&]<class T>(std::string_view key, T& target) {
    if (const Setting* setting = single_setting(root, key)) {
      const double value = setting->as_number();
      setting->origin.blame([&] { validate_number(key, value); });
      target = static_cast<T>(value);
    }
    job.toml += fmt::format("{} = {}\n", key, target);
  };
  read_number("max_digits", options.max_digits);
  read_number("max_minutes", options.max_minutes);
  read_number("error_floor", options.error_floor);
  read_number("probes", options.probes);

  options.keep_currents = is_listed(root, "keep", "currents");
  if (options.keep_currents) job.toml += "keep = [\"currents\"]\n";

  const Setting* observe = root.find("observe");
  const Sequence factors = observe ? checked_numbers(*observe) : Sequence({1.0});
  if (factors.size() > most_observe_factors) {
    observe->origin.refuse(fmt::format("observe has {} values, over the limit of {}",
                                       factors.size(), most_observe_factors));
  }
  if (is_listed(root, "measure", "insensitivity")) {
    for (Count i = 0; i < factors.size(); ++i) options.observe.push_back(factors[i]);
    job.toml += fmt::format("measure = [\"insensitivity\"]\nobserve = {}\n", factors.toml());
  } else if (observe) {
    job.notices.emplace_back("observe has no effect without measure = [\"insensitivity\"]");
  }
}

void check_cell_count(const Setting& root, const std::array<Axis, axis_count>& axes,
                      const std::vector<ShapeFamily>& families) {
  double shapes = 0;
  for (const ShapeFamily& family : families) shapes += family.size();
  double cells = shapes;
  double longest = shapes;
  const Origin* culprit = &std::ranges::max_element(families, {}, &ShapeFamily::size)->origin();
  std::string factors = fmt::format("{:.12g} shape", shapes);
  for (const Axis& axis : axes) {
    if (axis.size() <= 1) continue;
    const auto size = static_cast<double>(axis.size());
    cells *= size;
    factors += fmt::format(" x {} {}", axis.size(), axis.name);
    if (size > longest) culprit = &root.find(axis.name)->origin;
    longest = std::max(longest, size);
  }
  if (cells > most_cells) {
    culprit->refuse(
        fmt::format("the job has {:.12g} cells ({}), over the limit of 10^9", cells, factors));
  }
  if (shapes > most_shapes) {
    std::ranges::max_element(families, {}, &ShapeFamily::size)
        ->origin()
        .refuse(fmt::format("the job has {} shapes, over the limit of {}", shapes, most_shapes));
  }
}

/// The methods that meet a conflict or a limit if any does. Both grow with N, oversampling and
/// precision, but an N that shares the shape's symmetry needs less memory than a smaller one may.
std::vector<Method> extreme_methods(const std::array<Axis, axis_count>& axes) {
  const auto numbers = [&](AxisId id) -> const Sequence& {
    return axes[static_cast<std::size_t>(id)].numbers;
  };
  const Sequence& n = numbers(AxisId::n);
  std::vector<int> sizes(n.size());
  for (Count i = 0; i < n.size(); ++i) sizes[i] = static_cast<int>(n[i]);
  std::ranges::sort(sizes, std::greater());
  sizes.resize(std::min<std::size_t>(sizes.size(), 8));
  std::vector<Method> methods;
  for (const int size : sizes) {
    for (Count solver = 0; solver < numbers(AxisId::solver).size(); ++solver) {
      for (Count scheme = 0; scheme < numbers(AxisId::scheme).size(); ++scheme) {
        methods.push_back({.n = size,
                           .aux = numbers(AxisId::aux)[0],
                           .scheme = static_cast<Scheme>(numbers(AxisId::scheme)[scheme]),
                           .oversampling = numbers(AxisId::oversampling).max(),
                           .solver = static_cast<Solver>(numbers(AxisId::solver)[solver]),
                           .digits = static_cast<int>(numbers(AxisId::precision).max())});
      }
    }
  }
  return methods;
}

void check_methods(const Setting& root, const Shape& shape, std::span<const Method> methods,
                   const Options& options, std::size_t memory_bytes) {
  const auto refuse = [&](std::string_view key, std::string_view cause) {
    const Setting* setting = root.find(key);
    (setting ? *setting : root)
        .origin.refuse(fmt::format("{} (shape {})", cause, excerpt(shape.label)));
  };
  for (const Method& method : methods) {
    const Conflict conflict = find_conflict(shape.curve, method, options);
    if (!conflict.key.empty()) refuse(conflict.key, conflict.cause);
    if (const std::size_t bytes = least_bytes(shape.curve, method); bytes > memory_bytes) {
      refuse("N",
             fmt::format("the {} x {} matrix needs {} MiB of memory even in double, and a rank "
                         "has {} MiB; lower N, or run fewer ranks on a node",
                         collocation_points(method), method.n, bytes >> 20, memory_bytes >> 20));
    }
  }
}

void fill_required_axes(Setting& root) {
  std::vector<std::string> missing;
  if (!root.find("N")) missing.emplace_back("N=3");
  if (!root.find("rho_aux") && !root.find("aux_ratio")) missing.emplace_back("aux_ratio=1");
  if (!root.find("rho_fil") && !root.find("fil_ratio")) missing.emplace_back("fil_ratio=1");
  apply_overrides(root, missing);
}

/// The cheap checks come first, so that a limit is refused before any shape is built.
Job check_job(const Setting& root, ShapeContext context, std::size_t memory_bytes) {
  check_job_keys(root);
  std::vector<ShapeFamily> families;
  if (const Setting* tables = root.find("shape")) {
    for (const Setting& table : tables->each()) families.emplace_back(table, job_keys);
  }
  Job job;
  auto axes = read_axes(root, job.options, job.toml);
  read_options(root, job);
  if (families.empty()) {
    root.origin.refuse("the job has no shape; add a [[shape]] table, or --set shape.kind=...");
  }
  check_cell_count(root, axes, families);

  const std::vector<Method> methods = extreme_methods(axes);
  context.problem = job.options.problem;
  std::vector<std::string> labels;
  std::set<std::string> taken;
  for (const ShapeFamily& family : families) {
    const std::size_t first = job.shapes.size();
    for (Count i = 0; i < static_cast<Count>(family.size()); ++i) {
      const Shape& shape = job.shapes.emplace_back(family.build(i, context));
      if (!taken.insert(shape.label).second) {
        family.origin().refuse(fmt::format(
            "two shapes have the label {}; labels must differ, so give each its own name",
            excerpt(shape.label)));
      }
      labels.push_back(shape.label);
      check_methods(root, shape, methods, job.options, memory_bytes);
    }
    job.toml += family.toml(std::span(job.shapes).subspan(first));
  }
  axes[0] = shape_axis(std::move(labels));
  job.grid = Grid(std::move(axes));
  job.notices.insert(job.notices.end(), context.notices.begin(), context.notices.end());
  return job;
}

}  // namespace

Cell Job::cell(Count matrix, Count filament) const {
  return {shape_of(matrix).curve, grid.method(matrix), grid.filament(filament), options};
}

Job load_job(const std::filesystem::path& file, const JobRequest& request) {
  if (file.empty()) return parse_job("", "--set", request);
  return parse_job(read_small_file(file, most_job_mib, "job file"), file, request);
}

Job parse_job(std::string_view text, const std::filesystem::path& file, const JobRequest& request) {
  const Origin origin{.source = std::make_shared<std::string>(file.string())};
  if (text.size() > most_job_mib << 20) origin.refuse("the job file is over the limit of 1 MiB");
  if (text.starts_with("\x89HDF")) origin.refuse("this is an HDF5 file, not a job file (TOML)");
  Setting root = parse_toml(decode_text(text), origin);
  apply_overrides(root, request.overrides);
  if (request.shapes_only) fill_required_axes(root);
  return check_job(root, {.folder = file.parent_path()}, request.memory_bytes);
}

Job restore_job(std::string_view toml, const std::string& source) {
  const Origin origin{.source = std::make_shared<std::string>(source)};
  return check_job(parse_toml(toml, origin), {}, JobRequest().memory_bytes);
}

}  // namespace mfsweep
