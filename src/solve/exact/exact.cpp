#include "solve/exact/exact.hpp"

#include <numbers>
#include <utility>
#include "model/measured_points.hpp"
#include "numeric/linalg/constant_views.hpp"
#include "solve/exact/converged.hpp"
#include "solve/system/cost.hpp"
#include "solve/system/evaluation.hpp"
#include "solve/system/wall_data.hpp"

namespace mfsweep::solve {
namespace {

enum class Source { formula, wall_data, filament_reference, converged_solve };

Source source_at_points(const Scene& scene) {
  if (!scene.is_simple() || !model::has_formulas(scene.options()))
    return Source::filament_reference;
  return scene.options().load == Load::solution ? Source::formula : Source::converged_solve;
}

Source source_on_wall(const Scene& scene) {
  const Source source = source_at_points(scene);
  const bool is_given = scene.options().wall == Wall::dirichlet && !scene.floats(0);
  return source == Source::converged_solve && is_given ? Source::wall_data : source;
}

/// Takes values in the job's units to those of the kernel's sums.
template <class T>
Matrix<T> in_sum_units(const Scene& scene, View<const Complex<Big>> values) {
  const Big unit = model::kernel_of<T>(scene).exact_unit(Quantity::value);
  Matrix<T> sums(values.rows, values.cols);
  combine(sums.view(), values,
          [&](T& sum, const Complex<Big>& value) { sum = model::scalar_of<T>(value / unit); });
  return sums;
}

/// The fields of one size at a wall's nodes.
template <class T>
std::shared_ptr<const Matrix<T>> size_on_wall(const Scene& scene, const Rung& rung,
                                              const SolvedSize& size,
                                              const geometry::Nodes<RealOf<T>>& nodes) {
  numeric::Memo& cache = scene.cache().load_values;
  return cache.get(std::tuple{size.n, size.filaments.front(), model::key_of(nodes, rung, 0)}, [&] {
    cache.add_weight(number_bytes(scene, rung) *
                     static_cast<double>(nodes.count() * std::ssize(size.filaments)));
    return in_sum_units<T>(scene,
                           size.field(convert<Big>(nodes.points().col_range(0, 2)).view()).view());
  });
}

/// The reference at some points in the job's units, less its mean at the probes if that is free.
model::BoundedRow<Complex<Big>> exact_values(const Scene& scene, const Rung& rung, Index filament,
                                             std::span<const Point> points) {
  const bool is_formula = source_at_points(scene) == Source::formula;
  const auto values_at = [&](const Matrix<Big>& places) -> model::BoundedRow<Complex<Big>> {
    if (is_formula) {
      std::vector<formula::Place> exact;
      for (Index p = 0; p < places.rows(); ++p) {
        exact.push_back({.x = places(p, 0) * length_unit(scene),
                         .y = places(p, 1) * length_unit(scene),
                         .k = scene.options().wavenumber});
      }
      return model::formula_values(*scene.field_formula(filament), Quantity::value, exact,
                                   rung.bits());
    }
    const auto size = (*converged_fields(scene))[filament].fine;
    return {Matrix<Complex<Big>>(
                size->field(places.view()).view().row_range(size->row_of(filament), 1)),
            {}};
  };
  const BigPrecision precision(rung.scalar_bits() + 64);
  model::BoundedRow<Complex<Big>> row = values_at(model::targets_at_points<Big>(scene, points));
  if (!scene.has_free_constant()) return row;
  const auto on_wall = values_at(wall_coordinates(scene, probes_for_mean(scene.options())));
  const Complex<Big> mean = mean_of(on_wall.values.view());
  add_multiple<Complex<Big>>(row.values.view(), -1.0,
                             numeric::repeated(mean, 1, row.values.cols()));
  row.error = row.error + on_wall.error;
  return row;
}

/// The same for a near filament, at all measured points in the field. Its error is that of
/// reference::at_points, or infinite.
std::shared_ptr<const model::BoundedRow<Complex<double>>> near_filament_values(const Scene& scene,
                                                                               Index filament) {
  return scene.cache().load_values.get(std::tuple{filament}, [&] {
    const auto measured = model::measured_points(scene);
    const Index count = std::ssize(measured->in_field);
    std::vector<Point> points = measured->batch(0, count);
    const Index probes = scene.has_free_constant() ? probes_for_mean(scene.options()) : 0;
    for (Index j = 0; j < probes; ++j) {
      points.push_back(
          scene.shape().at(2 * std::numbers::pi * (static_cast<double>(j) + model::probe_shift) /
                           static_cast<double>(probes)));
    }
    const auto parts = reference::at_points(
        {scene.domain(), scene.options(), {scene.filaments()[filament]}, points});
    double mean = 0;
    for (Index j = 0; j < probes; ++j) mean += (*parts)(0, count + j) / static_cast<double>(probes);
    model::BoundedRow<Complex<double>> row{Matrix<Complex<double>>(1, count), {}};
    for (Index p = 0; p < count; ++p)
      row.values(0, p) = {(*parts)(0, p) - mean, scene.is_complex() ? (*parts)(1, p) : 0};
    const double largest = row_sizes(std::as_const(row).values.view())[0].largest.value();
    row.error =
        std::isfinite(largest) ? (probes > 0 ? 2e-9 : 1e-9) * std::max(1.0, largest) : HUGE_VAL;
    scene.cache().load_values.add_weight(16.0 * static_cast<double>(count));
    return row;
  });
}

/// A row of values at the scene's points of these indices: within 1e-9, or else NaN.
Matrix<Complex<Big>> checked_at_points(const Scene& scene, Index filament,
                                       std::span<const Index> indices) {
  std::vector<Point> points = model::chosen_points(scene.points(), indices);
  if (source_at_points(scene) == Source::formula)
    return model::formula_values(scene, *scene.field_formula(filament), Quantity::value, points, 0,
                                 200, 1e-12)
        .values;

  const Complex<Big> missing(no_value, no_value);
  const auto [fine, coarse, error] = (*converged_fields(scene))[filament];
  if (!(error < HUGE_VAL))
    return Matrix<Complex<Big>>(numeric::repeated(missing, 1, std::ssize(points)));
  points.emplace_back();  // a free constant is such that the value at the origin is 0
  const Matrix<Big> places = model::targets_at_points<Big>(scene, points);
  const auto row_of = [&](const SolvedSize& size) {
    Matrix<Complex<Big>> row(size.field(places.view()).view().row_range(size.row_of(filament), 1));
    for (Index p = 0; p < row.cols() && scene.has_free_constant(); ++p)
      row(0, p) -= row(0, row.cols() - 1);
    return row;
  };
  Matrix<Complex<Big>> values = row_of(*fine);
  const Matrix<Complex<Big>> others = row_of(*coarse);
  for (Index p = 0; p < values.cols(); ++p) {
    if (!(to_double(abs(values(0, p) - others(0, p))) <
          2e-10 * std::max(1.0, to_double(abs(values(0, p))))))
      values(0, p) = missing;
  }
  return values;
}

}  // namespace

template <Scalar T>
reference::OnWall<T> exact_on_wall(const Scene& scene, const Rung& rung,
                                   std::span<const Index> filaments) {
  const Source source = source_on_wall(scene);
  if (source == Source::filament_reference) return reference::on_wall<T>(scene, rung, filaments);
  const bool is_solved = source == Source::converged_solve;
  return [&scene, rung, filaments, is_solved](const geometry::Nodes<RealOf<T>>& nodes) {
    if (!is_solved) {
      // Both are the data of a Dirichlet condition.
      const Functional<T> value{model::field_of<T>(scene, 0, Quantity::value)};
      return wall_data(
          scene, rung,
          scene.options().load == Load::solution ? value : model::wall_conditions<T>(scene).front(),
          nodes, filaments);
    }
    Matrix<T> rows(std::ssize(filaments), nodes.count());
    for (Index i = 0; i < rows.rows(); ++i) {
      const auto size = (*converged_fields(scene))[filaments[i]].fine;
      if (!size) continue;
      copy(size_on_wall<T>(scene, rung, *size, nodes)
               ->view()
               .row_range(size->row_of(filaments[i]), 1),
           rows.view().row_range(i, 1));
    }
    return rows;
  };
}

std::shared_ptr<const std::vector<ReferenceErrors>> reference_errors(const Scene& scene) {
  return scene.cache().per_scene.get([&] {
    const Source source = source_on_wall(scene);
    const bool has_points = model::measures_field(scene.options()) && scene.is_simple() &&
                            !model::measured_points(scene)->in_field.empty();
    std::vector<ReferenceErrors> all;
    for (std::size_t i = 0; i < scene.filaments().size(); ++i) {
      Magnitude on_wall;
      if (source == Source::filament_reference) on_wall = (*reference::wall_errors(scene))[i];
      if (source == Source::converged_solve) on_wall = (*converged_fields(scene))[i].error;
      Magnitude at_points = has_points ? 0 : HUGE_VAL;
      if (has_points && source != Source::formula && (*filament_places(scene))[i].valid) {
        const auto filament = static_cast<Index>(i);
        at_points = is_near_filament(scene, filament) ? near_filament_values(scene, filament)->error
                                                      : (*converged_fields(scene))[i].error;
      }
      const Magnitude shared = larger(on_wall, at_points);
      all.push_back({shared < HUGE_VAL ? shared : on_wall, shared});
    }
    return all;
  });
}

std::shared_ptr<const Matrix<double>> exact_at_points(const Scene& scene) {
  if (source_at_points(scene) == Source::filament_reference) return reference::at_points(scene);
  return scene.cache().per_scene.get([&] {
    const BigPrecision precision(256);
    const Index parts = scene.is_complex() ? 2 : 1;
    Matrix<double> values(numeric::repeated(no_value, parts * std::ssize(scene.filaments()),
                                            std::ssize(scene.points())));
    const auto by_region = points_by_region(scene);
    const std::span<const Index> inside = by_region->front();
    for (const Index filament : valid_filaments(scene)) {
      for (Index first = 0; first < std::ssize(inside); first += field_batch) {
        const auto some = inside.subspan(first, std::min(field_batch, std::ssize(inside) - first));
        const Matrix<Complex<Big>> row = checked_at_points(scene, filament, some);
        for (Index p = 0; p < std::ssize(some); ++p) {
          values(parts * filament, some[p]) = to_double(row(0, p).re);
          if (parts == 2) values(2 * filament + 1, some[p]) = to_double(row(0, p).im);
        }
      }
    }
    return values;
  });
}

template <Scalar T>
std::shared_ptr<const model::BoundedRow<T>> exact_at_measured_points(const Scene& scene,
                                                                     const Rung& rung,
                                                                     Index filament, Index first) {
  numeric::Memo& cache = scene.cache().load_values;
  return cache.get(std::tuple{filament, first, rung.digits}, [&] {
    const std::vector<Point> points = model::measured_points(scene)->batch(first, field_batch);
    const auto from_table = [&]() -> model::BoundedRow<Complex<Big>> {
      return {convert<Complex<Big>>(near_filament_values(scene, filament)
                                        ->values.view()
                                        .col_range(first, std::ssize(points))),
              {}};
    };
    const auto [values, error] = is_near_filament(scene, filament)
                                     ? from_table()
                                     : exact_values(scene, rung, filament, points);
    cache.add_weight(number_bytes(scene, rung) * static_cast<double>(points.size()));
    model::BoundedRow<T> row{in_sum_units<T>(scene, values.view()),
                             error / model::kernel_of<T>(scene).unit(Quantity::value)};
    row.error =
        row.error + model::roundoff_at(rung, 0) * row_sizes<T>(row.values.view())[0].largest * 2;
    return row;
  });
}

#define MFSWEEP_EXACT(T)                                                            \
  template reference::OnWall<T> exact_on_wall<T>(const Scene&, const Rung&,         \
                                                 std::span<const Index>);           \
  template std::shared_ptr<const model::BoundedRow<T>> exact_at_measured_points<T>( \
      const Scene&, const Rung&, Index, Index);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_EXACT)

}  // namespace mfsweep::solve
