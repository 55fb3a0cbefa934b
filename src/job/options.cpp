#include "job/top_level_keys.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace mfsweep::job {
namespace {

using OptionForm = mfs::OptionKey::Form;

double read_one_value(const Setting& setting, const mfs::Values& values) {
  if (setting.is_list_or_range()) {
    setting.origin.refuse(fmt::format(
        "{} takes one value; it cannot be an axis, so give no list or range", setting.key));
  }
  if (!values.takes_numbers() || (!values.words.empty() && setting.type == Setting::Type::text)) {
    return values.value_of_word(setting.as_word(values.words));
  }
  const double value = (values.whole ? setting.snapped_to_integers() : setting).as_number();
  setting.origin.blame([&] { values.require(setting.key, value); });
  return value;
}

double read_word_set(const Setting& setting, const mfs::Values& values) {
  int bits = 0;
  for (const Setting& item : setting.each()) bits |= 1 << item.as_word(values.words);
  return bits;
}

std::vector<double> read_numbers(const Setting& setting, const mfs::OptionKey& key) {
  const Sequence given = checked_numbers(setting, key.values);
  if (given.size() > key.max_numbers) {
    setting.origin.refuse(fmt::format("{} has {} values, over the limit of {}", setting.key,
                                      given.size(), key.max_numbers));
  }
  std::vector<double> numbers;
  for (Count i = 0; i < given.size(); ++i) numbers.push_back(given[i]);
  return numbers;
}

/// The setting that switches on the numbers or points of `list`, such as `measure =
/// ["insensitivity"]`.
std::string enabling_setting(const mfs::OptionKey& list) {
  for (const mfs::OptionKey& key : mfs::option_table) {
    for (std::size_t i = 0; key.form == OptionForm::word_set && i < key.values.words.size(); ++i) {
      Options options;
      key.field.set(options, 1 << i);
      if (list.numbers ? !(options.*list.numbers).empty() : model::measures_field(options))
        return fmt::format("{} = {}", key.name, option_text(key, options));
    }
  }
  throw std::logic_error(fmt::format("nothing starts {}", list.name));
}

std::string points_text(const Options& options) {
  if (options.at_grid > 0) return fmt::format("{}", options.at_grid);
  std::vector<std::string> points;
  for (const Point z : options.at) points.push_back(fmt::format("[{}, {}]", z.real(), z.imag()));
  return fmt::format("[{}]", fmt::join(points, ", "));
}

}  // namespace

Options read_options(const Setting& job, const std::optional<std::filesystem::path>& folder,
                     std::vector<std::string>& notices) {
  Options options;
  for (const mfs::OptionKey& key : mfs::option_table) {
    const Setting* setting = job.find(key.name);
    if (!setting) continue;
    bool has_effect = true;
    if (key.form == OptionForm::points) {
      has_effect = model::measures_field(options);
      if (has_effect) read_measured_points(*setting, folder, options);
    } else if (key.integer) {
      const double rounded = read_one_value(*setting, key.values);
      options.*key.integer =
          setting->integer.value_or(static_cast<std::int64_t>(std::min(rounded, 0x1p63 - 1024)));
    } else if (!key.numbers) {
      const auto read = key.form == OptionForm::word_set ? read_word_set : read_one_value;
      key.field.set(options, read(*setting, key.values));
    } else {
      auto numbers = read_numbers(*setting, key);
      has_effect = !(options.*key.numbers).empty();
      if (has_effect) options.*key.numbers = std::move(numbers);
    }
    if (!has_effect) {
      notices.push_back(
          fmt::format("{} has no effect without {}", key.name, enabling_setting(key)));
    }
  }
  if (model::measures_field(options) && !job.find("at")) {
    job.find("measure")->origin.refuse(
        "measure field needs the key at: a list such as [[2, 0], [0, 3]], the name of a file of "
        "points, or a whole number n for an n x n grid");
  }
  return options;
}

std::string option_text(const mfs::OptionKey& key, const Options& options) {
  if (key.form == OptionForm::numbers) return Sequence(options.*key.numbers).toml();
  if (key.form == OptionForm::points) return points_text(options);
  if (key.integer) return fmt::format("{}", options.*key.integer);
  const double value = key.field.get(options);
  if (key.form != OptionForm::word_set) {
    const std::string_view word = key.values.word_of(value);
    return word.empty() ? fmt::format("{}", value) : support::toml_string(word);
  }
  std::vector<std::string> words;
  for (std::size_t i = 0; i < key.values.words.size(); ++i) {
    if ((static_cast<int>(value) >> i & 1) != 0)
      words.push_back(support::toml_string(key.values.words[i]));
  }
  return fmt::format("[{}]", fmt::join(words, ", "));
}

std::string options_toml(const Options& options, std::string_view after_problem) {
  std::string toml;
  for (const mfs::OptionKey& key : mfs::option_table) {
    const std::string text = option_text(key, options);
    if (key.always_stated || text != option_text(key, {}))
      toml += fmt::format("{} = {}\n", key.name, text);
    if (key.name == "problem") toml += after_problem;
  }
  return toml;
}

}  // namespace mfsweep::job
