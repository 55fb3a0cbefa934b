#include "support/spelling.hpp"

#include <fmt/core.h>
#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <vector>

namespace mfsweep::support {
namespace {

/// The Damerau-Levenshtein distance: the fewest insertions, deletions, changes and swaps of
/// neighbours that turn `a` into `b`.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> previous = row;
  std::vector<std::size_t> before = row;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    before.swap(previous);
    previous.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min(
          {previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], before[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string_view closest_word(std::string_view typed, Words choices) {
  const std::string lower = lower_case(typed.substr(0, 64));
  std::string_view best;
  std::size_t least = std::string::npos;
  for (const std::string_view choice : choices) {
    const std::string wanted = lower_case(choice);
    const std::size_t distance = edit_distance(lower, wanted);
    const std::size_t shorter = std::min(lower.size(), wanted.size());
    const bool slip = distance <= (std::max(lower.size(), wanted.size()) + 1) / 3;
    const bool part = shorter >= 3 && (lower.starts_with(wanted) || wanted.starts_with(lower));
    if ((slip || part) && distance < least) {
      least = distance;
      best = choice;
    }
  }
  return best;
}

std::string list_of_choices(Words choices) {
  std::string list;
  for (std::size_t i = 0; i < choices.size(); ++i) {
    if (i > 0) list += i + 1 < choices.size() ? ", " : " or ";
    list += choices[i];
  }
  return list;
}

std::string suggestion(std::string_view typed, Words choices) {
  const std::string_view close = closest_word(typed, choices);
  if (close.empty()) return "use " + list_of_choices(choices);
  return fmt::format("did you mean \"{}\"?", close);
}

std::string toml_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if (c == '"' || c == '\\') quoted += '\\';
    if (is_control_byte(c)) {
      quoted += fmt::format("\\u{:04X}", byte);
    } else {
      quoted += c;
    }
  }
  return quoted + '"';
}

std::string excerpt(std::string_view text) {
  std::size_t size = std::min<std::size_t>(text.size(), 60);
  while (size > 0 && size < text.size() && (text[size] & 0xc0) == 0x80)
    --size;  // Do not cut a UTF-8 character in two.
  std::string shown(text.substr(0, size));
  std::ranges::replace_if(shown, is_control_byte, ' ');
  return fmt::format("\"{}{}\"", shown, size < text.size() ? "..." : "");
}

std::string shell_word(std::string_view text) {
  const auto is_plain = [](char c) { return is_name_byte(c) || c == '/'; };
  if (!text.empty() && std::ranges::all_of(text, is_plain)) return std::string(text);
  std::string word = "'";
  for (const char c : text) {
    if (c == '\'') {
      word += R"('\'')";
    } else if (is_control_byte(c)) {
      word += fmt::format(R"('$'\x{:02x}'')", static_cast<int>(c));
    } else {
      word += c;
    }
  }
  return word + "'";
}

}  // namespace mfsweep::support
