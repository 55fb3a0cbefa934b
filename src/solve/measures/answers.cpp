// The measures that are promised to nine digits: the field at points, the force, the charges, the
// far field and the widths.

#include <algorithm>
#include <array>
#include <numbers>
#include <numeric>

#include "model/incident.hpp"
#include "model/measured_points.hpp"
#include "numeric/arithmetic/allowance.hpp"
#include "numeric/linalg/constant_views.hpp"
#include "numeric/simd/kernels.hpp"
#include "solve/exact/exact.hpp"
#include "solve/measures/measures.hpp"
#include "solve/system/cost.hpp"
#include "solve/system/rounding.hpp"

namespace mfsweep::solve {
namespace {

/// (sum + incident) × factor. On a wall the two may cancel, so a large term is added in Big.
template <class Real>
double in_job_units(const Real& sum, const Big& incident, double rounded_incident, double factor) {
  constexpr double largest_plain_term = 1e3;  // whose rounding is under 1e-12
  const double plain = (to_double(sum) + rounded_incident) * factor;
  if (std::abs(rounded_incident * factor) <= largest_plain_term && std::isfinite(plain))
    return plain;
  return to_double((convert<Big>(sum) + incident) * factor);
}

/// One quantity of the scattered field at some targets, for each load and each vector of noise.
template <class T>
class Answers {
 public:
  /// `sums` has a row for each of the loads, and then those of the noise. `factor` takes it to the
  /// job's units, and `rounding` is that of the worst target.
  Answers(Matrix<T> sums, Index loads, double factor, Magnitude roundoff, kernel::Rounding rounding)
      : sums_(std::move(sums)),
        response_(row_sizes<T>(sums_.view()), loads),
        factor_(factor),
        roundoff_(roundoff),
        rounding_(rounding) {}

  [[nodiscard]] Magnitude bound(const SolvedLoad& load) const {
    return (response_(load.bounds.noise) + roundoff_ * load.in_sum(rounding_) * 2) * factor_;
  }

  /// The load's values at each target, with a row for the real parts and for any imaginary ones.
  /// They go to its judge too. `incident` is empty, or a row that is added to the sums.
  Matrix<double> judged(SolvedLoad& load, Index row,
                        View<const WithReal<T, Big>> incident = {}) const {
    Matrix<double> values(parts_of<T>, sums_.cols());
    const Big none;
    double least = HUGE_VAL;
    bool needs_digits = false;
    for (Index part = 0; part < values.rows(); ++part) {
      for (Index p = 0; p < values.cols(); ++p) {
        const Big& term = incident.rows > 0 ? parts(incident, part)(0, p) : none;
        const double rounded = to_double(term);
        const double value = values(part, p) =
            in_job_units(parts(sums_.view(), part)(row, p), term, rounded, factor_);
        if (!std::isfinite(rounded)) continue;  // the incident field's pole has no digits
        needs_digits = true;
        // Big holds a value past double's range, whose sign and size must then be right.
        const bool is_past_range = std::isinf(value) && limb_count<T> == 0;
        if (is_past_range && is_clear_of_error(load, parts(sums_.view(), part)(row, p))) continue;
        least = std::isfinite(value) && !std::isnan(least) ? std::min(least, std::abs(value))
                                                           : no_value;
      }
    }
    if (needs_digits && least != HUGE_VAL) load.judge.take_answer(least, bound(load));
    return values;
  }

 private:
  [[nodiscard]] bool is_clear_of_error(const SolvedLoad& load, const RealOf<T>& sum) const {
    return bound(load) < Magnitude::exp10(log10_abs(convert<Big>(sum))) * factor_ * 1e-3;
  }

