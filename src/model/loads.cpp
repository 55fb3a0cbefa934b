#include "model/loads.hpp"

#include <numbers>

#include "support/cancel.hpp"

namespace mfsweep::model {
namespace {

/// The bits that tell a node from its corner, beyond those of its offset.
template <class Real>
long bits_to_corner(const geometry::Nodes<Real>& nodes) {
  double tau = 0;
  for (const Big& each : nodes.taus()) tau = std::max(tau, std::abs(to_double(each)));
  return std::lround(tau / std::numbers::ln2);
}

/// The places of some nodes in a wider arithmetic, in the job's units.
template <class Wider>
std::vector<formula::Place> places_of(const Scene& scene, const geometry::Nodes<Wider>& nodes,
                                      long bits) {
  // A node that symmetry puts on an axis must be on it, as a branch cut may lie there.
  const auto cleaned = [&](const Big& value, double scale) {
    return abs(value) < ldexp(Big(scale), 8 - bits) ? Big(0) : value;
  };
  std::vector<formula::Place> places;
  for (Index j = 0; j < nodes.count(); ++j) {
    const auto at = [&](Index column) { return convert<Big>(nodes.points()(j, column)); };
    const auto coordinate = [&](Index column, const Wider& anchor) {
      return cleaned(at(column) + convert<Big>(anchor), nodes.extent()) * length_unit(scene);
    };
    places.push_back({.x = coordinate(0, nodes.anchor().re),
                      .y = coordinate(1, nodes.anchor().im),
                      .nx = cleaned(at(2), nodes.normal_error()),
                      .ny = cleaned(at(3), nodes.normal_error()),
                      .k = scene.options().wavenumber});
  }
  return places;
}

/// The exact places of some nodes: with a limb more than the rung.
template <class Real>
std::vector<formula::Place> exact_places(const Scene& scene, const Rung& rung,
                                         const geometry::Nodes<Real>& nodes, const Piece& piece) {
  const Rung wider = Rung::at_least(rung.digits + numeric::digits_per_limb);
  if (nodes.is_on_side()) {
    const Rung widest = Rung::big(wider.digits + static_cast<int>(bits_to_corner(nodes) / 3));
    const BigPrecision precision(widest.bits());
    return places_of(scene, nodes_at<Big>(scene, widest, piece, nodes.taus()), widest.bits());
  }
  return on_rung(wider, [&]<class Wider>() {
    std::vector<Big> turns(nodes.shift() ? 0 : nodes.count());
    for (Index j = 0; j < std::ssize(turns); ++j) turns[j] = convert<Big>(nodes.turns(j));
    const geometry::ExactCurve curve = scene_boundary(scene, piece.wall);
    return places_of(scene,
                     nodes.shift() ? geometry::Nodes<Wider>(curve, nodes.count(), *nodes.shift())
                                   : geometry::Nodes<Wider>(curve, turns),
                     wider.bits());
  });
}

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
                      std::span<const formula::Place> places, View<const Complex<Big>> values,
                      long more_bits) {
  const BigPrecision precision(2 * rung.bits() + 128 + more_bits);
  const Big step = ldexp(Big(1), -rung.bits() - 32 - more_bits);
  Magnitude error;
  for (std::size_t j = 0; j < places.size(); j += 1 + places.size() / 4) {
    formula::Place moved = places[j];
    for (double factor = 1; Big * part : {&moved.x, &moved.y, &moved.nx, &moved.ny})
      *part += *part * step * (factor *= 1.37);
    const auto found = formula_values(formula, quantity, {&moved, 1}, rung.bits());
    const Magnitude change =
        formula::Value{found.values(0, 0) - values(0, static_cast<Index>(j)), {}}.size();
    if (change < HUGE_VAL) error = larger(error, change);
  }
  return error;
}

template <class T>
BoundedRow<T> evaluate_on_wall(const Scene& scene, const Rung& rung,
                               const formula::Formula& formula, Quantity quantity,
                               const geometry::Nodes<RealOf<T>>& nodes, const Piece& piece) {
  numeric::Memo& cache = scene.cache().load_values;
  const auto places = cache.get(key_of(nodes, rung, piece), [&] {
    cache.add_weight(5 * Rung::big(rung.digits + numeric::digits_per_limb).entry_bytes() *
                     static_cast<double>(nodes.count()));
    return exact_places(scene, rung, nodes, piece);
  });
  const BoundedRow<Complex<Big>> exact = formula_values(formula, quantity, *places, rung.bits());
  BoundedRow<T> row{Matrix<T>(1, nodes.count()),
                    exact.error + place_error(formula, quantity, rung, *places, exact.values.view(),
                                              bits_to_corner(nodes))};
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

/// True if a formula is 0 on a piece to `digits_of_equality` digits of its terms.
bool vanishes_on_wall(const Scene& scene, const formula::Formula& formula, Quantity quantity,
                      const Piece& piece) {
  const std::tuple key{&formula, quantity, piece.wall, piece.side, piece.is_second_half};
  return *scene.cache().load_values.get(key, [&] {
    constexpr Index samples = 16;
    const Rung rung = Rung::big(digits_of_equality);
    const BigPrecision precision(rung.scalar_bits());
    std::vector<Big> parameters;
    const double range = is_smooth(scene, piece) ? 1 : piece.is_second_half ? 4 : -4;
    for (Index j = 0; j < samples; ++j)
      parameters.emplace_back((static_cast<double>(j) + probe_shift) * range / samples);
    const auto nodes = nodes_at<Big>(scene, rung, piece, std::move(parameters));
    return has_no_digit(
        evaluate_on_wall<Complex<Big>>(scene, rung, formula, quantity, nodes, piece));
  });
}

/// About the largest potential that a formula gives on one side of a wall.
double size_on_side(const Body& body, Index side, const Options& options, const std::string& text,
                    formula::Use use) {
  const geometry::Boundary& wall = body.boundary;
  const Index samples = 1 + 60 / wall.side_count();
  std::vector<formula::Place> places;
  for (Index j = 0; j < samples; ++j) {
    const double t = 2 * std::numbers::pi *
                     (static_cast<double>(side * samples + j) + probe_shift) /
                     static_cast<double>(samples * wall.side_count());
    const Point normal = Point(0, -1) * wall.at(t, 1) / std::abs(wall.at(t, 1));
    places.push_back({wall.at(t).real(), wall.at(t).imag(), normal.real(), normal.imag(), 0,
                      options.wavenumber});
  }
  // A slope acts over the body's radius, or over a wavelength.
  const Wall condition = body.wall(options, side);
  const bool is_data = use == formula::Use::data;
  const bool is_slope = condition == Wall::neumann || (is_data && condition == Wall::impedance);
  const auto row =
      formula_values({text, use, is_complex_problem(options)},
                     is_slope && !is_data ? Quantity::slope : Quantity::value, places, 10);
  return row_sizes(row.values.view())[0].largest.value() /
         (is_slope ? 2 / wall.diameter() + options.wavenumber : 1);
}

}  // namespace

double formula_size(const Bodies& bodies, const Options& options, const Filament& filament) {
  const BigPrecision precision(Rung{}.scalar_bits());
  const std::string load = options.formulas.empty() ? "" : options.formulas.at(filament.formula);
  double largest = 0;
  for (const Body& body : bodies) {
    for (Index side = 0; side < body.boundary.side_count(); ++side) {
      const auto take = [&](const std::string& text, formula::Use use) {
        if (!text.empty())
          largest = std::max(largest, size_on_side(body, side, options, text, use));
      };
      if (options.load != Load::data) take(load, formula::Use::field);
      if (body.wall(options, side) == Wall::penetrable) continue;
      const std::string* own = body.own_data(side);
      take(own != nullptr               ? *own
           : options.load == Load::data ? load
                                        : options.data,
           formula::Use::data);
    }
  }
  return largest;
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
      formula::Value found =
          quantity == Quantity::slope ? formula.slope(places[j]) : formula.value(places[j]);
      // Only a value with known digits may set the scale.
      if (const Magnitude size = found.size(); found.error < size * 0.5)
        allowed = larger(allowed, size * Magnitude::exp2(static_cast<double>(-bits)));
      errors[j] = found.error;
      row.values(0, static_cast<Index>(j)) =
          found.is_finite() ? std::move(found.value) : Complex<Big>(no_value, no_value);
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
                                                     const Piece& piece) {
  numeric::Memo& cache = scene.cache().load_values;
  return cache.get(std::tuple{&formula, quantity, key_of(nodes, rung, piece)}, [&] {
    cache.add_weight(parts_of<T> * rung.entry_bytes() * static_cast<double>(nodes.count()));
    BoundedRow<T> row = evaluate_on_wall<T>(scene, rung, formula, quantity, nodes, piece);
    if (has_no_digit(row) && vanishes_on_wall(scene, formula, quantity, piece))
      row = {Matrix<T>(1, nodes.count()), {}};
    return row;
  });
}

template <Scalar T>
std::vector<FormulaTerm<T>> formula_terms(const Scene& scene, const Functional<T>& condition,
                                          Index filament) {
  std::vector<FormulaTerm<T>> terms;
  if (const formula::Formula* data = scene.data_formula(filament, condition.piece))
    terms.push_back({data, Quantity::value, condition.data_weight});
  const formula::Formula* field = scene.field_formula(filament);
  const Big sign = scene.options().load == Load::solution ? 1 : -1;
  for (const auto& [region, quantity, weight] : condition.terms) {
    if (field == nullptr || region != 0) continue;
    const Big per_unit = sign / kernel_of<T>(scene).exact_unit(quantity);
    terms.push_back({field, quantity, T(weight * convert<RealOf<T>>(per_unit))});
  }
  return terms;
}

template <Scalar T>
BoundedRow<T> formula_data(const Scene& scene, const Rung& rung, const Functional<T>& condition,
                           const geometry::Nodes<RealOf<T>>& nodes, Index filament) {
  BoundedRow<T> sum{Matrix<T>(1, nodes.count()), {}};
  for (const FormulaTerm<T>& term : formula_terms(scene, condition, filament)) {
    const auto row =
        formula_on_wall<T>(scene, rung, *term.formula, term.quantity, nodes, condition.piece);
    for (Index j = 0; j < nodes.count(); ++j) sum.values(0, j) += row->values(0, j) * term.weight;
    if (!row->error.is_zero())
      sum.error = sum.error + row->error * to_double(abs(term.weight)) + underflow_at(rung);
  }
  return sum;
}

std::optional<MissingValue> find_missing_value(const Scene& scene, const Method& method,
                                               Index filament) {
  const Rung rung;
  const BigPrecision precision(rung.scalar_bits());
  for (const auto& condition : wall_conditions<Complex<double>>(scene)) {
    const auto nodes = collocation_nodes<double>(scene, method, rung, condition.piece);
    for (const auto& term : formula_terms(scene, condition, filament)) {
      const auto places = exact_places(scene, rung, *nodes, condition.piece);
      const auto row = formula_values(*term.formula, term.quantity, places, rung.bits());
      for (Index j = 0; j < nodes->count(); ++j) {
        if (std::isnan(to_double(row.values(0, j).re)))
          return {{term.formula->text(), {to_double(places[j].x), to_double(places[j].y)}}};
      }
    }
  }
  return {};
}

#define MFSWEEP_FORMULA_ON_WALL(T)                                                          \
  template std::shared_ptr<const BoundedRow<T>> formula_on_wall<T>(                         \
      const Scene&, const Rung&, const formula::Formula&, Quantity,                         \
      const geometry::Nodes<RealOf<T>>&, const Piece&);                                     \
  template std::vector<FormulaTerm<T>> formula_terms<T>(const Scene&, const Functional<T>&, \
                                                        Index);                             \
  template BoundedRow<T> formula_data<T>(const Scene&, const Rung&, const Functional<T>&,   \
                                         const geometry::Nodes<RealOf<T>>&, Index);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_FORMULA_ON_WALL)

}  // namespace mfsweep::model
