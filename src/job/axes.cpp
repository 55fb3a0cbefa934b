#include "job/axes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>
#include <utility>

#include "mfs/validate.hpp"
#include "mfs/words.hpp"

namespace mfsweep {
namespace {

constexpr std::array<std::string_view, 4> precision_words{"auto", "double", "dd", "qd"};
constexpr std::array precision_digits{precision::automatic, precision::plain_double, precision::dd,
                                      precision::qd};

/// The values of one axis, and the TOML that gives them.
struct AxisValues {
  Sequence numbers{};
  std::vector<std::string> words{};
  std::string toml{};
};

AxisValues read_number_axis(const Setting& setting) {
  Sequence numbers = checked_numbers(setting);
  std::string toml = setting.toml(numbers);
  return {.numbers = std::move(numbers), .toml = std::move(toml)};
}

/// A logarithmic range, rounded and without repeats. It takes time for the result's values only.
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

/// For keys whose values are whole numbers.
AxisValues read_whole_axis(const Setting& setting) {
  AxisValues axis = read_number_axis(setting);
  if (axis.numbers.form() == Sequence::Form::log) axis.numbers = rounded_range(axis.numbers);
  return axis;
}

AxisValues text_axis(const Setting& setting, std::vector<double> numbers,
                     std::vector<std::string> words) {
  if (words.empty()) setting.origin.refuse(setting.key + " is an empty list; it needs a value");
  AxisValues axis{.numbers = Sequence(std::move(numbers)), .words = std::move(words)};
  if (const auto twin = axis.numbers.repeated()) {
    setting.origin.refuse(fmt::format("{} has the repeated value {}", setting.key,
                                      axis.words[axis.numbers.nearest(*twin)]));
  }
  for (const std::string& each : axis.words) {
    axis.toml += (axis.toml.empty() ? "" : ", ") + (each[0] <= '9' ? each : toml_string(each));
  }
  if (setting.is_plural()) axis.toml = "[" + axis.toml + "]";
  return axis;
}

template <const auto& choices>
AxisValues read_word_axis(const Setting& setting) {
  std::vector<double> numbers;
  std::vector<std::string> words;
  for (const Setting& item : setting.each()) {
    const std::size_t index = item.as_word(choices);
    numbers.push_back(static_cast<double>(index));
    words.emplace_back(choices[index]);
  }
  return text_axis(setting, std::move(numbers), std::move(words));
}

AxisValues read_precision_axis(const Setting& setting) {
  std::vector<double> numbers;
  std::vector<std::string> words;
  const auto add_digits = [&](const Setting& item, double digits) {
    item.origin.blame([&] { validate_number("precision", digits); });
    numbers.push_back(digits);
    words.push_back(fmt::format("{}", digits));
  };
  if (setting.type == Setting::Type::table) {
    const Sequence range = read_whole_axis(setting).numbers;
    for (Count i = 0; i < range.size(); ++i) add_digits(setting, range[i]);
    return text_axis(setting, std::move(numbers), std::move(words));
  }
  for (const Setting& item : setting.each()) {
    const char* end = item.text.data() + item.text.size();
    int quoted_digits = 0;  // as the result file spells them
    if (item.type == Setting::Type::number) {
      add_digits(item, item.number);
    } else if (!item.text.empty() &&
               std::from_chars(item.text.data(), end, quoted_digits).ptr == end) {
      add_digits(item, quoted_digits);
    } else {
      const std::size_t index = item.as_word(precision_words);
      numbers.push_back(precision_digits[index]);
      words.emplace_back(precision_words[index]);
    }
  }
  return text_axis(setting, std::move(numbers), std::move(words));
}

struct AxisKey {
  AxisId id;
  std::string_view key;
  std::string_view long_name;
  AxisValues (*read)(const Setting&);
  std::string_view fallback{};  ///< TOML; an axis without one is required, and always a dimension
};

constexpr std::array axis_keys{
    AxisKey{AxisId::scheme, "scheme", "fundamental solutions of the scheme",
            read_word_axis<scheme_words>, "'traditional'"},
    AxisKey{AxisId::placement, "placement", "placement of the auxiliary curve",
            read_word_axis<placement_words>, "'continuation'"},
    AxisKey{AxisId::oversampling, "oversampling", "collocation points per source", read_number_axis,
            "1"},
    AxisKey{AxisId::solver, "solver", "linear solver", read_word_axis<solver_words>, "'auto'"},
    AxisKey{AxisId::precision, "precision", "precision of the arithmetic", read_precision_axis,
            "'auto'"},
    AxisKey{AxisId::n, "N", "number of sources", read_whole_axis},
    AxisKey{AxisId::aux, "rho_aux", "distance of the first source from the origin",
            read_number_axis},
    AxisKey{AxisId::aux, "aux_ratio", "size of the auxiliary curve over the boundary's",
            read_number_axis},
    AxisKey{AxisId::fil, "rho_fil", "distance of the filament from the origin", read_number_axis},
    AxisKey{AxisId::fil, "fil_ratio", "distance of the filament over the boundary's",
            read_number_axis},
    AxisKey{AxisId::phi, "phi_fil", "angle of the filament in degrees", read_number_axis, "0"},
};

/// The key by which the job gives this axis.
const AxisKey& chosen_axis_key(const Setting& job, AxisId id) {
  std::vector<std::string_view> names;
  const AxisKey* chosen = nullptr;
  for (const AxisKey& row : axis_keys) {
    if (row.id != id) continue;
    names.push_back(row.key);
    const Setting* given = job.find(row.key);
    if (given && chosen) {
      const Origin& other = job.find(chosen->key)->origin;
      (other.line > given->origin.line ? other : given->origin)
          .refuse(fmt::format("give {} or {}, not both", chosen->key, row.key));
    }
    if (given || !row.fallback.empty()) chosen = &row;
  }
  if (!chosen) job.origin.refuse(fmt::format("the key {} is missing", list_of_choices(names)));
  return *chosen;
}

}  // namespace

Sequence checked_numbers(const Setting& setting) {
  Sequence numbers = setting.as_sequence();
  const auto check = [&](const Setting& at, double value, const std::string& topic = {}) {
    at.origin.blame([&] { validate_number(setting.key, value); }, topic);
  };
  if (numbers.form() == Sequence::Form::list) {
    for (const Setting& item : setting.each()) check(item, item.number);
    return numbers;
  }
  check(setting, numbers[0]);
  check(setting, numbers[numbers.size() - 1]);
  if (numbers.form() != Sequence::Form::log && numbers.size() > 2) {
    // With the first two values whole, all are.
    check(setting, numbers[1], "the steps of this range are not whole: ");
  }
  return numbers;
}

std::array<Axis, axis_count> read_axes(const Setting& job, Options& options, std::string& toml) {
  std::array<Axis, axis_count> axes;
  for (std::size_t i = 1; i < axis_count; ++i) {
    const AxisKey& row = chosen_axis_key(job, static_cast<AxisId>(i));
    const Setting* given = job.find(row.key);
    AxisValues values = row.read(
        given ? *given
              : parse_toml(fmt::format("{} = {}", row.key, row.fallback), job.origin).items[0]);
    toml += fmt::format("{} = {}\n", row.key, values.toml);
    axes[i] = {.id = row.id,
               .name = std::string(row.key),
               .long_name = std::string(row.long_name),
               .is_dimension = row.fallback.empty() || (given && given->is_plural()),
               .is_filament = row.id >= AxisId::fil,
               .numbers = std::move(values.numbers),
               .words = std::move(values.words)};
  }
  options.aux_scale = job.find("rho_aux") ? Scale::rho : Scale::ratio;
  options.filament_scale = job.find("rho_fil") ? Scale::rho : Scale::ratio;
  return axes;
}

Axis shape_axis(std::vector<std::string> labels) {
  std::vector<double> indices(labels.size());
  std::iota(indices.begin(), indices.end(), 0);
  return {.id = AxisId::shape,
          .name = "shape",
          .long_name = "shape of the boundary",
          .is_dimension = true,
          .numbers = Sequence(std::move(indices)),
          .words = std::move(labels)};
}

}  // namespace mfsweep
