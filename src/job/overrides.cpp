#include "job/setting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>
#include <utility>

#include "job/shape/shapes.hpp"
#include "mfs/keys/axis_table.hpp"
#include "support/text.hpp"
#include "support/wording.hpp"

namespace mfsweep::job {
namespace {

/// True if setting one key must remove the other, as `rho_aux` removes `aux_ratio`.
bool are_alternatives(const Setting& one, const Setting& other) {
  const std::string& a = one.key;
  const std::string& b = other.key;
  const auto is_data_axis = [](const Setting& each) {
    return each.key == "data" && each.type == Setting::Type::list;
  };
  const mfs::AxisKey* first = mfs::find_axis_key(a);
  const mfs::AxisKey* second = mfs::find_axis_key(b);
  if (first && second && mfs::axis_of(*first) == mfs::axis_of(*second)) {
    return a == b || mfs::exclude_each_other(*first, *second) || is_data_axis(one) ||
           is_data_axis(other);
  }
  const auto are = [&](std::string_view low, std::string_view high) {
    return std::min(a, b) == low && std::max(a, b) == high;
  };
  return a == b || are("count", "step") || are("file", "vertices");
}

std::string_view without_blanks(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  return text.substr(0, text.find_last_not_of(" \t") + 1);
}

/// Where the first item of a list or a table ends. A comma in parentheses belongs to the item.
std::size_t end_of_item(std::string_view value) {
  int depth = 0;
  for (std::size_t at = 0; at < value.size(); ++at) {
    const char c = value[at];
    depth += c == '(' ? 1 : c == ')' ? -1 : 0;
    if (c == ',' ? depth <= 0 : std::string_view("[]{}=").find(c) != std::string_view::npos)
      return at;
  }
  return value.size();
}

bool is_toml_number(std::string_view text) try {
  const Setting root =
      parse_toml("value = " + std::string(text), {.source = std::make_shared<std::string>()});
  return root.items.size() == 1 && root.items[0].type == Setting::Type::number;
} catch (const InputError&) {
  return false;
}

/// Turns [lu,qr] into ["lu","qr"], and [2*x,-y] into ["2*x","-y"] if `key` takes formulas, since
/// the shell has removed the user's quotes.
std::string quote_bare_words(std::string_view key, std::string_view value) {
  std::string quoted;
  while (!value.empty()) {
    const std::size_t end = end_of_item(value);
    const std::string_view part = without_blanks(value.substr(0, end));
    const char first = part.empty() ? ' ' : support::lower_case(part)[0];
    const bool is_key = value.substr(end, 1) == "=";
    const bool is_formula = is_formula_key(key) && first != ' ' && first != '"' && first != '\'' &&
                            !is_toml_number(part);
    const bool is_word = first >= 'a' && first <= 'z';
    if (is_key) key = part;
    quoted += !is_key && (is_word || is_formula) ? support::toml_string(part) : std::string(part);
    quoted += value.substr(end, 1);
    value.remove_prefix(std::min(end + 1, value.size()));
  }
  return quoted;
}

Setting parse_override_value(std::string_view key, std::string_view value,
                             const support::Origin& origin) {
  const auto parse = [&](std::string_view toml) {
    Setting root = parse_toml("value = " + std::string(toml), origin);
    if (root.items.size() != 1)
      origin.refuse("one --set gives one value; repeat --set for each further key");
    return std::move(root.items[0]);
  };
  if (value.starts_with('"') || value.starts_with('\'')) return parse(value);
  const bool plural = value.starts_with('[') || value.starts_with('{');
  try {
    Setting setting = parse(value);
    if (setting.type == Setting::Type::number) setting.text = value;
    if (setting.type != Setting::Type::other) return setting;
  } catch (const InputError&) {
    if (plural) return parse(quote_bare_words(key, value));
  }
  return {.type = Setting::Type::text, .origin = origin, .text = std::string(value)};
}

void rename_setting(Setting& setting, const std::string& key) {
  setting.key = key;
  if (setting.type != Setting::Type::list) return;
  for (Setting& item : setting.items) rename_setting(item, key);
}

/// The 3 of "body3", or nothing for another key.
std::optional<std::size_t> body_number(std::string_view key) {
  constexpr std::string_view start = "body";
  if (!key.starts_with(start)) return {};
  std::size_t number = 0;
  const char* const end = key.data() + key.size();
  const auto [stop, error] = std::from_chars(key.data() + start.size(), end, number);
  return error == std::errc() && stop == end ? std::optional(number) : std::nullopt;
}

/// Returns the table of a shape's body `number`, counting from 1. A number one past the last body
/// appends a new table.
Setting& body_table(Setting& shape, std::size_t number, const support::Origin& origin) {
  if (!shape.find("body") && shape.find("kind")) {
    origin.refuse(
        "a shape of the job has no [[shape.body]] tables; set its keys without a body, as in "
        "shape.x=1");
  }
  if (!shape.find("body"))
    shape.items.push_back({.type = Setting::Type::list, .key = "body", .origin = origin});
  Setting& list = *shape.find("body");
  if (list.type != Setting::Type::list)
    list = {.type = Setting::Type::list, .key = "body", .origin = list.origin, .items = {list}};
  if (number < 1 || number > list.items.size() + 1) {
    origin.refuse(fmt::format("there is no body {}: bodies count from 1, and a shape has {}",
                              number, list.items.size()));
  }
  if (number > list.items.size()) list.items.push_back({.key = "body", .origin = origin});
  return list.items[number - 1];
}

/// Sets the dotted key `path` below `table`. A key below a list of shapes is set in every shape,
/// and one below a list of bodies in every body.
void assign_setting(Setting& table, std::string_view path, const Setting& value) {
  const std::size_t dot = path.find('.');
  const std::string key = canonical_key(without_blanks(path.substr(0, dot)));
  const bool is_shape = table.key == "shape";
  if (const auto number = is_shape ? body_number(key) : std::nullopt) {
    Setting& body = body_table(table, *number, value.origin);
    if (dot == std::string_view::npos) {
      body = value;
      rename_setting(body, "body");
    } else if (body.type == Setting::Type::table) {
      assign_setting(body, path.substr(dot + 1), value);
    }
    return;
  }
  if (dot == std::string_view::npos) {
    Setting named = value;
    rename_setting(named, key);
    std::erase_if(table.items, [&](const Setting& item) { return are_alternatives(item, named); });
    table.items.push_back(std::move(named));
    if (((is_shape || table.key == "body") && key == "kind") || (is_shape && key == "body"))
      drop_keys_of_other_kinds(table, key);
    return;
  }
  if (table.key == "body" && body_number("body" + key))
    value.origin.refuse(fmt::format("write shape.body{}.{}", key, path.substr(dot + 1)));
  Setting* inner = table.find(key);
  if (is_shape && key == "body" && !inner) {
    assign_setting(body_table(table, 1, value.origin), path.substr(dot + 1), value);
    return;
  }
  if (!inner) inner = &table.items.emplace_back(Setting{.key = key, .origin = value.origin});
  const bool holds_tables = key == "shape" || (is_shape && key == "body");
  if (holds_tables && inner->type == Setting::Type::list) {
    for (Setting& each : inner->items) {
      if (each.type == Setting::Type::table) assign_setting(each, path.substr(dot + 1), value);
    }
    return;
  }
  if (inner->type != Setting::Type::table) *inner = Setting{.key = key};
  if (!holds_tables || !inner->origin.source) inner->origin = value.origin;
  assign_setting(*inner, path.substr(dot + 1), value);
}

}  // namespace

void apply_overrides(Setting& job, std::span<const std::string> overrides) {
  for (const std::string_view argument : overrides) {
    if (!support::is_utf8(argument))
      throw InputError(support::job_source({}) + ": the argument is not UTF-8 text");
    const std::string shown = support::excerpt(argument);
    const support::Origin origin{
        .source = std::make_shared<std::string>(std::string(support::for_caller("--set ", "")) +
                                                shown.substr(1, shown.size() - 2)),
        .is_override = true};
    const std::size_t equals = argument.find('=');
    const std::string_view path = without_blanks(argument.substr(0, equals));
    if (equals == std::string_view::npos || path.empty()) origin.refuse("write KEY=VALUE");
    if (std::ranges::count(path, '.') > 3)
      origin.refuse(
          "no key of a job is nested so deep; the longest have the form shape.body1.radius");
    const std::string_view value = without_blanks(argument.substr(equals + 1));
    if (value.empty()) origin.refuse("the value is missing; write KEY=VALUE");
    assign_setting(job, path,
                   parse_override_value(path.substr(path.rfind('.') + 1), value, origin));
  }
}

}  // namespace mfsweep::job
