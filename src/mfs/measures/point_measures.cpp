#include <numbers>

#include "mfs/measures/field_measures.hpp"
#include "mfs/system/cost.hpp"
#include "numeric/arithmetic/allowance.hpp"
#include "physics/scene_geometry.hpp"

namespace mfsweep::mfs {
namespace {

/// Half of what `ok` promises of an answer, over its size or 1.
constexpr double answer_tolerance = 5e-10;

/// (sum + incident) × factor. On the boundary they may cancel, so a large term is added in Big.
template <class Real>
double in_job_units(const Real& sum, const Big& incident, double rounded_incident, double factor) {
  constexpr double largest_plain_term = 1e3;  // whose rounding is under 1e-12
  const double plain = (to_double(sum) + rounded_incident) * factor;
  if (std::abs(rounded_incident * factor) <= largest_plain_term && std::isfinite(plain))
    return plain;
  return to_double((convert<Big>(sum) + incident) * factor);
}

/// One component of the sources' field at some targets, and the bound on its error for a cell.
template <class T>
class FieldPart {
 public:
  FieldPart(Matrix<T> sums, Index cells, double factor)
      : sums_(std::move(sums)), response_(row_sizes<T>(sums_.view()), cells), factor_(factor) {}

  [[nodiscard]] Magnitude bound(const OpenCell& cell, Magnitude rounding) const {
    return (response_(cell.noise) + rounding * 2) * factor_;
  }

  /// A cell's values at each target, with a row for each part. `incident` is empty, or the row of
  /// the filament's terms.
  Matrix<double> judged(OpenCell& cell, Index row, Magnitude rounding,
                        View<const Like<T, Big>> incident = {}) const {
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
        // A value past double's range has no digits to get right.
        if (!std::isfinite(rounded) || (std::isinf(value) && limb_count<T> == 0)) continue;
        needs_digits = true;
        least = std::isfinite(value) ? std::min(least, std::abs(value)) : no_value;
      }
    }
    if (needs_digits)
      cell.on_field.require_relative({larger(Magnitude(least), 1), bound(cell, rounding)},
                                     answer_tolerance);
    return values;
  }

 private:
  Matrix<T> sums_;
  NoiseResponse response_;
  double factor_;
};

/// One cell's currents, and the rows of noise.
template <class T>
Matrix<T> rows_of_cell(const FieldTask<T>& task, Index cell) {
  const Index count = std::ssize(task.cells);
  return stacked<T>(task.rows.row_range(cell, 1),
                    task.rows.row_range(count, task.rows.rows - count));
}

/// For the scene's points of these indices, which lie in the field region.
template <class T>
void measure_at_some_points(const FieldTask<T>& task, std::span<const Index> indices,
                            const Matrix<double>& reference) {
  const Index cells = std::ssize(task.cells);
  const Index count = std::ssize(indices);
  const double unit = physics::length_unit(task.scene);
  const physics::Formulation<T>& formulation = task.formulation;
  std::vector<Point> places(count);
  Matrix<RealOf<T>> targets(count, 4);
  for (Index p = 0; p < count; ++p) {
    places[p] = task.scene.points()[indices[p]];
    targets(p, 0) = places[p].real() / unit;
    targets(p, 1) = places[p].imag() / unit;
  }
  const auto part_along = [&](physics::Quantity quantity, double x, double y, double sign) {
    for (Index p = 0; p < count; ++p) {
      targets(p, 2) = x;
      targets(p, 3) = y;
    }
    return FieldPart<T>(formulation.sums(quantity, task.rows, targets.view()), cells,
                        sign * formulation.unit(quantity));
  };
  // H = (∂/∂y, −∂/∂x) of the potential.
  const FieldPart<T> potential = part_along(physics::Quantity::potential, 0, 0, 1);
  const FieldPart<T> along_y = part_along(physics::Quantity::slope, 0, 1, 1);
  const FieldPart<T> along_x = part_along(physics::Quantity::slope, 1, 0, -1);
  const physics::SumRounding rounding = formulation.rounding({targets.view(), 0, 1});
  const Magnitude roundoff = formulation.sources().roundoff;

  for (Index i = 0; i < cells; ++i) {
    OpenCell& cell = *task.cells[i];
    const Magnitude in_potential = roundoff * rounding.potential.of(cell.size, cell.partial_sum);
    const Magnitude in_slope = roundoff * rounding.slope.of(cell.size, cell.partial_sum);
    const Matrix<Like<T, Big>> incident = formulation.incident(cell.filament, places);
    const Matrix<double> scattered = potential.judged(cell, i, in_potential);
    const Matrix<double> total =
        potential.judged(cell, i, in_potential, incident.view().row_range(0, 1));
    const Matrix<double> hx = along_y.judged(cell, i, in_slope, incident.view().row_range(2, 1));
    const Matrix<double> hy = along_x.judged(cell, i, in_slope, incident.view().row_range(1, 1));
    for (Index part = 0; part < parts_of<T>; ++part) {
      for (Index p = 0; p < count; ++p) {
        const Index point = indices[p];
        (part == 0 ? cell.result.field : cell.result.field_imag)[point] = {
            scattered(part, p), total(part, p),
            reference(parts_of<T> * cell.filament + part, point), hx(part, p), hy(part, p)};
      }
    }
  }
}

}  // namespace

