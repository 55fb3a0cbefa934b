#pragma once

#include <cstddef>
#include <memory>
#include <optional>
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
  std::string text{};                     ///< for `other`, what it is
  std::optional<std::int64_t> integer{};  ///< `number` exactly, if it was typed whole
  std::vector<Setting> items{};           ///< of a list, or of a table in the order typed

  [[nodiscard]] const Setting* find(std::string_view name) const;
  [[nodiscard]] Setting* find(std::string_view name);
  /// Whether it is a list or a range.
  [[nodiscard]] bool is_plural() const { return type == Type::list || type == Type::table; }
  /// The items of a list, or else the value itself.
  [[nodiscard]] std::span<const Setting> each() const;

  [[nodiscard]] double as_number() const;
  [[nodiscard]] const std::string& as_text() const;
  /// The index of the word, in any letter case.
  [[nodiscard]] std::size_t as_word(support::Words choices) const;
  /// A number, a list without repeats, or a range.
  [[nodiscard]] Sequence as_sequence() const;
  /// For a key of whole numbers: a copy in which those that miss one by roundoff alone are whole,
  /// such as the 32.00000000000001 of NumPy's geomspace.
  [[nodiscard]] Setting without_roundoff() const;
  /// TOML that gives `numbers`, the result of as_sequence, again in the same form.
  [[nodiscard]] std::string toml(const Sequence& numbers) const;

  /// "key must be <expected>, not <this value><advice>".
  [[noreturn]] void refuse_type(std::string_view expected, std::string_view advice = {}) const;
  /// "unknown key", with the closest of `known`.
  [[noreturn]] void refuse_key(support::Words known, std::string_view where = {}) const;
};

/// The spelling of a key that a Setting holds.
std::string canonical_key(std::string_view typed);

/// The root table of a TOML text. Throws InputError with the line.
Setting parse_toml(std::string_view text, const support::Origin& origin);

}  // namespace mfsweep::job
