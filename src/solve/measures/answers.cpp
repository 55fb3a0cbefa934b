// The measures that are promised to nine digits: the field at points, the force and the far field.

#include <algorithm>
#include <numbers>

#include "model/incident.hpp"
#include "model/measured_points.hpp"
#include "numeric/arithmetic/allowance.hpp"
#include "solve/exact/exact.hpp"
#include "solve/measures/measures.hpp"
#include "solve/system/cost.hpp"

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

kernel::FieldRounding worst_field_rounding(std::span<const kernel::FieldRounding> targets) {
  kernel::FieldRounding worst;
  for (const auto& [value, slope] : targets) {
    worst.value.cover(value);
    worst.slope.cover(slope);
  }
  return worst;
}

/// A 3 × points matrix as model::exact_incident gives it, for a load's field in a region.
template <class T>
Matrix<WithReal<T, Big>> incident_in_region(const FieldTask<T>& task, Index filament, Index region,
                                            std::span<const Point> points) {
  const model::FilamentPlace place = (*filament_places(task.scene))[filament];
  if (place.region != region) return {3, std::ssize(points)};
  Matrix<WithReal<T, Big>> rows = model::exact_incident<T>(task.scene, task.rung, filament, points);
  if (const double p = task.scene.regions()[region].p; p != 1 && place.is_point())
    combine(rows.view(), rows.view(), [&](auto& value, const auto& /*same*/) { value *= Big(p); });
  return rows;
}

