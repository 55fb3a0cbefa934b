#pragma once

#include <array>

#include "mfs/keys/settings.hpp"
#include "mfs/keys/words.hpp"
#include "model/scene.hpp"

namespace mfsweep::mfs {

/// A job key that is no axis. Options has its default.
struct OptionKey {
  enum class Form {
    one,       ///< one value
    cap,       ///< one value, which may rise on resuming; no other key may differ then
    integer,   ///< one whole number of 64 bits, which is no field
    word_set,  ///< a list of the words; the field has a bit for each
    numbers,   ///< a list or a range, which counts only if a word of the key above has started it
    points     ///< Options::at or Options::at_grid, which count likewise
  };

  std::string_view name;
  Form form;
  Field<Options> field;
  Values values;
  bool always_stated = false;  ///< in a stored job, also at its default
  std::vector<double> Options::*numbers = nullptr;
  std::uint64_t Options::*integer = nullptr;
  int max_numbers = 1000;
};

template <auto Member>
inline constexpr auto of_options = field_at<Options, Member>;

inline constexpr std::array<std::string_view, 2> keep_words{"currents", "singular_values"};
inline constexpr std::array<std::string_view, 5> measure_words{"insensitivity", "force",
                                                               "far_field", "field", "charge"};
inline constexpr std::array<std::string_view, 1> probe_words{"auto"};
inline constexpr std::array<double, 1> whole_wall_probes{Values::infinity};

inline constexpr Field<Options> kept_vectors{
    [](const Options& options) {
      return (options.keep_currents ? 1.0 : 0.0) + (options.keep_singular_values ? 2 : 0);
    },
    [](Options& options, double bits) {
      options.keep_currents = (static_cast<int>(bits) & 1) != 0;
      options.keep_singular_values = (static_cast<int>(bits) & 2) != 0;
    }};

inline constexpr Field<Options> further_measures{
    [](const Options& options) {
      return (options.observe.empty() ? 0.0 : 1.0) + (options.force ? 2 : 0) +
             (options.far_angle.empty() ? 0 : 4) + (model::measures_field(options) ? 8 : 0) +
             (options.charge ? 16 : 0);
    },
    [](Options& options, double bits) {
      options.observe.assign(static_cast<int>(bits) & 1, 1.0);
      options.force = (static_cast<int>(bits) & 2) != 0;
      options.far_angle.assign(static_cast<int>(bits) >> 2 & 1, 0.0);
      options.at.clear();
      options.at_grid = static_cast<int>(bits) >> 3 & 1;
      options.charge = (static_cast<int>(bits) & 16) != 0;
    }};

inline constexpr Field<Options> probe_count{
    [](const Options& options) { return options.whole_wall ? Values::infinity : options.probes; },
    [](Options& options, double count) {
      options.whole_wall = count == Values::infinity;
      if (!options.whole_wall) options.probes = static_cast<int>(count);
    }};

inline constexpr std::array option_table = [] {
  using enum OptionKey::Form;
  return std::to_array<OptionKey>({
      {"problem", one, of_options<&Options::problem>, {.words = problem_words}, true},
      {"max_digits",
       cap,
       of_options<&Options::max_digits>,
       {precision::plain_double, max_digits, "a whole number from 16 to 10000", true},
       true},
      {"max_minutes",
       cap,
       of_options<&Options::max_minutes>,
       {Values::least_positive, Values::infinity, "above 0"},
       true},
      {"error_floor",
       one,
       of_options<&Options::error_floor>,
       {1e-100, 1, "from 1e-100 to 1"},
       true},
      {"probes",
       one,
       probe_count,
       {1, 1e6, "a whole number from 1 to 1000000, or auto", true, probe_words, whole_wall_probes},
       true},
      {"seed",
       integer,
       {},
       {0, 0x1p63, "a whole number from 0 to 2^63 - 1", true},
       false,
       nullptr,
       &Options::seed},
      {"keep", word_set, kept_vectors, {.words = keep_words}},
      {"measure", word_set, further_measures, {.words = measure_words}},
      {"observe", numbers, {}, zero_or_more, false, &Options::observe},
      {"far_angle",
       numbers,
       {},
       {-Values::largest, Values::largest, "an angle in degrees"},
       false,
       &Options::far_angle,
       nullptr,
       10000},
      {"at", points, {}, grid_side},
  });
}();

}  // namespace mfsweep::mfs
