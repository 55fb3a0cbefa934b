#include "job/setting.hpp"

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <string>

#include "support/spelling.hpp"

namespace mfsweep::job {

std::string_view number_advice(std::string_view value) {
  std::string typed(value);
  std::erase_if(typed, [](char c) { return c == ' ' || c == '\t'; });
  const std::string lower = support::lower_case(typed);
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  for (std::size_t at = 1; at < lower.size(); ++at) {  // 20:10:100 or 20..100
    if (is_digit(lower[at - 1]) && (lower[at] == ':' || lower.compare(at, 2, "..") == 0))
      return range_advice;
  }
  constexpr std::string_view letters = "abcdefghijklmnopqrstuvwxyz_";
  bool only_numbers = true;
  bool has_pi = false;
  for (std::size_t at = lower.find_first_of(letters); at != std::string::npos;) {
    const std::size_t end = std::min(lower.find_first_not_of(letters, at), lower.size());
    const std::string word = lower.substr(at, end - at);
    const auto is_one_of = [&](std::initializer_list<std::string_view> words) {
      return std::ranges::count(words, word) > 0;
    };
    const bool is_called = lower[end] == '(';
    if (is_called && is_one_of({"linspace", "arange", "range", "seq"})) return range_advice;
    if (is_called && is_one_of({"logspace", "geomspace"})) {
      return R"(; write a range as { from = 10, to = 1000, count = 9, spacing = "log" })";
    }
    const bool is_qualified = at > 0 && std::string_view(".'\"").find(lower[at - 1]) != lower.npos;
    const bool is_toml = typed.substr(at, end - at) == "inf" && !is_qualified;
    if (is_one_of({"inf", "infinity", "infty"}) && !is_toml) {
      return "; write inf, in small letters and without quotes";
    }
    has_pi |= word == "pi";
    only_numbers &= is_one_of({"e", "pi", "np", "math", "sqrt", "from", "to", "step", "count"});
    at = lower.find_first_of(letters, end);
  }
  if (only_numbers && (has_pi || lower.find_first_of("*/^(") != std::string::npos)) {
    return "; write the number itself, as a job does no arithmetic";
  }
  return {};
}

}  // namespace mfsweep::job
