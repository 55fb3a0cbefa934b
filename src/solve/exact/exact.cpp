#include "solve/exact/exact.hpp"

#include <algorithm>

#include "model/measured_points.hpp"
#include "numeric/linalg/constant_views.hpp"
#include "solve/adaptive/refinement.hpp"
#include "solve/system/cost.hpp"
#include "solve/system/evaluation.hpp"
#include "solve/system/wall_data.hpp"

namespace mfsweep::solve {
namespace {

bool has_nystrom_reference(const Scene& scene) {
  return scene.is_simple() && !scene.has_formulas();
}

bool has_solution(const Scene& scene) { return scene.options().load == Load::solution; }

/// A hundredth of `error_floor`; and for the `reference` at the scene's points, of 1e-9. With
/// corners each digit costs far more, so a floor under 1e-8 is raised to that, but by at most 1000
/// times.
double reference_goal(const Scene& scene) {
  const bool at_points = !scene.points().empty() && scene.reuse().wants_reference;
  double floor = std::min(scene.options().error_floor, at_points ? 1e-9 : 1e-3);
  if (scene.bodies().has_corners()) floor = std::clamp(1e-8, floor, 1000 * floor);
  return floor / 100;
}

/// One for each filament.
std::shared_ptr<const std::vector<AdaptiveResult>> adaptive_references(const Scene& scene) {
  return scene.cache().per_scene.get([&] {
    return solve_adaptively(
        scene, {.error = reference_goal(scene), .share_of_size = 1e-4, .max_seconds = 60});
  });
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

/// The fields of all loads of an expansion at a piece's nodes.
template <class T>
std::shared_ptr<const Matrix<T>> expansion_on_wall(const Scene& scene, const Rung& rung,
                                                   const Expansion& expansion,
                                                   const Functional<T>& value,
                                                   const geometry::Nodes<RealOf<T>>& nodes) {
  numeric::Memo& cache = scene.cache().load_values;
  const Index region = value.terms.front().region;
  const std::tuple key{expansion.filaments(), expansion.ring_sizes(), region,
                       model::key_of(nodes, rung, value.piece)};
  return cache.get(key, [&] {
    cache.add_weight(number_bytes(scene, rung) *
                     static_cast<double>(nodes.count() * std::ssize(expansion.filaments())));
    const Matrix<Big> offsets = convert<Big>(nodes.points().col_range(0, 2));
    return in_sum_units<T>(scene,
                           expansion.field(scene, region, offsets.view(), value.piece).view());
  });
}

/// A row of one filament's field at a batch of points.
Matrix<Complex<Big>> expansion_at(const Scene& scene, const Expansion& expansion, Index filament,
                                  const model::PointBatch& batch) {
  return Matrix<Complex<Big>>(
      expansion.field(scene, batch).view().row_range(expansion.row_of(filament), 1));
}

/// A row of values at some points: within 1e-9, or else NaN.
Matrix<Complex<Big>> checked_at_points(const Scene& scene, Index filament,
                                       const model::PointBatch& batch) {
  if (has_solution(scene)) {
    return model::formula_values(scene, *scene.field_formula(filament), Quantity::value,
                                 batch.points, 0, 200, 1e-12)
        .values;
  }
  const Complex<Big> missing(no_value, no_value);
  const AdaptiveResult result = (*adaptive_references(scene))[filament];
  if (!(result.error < HUGE_VAL))
    return Matrix<Complex<Big>>(numeric::repeated(missing, 1, std::ssize(batch.points)));
  Matrix<Complex<Big>> values = expansion_at(scene, *result.fine, filament, batch);
  const Matrix<Complex<Big>> others = expansion_at(scene, *result.coarse, filament, batch);
  for (Index p = 0; p < values.cols(); ++p) {
    if (!(to_double(abs(values(0, p) - others(0, p))) <
          2e-10 * std::max(1.0, to_double(abs(values(0, p))))))
      values(0, p) = missing;
  }
  return values;
}

}  // namespace

bool is_given_on(const Scene& scene, const model::Piece& piece) {
  return has_solution(scene) ||
         (!has_nystrom_reference(scene) && piece.condition == Wall::dirichlet &&
          !scene.walls()[piece.wall].floats);
}

template <Scalar T>
reference::OnWall<T> exact_on_wall(const Scene& scene, const Rung& rung, const Functional<T>& value,
                                   std::span<const Index> filaments, Where where) {
  if (where == Where::on_wall && has_nystrom_reference(scene))
    return reference::on_wall<T>(scene, rung, filaments);
  return [&scene, rung, &value, filaments](const geometry::Nodes<RealOf<T>>& nodes) {
    if (is_given_on(scene, value.piece)) return wall_data(scene, rung, value, nodes, filaments);
    const auto results = adaptive_references(scene);
    Matrix<T> rows(std::ssize(filaments), nodes.count());
    for (Index i = 0; i < rows.rows(); ++i) {
      const Expansion* expansion = (*results)[filaments[i]].fine.get();
      if (expansion == nullptr) continue;
      copy(expansion_on_wall<T>(scene, rung, *expansion, value, nodes)
               ->view()
               .row_range(expansion->row_of(filaments[i]), 1),
           rows.view().row_range(i, 1));
    }
    apply_speeds(value, nodes.speeds(), rows.view());
    return rows;
  };
}

std::shared_ptr<const std::vector<ReferenceErrors>> reference_errors(const Scene& scene) {
  return scene.cache().per_scene.get([&] {
    const bool is_given = std::ranges::all_of(
        scene.pieces(), [&](const model::Piece& piece) { return is_given_on(scene, piece); });
    const bool has_points =
        model::measures_field(scene.options()) && !model::measured_points(scene)->empty();
    std::vector<ReferenceErrors> all;
    for (std::size_t i = 0; i < scene.filaments().size(); ++i) {
      const auto solved = [&] { return (*adaptive_references(scene))[i].error; };
      const Magnitude on_wall = has_nystrom_reference(scene) ? (*reference::wall_errors(scene))[i]
                                : is_given                   ? 0
                                                             : solved();
      const Magnitude at_points = !has_points ? HUGE_VAL : has_solution(scene) ? 0 : solved();
      const Magnitude shared = larger(on_wall, at_points);
      all.push_back({shared < HUGE_VAL ? shared : on_wall, shared});
    }
    return all;
  });
}

std::shared_ptr<const Matrix<double>> exact_at_points(const Scene& scene) {
  if (has_nystrom_reference(scene)) return reference::at_points(scene);
  return scene.cache().per_scene.get([&] {
    const BigPrecision precision(256);
    const Index parts = scene.is_complex() ? 2 : 1;
    Matrix<double> values(numeric::repeated(no_value, parts * std::ssize(scene.filaments()),
                                            std::ssize(scene.points())));
    for (const auto& batch : model::batches_of(scene, scene.points())) {
      for (const Index filament : valid_filaments(scene)) {
        const Matrix<Complex<Big>> row = checked_at_points(scene, filament, batch);
        for (Index p = 0; p < row.cols(); ++p) {
          values(parts * filament, batch.indices[p]) = to_double(row(0, p).re);
          if (parts == 2) values(2 * filament + 1, batch.indices[p]) = to_double(row(0, p).im);
        }
      }
    }
    return values;
  });
}

template <Scalar T>
std::shared_ptr<const model::BoundedRow<T>> exact_at_measured_points(const Scene& scene,
                                                                     const Rung& rung,
                                                                     Index filament, Index batch) {
  numeric::Memo& cache = scene.cache().load_values;
  return cache.get(std::tuple{filament, batch, rung.digits}, [&] {
    const BigPrecision precision(rung.scalar_bits() + 64);
    const model::PointBatch some = (*model::measured_points(scene))[batch];
    const model::BoundedRow<Complex<Big>> exact =
        has_solution(scene) ? model::formula_values(scene, *scene.field_formula(filament),
                                                    Quantity::value, some.points, 0, rung.bits())
                            : model::BoundedRow<Complex<Big>>{
                                  expansion_at(scene, *(*adaptive_references(scene))[filament].fine,
                                               filament, some),
                                  {}};
    cache.add_weight(number_bytes(scene, rung) * static_cast<double>(some.points.size()));
    model::BoundedRow<T> row{in_sum_units<T>(scene, exact.values.view()),
                             exact.error / model::kernel_of<T>(scene).unit(Quantity::value)};
    row.error =
        row.error + model::roundoff_at(rung, 0) * row_sizes<T>(row.values.view())[0].largest * 2;
    return row;
  });
}

#define MFSWEEP_EXACT(T)                                                                          \
  template reference::OnWall<T> exact_on_wall<T>(const Scene&, const Rung&, const Functional<T>&, \
                                                 std::span<const Index>, Where);                  \
  template std::shared_ptr<const model::BoundedRow<T>> exact_at_measured_points<T>(               \
      const Scene&, const Rung&, Index, Index);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_EXACT)

}  // namespace mfsweep::solve