/// At the scene's points of these indices, which lie in the region.
template <class T>
void measure_at_points(const FieldTask<T>& task, const ScatteredField<T>& field, Index region,
                       std::span<const Index> indices, const Matrix<double>& reference) {
  const Index count = std::ssize(indices);
  const std::vector<Point> places = model::chosen_points(task.scene.points(), indices);
  Matrix<RealOf<T>> targets = model::targets_at_points<RealOf<T>>(task.scene, places);
  const kernel::FieldRounding rounding =
      worst_field_rounding(field_rounding(task.layout, region, {targets.view(), 0, 1}));
  const auto along = [&](Quantity quantity, Point direction, double factor) {
    for (Index p = 0; p < count; ++p) {
      targets(p, 2) = direction.real();
      targets(p, 3) = direction.imag();
    }
    const Functional<T> part = model::field_of<T>(task.scene, region, quantity);
    return Answers<T>(evaluate(task.layout, field, part, targets.view()), std::ssize(task.loads),
                      factor * part.unit, task.layout.roundoff, rounding.of(quantity));
  };
  // H = (∂/∂y, −∂/∂x) of the potential, over p.
  const double over_p = 1 / task.scene.regions()[region].p;
  const Answers<T> potential = along(Quantity::value, 0, 1);
  const Answers<T> along_y = along(Quantity::slope, {0, 1}, over_p);
  const Answers<T> along_x = along(Quantity::slope, {1, 0}, -over_p);

  for (Index i = 0; i < std::ssize(task.loads); ++i) {
    SolvedLoad& load = *task.loads[i];
    const Index filament = load.judge.filament();
    const Matrix<WithReal<T, Big>> incident = incident_in_region(task, filament, region, places);
    const Matrix<double> scattered = potential.judged(load, i);
    const Matrix<double> total = potential.judged(load, i, incident.view().row_range(0, 1));
    const Matrix<double> hx = along_y.judged(load, i, incident.view().row_range(2, 1));
    const Matrix<double> hy = along_x.judged(load, i, incident.view().row_range(1, 1));
    CellResult& result = load.judge.result();
    for (Index part = 0; part < parts_of<T>; ++part) {
      for (Index p = 0; p < count; ++p) {
        (part == 0 ? result.field : result.field_imag)[indices[p]] = {
            scattered(part, p), total(part, p),
            reference(parts_of<T> * filament + part, indices[p]), hx(part, p), hy(part, p)};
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
  const auto by_region = points_by_region(scene);
  for (Index region = 0; region < std::ssize(*by_region); ++region) {
    const std::span<const Index> inside = (*by_region)[region];
    if (inside.empty()) continue;
    const auto reference = exact_at_points(scene);
    for (Index first = 0; first < std::ssize(inside); first += field_batch) {
      measure_at_points(task, field, region,
                        inside.subspan(first, std::min(field_batch, std::ssize(inside) - first)),
                        *reference);
    }
  }
}

/// The total field at up to field_batch of Options::at that lie in the field, from `first` on.
template <class T>
void measure_totals(const FieldTask<T>& task, const ScatteredField<T>& field, Index first) {
  const Scene& scene = task.scene;
  const auto measured = model::measured_points(scene);
  const std::vector<Point> places = measured->batch(first, field_batch);
  const Matrix<RealOf<T>> targets = model::targets_at_points<RealOf<T>>(scene, places);
  const Functional<T> value = model::field_of<T>(scene, 0, Quantity::value);
  const Answers<T> potential(
      evaluate(task.layout, field, value, targets.view()), std::ssize(task.loads), value.unit,
      task.layout.roundoff,
      worst_field_rounding(field_rounding(task.layout, 0, {targets.view(), 0, 1})).value);
  for (Index i = 0; i < std::ssize(task.loads); ++i) {
    SolvedLoad& load = *task.loads[i];
    const Index filament = load.judge.filament();
    numeric::Memo& cache = scene.cache().load_values;
    const auto incident = cache.get(std::tuple{filament, first, task.rung.digits}, [&] {
      cache.add_weight(3 * number_bytes(scene, Rung::big(task.rung.digits + 20)) *
                       static_cast<double>(places.size()));
      return incident_in_region(task, filament, 0, places);
    });
    const Matrix<double> total = potential.judged(load, i, incident->view().row_range(0, 1));
    CellResult& result = load.judge.result();
    for (Index part = 0; part < parts_of<T>; ++part) {
      for (Index p = 0; p < total.cols(); ++p)
        (part == 0 ? result.field_at : result.field_at_imag)[measured->in_field[first + p]] =
            total(part, p);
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
  const Index count = std::ssize(model::measured_points(task.scene)->in_field);
  for (Index first = 0; first < count; first += field_batch) measure_totals(task, field, first);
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
        evaluate(task.layout, field_of_load(task, i), slope, targets.view()), 1, slope.unit,
        larger(task.layout.roundoff, model::roundoff_at(task.rung, place.gap)),
        field_rounding(task.layout, place.region, {targets.view(), std::abs(place.z), 1})[0].slope);
    const Matrix<double> force = gradient.judged(load, 0);
    load.judge.result().measures.force_x = force(0, 0);
    load.judge.result().measures.force_y = force(0, 1);
  }
}

template <class Real>
void measure_far_field(const FieldTask<Complex<Real>>& task) {
  using T = Complex<Real>;
  const std::vector<double>& angles = task.scene.options().far_angle;
  Functional<T> far_field = model::field_of<T>(task.scene, 0, Quantity::far_field);
  far_field.terms[0].weight = {1.0, 1.0};  // √2 e^{iπ/4}, which the kernel's unit lacks
  kernel::Rounding rounding;
  for (const model::ColumnBlock<Real>& block : task.layout.columns) {
    if (block.region != 0) continue;
    rounding.add(task.layout.kernels[0].far_field_rounding(static_cast<double>(block.size()),
                                                           block.sources.extent));
  }
  Matrix<Real> directions(std::ssize(angles), 2);
  for (Index i = 0; i < std::ssize(task.loads); ++i) {
    SolvedLoad& load = *task.loads[i];
    const Big back = std::fmod(task.scene.filaments()[load.judge.filament()].phi, 360);
    for (Index p = 0; p < directions.rows(); ++p)
      geometry::set_point(directions, p,
                          geometry::BigPoint::from_turns(back + std::fmod(angles[p], 360), 360));
    const Answers<T> pattern(
        evaluate(task.layout, field_of_load(task, i), far_field, directions.view()), 1,
        far_field.unit, task.layout.roundoff, rounding);
    const Matrix<double> values = pattern.judged(load, 0);
    const Magnitude bound = pattern.bound(load);
    for (Index p = 0; p < values.cols(); ++p)
      load.judge.take_far_field({values(0, p), values(1, p)}, bound);
  }
}

}  // namespace

template <Scalar T>
void measure_answers(const FieldTask<T>& task) {
  if constexpr (is_complex<T>) {
    if (!task.scene.options().far_angle.empty()) measure_far_field(task);
  } else {
    if (task.scene.options().force) measure_force(task);
  }
  if (!task.scene.points().empty()) measure_field(task);
  if (!task.scene.options().at.empty()) measure_field_at(task);
}

#define MFSWEEP_ANSWERS(T) template void measure_answers<T>(const FieldTask<T>&);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_ANSWERS)

}  // namespace mfsweep::solve
