// Parses TOML text into a Setting. This is the only file that uses toml++.

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <set>
#include <utility>

#include "job/setting.hpp"

namespace mfsweep::job {
namespace {

constexpr std::size_t max_nesting = 16;
constexpr std::size_t max_dotted_keys = 10'000;

support::Origin on_line(support::Origin origin, std::size_t line) {
  if (!origin.is_override) origin.line = line;
  return origin;
}

/// The end of the string or comment that starts at `at`.
std::size_t end_of_string_or_comment(std::string_view text, std::size_t at) {
  if (text[at] == '#') return std::min(text.find('\n', at), text.size());
  const char quote = text[at];
  const bool long_form = text.substr(at, 3) == std::string(3, quote);
  const std::string closing(long_form ? 3 : 1, quote);
  for (at += closing.size(); at < text.size(); ++at) {
    if (text[at] == '\n' && !long_form) return at;
    if (text[at] == '\\' && quote == '"') {
      ++at;
    } else if (text.substr(at).starts_with(closing)) {
      return long_form ? std::min(text.find_first_not_of(quote, at), text.size()) : at + 1;
    }
  }
  return text.size();
}

/// Whether a table's header, from its first bracket on, goes on with a key.
bool header_has_key(std::string_view header) {
  header.remove_prefix(header.starts_with("[[") ? 2 : 1);
  const std::size_t start = header.find_first_not_of(" \t");
  if (start == std::string_view::npos) return false;
  const char c = support::lower_case(header.substr(start, 1))[0];
  return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '_' || c == '-' || c == '"' ||
         c == '\'';
}

/// Refuses text that would crash or stall toml++ 3.3. That parser recurses without limit on dotted
/// keys and takes quadratic time on many. With assertions on, it aborts on a header without a key
/// and on "[}".
void precheck_toml(std::string_view text, const support::Origin& origin) {
  std::string open;  // brackets
  std::size_t dots = 0;
  std::size_t key_dots = 0;
  bool in_value = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const auto refuse = [&](std::string_view cause) {
      on_line(origin, 1 + std::ranges::count(text.substr(0, at), '\n')).refuse(cause);
    };
    const char c = text[at];
    if (c == '#' || c == '"' || c == '\'') at = end_of_string_or_comment(text, at) - 1;
    if (c == '[' && open.empty() && !in_value && !header_has_key(text.substr(at))) {
      refuse("not valid TOML: a line that starts with [ must name a table, as [[shape]] does");
    }
    // These headers add to one list, which takes linear time.
    if (constexpr std::string_view body = "[[shape.body]]";
        open.empty() && !in_value && text.substr(at).starts_with(body)) {
      at += body.size() - 1;
      continue;
    }
    if (c == '[' || c == '{') open += c;
    if ((c == ']' || c == '}') && !open.empty()) {
      if ((open.back() == '[') != (c == ']')) {
        refuse(fmt::format("not valid TOML: {} is closed by {}", open.back(), c));
      }
      open.pop_back();
    }
    if (c == '.') ++dots;
    if (c == '=' || (c == ']' && !in_value)) key_dots += dots;
    if (c == ',' || c == '=' || c == '\n') dots = 0;
    if (open.empty() && (c == '=' || c == '\n')) in_value = c == '=';
    if (open.size() > max_nesting || dots > max_nesting) {
      refuse(fmt::format("lists, tables or keys are nested more than {} deep", max_nesting));
    }
    if (key_dots > max_dotted_keys)
      refuse(fmt::format("over {} keys are nested by dots", max_dotted_keys));
    if ((c & 0x80) != 0) {
      refuse(
          fmt::format("{} starts with a character that is not ASCII, such as a curly quote, a "
                      "long dash or a no-break space; retype it",
                      support::excerpt(text.substr(at, text.find('\n', at) - at))));
    }
  }
}

/// TOML 1.1 lets an inline table run over several lines, with comments and a trailing comma, but
/// toml++ does not. This joins each such table into one line, and moves its line ends behind it so
/// that later lines keep their numbers.
std::string with_tables_on_one_line(std::string_view text) {
  std::string joined;
  std::string open;  // brackets
  std::size_t line_ends = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    const bool in_table = open.ends_with('{');
    if (c == '#' || c == '"' || c == '\'') {
      const std::size_t end = end_of_string_or_comment(text, at);
      if (c != '#' || !in_table) joined += text.substr(at, end - at);
      at = end - 1;
    } else if (c == '\n') {
      ++line_ends;
      joined += in_table ? std::string(" ") : std::string(std::exchange(line_ends, 0), '\n');
    } else {
      if (c == '}' && in_table) {
        char& last = joined[joined.find_last_not_of(" \t")];
        if (last == ',') last = ' ';
      }
      if (c == '[' || c == '{') open += c;
      if ((c == ']' || c == '}') && !open.empty()) open.pop_back();
      joined += c;
    }
  }
  return joined;
}