template <Scalar T>
void measure_at_points(const FieldTask<T>& task) {
  const physics::Scene& scene = task.scene;
  const numeric::MemoryClaim memory(field_bytes(scene, task.rung, task.cells.size()),
                                    "for the field at points");
  const auto inside = scene.cache().per_scene.get([&] {
    return geometry::field_region_indices(scene.shape(), scene.options().problem, scene.points());
  });
  for (OpenCell* cell : task.cells) {
    cell->result.field.assign(scene.points().size(), {});
    if (is_complex<T>) cell->result.field_imag = cell->result.field;
  }
  const Index count = std::ssize(*inside);
  if (count == 0) return;
  const auto reference = physics::equation_of(scene.options()).reference_at_points(scene);
  for (Index first = 0; first < count; first += field_batch) {
    measure_at_some_points(
        task, std::span(*inside).subspan(first, std::min(field_batch, count - first)), *reference);
  }
}

template <Scalar T>
void measure_force(const FieldTask<T>& task) {
  const physics::Formulation<T>& formulation = task.formulation;
  const auto places = physics::filament_places(task.scene);
  Matrix<RealOf<T>> targets(2, 4);
  targets(0, 2) = targets(1, 3) = 1.0;
  for (Index i = 0; i < std::ssize(task.cells); ++i) {
    OpenCell& cell = *task.cells[i];
    const physics::FilamentPlace& place = (*places)[cell.filament];
    if (place.is_far) continue;
    for (const Index p : {0, 1})
      geometry::set_point(targets, p,
                          (*physics::exact_filaments(task.scene, task.rung))[cell.filament]);
    const FieldPart<T> slope(
        formulation.sums(physics::Quantity::slope, rows_of_cell(task, i).view(), targets.view()), 1,
        formulation.unit(physics::Quantity::slope));
    const Magnitude rounding =
        larger(formulation.sources().roundoff, physics::roundoff_at(task.rung, place.gap)) *
        formulation.rounding({targets.view(), std::abs(place.z), 1})
            .slope.of(cell.size, cell.partial_sum);
    const Matrix<double> force = slope.judged(cell, 0, rounding);
    cell.result.measures.force_x = force(0, 0);
    cell.result.measures.force_y = force(0, 1);
  }
}

template <Scalar T>
void measure_far_field(const FieldTask<T>& task) {
  const physics::Formulation<T>& formulation = task.formulation;
  const std::vector<double>& angles = task.scene.options().far_angle;
  Matrix<RealOf<T>> directions(std::ssize(angles), 2);
  const physics::Rounding noise = formulation.rounding({}).far_field;
  for (Index i = 0; i < std::ssize(task.cells); ++i) {
    OpenCell& cell = *task.cells[i];
    const Big back = std::fmod(task.scene.filaments()[cell.filament].phi, 360);
    for (Index p = 0; p < directions.rows(); ++p)
      geometry::set_point(directions, p,
                          geometry::BigPoint::turned(back + std::fmod(angles[p], 360), 360));
    const FieldPart<T> pattern(formulation.sums(physics::Quantity::far_field,
                                                rows_of_cell(task, i).view(), directions.view()),
                               1, formulation.unit(physics::Quantity::far_field));
    const Magnitude rounding =
        formulation.sources().roundoff * noise.of(cell.size, cell.partial_sum);
    const Matrix<double> values = pattern.judged(cell, 0, rounding);
    const Magnitude bound = pattern.bound(cell, rounding);
    CellResult& result = cell.result;
    result.far_field = result.far_field_imag = result.echo_width = angles;
    for (Index p = 0; p < values.cols(); ++p) {
      const Point far(values(0, p), values(values.rows() - 1, p));
      result.far_field[p] = far.real();
      result.far_field_imag[p] = far.imag();
      const double width = result.echo_width[p] = 2 * std::numbers::pi * std::norm(far);
      if (!std::isfinite(width)) continue;
      cell.on_field.require_relative(
          {std::max(width, 1.0), bound * (4 * std::numbers::pi * std::abs(far))}, answer_tolerance);
    }
  }
}

#define MFSWEEP_POINT_MEASURES(T)                          \
  template void measure_force<T>(const FieldTask<T>&);     \
  template void measure_far_field<T>(const FieldTask<T>&); \
  template void measure_at_points<T>(const FieldTask<T>&);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_POINT_MEASURES)

}  // namespace mfsweep::mfs
