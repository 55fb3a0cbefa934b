#include "job/setting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "mfs/keys/axis_table.hpp"

namespace mfsweep::job {
namespace {

constexpr std::array<std::string_view, 5> range_keys{"from", "to", "step", "count", "spacing"};
constexpr std::array<std::string_view, 2> spacing_words{"linear", "log"};

Sequence read_range(const Setting& range) {
  const std::string prefix = range.key + ": ";
  for (const Setting& item : range.items) {
    if (std::ranges::count(range_keys, item.key) == 0) {
      item.refuse_key(range_keys, "the range of " + range.key);
    }
  }
  const Setting* step = range.find("step");
  const Setting* count = range.find("count");
  const Setting* spacing = range.find("spacing");
  if (!range.find("from") || !range.find("to") || (step != nullptr) == (count != nullptr)) {
    range.origin.refuse(prefix + "a range needs from, to, and either step or count");
  }
  const double from = range.find("from")->as_number();
  const double to = range.find("to")->as_number();
  const bool logarithmic = spacing && spacing->as_word(spacing_words) == 1;
  if (step) {
    if (logarithmic) spacing->origin.refuse(prefix + "log spacing needs count in place of step");
    const double size = step->as_number();
    return range.origin.blame([&] { return Sequence::by_step(from, to, size); }, prefix);
  }
  const double size = count->as_number();
  if (size != std::floor(size) || size < 1) count->refuse_type("a whole number, 1 or more");
  const auto values = static_cast<Count>(std::min(size, 1e18));
  return range.origin.blame([&] { return Sequence::by_count(from, to, values, logarithmic); },
                            prefix);
}

/// As refuse_type, with advice where the numbers are spelled as in another language.
[[noreturn]] void refuse_as_numbers(const Setting& setting, std::string_view expected) {
  // TOML reads the range 10:10:50 as a time of day.
  const bool is_time =
      setting.type == Setting::Type::other && setting.text == Setting::date_or_time;
  const std::string_view advice = is_time ? range_advice : number_advice('"' + setting.text + '"');
  setting.refuse_type(expected, advice);
}

}  // namespace

std::string canonical_key(std::string_view typed) {
  const std::string lower = support::lower_case(typed);
  return lower == "n" ? "N" : lower;
}

bool is_formula_key(std::string_view typed) {
  std::string name = canonical_key(typed);
  std::erase_if(name, [](char c) { return c == ' ' || c == '\t'; });
  const mfs::AxisKey* key = mfs::find_axis_key(name);
  return key ? key->takes_formulas() : name == "r" || name == "z";
}

const Setting* Setting::find(std::string_view name) const {
  const auto found = std::ranges::find(items, name, &Setting::key);
  return found == items.end() ? nullptr : &*found;
}

Setting* Setting::find(std::string_view name) {
  return const_cast<Setting*>(std::as_const(*this).find(name));
}

std::span<const Setting> Setting::each() const {
  if (type == Type::list) return items;
  return {this, 1};
}

double Setting::as_number() const {
  if (type != Type::number) refuse_as_numbers(*this, "a number");
  if (std::isnan(number)) refuse_type("a number");
  return number + 0.0;  // −0 becomes 0
}

const std::string& Setting::as_text() const {
  // After --set, a name such as 2412 is a bare word too.
  if (type != Type::text && (type != Type::number || text.empty())) refuse_type("text in quotes");
  if (text.find('\0') != std::string::npos) origin.refuse(key + " must not hold a null character");
  return text;
}

std::size_t Setting::as_word(support::Words choices) const {
  if (type != Type::text) refuse_type(support::list_of_choices(choices));
  const auto found = std::ranges::find(choices, support::lower_case(text));
  if (found == choices.end()) {
    origin.refuse(fmt::format("unknown {} {}; {}", key, support::excerpt(text),
                              support::suggestion(text, choices)));
  }
  return static_cast<std::size_t>(found - choices.begin());
}

Sequence Setting::as_sequence() const {
  if (type == Type::table) return read_range(*this);
  if (type != Type::list && type != Type::number) {
    refuse_as_numbers(*this,
                      "a number such as 0.5, a list such as [1, 2], or a range {from, to, step}");
  }
  std::vector<double> values;
  for (const Setting& item : each()) values.push_back(item.as_number());
  if (values.empty()) origin.refuse(key + " is an empty list; it needs at least one value");
  Sequence list(std::move(values));
  if (const auto repeat = list.repeated()) {
    const auto last = std::ranges::find(items.rbegin(), items.rend(), *repeat, &Setting::number);
    last->origin.refuse(fmt::format("{} has the repeated value {}", key, *repeat));
  }
  return list;
}

Setting Setting::snapped_to_integers() const {
  constexpr double roundoff = 1e-13;
  Setting copy = *this;
  const double whole = std::round(number);
  if (std::abs(number - whole) <= roundoff * std::abs(whole)) copy.number = whole;
  for (Setting& item : copy.items) item = item.snapped_to_integers();
  return copy;
}

std::string Setting::toml(const Sequence& numbers) const {
  return is_list_or_range() ? numbers.toml() : fmt::format("{}", numbers[0]);
}

void Setting::refuse_type(std::string_view expected, std::string_view advice) const {
  const std::string found = type == Type::number  ? fmt::format("{}", number)
                            : type == Type::text  ? "the text " + support::excerpt(text)
                            : type == Type::list  ? "a list"
                            : type == Type::table ? "a range or a table"
                                                  : text;
  origin.refuse(fmt::format("{} must be {}, not {}{}", key, expected, found, advice));
}

void Setting::refuse_key(support::Words known, std::string_view where) const {
  origin.refuse(fmt::format("unknown key {}{}{}; {}", support::excerpt(key),
                            where.empty() ? "" : " in ", where, support::suggestion(key, known)));
}

}  // namespace mfsweep::job
