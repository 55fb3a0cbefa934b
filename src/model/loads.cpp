#include "model/loads.hpp"

#include <numbers>

#include <array>
#include "support/cancel.hpp"

namespace mfsweep::model {
namespace {

/// The exact places of some nodes: with a limb more than the rung, and in the job's units.
template <class Real>
std::vector<formula::Place> exact_places(const Scene& scene, const Rung& rung,
                                         const geometry::Nodes<Real>& nodes, Index wall) {
  const Rung wider = Rung::at_least(rung.digits + numeric::digits_per_limb);
  return on_rung(wider, [&]<class Wider>() {
    std::vector<Big> turns(nodes.shift() ? 0 : nodes.count());
    for (Index j = 0; j < std::ssize(turns); ++j) turns[j] = convert<Big>(nodes.turns(j));
    const geometry::ExactCurve curve = scene_boundary(scene, wall);
    const auto exact = nodes.shift() ? geometry::Nodes<Wider>(curve, nodes.count(), *nodes.shift())
                                     : geometry::Nodes<Wider>(curve, turns);
    // A node that symmetry puts on an axis must be on it, as a branch cut may lie there.
    const auto coordinate = [&](Index j, Index column, double scale, double unit) {
      const Big value = convert<Big>(exact.points()(j, column));
      return abs(value) < ldexp(Big(scale), 8 - wider.bits()) ? Big(0) : value * unit;
    };
    std::vector<formula::Place> places;
    for (Index j = 0; j < nodes.count(); ++j) {
      places.push_back({.x = coordinate(j, 0, exact.extent(), length_unit(scene)),
                        .y = coordinate(j, 1, exact.extent(), length_unit(scene)),
                        .nx = coordinate(j, 2, exact.normal_error(), 1),
                        .ny = coordinate(j, 3, exact.normal_error(), 1),
                        .k = scene.options().wavenumber});
    }
    return places;
  });
}

Magnitude modulus(const Complex<Big>& z) { return Magnitude::exp10(log10_abs(abs(z))); }

/// The largest difference between neighbouring values over the distance of their nodes.
template <class T>
Magnitude steepest_step(const Matrix<T>& row, const geometry::Nodes<RealOf<T>>& nodes) {
  Matrix<T> steps(1, row.cols() - 1);
  for (Index j = 0; j < steps.cols(); ++j) {
    const auto gap = [&](Index axis) {
      return to_double(nodes.points()(j + 1, axis) - nodes.points()(j, axis));
    };
    steps(0, j) = (row(0, j + 1) - row(0, j)) / RealOf<T>(std::hypot(gap(0), gap(1)));
  }
  return row_sizes<T>(steps.view())[0].largest;
}

/// What the rounding of the places does to a formula, from a few of them. It counts only where the
/// formula is far smaller on the wall than beside it.
Magnitude place_error(const formula::Formula& formula, Quantity quantity, const Rung& rung,
                      std::span<const formula::Place> places, View<const Complex<Big>> values) {
  const BigPrecision precision(2 * rung.bits() + 128);
  const Big step = ldexp(Big(1), -rung.bits() - 32);
  Magnitude error;
  for (std::size_t j = 0; j < places.size(); j += 1 + places.size() / 4) {
    formula::Place moved = places[j];
    for (double factor = 1; Big * part : {&moved.x, &moved.y, &moved.nx, &moved.ny})
      *part += *part * step * (factor *= 1.37);
    const auto found = formula_values(formula, quantity, {&moved, 1}, rung.bits());
    const Magnitude change = modulus(found.values(0, 0) - values(0, static_cast<Index>(j)));
    if (change < HUGE_VAL) error = larger(error, change);
  }
  return error;
}

template <class T>
BoundedRow<T> evaluate_on_wall(const Scene& scene, const Rung& rung,
                               const formula::Formula& formula, Quantity quantity,
                               const geometry::Nodes<RealOf<T>>& nodes, Index wall) {
  numeric::Memo& cache = scene.cache().load_values;
  const auto places = cache.get(key_of(nodes, rung, wall), [&] {
    cache.add_weight(5 * Rung::big(rung.digits + numeric::digits_per_limb).entry_bytes() *
                     static_cast<double>(nodes.count()));
    return exact_places(scene, rung, nodes, wall);
  });
  const BoundedRow<Complex<Big>> exact = formula_values(formula, quantity, *places, rung.bits());
  BoundedRow<T> row{
      Matrix<T>(1, nodes.count()),
      exact.error + place_error(formula, quantity, rung, *places, exact.values.view())};
  for (Index j = 0; j < nodes.count(); ++j) row.values(0, j) = scalar_of<T>(exact.values(0, j));
  const Magnitude largest = row_sizes(exact.values.view())[0].largest;
  if (!largest.is_zero())
    row.error = row.error + roundoff_at(rung, 0) * largest * 3 + underflow_at(rung);
  // The sums that are held against these values are taken at the rounded nodes.
  if (nodes.shift() && nodes.count() > 1)
    row.error =
        row.error + roundoff_at(rung, 0) * steepest_step(row.values, nodes) * (2 * nodes.extent());
  return row;
}

template <class T>
bool has_no_digit(const BoundedRow<T>& row) {
  return !row.error.is_zero() && row_sizes(row.values.view())[0].largest <= row.error;
}

/// True if a formula is 0 on the wall to `digits_of_equality` digits of its terms.
bool vanishes_on_wall(const Scene& scene, const formula::Formula& formula, Quantity quantity,
                      Index wall) {
  return *scene.cache().load_values.get(std::tuple{&formula, quantity, wall}, [&] {
    constexpr Index samples = 16;
    const Rung rung = Rung::big(digits_of_equality);
    const BigPrecision precision(rung.scalar_bits());
    const geometry::Nodes<Big> nodes(scene_boundary(scene, wall), samples, probe_shift);
    return has_no_digit(
        evaluate_on_wall<Complex<Big>>(scene, rung, formula, quantity, nodes, wall));
  });
}

}  // namespace

double formula_size(const Curve& shape, const Options& options, const Filament& filament) {
  constexpr int samples = 61;
  const BigPrecision precision(Rung{}.scalar_bits());
  std::vector<formula::Place> places;
  for (int j = 0; j < samples; ++j) {
    const double t = 2 * std::numbers::pi * (j + probe_shift) / samples;
    const Point normal = Point(0, -1) * shape.at(t, 1) / std::abs(shape.at(t, 1));
    places.push_back({shape.at(t).real(), shape.at(t).imag(), normal.real(), normal.imag(), 0,
                      options.wavenumber});
  }
  // A slope on a Neumann wall acts over the body's radius, or over a wavelength.
  const bool is_neumann = condition_of(options) == Wall::neumann;
  const double length = is_neumann ? 1 / (2 / shape.diameter() + options.wavenumber) : 1;
  const auto size_of = [&](const std::string& text, bool is_data) {
    const formula::Formula formula(text, is_data ? formula::Use::data : formula::Use::field,
                                   is_complex_problem(options));
    const auto row = formula_values(
        formula, is_neumann && !is_data ? Quantity::slope : Quantity::value, places, 10);
    return row_sizes(row.values.view())[0].largest.value() * length;
  };
  return std::max(options.data.empty() ? 0 : size_of(options.data, true),
                  options.load == Load::filament
                      ? 0
                      : size_of(options.formulas.at(filament.formula), options.load == Load::data));
}

BoundedRow<Complex<Big>> formula_values(const formula::Formula& formula, Quantity quantity,
                                        std::span<const formula::Place> places, long bits,
                                        Magnitude enough) {
  constexpr int max_doublings = 5;
  BoundedRow<Complex<Big>> row{Matrix<Complex<Big>>(1, std::ssize(places)), {}};
  std::vector<Magnitude> errors(places.size(), HUGE_VAL);
  Magnitude allowed = enough;
  for (int doublings = 0; doublings <= max_doublings; ++doublings) {
    const BigPrecision precision((bits + 32) << doublings);
    for (std::size_t j = 0; j < places.size(); ++j) {
      if (errors[j] <= allowed) continue;
      if (j % 256 == 0) support::stop_if_cancelled();
      auto [value, error] =
          quantity == Quantity::slope ? formula.slope(places[j]) : formula.value(places[j]);
      // Only a value with known digits may set the scale.
      if (const Magnitude size = modulus(value); error < size * 0.5)
        allowed = larger(allowed, size * Magnitude::exp2(static_cast<double>(-bits)));
      errors[j] = error;
      row.values(0, static_cast<Index>(j)) =
          error < HUGE_VAL ? std::move(value) : Complex<Big>(no_value, no_value);
    }
  }
  for (const Magnitude error : errors) {
    if (error < HUGE_VAL) row.error = larger(row.error, error);
  }
  return row;
}

BoundedRow<Complex<Big>> formula_values(const Scene& scene, const formula::Formula& formula,
                                        Quantity quantity, std::span<const Point> points,
                                        Point direction, long bits, Magnitude enough) {
  std::vector<formula::Place> places;
  for (const Point z : points)
    places.push_back(
        {z.real(), z.imag(), direction.real(), direction.imag(), 0, scene.options().wavenumber});
  return formula_values(formula, quantity, places, bits, enough);
}

template <Scalar T>
std::shared_ptr<const BoundedRow<T>> formula_on_wall(const Scene& scene, const Rung& rung,
                                                     const formula::Formula& formula,
                                                     Quantity quantity,
                                                     const geometry::Nodes<RealOf<T>>& nodes,
                                                     Index wall) {
  numeric::Memo& cache = scene.cache().load_values;
  return cache.get(std::tuple{&formula, quantity, key_of(nodes, rung, wall)}, [&] {
    cache.add_weight(parts_of<T> * rung.entry_bytes() * static_cast<double>(nodes.count()));
    BoundedRow<T> row = evaluate_on_wall<T>(scene, rung, formula, quantity, nodes, wall);
    if (has_no_digit(row) && vanishes_on_wall(scene, formula, quantity, wall))
      row = {Matrix<T>(1, nodes.count()), {}};
    return row;
  });
}

std::vector<FormulaTerm> formula_terms(const Scene& scene, Index filament) {
  std::vector<FormulaTerm> terms;
  if (const formula::Formula* field = scene.field_formula(filament))
    terms.push_back(
        {field, scene.options().wall == Wall::neumann ? Quantity::slope : Quantity::value});
  if (const formula::Formula* data = scene.data_formula(filament)) terms.push_back({data});
  return terms;
}

std::optional<Point> point_without_value(const Scene& scene, const FormulaTerm& term, Index count) {
  const Rung rung;
  const BigPrecision precision(rung.scalar_bits());
  const auto places = exact_places(scene, rung, *scene_nodes<double>(scene, rung, count), 0);
  const auto row = formula_values(*term.formula, term.quantity, places, rung.bits());
  for (Index j = 0; j < count; ++j) {
    if (std::isnan(to_double(row.values(0, j).re)))
      return Point(to_double(places[j].x), to_double(places[j].y));
  }
  return {};
}

bool is_equal_at_nodes(const Scene& scene, const Rung& first, const FormulaTerm& term,
                       Index count) {
  return std::ranges::all_of(
      std::array{first, Rung::big(digits_of_equality)}, [&](const Rung& rung) {
        return on_scalar(scene, rung, [&]<class T>() {
          const auto row = formula_on_wall<T>(scene, rung, *term.formula, term.quantity,
                                              *scene_nodes<RealOf<T>>(scene, rung, count));
          Matrix<T> steps = row->values.clone();
          for (Index j = 0; j < count; ++j) steps(0, j) -= row->values(0, 0);
          return row_sizes<T>(steps.view())[0].largest <= row->error * 2;
        });
      });
}

#define MFSWEEP_FORMULA_ON_WALL(T)                                  \
  template std::shared_ptr<const BoundedRow<T>> formula_on_wall<T>( \
      const Scene&, const Rung&, const formula::Formula&, Quantity, \
      const geometry::Nodes<RealOf<T>>&, Index);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_FORMULA_ON_WALL)

}  // namespace mfsweep::model