  Matrix<T> sums_;
  NoiseResponse response_;
  double factor_;
  Magnitude roundoff_;
  kernel::Rounding rounding_;
};

/// The field of one load, and those of the vectors of noise.
template <class T>
ScatteredField<T> field_of_load(const FieldTask<T>& task, Index load) {
  const Index count = std::ssize(task.loads);
  const Matrix<T> rows =
      stacked<T>(task.rows.row_range(load, 1), task.rows.row_range(count, task.rows.rows - count));
  return scattered_field(task.layout, rows.view());
}

/// A 3 × points matrix as model::exact_incident gives it, for a load's field in a region. The
/// slopes are times |p|/p, as those of the scattered field are.
template <class T>
Matrix<WithReal<T, Big>> incident_in_region(const FieldTask<T>& task, Index filament, Index region,
                                            std::span<const Point> points) {
  using Wide = WithReal<T, Big>;
  if ((*filament_places(task.scene))[filament].region != region) return {3, std::ssize(points)};
  Matrix<Wide> rows = model::exact_incident<T>(task.scene, task.rung, filament, points);
  if (region == 0) return rows;
  const auto p = model::scalar_of<Wide>(task.scene.regions()[region].exact_p());
  const Big size = std::abs(task.scene.regions()[region].p());
  for (Index j = 0; j < rows.cols(); ++j) {
    rows(0, j) *= p;
    rows(1, j) *= size;
    rows(2, j) *= size;
  }
  return rows;
}

/// At a batch of the scene's points. `reference` may be null.
template <class T>
void measure_at_points(const FieldTask<T>& task, const ScatteredField<T>& field,
                       const model::PointBatch& batch, const Matrix<double>* reference) {
  const Index region = batch.region;
  const std::vector<Index>& indices = batch.indices;
  const Index count = std::ssize(indices);
  model::BatchTargets<RealOf<T>> points(task.scene, task.rung, batch);
  const kernel::FieldRounding rounding =
      worst_of(field_rounding(task.layout, region, points.targets()));
  const model::Region& medium = task.scene.regions()[region];
  const double size_of_p = std::abs(medium.p());
  const auto along = [&](Quantity quantity, Point direction, double factor) {
    for (Index p = 0; p < count; ++p) {
      points.offsets(p, 2) = direction.real();
      points.offsets(p, 3) = direction.imag();
    }
    Functional<T> part = model::field_of<T>(task.scene, region, quantity);
    if (quantity == Quantity::slope)
      part.terms[0].weight = model::scalar_of<T>(Complex<Big>(size_of_p) / medium.exact_p());
    return Answers<T>(evaluate(task.layout, field, part, points.targets()), std::ssize(task.loads),
                      factor * part.unit, task.layout.roundoff, rounding.of(quantity));
  };
  // H = (∂/∂y, −∂/∂x) of the potential, over p.
  const double over_p = 1 / size_of_p;
  const Answers<T> potential = along(Quantity::value, 0, 1);
  const Answers<T> along_y = along(Quantity::slope, {0, 1}, over_p);
  const Answers<T> along_x = along(Quantity::slope, {1, 0}, -over_p);

  for (Index i = 0; i < std::ssize(task.loads); ++i) {
    SolvedLoad& load = *task.loads[i];
    const Index filament = load.judge.filament();
    const Matrix<WithReal<T, Big>> incident =
        incident_in_region(task, filament, region, batch.points);
    const Matrix<double> scattered = potential.judged(load, i);
    const Matrix<double> total = potential.judged(load, i, incident.view().row_range(0, 1));
    const Matrix<double> hx = along_y.judged(load, i, incident.view().row_range(2, 1));
    const Matrix<double> hy = along_x.judged(load, i, incident.view().row_range(1, 1));
    CellResult& result = load.judge.result();
    for (Index part = 0; part < parts_of<T>; ++part) {
      for (Index p = 0; p < count; ++p) {
        (part == 0 ? result.field : result.field_imag)[indices[p]] = {
            scattered(part, p), total(part, p),
            reference != nullptr ? (*reference)(parts_of<T> * filament + part, indices[p])
                                 : no_value,
            hx(part, p), hy(part, p)};
      }
    }
  }
}

template <class T>
void measure_field(const FieldTask<T>& task) {
  const Scene& scene = task.scene;
  const numeric::MemoryClaim memory(field_bytes(scene, task.rung, task.loads.size()),
                                    "for the field at points");
  for (SolvedLoad* load : task.loads) {
    CellResult& result = load->judge.result();
    result.field.assign(scene.points().size(), {});
    if (is_complex<T>) result.field_imag = result.field;
  }
  const ScatteredField<T> field = scattered_field(task.layout, task.rows);
  for (const auto& batch : model::batches_of(scene, scene.points()))
    measure_at_points(task, field, batch,
                      scene.reuse().wants_reference ? exact_at_points(scene).get() : nullptr);
}

/// The total field at the batch of this index in model::measured_points.
template <class T>
void measure_totals(const FieldTask<T>& task, const ScatteredField<T>& field,
                    const model::PointBatch& batch, Index index) {
  const Scene& scene = task.scene;
  const model::BatchTargets<RealOf<T>> points(scene, task.rung, batch);
  const Functional<T> value = model::field_of<T>(scene, batch.region, Quantity::value);
  const Answers<T> potential(
      evaluate(task.layout, field, value, points.targets()), std::ssize(task.loads), value.unit,
      task.layout.roundoff,
      worst_of(field_rounding(task.layout, batch.region, points.targets())).value);
  for (Index i = 0; i < std::ssize(task.loads); ++i) {
    SolvedLoad& load = *task.loads[i];
    const Index filament = load.judge.filament();
    numeric::Memo& cache = scene.cache().load_values;
    const auto incident = cache.get(std::tuple{filament, index, task.rung.digits}, [&] {
      cache.add_weight(3 * number_bytes(scene, Rung::big(task.rung.digits + 20)) *
                       static_cast<double>(batch.points.size()));
      return incident_in_region(task, filament, batch.region, batch.points);
    });
    const Matrix<double> total = potential.judged(load, i, incident->view().row_range(0, 1));
    CellResult& result = load.judge.result();
    for (Index part = 0; part < parts_of<T>; ++part) {
      for (Index p = 0; p < total.cols(); ++p)
        (part == 0 ? result.field_at : result.field_at_imag)[batch.indices[p]] = total(part, p);
    }
  }
}

template <class T>
void measure_field_at(const FieldTask<T>& task) {
  for (SolvedLoad* load : task.loads) {
    CellResult& result = load->judge.result();
    result.field_at.assign(task.scene.options().at.size(), no_value);
    if (is_complex<T>) result.field_at_imag = result.field_at;
  }
  const ScatteredField<T> field = scattered_field(task.layout, task.rows);
  const auto batches = model::measured_points(task.scene);
  for (Index b = 0; b < std::ssize(*batches); ++b) measure_totals(task, field, (*batches)[b], b);
}

/// The force is the gradient of the scattered potential at the filament.
template <class T>
void measure_force(const FieldTask<T>& task) {
  const auto places = filament_places(task.scene);
  const auto exact = exact_filaments(task.scene, task.rung);
  Matrix<RealOf<T>> targets(2, 4);
  targets(0, 2) = targets(1, 3) = 1.0;
  for (Index i = 0; i < std::ssize(task.loads); ++i) {
    SolvedLoad& load = *task.loads[i];
    const model::FilamentPlace& place = (*places)[load.judge.filament()];
    if (!place.is_point()) continue;
    for (const Index p : {0, 1}) geometry::set_point(targets, p, (*exact)[load.judge.filament()]);
    const Functional<T> slope = model::field_of<T>(task.scene, place.region, Quantity::slope);
    const Answers<T> gradient(
        evaluate(task.layout, field_of_load(task, i), slope, {targets.view()}), 1, slope.unit,
        larger(task.layout.roundoff, model::roundoff_at(task.rung, place.gap)),
        field_rounding(task.layout, place.region, {targets.view(), std::abs(place.z), 1})[0].slope);
    const Matrix<double> force = gradient.judged(load, 0);
    load.judge.result().measures.force_x = force(0, 0);
    load.judge.result().measures.force_y = force(0, 1);
  }
}

/// The sum of the currents of each body's inner ring, over the p outside it.
template <class T>
void measure_charges(const FieldTask<T>& task) {
  const Scene& scene = task.scene;
  const ScatteredField<T> field = scattered_field(task.layout, task.rows);
  for (SolvedLoad* load : task.loads)
    load->judge.result().charge.assign(scene.bodies().size(), no_value);
  for (std::size_t r = 0; r < scene.rings().size(); ++r) {
    const model::SourceRing& ring = scene.rings()[r];
    if (ring.side != Problem::exterior) continue;
    const model::ColumnBlock& block = task.layout.columns[r];
    const double root = std::sqrt(static_cast<double>(block.size));
    const Answers<T> total(product<T>(field.currents(block), numeric::ones<T>(block.size, 1)),
                           std::ssize(task.loads), 1 / scene.regions()[ring.region].p().real(),
                           task.layout.roundoff,
                           {.per_norm = 2 * root, .per_partial_sum = root / 2});
    for (Index i = 0; i < std::ssize(task.loads); ++i)
      task.loads[i]->judge.result().charge[ring.wall] = total.judged(*task.loads[i], i)(0, 0);
  }
}

/// One load's far field in the directions that are these fractions of a turn from its filament's,
/// times a factor.
template <class Real>
Answers<Complex<Real>> far_field_at(const FieldTask<Complex<Real>>& task, Index load,
                                    std::span<const double> angles, double full_turn,
                                    Point factor = 1) {
  using T = Complex<Real>;
  Functional<T> far_field = model::field_of<T>(task.scene, 0, Quantity::far_field);
  const Point weight = factor * Point(1, 1);  // √2 e^{iπ/4}, which the kernel's unit lacks
  far_field.terms[0].weight = {weight.real(), weight.imag()};
  const geometry::Box box = task.scene.bodies().box();
  const double moved = task.scene.is_simple() ? 0 : 2 * (std::abs(box.low) + std::abs(box.high));
  const model::Sources<Real>& sources = task.layout.sources[0];
  const kernel::Rounding rounding = task.layout.kernels[0].far_field_rounding(
      static_cast<double>(sources.size()), sources.extent + moved / length_unit(task.scene));
  const Big back = std::fmod(task.scene.filaments()[task.loads[load]->judge.filament()].phi, 360);
  Matrix<Real> directions(std::ssize(angles), 2);
  for (Index p = 0; p < directions.rows(); ++p) {
    const Big degrees = Big(std::fmod(angles[p], full_turn)) * (Big(360) / full_turn);
    geometry::set_point(directions, p, geometry::BigPoint::from_turns(back + degrees, 360));
  }
  return {evaluate(task.layout, field_of_load(task, load), far_field, {directions.view()}), 1,
          far_field.unit, task.layout.roundoff, rounding};
}

/// The number of directions at which the trapezoidal rule gives ∫ |F|² dθ within 1e-12. The
/// mode m of |F|² is at most (Σ|x|)² J_m(kD) / 8πk, where D is the sources' diameter, and
/// J_m(kD) ≤ (kD/2)^m / m!.
template <class Real>
Index directions_for_width(const FieldTask<Complex<Real>>& task, const SolvedLoad& load) {
  const model::Sources<Real>& sources = task.layout.sources[0];
  const geometry::Box box = task.scene.bodies().box();
  const double half_phase =
      task.layout.kernels[0].wavenumber() *
      (std::abs(box.high - box.low) / length_unit(task.scene) / 2 + sources.extent);
  Magnitude mode = load.bounds.size.norm * load.bounds.size.norm *
                   (static_cast<double>(sources.size()) / task.scene.options().wavenumber);
  Index m = 0;
  while (m < 2 || (mode < HUGE_VAL && (mode > 1e-12 || static_cast<double>(m) < 2 * half_phase)))
    mode = mode * (half_phase / static_cast<double>(++m));
  return m;
}

/// ∫ |F|² dθ, and −√(8π/k) Re(e^{iπ/4} F) in the forward direction.
template <class Real>
void measure_widths(const FieldTask<Complex<Real>>& task, Index i) {
  constexpr double two_pi = 2 * std::numbers::pi;
  SolvedLoad& load = *task.loads[i];
  std::vector<double> steps(directions_for_width(task, load));
  std::iota(steps.begin(), steps.end(), 0.0);
  const auto count = static_cast<double>(steps.size());
  const auto pattern = far_field_at(task, i, steps, count);
  const Matrix<double> values = pattern.judged(load, 0);
  const Magnitude bound = pattern.bound(load);
  double width = 0;
  for (Index p = 0; p < values.cols(); ++p)
    width += two_pi * std::norm(Point(values(0, p), values(1, p))) / count;
  // The real part may be far smaller than F, so it is taken before F is rounded to double.
  const auto forward = far_field_at(task, i, std::array{0.5}, 1, {1, 1});
  const double factor = -std::sqrt(two_pi / task.scene.options().wavenumber) * std::numbers::sqrt2;
  Measures& measures = load.judge.result().measures;
  measures.scattering_width = width;
  measures.extinction_width = factor * forward.judged(load, 0)(0, 0);
  if (!std::isfinite(width)) return;
  load.judge.take_answer(width, bound * (bound * two_pi + 2 * std::sqrt(two_pi * width)));
  load.judge.take_answer(measures.extinction_width, forward.bound(load) * (2 * factor));
}

template <class Real>
void measure_far_field(const FieldTask<Complex<Real>>& task) {
  const Options& options = task.scene.options();
  for (Index i = 0; i < std::ssize(task.loads); ++i) {
    SolvedLoad& load = *task.loads[i];
    const auto pattern = far_field_at(task, i, options.far_angle, 360);
    const Matrix<double> values = pattern.judged(load, 0);
    const Magnitude bound = pattern.bound(load);
    for (Index p = 0; p < values.cols(); ++p)
      load.judge.take_far_field({values(0, p), values(1, p)}, bound);
    if ((*filament_places(task.scene))[load.judge.filament()].is_far) measure_widths(task, i);
  }
}

}  // namespace

template <Scalar T>
void measure_answers(const FieldTask<T>& task) {
  if constexpr (is_complex<T>) {
    if (!task.scene.options().far_angle.empty()) measure_far_field(task);
  } else {
    if (task.scene.options().force) measure_force(task);
    if (task.scene.options().charge) measure_charges(task);
  }
  if (!task.scene.points().empty()) measure_field(task);
  if (!task.scene.options().at.empty()) measure_field_at(task);
}

#define MFSWEEP_ANSWERS(T) template void measure_answers<T>(const FieldTask<T>&);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_ANSWERS)

}  // namespace mfsweep::solve
