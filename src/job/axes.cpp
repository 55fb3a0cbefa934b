#include "job/top_level_keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <functional>
#include <numeric>
#include <set>
#include <utility>

#include "support/text.hpp"
#include "support/wording.hpp"

namespace mfsweep::job {
namespace {

/// The values of one axis, and the TOML that gives them.
struct AxisValues {
  Sequence numbers{};
  std::vector<std::string> words{};
  std::string toml{};
};

/// Rounds a logarithmic range to whole numbers and drops the repeats. The time is proportional to
/// the size of the result, however many values the range has.
Sequence rounded_range(const Sequence& range) {
  const double from = range[0];
  const double to = range[range.size() - 1];
  const double half = to > from ? 0.5 : -0.5;
  const double steps_per_log = static_cast<double>(range.size() - 1) / std::log(to / from);
  std::vector<double> values{std::round(from)};
  for (Count index = 1; index < range.size() && values.back() != std::round(to);) {
    if (values.back() + 2 < std::abs(steps_per_log) / 2) {  // steps under 1 miss no whole number
      values.push_back(values.back() + 2 * half);
      continue;
    }
    const double next_change = steps_per_log * std::log((values.back() + half) / from);
    index = std::clamp(static_cast<Count>(next_change), index, range.size() - 1);
    const double value = std::round(range[index++]);
    if (value != values.back()) values.push_back(value);
  }
  return Sequence(std::move(values));
}

AxisValues read_number_axis(const Setting& setting, const mfs::Values& values) {
  Sequence numbers = checked_numbers(setting, values);
  std::string toml = setting.toml(numbers);
  if (values.whole && numbers.form() == Sequence::Form::log) numbers = rounded_range(numbers);
  return {.numbers = std::move(numbers), .toml = std::move(toml)};
}

AxisValues text_axis(const Setting& setting, std::vector<double> numbers,
                     std::vector<std::string> words) {
  if (words.empty()) setting.origin.refuse(setting.key + " is an empty list; it needs a value");
  AxisValues axis{.numbers = Sequence(std::move(numbers)), .words = std::move(words)};
  if (const auto repeat = axis.numbers.repeated()) {
    setting.origin.refuse(fmt::format("{} has the repeated value {}", setting.key,
                                      axis.words[axis.numbers.nearest(*repeat)]));
  }
  for (const std::string& each : axis.words) {
    axis.toml +=
        (axis.toml.empty() ? "" : ", ") + (each[0] <= '9' ? each : support::toml_string(each));
  }
  if (setting.is_list_or_range()) axis.toml = "[" + axis.toml + "]";
  return axis;
}

/// Reads an axis whose values are words, or words and numbers, as those of `precision` are.
AxisValues read_text_axis(const Setting& setting, const mfs::Values& values) {
  std::vector<double> numbers;
  std::vector<std::string> words;
  const auto add_number = [&](const Setting& item, double number) {
    item.origin.blame([&] { values.require(setting.key, number); });
    numbers.push_back(number);
    words.push_back(fmt::format("{}", number));
  };
  if (setting.type == Setting::Type::table && values.takes_numbers()) {
    const Sequence range = read_number_axis(setting, values).numbers;
    for (Count i = 0; i < range.size(); ++i) add_number(setting, range[i]);
    return text_axis(setting, std::move(numbers), std::move(words));
  }
  for (const Setting& item : setting.each()) {
    const char* end = item.text.data() + item.text.size();
    int quoted = 0;  // the result file quotes the numbers of such an axis
    const bool is_quoted =
        !item.text.empty() && std::from_chars(item.text.data(), end, quoted).ptr == end;
    if (values.takes_numbers() && (item.type == Setting::Type::number || is_quoted)) {
      add_number(item, item.type == Setting::Type::number ? item.number : quoted);
    } else {
      const std::size_t index = item.as_word(values.words);
      numbers.push_back(values.value_of_word(index));
      words.emplace_back(values.words[index]);
    }
  }
  return text_axis(setting, std::move(numbers), std::move(words));
}

AxisValues default_axis(const mfs::AxisKey& key, const Options& options, bool has_corners) {
  constexpr double oversampling_with_corners = 2;
  if (key.takes_formulas()) return {Sequence({0}), {"0"}};
  double value = key.fallback ? key.fallback(options) : key.field.get({});
  if (has_corners && mfs::axis_of(key) == mfs::axis::oversampling)
    value = oversampling_with_corners;
  const std::string word(key.values.word_of(value));
  if (word.empty()) return {.numbers = Sequence({value}), .toml = fmt::format("{}", value)};
  return {Sequence({value}), {word}, support::toml_string(word)};
}

AxisValues read_formula_axis(const Setting& setting) {
  AxisValues axis;
  std::set<std::string> seen;
  std::vector<double> indices;
  for (const Setting& item : setting.each()) {
    const std::string& text = axis.words.emplace_back(formula_text(item));
    if (!seen.insert(text).second)
      item.origin.refuse(
          fmt::format("{} has the repeated value {}", setting.key, support::excerpt(text)));
    axis.toml += (indices.empty() ? "" : ", ") + support::toml_string(text);
    indices.push_back(static_cast<double>(indices.size()));
  }
  if (indices.empty()) setting.origin.refuse(setting.key + " is an empty list; it needs a formula");
  if (setting.is_list_or_range()) axis.toml = "[" + axis.toml + "]";
  axis.numbers = Sequence(std::move(indices));
  return axis;
}

AxisValues read_axis(const Setting& given, const mfs::AxisKey& key) {
  if (key.takes_formulas()) return read_formula_axis(given);
  const auto read = key.values.words.empty() ? read_number_axis : read_text_axis;
  return read(key.values.whole ? given.snapped_to_integers() : given, key.values);
}

/// The default of `key` for each of the walls, or nothing if they all have the same.
std::vector<double> defaults_by_wall(const mfs::AxisKey& key, const Axis& walls, Options options) {
  std::vector<double> defaults;
  for (Count i = 0; key.fallback && i < walls.size(); ++i) {
    options.wall = static_cast<Wall>(walls.number(i));
    defaults.push_back(key.fallback(options));
  }
  if (std::ranges::adjacent_find(defaults, std::not_equal_to{}) == defaults.end()) return {};
  return defaults;
}

/// Returns which of an axis' alternative keys the job uses. `data` counts as that key only if the
/// job has no other load, since it may also stand beside a filament or an incident field.
const mfs::AxisKey& chosen_axis_key(const Setting& job, mfs::AxisId id, bool needs_no_load) {
  std::vector<std::string_view> names;
  const mfs::AxisKey* chosen = nullptr;
  for (const mfs::AxisKey& row : mfs::axis_table) {
    if (mfs::axis_of(row) != id) continue;
    names.push_back(row.name);
    const Setting* given = job.find(row.name);
    if (given && chosen && mfs::exclude_each_other(*chosen, row)) {
      const support::Origin& other = job.find(chosen->name)->origin;
      (other.line > given->origin.line ? other : given->origin)
          .refuse(fmt::format("give {} or {}, not both", chosen->name, row.name));
    }
    if (!chosen && (given || row.presence >= mfs::Presence::defaulted)) chosen = &row;
  }
  if (!chosen && id == mfs::axis::fil) {
    if (needs_no_load) return *mfs::find_axis_key("data");
    job.origin.refuse(
        "the key rho_fil or fil_ratio is missing. It places the filament (the line source), and "
        "inf gives a uniform field or a plane wave; or give a formula as incident, solution or "
        "data");
  }
  if (!chosen) {
    job.origin.refuse(
        fmt::format("the key {} is missing. It {}. {}", support::list_of_choices(names),
                    id == mfs::axis::n ? "is the number of sources" : "places the sources",
                    support::for_caller("`mfsweep tune --error 1e-8` finds their number and place "
                                        "for you, and `mfsweep solve --error 1e-8` needs neither",
                                        "tune(error=1e-8) finds their number and place for you, "
                                        "and solve(error=1e-8) needs neither")));
  }
  return *chosen;
}

/// Sets the options that follow from an axis: the scale or the load that its key stands for, its
/// formulas, and one value of a key of the problem.
void set_options_of_axis(const Axis& axis, bool is_given, Options& options) {
  const mfs::AxisKey& key = *axis.key;
  if (key.scale_option) options.*key.scale_option = key.scale;
  if (key.load) options.load = *key.load;
  if (key.takes_formulas() && is_given) options.formulas = axis.words;
  if (axis.changes() != mfs::Changes::problem) return;
  mfs::Settings settings{.options = std::move(options)};
  key.field.set(settings, axis.id() == mfs::axis::wavenumber ? axis.numbers.max() : axis.number(0));
  options = std::move(settings.options);
}

/// Whether the stored job has a line for this axis.
bool is_stated(const Axis& axis, bool is_given, const Options& options) {
  const mfs::AxisKey& key = *axis.key;
  if (key.presence == mfs::Presence::optional || key.takes_formulas()) return is_given;
  if (key.presence == mfs::Presence::unusual)
    return axis.is_dimension || axis.number(0) != key.field.get({});
  return axis.by_wall.empty() && (axis.id() != mfs::axis::phi || options.load == Load::filament);
}

/// Reads the `data` that stands beside a filament or an incident field.
void read_further_data(const Setting& job, const Axis& loads, Job& read) {
  const Setting* data = job.find("data");
  if (!data || read.options.load == Load::data) return;
  if (data->type == Setting::Type::list) {
    data->origin.refuse(fmt::format(
        "beside {0}, data takes one formula and no list; write it without [ ], or leave {0} out",
        loads.name()));
  }
  read.options.data = formula_text(*data);
  read.toml += fmt::format("data = {}\n", support::toml_string(read.options.data));
}

}  // namespace

Sequence checked_numbers(const Setting& setting, const mfs::Values& values,
                         const std::string& topic) {
  Sequence numbers = setting.as_sequence();
  const auto check = [&](const Setting& at, double value, const std::string& detail = {}) {
    at.origin.blame([&] { values.require(setting.key, value); }, topic + detail);
  };
  if (numbers.form() == Sequence::Form::list) {
    for (const Setting& item : setting.each()) check(item, item.number);
    return numbers;
  }
  check(setting, numbers[0]);
  check(setting, numbers[numbers.size() - 1]);
  if (numbers.form() != Sequence::Form::log && numbers.size() > 2) {
    // If the first two values of an evenly spaced range are whole, all its values are.
    check(setting, numbers[1], "the steps of this range are not whole: ");
  }
  return numbers;
}

std::string formula_text(const Setting& item) {
  constexpr std::size_t longer_than_double = 18;  // --set keeps the digits that were typed
  if (item.type == Setting::Type::number && std::isfinite(item.number)) {
    if (item.integer) return fmt::format("{}", *item.integer);
    const bool is_long = item.text.size() >= longer_than_double && support::parse_number(item.text);
    return is_long ? item.text : fmt::format("{}", item.as_number());
  }
  if (item.type != Setting::Type::text)
    item.refuse_type("a formula in quotes, such as \"x*y\", or a finite number");
  if (item.as_text().empty())
    item.origin.refuse(item.key + " is empty; give a formula, such as \"x*y\"");
  return item.text;
}

std::array<Axis, mfs::axis_count> read_axes(const Setting& job, const AxisContext& context,
                                            Job& read) {
  Options& options = read.options;
  std::array<Axis, mfs::axis_count> axes;
  // These lines must follow that of `problem` in the stored job. A journal is named by a hash of
  // that text, so the order of its lines may never change.
  std::string wall_lines;
  for (mfs::AxisId id = mfs::axis::shape + 1; id < mfs::axis_count; ++id) {
    const mfs::AxisKey& key = chosen_axis_key(job, id, context.needs_no_load);
    const Setting* given = job.find(key.name);
    AxisValues values =
        given ? read_axis(*given, key) : default_axis(key, options, context.has_corners);
    if (given && id == mfs::axis::phi && options.load != Load::filament) {
      read.notices.push_back(fmt::format(
          "phi_fil has no effect with {}, which takes the filament's place", word(options.load)));
      given = nullptr;
      values = default_axis(key, options, context.has_corners);
    }
    Axis& axis = axes[id];
    axis = {.key = &key,
            .is_dimension =
                key.presence < mfs::Presence::defaulted || (given && given->is_list_or_range()),
            .numbers = std::move(values.numbers),
            .words = std::move(values.words)};
    if (!given) axis.by_wall = defaults_by_wall(key, axes[mfs::axis::wall], options);
    if (!axis.by_wall.empty()) axis.words = {"each wall's default"};
    set_options_of_axis(axis, given != nullptr, options);
    if (key.changes == mfs::Changes::matrix && !context.states_method) continue;
    if (is_stated(axis, given != nullptr, options)) {
      (key.presence == mfs::Presence::unusual ? wall_lines : read.toml) +=
          fmt::format("{} = {}\n", key.name, values.toml);
    }
  }
  read_further_data(job, axes[mfs::axis::fil], read);
  read.toml += options_toml(options, wall_lines);
  return axes;
}

Axis shape_axis(std::vector<std::string> labels) {
  std::vector<double> indices(labels.size());
  std::iota(indices.begin(), indices.end(), 0);
  return {
      .is_dimension = true, .numbers = Sequence(std::move(indices)), .words = std::move(labels)};
}

}  // namespace mfsweep::job