Setting to_setting(const toml::node& node, const std::string& key, const support::Origin& origin) {
  Setting setting{.key = key, .origin = on_line(origin, node.source().begin.line)};
  if (const auto* table = node.as_table()) {
    for (const auto& [name, value] : *table) {
      setting.items.push_back(to_setting(value, canonical_key(name.str()), origin));
    }
    std::ranges::stable_sort(setting.items, {},
                             [](const Setting& item) { return item.origin.line; });
    std::set<std::string_view> seen;
    for (const Setting& item : setting.items) {
      if (seen.insert(item.key).second) continue;
      item.origin.refuse(fmt::format("the key {} is given twice (letter case does not count)",
                                     support::excerpt(item.key)));
    }
  } else if (const auto* list = node.as_array()) {
    setting.type = Setting::Type::list;
    setting.items.reserve(list->size());
    for (const toml::node& item : *list) setting.items.push_back(to_setting(item, key, origin));
  } else if (node.is_number()) {
    setting.type = Setting::Type::number;
    setting.integer = node.value_exact<std::int64_t>();
    setting.number = node.is_integer() ? static_cast<double>(node.as_integer()->get())
                                       : node.as_floating_point()->get();
  } else if (const auto* text = node.as_string()) {
    setting.type = Setting::Type::text;
    setting.text = text->get();
  } else {
    setting.type = Setting::Type::other;
    setting.text = node.is_boolean() ? "true or false" : Setting::date_or_time;
  }
  return setting;
}

std::string_view line_of_text(std::string_view text, std::size_t line) {
  for (; line > 1 && text.find('\n') != std::string_view::npos; --line) {
    text.remove_prefix(text.find('\n') + 1);
  }
  return text.substr(0, text.find('\n'));
}

/// What follows a line's first =, without a comment.
std::string_view value_on_line(std::string_view line) {
  line = line.substr(0, line.find('#'));
  return line.substr(line.find('=') + 1);
}

/// Advice for the usual slips, from the start of the line's value.
std::string_view syntax_advice(std::string_view line) {
  const std::size_t equals = line.find('=');
  const std::size_t start = line.find_first_not_of(" \t[", equals + 1);
  if (equals == std::string_view::npos || start == std::string_view::npos) return {};
  const std::string value = support::lower_case(line.substr(start));
  if (value[0] >= 'a' && value[0] <= 'z') return "; a word needs quotes";
  if (value[0] == '{' && value.find('}') == std::string::npos) {
    return "; a table needs commas between its keys, and a closing }";
  }
  if (value[0] == '.') return "; write 0.5 for .5";
  if (line.find_first_of("[{\"'") == std::string_view::npos &&
      value.find(',') != std::string::npos) {
    return "; a number needs a decimal point, and a list needs [ ]";
  }
  if (value[0] == '"' && value.find('\\') != std::string::npos) return "; write / in a path";
  return {};
}

}  // namespace

Setting parse_toml(std::string_view text, const support::Origin& origin) {
  precheck_toml(text, origin);
  try {
    Setting root = to_setting(toml::parse(with_tables_on_one_line(text)), "", origin);
    root.origin = origin;
    return root;
  } catch (const toml::parse_error& error) {
    const std::size_t line = error.source().begin.line;
    if (origin.is_override) {
      origin.refuse(fmt::format("not valid TOML: {}{}", error.description(),
                                number_advice(value_on_line(text))));
    }
    const std::string_view typed = line_of_text(text, line);
    if (is_formula_key(typed.substr(0, typed.find('='))) &&
        typed.find_first_of("\"'") == std::string_view::npos) {
      on_line(origin, line)
          .refuse(fmt::format("{} is not valid TOML; each formula needs quotes, as in \"2*x\"",
                              support::excerpt(typed)));
    }
    if (const std::string_view advice = number_advice(value_on_line(typed)); !advice.empty()) {
      // The parser's own words would mislead: it takes 20:10:100 for a time of day.
      on_line(origin, line)
          .refuse(fmt::format("{} is not valid TOML{}", support::excerpt(typed), advice));
    }
    on_line(origin, line)
        .refuse(fmt::format("{} is not valid TOML{} ({})", support::excerpt(typed),
                            syntax_advice(typed), error.description()));
  }
}

}  // namespace mfsweep::job
