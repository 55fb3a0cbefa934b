#include "mfs/measures/fourier_measures.hpp"

#include "mfs/measures/field_measures.hpp"
#include "physics/scene_geometry.hpp"

namespace mfsweep::mfs {
namespace {

void judge_modal_currents(physics::FourierCell& solved, Magnitude smallest, OpenCell& cell) {
  Verdict& verdict = cell.on_currents;
  verdict.require_relative(solved.data_norm, 1e-3);
  verdict.require_relative(solved.norm, 1e-3);
  for (const Estimate& size : {solved.largest, solved.swing, solved.swing_norm})
    verdict.require_relative(size, 2e-3);
  if (!solved.sums_to_zero)
    verdict.require_floored(solved.mean, solved.largest.value * 0.99e-5, {});

  Measures& measures = cell.result.measures;
  measures.log10_cond_eff = (solved.data_norm.value / (smallest * solved.norm.value)).log10();
  measures.log10_current_max = (solved.sums_to_zero ? solved.swing : solved.largest).value.log10();
  measures.log10_current_mean = solved.sums_to_zero ? -HUGE_VAL : solved.mean.value.log10();
  measures.log10_current_swing = solved.swing.value.log10();
  measures.oscillation = solved.oscillation;
  cell.result.currents = std::move(solved.kept_currents);
  cell.result.swing = std::move(solved.kept_swing);
}

void judge_modal_wall(const physics::FourierCell& solved, const Options& options, OpenCell& cell) {
  const auto judged = [&](const Estimate& estimate) {
    cell.on_field.require_floored(estimate, options.error_floor, cell.expected_error);
    return estimate.value.log10();
  };
  cell.on_field.require_relative(solved.data_size, 2e-3);
  cell.result.measures.log10_error = judged(solved.error);
  cell.result.measures.log10_residual = judged(solved.residual);
  if (options.problem == Problem::interior)
    cell.result.measures.log10_offset = judged(solved.offset);
}

/// The force and the field at points, as sums over the sources.
template <RealNumber Real>
class SourceSums {
 public:
  SourceSums(const physics::Scene& scene, const Method& method, const Rung& rung)
      : scene_(scene),
        rung_(rung),
        formulation_(physics::formulate<Real>(scene, method, rung)),
        rows_(convert<Real>(numeric::random_rows(1 + noise_rows, method.n, 300))) {}

  void measure(const physics::FourierCell& solved, OpenCell& cell) {
    for (Index l = 0; l < rows_.cols(); ++l) rows_(0, l) = convert<Real>(solved.unknowns[l]);
    const auto n = static_cast<double>(rows_.cols());
    cell.size = {solved.largest.value, solved.norm.value};
    const double smoothness = solved.oscillation <= 1 ? std::sqrt(1 - solved.oscillation) : 1;
    cell.partial_sum = solved.mean.value * n + cell.size.largest +
                       solved.swing_norm.value * (std::sqrt(n) * smoothness / 2);
    // In the worst case, an error acts as white noise whose entries have its whole norm. That is a
    // bound already, and needs only half of a response's margin.
    cell.noise[0] = solved.unknowns_error / 2;
    OpenCell* const open = &cell;
    const FieldTask<Real> task{scene_, rung_, *formulation_, rows_.view(), {&open, 1}};
    if (scene_.options().force) measure_force(task);
    if (!scene_.points().empty()) measure_at_points(task);
  }

 private:
  const physics::Scene& scene_;
  Rung rung_;
  std::unique_ptr<const physics::Formulation<Real>> formulation_;
  Matrix<Real> rows_;  ///< a cell's unknowns, then white noise
};

}  // namespace

std::vector<OpenCell> measure_fourier_cells(const physics::Scene& scene, const Method& method,
                                            const Rung& rung, const physics::FourierForm& form,
                                            const physics::FourierSingularValues& sigma,
                                            std::span<const Index> loads) {
  const auto places = physics::filament_places(scene);
  const double log10_cond = (sigma.largest.value / sigma.smallest.value).log10();
  std::vector<OpenCell> cells;
  cells.reserve(loads.size());
  on_rung(rung, [&]<class Real>() {
    std::optional<SourceSums<Real>> sums;
    form.solve(loads, [&](physics::FourierCell& solved) {
      OpenCell& cell = cells.emplace_back(OpenCell{solved.load, scene.filament_of(solved.load)});
      cell.expected_error = physics::equation_of(scene.options())
                                .guess_error(scene, method, log10_cond, (*places)[cell.filament]);
      judge_modal_currents(solved, sigma.smallest.value, cell);
      judge_modal_wall(solved, scene.options(), cell);
      if (solved.unknowns.empty()) return;
      if (!sums) sums.emplace(scene, method, rung);
      sums->measure(solved, cell);
    });
  });
  return cells;
}

}  // namespace mfsweep::mfs
