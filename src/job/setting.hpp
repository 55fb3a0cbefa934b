#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "job/sequence.hpp"
#include "mfsweep/error.hpp"
#include "support/origin.hpp"
#include "support/spelling.hpp"

namespace mfsweep::job {

/// A TOML value with its key and origin. The `as_` functions refuse a value of another type.
struct Setting {
  enum class Type { number, text, list, table, other };

  static constexpr std::string_view date_or_time = "a date or a time";

  Type type = Type::table;
  std::string key{};  ///< in lower case, but for N; the items of a list have its key
  support::Origin origin{};
  double number = 0;
  std::string text{};                     ///< also names the TOML type of an `other` value
  std::optional<std::int64_t> integer{};  ///< `number` exactly, if it was typed whole
  std::vector<Setting> items{};           ///< a list's items, or a table's keys in the order typed

  [[nodiscard]] const Setting* find(std::string_view name) const;
  [[nodiscard]] Setting* find(std::string_view name);
  /// Whether it is a list or a range.
  [[nodiscard]] bool is_list_or_range() const { return type == Type::list || type == Type::table; }
  /// The items of a list, or else the value itself.
  [[nodiscard]] std::span<const Setting> each() const;

  [[nodiscard]] double as_number() const;
  [[nodiscard]] const std::string& as_text() const;
  /// The index in `choices` of the word that this holds, ignoring letter case.
  [[nodiscard]] std::size_t as_word(support::Words choices) const;
  /// Reads a number, a list without repeats, or a range.
  [[nodiscard]] Sequence as_sequence() const;
  /// A copy in which numbers within roundoff of an integer are that integer, such as the
  /// 32.00000000000001 of NumPy's geomspace. It is for keys that take whole numbers.
  [[nodiscard]] Setting snapped_to_integers() const;
  /// Writes `numbers`, the result of as_sequence, as TOML in the form that was typed.
  [[nodiscard]] std::string toml(const Sequence& numbers) const;

  /// Throws InputError: "<key> must be <expected>, not <this value><advice>".
  [[noreturn]] void refuse_type(std::string_view expected, std::string_view advice = {}) const;
  /// Throws InputError for an unknown key, and suggests the closest of `known`.
  [[noreturn]] void refuse_key(support::Words known, std::string_view where = {}) const;
};

/// The key as Setting::key spells it: in lower case, except for N.
std::string canonical_key(std::string_view typed);

/// True for the keys of a job or of a shape that take formulas. Blanks do not count.
bool is_formula_key(std::string_view typed);

/// The root table of a TOML text. Throws InputError with the line.
Setting parse_toml(std::string_view text, const support::Origin& origin);

/// How to write a range, for the end of a message.
inline constexpr std::string_view range_advice =
    "; write a range as { from = 20, to = 100, step = 10 }, or with count in place of step";

/// If `value` spells numbers as MATLAB, NumPy or R do, returns the end of a message that shows how
/// a job spells them. Otherwise it returns "".
std::string_view number_advice(std::string_view value);

/// Applies each KEY=VALUE of --set to a job's root table, in order.
void apply_overrides(Setting& job, std::span<const std::string> overrides);

}  // namespace mfsweep::job
