#pragma once

#include <algorithm>
#include <limits>
#include <span>
#include <string_view>
#include <type_traits>

#include "mfsweep/mfs/cell.hpp"

// What the tables of axes, job keys and measures are made of.

namespace mfsweep::mfs {

/// A cell without its shape.
struct Settings {
  Method method{};
  Filament filament{};
  Options options{};
};

/// A member of a struct, as a number.
template <class Owner>
struct Field {
  double (*get)(const Owner&) = nullptr;
  void (*set)(Owner&, double) = nullptr;
};

/// The member at the end of a path of members.
template <class Owner, auto... Path>
inline constexpr Field<Owner> field_at{
    [](const Owner& owner) { return static_cast<double>((owner.*....*Path)); },
    [](Owner& owner, double value) {
      auto& member = (owner.*....*Path);
      using Type = std::remove_reference_t<decltype(member)>;
      member = static_cast<Type>(
          static_cast<std::conditional_t<std::is_enum_v<Type>, int, Type>>(value));
    }};

/// What a key may be: a number in a range, a word, or either.
struct Values {
  static constexpr double least_positive = std::numeric_limits<double>::denorm_min();
  static constexpr double largest = std::numeric_limits<double>::max();
  static constexpr double infinity = std::numeric_limits<double>::infinity();

  double low = infinity;
  double high = -infinity;
  std::string_view rule{};  ///< completes "KEY must be"
  bool whole = false;
  std::span<const std::string_view> words{};
  std::span<const double> word_values{};  ///< if empty, a word stands for its index

  [[nodiscard]] constexpr bool takes_numbers() const { return low <= high; }
  [[nodiscard]] double value_of_word(std::size_t index) const {
    return word_values.empty() ? static_cast<double>(index) : word_values[index];
  }
  /// Empty if no word has this value.
  [[nodiscard]] std::string_view word_of(double value) const {
    for (std::size_t i = 0; i < words.size(); ++i) {
      if (value_of_word(i) == value) return words[i];
    }
    return {};
  }
  /// Throws InputError unless the number is in the range.
  void require(std::string_view key, double value) const;
};

inline constexpr Values zero_or_more{0, Values::largest, "0 or more"};

inline constexpr Values any_finite{-Values::largest, Values::largest, "a finite number"};

inline constexpr Values above_zero{Values::least_positive, Values::largest, "above 0"};

inline constexpr int max_circle_sources = 1 << 20;  ///< for solves that form no matrix
inline constexpr int max_digits = 10000;
inline constexpr int max_listed_points = 10000;  ///< of `at`; each cell stores a value for each
inline constexpr Values grid_side{2, 500, "a whole number from 2 to 500 for a grid", true};

}  // namespace mfsweep::mfs
