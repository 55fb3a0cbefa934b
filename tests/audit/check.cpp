#include "check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "../mfs/contract_bounds.hpp"
#include "commands.hpp"
#include "draws.hpp"
#include "mfs/keys/words.hpp"
#include "mfs/solve_matrix.hpp"
#include "mfs/spectrum.hpp"
#include "model/conditions.hpp"
#include "solve/branch_count.hpp"
#include "solve/precision/rung_choice.hpp"
#include "solve/system/factored_matrix.hpp"
#include "solve/system/symmetric_basis.hpp"

namespace mfsweep::audit {
namespace {

bool leaves_usual_range(const Scene& scene, const Method& method) {
  const auto is_extreme = [](double x) { return std::isnormal(x) && std::abs(std::log10(x)) > 30; };
  const double diameter = scene.bodies().diameter();
  return is_extreme(diameter) || is_extreme(scene.options().wavenumber * diameter) ||
         is_extreme(method.tikhonov) || std::ranges::any_of(scene.noises(), is_extreme) ||
         std::ranges::any_of(scene.filaments(), is_extreme, &Filament::size);
}

/// The promise that a cell breaks, if any.
std::string_view broken_promise(const Scene& scene, const Method& method, const CellResult& cell,
                                const Measures& truth, double miss) {
  if (cell.status == Status::ok) return miss > 1 ? "ok and wrong" : "";
  if (solve::climbs(method) && method.solver != Solver::fft && cell.cap == Cap::none)
    return "not ok under auto";
  const bool easy = !model::is_regularised(method) && method.solver != Solver::fft &&
                    scene.options().problem == Problem::exterior && truth.log10_cond < 8 &&
                    truth.log10_error > -8 && truth.log10_residual > -8 && cell.cap == Cap::none &&
                    !leaves_usual_range(scene, method) && !scene.has_formulas() &&
                    scene.is_simple();
  return easy ? "hidden in roundoff" : "";
}

std::vector<std::pair<std::string_view, bool>> kinds_of(const Scene& scene, const Method& method,
                                                        Index load, const CellResult& cell) {
  const Options& options = scene.options();
  const auto has_side = [&](Wall wall) {
    return std::ranges::count(scene.pieces(), wall, &model::Piece::condition) > 0;
  };
  const auto has_medium = [&](auto holds) {
    return std::ranges::any_of(
        scene.regions(), [&](const model::Region& region) { return holds(region.wavenumber.eps); });
  };
  const bool has_several = scene.bodies().size() > 1;
  return {{"a Dirichlet wall", has_side(Wall::dirichlet)},
          {"an impedance wall", has_side(Wall::impedance)},
          {"a penetrable wall", has_side(Wall::penetrable)},
          {"several bodies", has_several},
          {"bodies in a cavity", has_several && options.problem == Problem::interior},
          {"a floating body among several",
           has_several && std::ranges::any_of(scene.walls(), &model::SceneWall::floats)},
          {"loss", has_medium([](Point eps) { return eps.imag() > 0; })},
          {"negative eps", has_medium([](Point eps) { return eps.real() < 0; })},
          {"a filament in a material",
           (*model::filament_places(scene))[scene.filament_of(load)].region > 0},
          {"corners", scene.bodies().has_corners()},
          {"data that jump", !model::jumping_walls(scene).empty()},
          {"a body's own data", scene.bodies().has_data()},
          {"charge", options.charge},
          {"widths", !std::isnan(cell.measures.extinction_width)},
          {"a uniform field or a plane wave",
           std::isinf(scene.filaments()[scene.filament_of(load)].size)},
          {"solution", options.load == Load::solution},
          {"incident", options.load == Load::incident},
          {"data", options.load == Load::data || !options.data.empty()},
          {"the field's error", !std::isnan(cell.measures.log10_field_error)},
          {"placement circle", method.placement == Placement::circle},
          {"tikhonov", method.tikhonov > 0},
          {"cutoff", method.cutoff > 0},
          {"noise", scene.noise_of(load) > 0},
          {"force", options.force},
          {"the far field", !options.far_angle.empty()},
          {"the field at points", !scene.points().empty()},
          {"aux_depth", options.aux_scale == Scale::depth},
          {"aux_spacings", options.aux_scale == Scale::spacings},
          {"aux_critical", options.aux_scale == Scale::critical},
          {"probes auto", options.whole_wall},
          {"least squares", method.oversampling > 1},
          {"the Fourier form", cell.path == Path::fourier},
          {"the Fourier form above double", cell.path == Path::fourier && cell.digits > 16},
          {"the circle's spectrum", cell.path == Path::circle && method.solver != Solver::fft},
          {"the circle's fft", method.solver == Solver::fft},
          {"symmetric blocks",
           cell.path == Path::dense && system_size(scene, method).symmetry.order() > 1}};
}

std::string command_of_load(const Scene& scene, const Method& method, Index load) {
  model::SceneCell cell{scene.bodies(), method, scene.filaments()[scene.filament_of(load)],
                        scene.options()};
  cell.options.noise = scene.noise_of(load);
  return command_of(cell, scene.points());
}

/// The same cells by a plain solver with more digits.
solve::MatrixResult truths_for(const solve::MatrixResult& result, const Scene& strict,
                               const Method& method) {
  Method exact = method;
  const model::SystemSize size = system_size(strict, method);
  exact.solver =
      size.rows > size.columns || model::is_regularised(method) ? Solver::qr : Solver::lu;
  exact.digits = std::ranges::max(result.cells, {}, &CellResult::digits).digits;
  // A circle's closed form and the Fourier form are `ok` in double at any κ, and `roundoff` may be
  // far from enough.
  if (result.cond_status == Status::ok && result.log10_cond < 1000)
    exact.digits = std::max(exact.digits, Rung::at_least(result.log10_cond - 6).digits);
  // Doubles and limbs share one range of exponents, which Arb's numbers do not.
  if (leaves_usual_range(strict, method) && !strict.options().whole_wall)
    exact.digits = std::max(exact.digits, numeric::max_limb_digits);
  solve::MatrixResult truths;
  const auto falls_short = [](const CellResult& cell) { return cell.status == Status::roundoff; };
  if (model::is_regularised(method)) exact.digits += 16;  // a residual brings in κ²
  for (int tries = 0; tries < 5; ++tries) {
    exact.digits += tries == 0 ? 16 : 24 << tries;
    truths = mfs::solve_matrix(strict, exact);
    if (std::ranges::none_of(truths.cells, falls_short)) break;
  }
  return truths;
}

bool differs(const solve::MatrixResult& result, const solve::MatrixResult& truths, double floor) {
  return !std::ranges::equal(result.cells, truths.cells, [&](const auto& cell, const auto& truth) {
    return cell.status != Status::ok ||
           testing::worst_miss(cell, truth.measures, floor).share < 0.25;
  });
}

/// Holds the ends of the spectrum against the true κ, where the spectrum is cheap.
void audit_spectrum(const Scene& scene, const Method& method, solve::MatrixResult result,
                    const solve::MatrixResult& truths, long number, Tally& tally) {
  constexpr double most_seconds = 0.01;
  if (model::is_regularised(method) || result.cond_status != Status::ok ||
      truths.cond_status != Status::ok || mfs::spectrum_cost(scene, method).seconds > most_seconds)
    return;
  mfs::measure_spectrum(scene, method, result);
  if (result.cond_cap != Cap::none) return;
  const std::vector<double>& values = result.log10_singular_values;
  const bool is_whole = result.cond_status == Status::ok &&
                        std::ssize(values) == system_size(scene, method).columns &&
                        std::ranges::is_sorted(values, std::greater{});
  const double share =
      is_whole ? std::abs(values.front() - values.back() - truths.log10_cond) / 0.01 : HUGE_VAL;
  ++tally.ok_by_kind["singular values, in matrices"];
  double& worst = tally.worst["the span of the singular values"];
  worst = std::max(worst, share);
  if (share <= 1) return;
  ++tally.broken;
  fmt::print("scene {}: the singular values use {:.3g} of their bound\n  {}\n", number, share,
             command_of_load(scene, method, 0));
}

}  // namespace

Scene strict_scene(const Scene& scene) {
  Options options = scene.options();
  // No fixed probes reach as far into a corner as the whole wall does.
  if (!scene.bodies().has_corners() && std::exchange(options.whole_wall, false))
    options.probes = 40 * most_whole_wall_sources;
  // The truth's reference and sums have more digits too. Each is costly where sources must adapt.
  options.error_floor *= scene.is_simple() ? 1e-3 : 0.1;
  return {scene.bodies(), options, scene.filaments(), scene.points(), scene.noises()};
}

void audit_matrix(const Scene& scene, const Scene& strict, const Method& method, long number,
                  Tally& tally) {
  solve::counts_branches = true;
  const solve::MatrixResult result = mfs::solve_matrix(scene, method);
  solve::counts_branches = false;
  ++tally.matrices;
  solve::MatrixResult truths = truths_for(result, strict, method);
  // Beside a filament or a tip, the error may have a peak that is narrower than those probes' step.
  if (scene.options().whole_wall && !strict.options().whole_wall &&
      differs(result, truths, scene.options().error_floor)) {
    Options finer = strict.options();
    finer.probes = 200000;
    truths = truths_for(
        result, Scene(strict.bodies(), finer, strict.filaments(), strict.points(), strict.noises()),
        method);
    ++tally.with_finer_probes;
    fmt::print("scene {}: N {} is held against {} probes\n", number, method.n, finer.probes);
  }
  audit_spectrum(scene, method, result, truths, number, tally);
  for (std::size_t i = 0; i < result.cells.size(); ++i) {
    const CellResult& cell = result.cells[i];
    const CellResult& truth = truths.cells[i];
    if (cell.status == Status::invalid_filament) continue;
    if (cell.status == Status::singular && truth.status == Status::singular) continue;
    if (truth.status != Status::ok) {
      ++tally.unchecked;
      fmt::print("scene {}, load {}: the truth itself is {}, and the cell {}\n  {}\n", number, i,
                 word(truth.status), word(cell.status),
                 command_of_load(scene, method, static_cast<Index>(i)));
      continue;
    }
    ++tally.cells;
    const auto [share, measure] = testing::worst_miss(cell, truth, scene.options().error_floor);
    if (cell.status == Status::ok) {
      ++tally.ok_by_digits[std::min(cell.digits, 80)];
      for (const auto& [kind, is] : kinds_of(scene, method, static_cast<Index>(i), cell))
        tally.ok_by_kind[kind] += static_cast<long>(is);
      if (!tally.drawn_kind.empty()) ++tally.ok_by_kind[tally.drawn_kind];
      tally.worst[measure] = std::max(tally.worst[measure], share);
    } else {
      ++tally.roundoff;
      tally.roundoff_and_wrong += static_cast<long>(share > 1);
    }
    const std::string_view promise = broken_promise(scene, method, cell, truth.measures, share);
    tally.capped += static_cast<long>(cell.cap != Cap::none);
    tally.broken += static_cast<long>(!promise.empty());
    if (promise.empty()) continue;
    fmt::print("scene {}, load {}: {}: {} uses {:.3g} of its bound (path {}, {} digits)\n  {}\n",
               number, i, promise, measure, share, path_words[static_cast<int>(cell.path)],
               cell.digits, command_of_load(scene, method, static_cast<Index>(i)));
  }
}

void print_tally(const Tally& tally) {
  fmt::print("{} cells of {} matrices checked, {} promises broken\n", tally.cells, tally.matrices,
             tally.broken);
  for (const auto& [kind, count] : tally.ok_by_kind) fmt::print("  ok with {}: {}\n", kind, count);
  for (const auto& [digits, count] : tally.ok_by_digits) {
    fmt::print("  ok with {}{} digits: {}\n", digits, digits == 80 ? " or more" : "", count);
  }
  fmt::print("  not ok: {}, of which {} are in fact wrong, and {} met a cap\n", tally.roundoff,
             tally.roundoff_and_wrong, tally.capped);
  fmt::print("  matrices held against 200,000 probes, as 4000 differed: {}\n",
             tally.with_finer_probes);
  fmt::print("  not checked, as the truth itself was not ok: {}\n", tally.unchecked);
  for (const auto& [measure, share] : tally.worst) {
    if (share > 0)
      fmt::print("  largest share of its bound in an ok cell, {}: {:.2g}\n", measure, share);
  }
}

}  // namespace mfsweep::audit
