#pragma once

#include <array>
#include <optional>

#include "mfs/keys/settings.hpp"
#include "mfs/keys/words.hpp"

namespace mfsweep::mfs {

/// What an axis changes. A new `problem` needs a new reference, a new `matrix` new factors, and new
/// `data` or a new `filament` only a right-hand side. `best` chooses among matrices alone.
enum class Changes { problem, matrix, data, filament };

enum class Presence {
  required,   ///< and always a dimension
  rival,      ///< in place of the key above it, on the same axis
  defaulted,  ///< Settings has the default, which a stored job states
  optional,   ///< the same, but a stored job states it only if it was given
  unusual     ///< the same, but a stored job states it only if it is a list or not the default
};

struct AxisKey {
  std::string_view name;
  std::string_view long_name;
  Changes changes;
  Presence presence;
  Field<Settings> field;
  Values values;
  /// Rival keys are scales for one number, and this option says which is in use.
  Scale Options::*scale_option = nullptr;
  Scale scale = Scale::ratio;
  /// For a default that depends on the other keys.
  double (*fallback)(const Options&) = nullptr;
  /// For the rival keys of the load's axis, the load that each gives.
  std::optional<Load> load{};

  /// If so, the axis' numbers are indices in Options::formulas.
  [[nodiscard]] constexpr bool takes_formulas() const { return load && load != Load::filament; }
  /// False if these options choose one of its rivals.
  [[nodiscard]] constexpr bool is_in_use(const Options& options) const {
    return (!load || load == options.load) && (!scale_option || options.*scale_option == scale);
  }
  /// Whether the value is one that no job can give, and so stands for leaving the key out.
  [[nodiscard]] bool means_absent(double value) const {
    return presence == Presence::optional && value < values.low && value == field.get({});
  }
};

template <auto Member>
inline constexpr auto of_method = field_at<Settings, &Settings::method, Member>;
template <auto Member>
inline constexpr auto of_filament = field_at<Settings, &Settings::filament, Member>;

constexpr AxisKey formula_key(Load load, std::string_view long_name) {
  return {.name = word(load),
          .long_name = long_name,
          .changes = Changes::filament,
          .presence = Presence::rival,
          .field = of_filament<&Filament::formula>,
          .values = {},
          .load = load};
}

inline constexpr std::array<std::string_view, 4> precision_words{"auto", "double", "dd", "qd"};
inline constexpr std::array<double, 4> precision_digits{
    precision::automatic, precision::plain_double, precision::dd, precision::qd};

/// The words of the key `wall`, of a job or of a body.
inline constexpr std::array<std::string_view, 6> wall_key_words{
    "neumann", "dirichlet", "pec", "impedance", "penetrable", "dielectric"};
inline constexpr std::array<double, 6> walls_of_words{0, 1, 2, 3, 4, 4};
static_assert(std::ranges::equal(wall_words, std::span(wall_key_words).first(wall_words.size())));

inline constexpr Values distance_or_far{0, Values::infinity, "0 or more, or inf"};

constexpr double default_scheme(const Options& options) {
  const bool floats = options.wall == Wall::dirichlet && options.problem == Problem::exterior &&
                      options.wavenumber == 0;
  return static_cast<double>(floats ? Scheme::invariant : Scheme::traditional);
}

/// In the order of a result's dimensions.
inline constexpr std::array axis_table = [] {
  using enum Changes;
  using enum Presence;
  return std::to_array<AxisKey>({
      {"shape", "shape of the boundary", problem, required, {}, {}},
      {"wall", "condition on the wall", problem, unusual,
       field_at<Settings, &Settings::options, &Options::wall>,
       Values{.words = wall_key_words, .word_values = walls_of_words}},
      {"polarization", "polarization of the wave", problem, unusual,
       field_at<Settings, &Settings::options, &Options::polarization>,
       Values{.words = polarization_words}},
      {"wavenumber", "wavenumber of Helmholtz's equation", problem, optional,
       field_at<Settings, &Settings::options, &Options::wavenumber>,
       Values{Values::least_positive, Values::largest,
              "above 0 (leave it out for Laplace's equation)"}},
      {"eps", "real part of the permittivity inside a penetrable wall", problem, optional,
       field_at<Settings, &Settings::options, &Options::eps>, any_finite},
      {"eps_imag", "imaginary part of the permittivity inside a penetrable wall", problem, optional,
       field_at<Settings, &Settings::options, &Options::eps_imag>,
       Values{0, Values::largest, "0 or more, which is loss"}},
      {"mu", "permeability inside a penetrable wall", problem, optional,
       field_at<Settings, &Settings::options, &Options::mu>, above_zero},
      {"impedance", "coefficient of an impedance wall", problem, optional,
       field_at<Settings, &Settings::options, &Options::impedance>, above_zero},
      {"scheme",
       "variant of the method",
       matrix,
       defaulted,
       of_method<&Method::scheme>,
       {.words = scheme_words},
       nullptr,
       Scale::ratio,
       default_scheme},
      {"placement",
       "placement of the auxiliary curve",
       matrix,
       defaulted,
       of_method<&Method::placement>,
       {.words = placement_words}},
      {"grading", "crowding of the points into the corners", matrix, optional,
       of_method<&Method::grading>, above_zero},
      {"aux_outer", "depth of a penetrable wall's outer sources divided by that of its inner ones",
       matrix, optional, of_method<&Method::aux_outer>, above_zero},
      {"oversampling", "collocation points per source", matrix, defaulted,
       of_method<&Method::oversampling>, Values{1, 1e6, "from 1 to 1e6"}},
      {"solver",
       "linear solver",
       matrix,
       defaulted,
       of_method<&Method::solver>,
       {.words = solver_words}},
      {"precision", "precision of the arithmetic", matrix, defaulted, of_method<&Method::digits>,
       Values{1, max_digits, "auto, double, dd, qd or from 1 to 10000 digits", true,
              precision_words, precision_digits}},
      {"tikhonov", "Tikhonov parameter divided by the Frobenius norm of the matrix", matrix,
       optional, of_method<&Method::tikhonov>, zero_or_more},
      {"cutoff", "smallest singular value that is kept, relative to the largest", matrix, optional,
       of_method<&Method::cutoff>, Values{0, 1 - 0x1p-53, "from 0 to under 1"}},
      {"noise", "noise in the boundary data, relative to their largest value", data, optional,
       field_at<Settings, &Settings::options, &Options::noise>, zero_or_more},
      {"N", "number of sources", matrix, required, of_method<&Method::n>,
       Values{3, max_circle_sources,
              "a whole number from 3 to 32768 (for circles and the Fourier form, to 1048576)",
              true}},
      {"rho_aux", "distance of the first source from the origin", matrix, required,
       of_method<&Method::aux>, zero_or_more, &Options::aux_scale, Scale::rho},
      {"aux_ratio", "size of the auxiliary curve relative to the boundary", matrix, rival,
       of_method<&Method::aux>, zero_or_more, &Options::aux_scale, Scale::ratio},
      {"aux_depth", "depth of the auxiliary curve", matrix, rival, of_method<&Method::aux>,
       above_zero, &Options::aux_scale, Scale::depth},
      {"aux_spacings", "depth of the auxiliary curve in spacings of the sources", matrix, rival,
       of_method<&Method::aux>, above_zero, &Options::aux_scale, Scale::spacings},
      {"aux_critical", "depth of the auxiliary curve divided by the critical depth", matrix, rival,
       of_method<&Method::aux>, above_zero, &Options::aux_scale, Scale::critical},
      {"rho_fil", "distance of the filament from the origin", filament, required,
       of_filament<&Filament::size>, distance_or_far, &Options::filament_scale, Scale::rho, nullptr,
       Load::filament},
      {"fil_ratio", "distance of the filament relative to that of the boundary", filament, rival,
       of_filament<&Filament::size>, distance_or_far, &Options::filament_scale, Scale::ratio,
       nullptr, Load::filament},
      formula_key(Load::incident, "formula of the incident field"),
      formula_key(Load::solution, "formula of the exact solution"),
      formula_key(Load::data, "formula of the data on the wall"),
      {"phi_fil", "angle of the filament in degrees", filament, defaulted,
       of_filament<&Filament::phi>,
       Values{-Values::largest, Values::largest, "an angle in degrees"}},
  });
}();

/// An axis's place among the axes. Rival keys share one.
using AxisId = std::size_t;

constexpr AxisId axis_of(const AxisKey& key) {
  return std::count_if(axis_table.begin(), &key + 1,
                       [](const AxisKey& row) { return row.presence != Presence::rival; }) -
         1;
}

/// Null if no axis has this key.
constexpr const AxisKey* find_axis_key(std::string_view name) {
  const auto* found = std::ranges::find(axis_table, name, &AxisKey::name);
  return found == axis_table.end() ? nullptr : found;
}

/// The first axis that changes this.
constexpr AxisId first_axis(Changes changes) {
  return axis_of(*std::ranges::find(axis_table, changes, &AxisKey::changes));
}

inline constexpr std::size_t axis_count = axis_of(axis_table.back()) + 1;

/// The axes that some formula names.
namespace axis {
inline constexpr AxisId shape = 0;
inline constexpr AxisId wall = axis_of(*find_axis_key("wall"));
inline constexpr AxisId polarization = axis_of(*find_axis_key("polarization"));
inline constexpr AxisId wavenumber = axis_of(*find_axis_key("wavenumber"));
inline constexpr AxisId eps = axis_of(*find_axis_key("eps"));
inline constexpr AxisId eps_imag = axis_of(*find_axis_key("eps_imag"));
inline constexpr AxisId mu = axis_of(*find_axis_key("mu"));
inline constexpr AxisId impedance = axis_of(*find_axis_key("impedance"));
inline constexpr AxisId scheme = axis_of(*find_axis_key("scheme"));
inline constexpr AxisId placement = axis_of(*find_axis_key("placement"));
inline constexpr AxisId grading = axis_of(*find_axis_key("grading"));
inline constexpr AxisId aux_outer = axis_of(*find_axis_key("aux_outer"));
inline constexpr AxisId oversampling = axis_of(*find_axis_key("oversampling"));
inline constexpr AxisId n = axis_of(*find_axis_key("N"));
inline constexpr AxisId aux = axis_of(*find_axis_key("aux_ratio"));
inline constexpr AxisId fil = axis_of(*find_axis_key("fil_ratio"));  ///< or the formulas
inline constexpr AxisId phi = axis_of(*find_axis_key("phi_fil"));
}  // namespace axis

/// The key that gives an axis under these options.
constexpr const AxisKey& key_in_use(AxisId id, const Options& options) {
  return *std::ranges::find_if(
      axis_table, [&](const AxisKey& key) { return axis_of(key) == id && key.is_in_use(options); });
}

/// True if a job cannot have both of these keys. `data` may stand beside a filament or `incident`.
constexpr bool exclude_each_other(const AxisKey& a, const AxisKey& b) {
  if (&a == &b || axis_of(a) != axis_of(b)) return false;
  const auto either_is = [&](Load load) { return a.load == load || b.load == load; };
  return !either_is(Load::data) || either_is(Load::solution);
}

static_assert(
    std::ranges::is_sorted(axis_table, {},
                           [](const AxisKey& key) {
                             return key.changes == Changes::matrix && axis_of(key) >= axis::n
                                        ? Changes::data
                                        : key.changes;
                           }) &&
        std::ranges::count(axis_table, Changes::data, &AxisKey::changes) ==
            axis::n - first_axis(Changes::data),
    "a grid is its problems, their matrices with the data just before N, and then the filaments");

}  // namespace mfsweep::mfs
