#include "check.hpp"

#include <fmt/format.h>

#include "../mfs/contract_bounds.hpp"
#include "draws.hpp"
#include "mfs/keys/axis_table.hpp"
#include "mfs/keys/option_table.hpp"
#include "mfs/keys/words.hpp"
#include "mfs/solve_matrix.hpp"
#include "solve/branch_count.hpp"
#include "solve/precision/rung_choice.hpp"
#include "solve/system/factored_matrix.hpp"
#include "solve/system/symmetric_basis.hpp"

namespace mfsweep::audit {
namespace {

bool leaves_usual_range(const Scene& scene, const Method& method) {
  const auto is_extreme = [](double x) { return std::isnormal(x) && std::abs(std::log10(x)) > 30; };
  const double diameter = scene.shape().diameter();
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
                    !leaves_usual_range(scene, method) && !model::has_formulas(scene.options());
  return easy ? "hidden in roundoff" : "";
}

std::vector<std::pair<std::string_view, bool>> kinds_of(const Scene& scene, const Method& method,
                                                        Index load, const CellResult& cell) {
  const Options& options = scene.options();
  return {{"a Dirichlet wall", options.wall == Wall::dirichlet},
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

/// The cell as the options of `mfsweep solve`.
std::string command_of(const Scene& scene, const Method& method, Index load) {
  Options options = scene.options();
  options.noise = scene.noise_of(load);
  const mfs::Settings settings{method, scene.filaments()[scene.filament_of(load)], options};
  std::string text = "--set 'shape={kind=fourier,modes=[";
  for (const auto& [k, c] : scene.shape().modes())
    text += fmt::format("[{},{:#},{:#}],", k, c.real(), c.imag());
  text += "]}'";
  const auto add = [&](const auto& key, double value, double usual) {
    if (value == usual) return;
    const std::string_view word = key.values.word_of(value);
    text += fmt::format(" --set {}={}", key.name, word.empty() ? fmt::format("{}", value) : word);
  };
  for (const mfs::AxisKey& key : mfs::axis_table) {
    if (!key.field.get || !key.is_in_use(options) || key.name == "incident" ||
        key.name == "solution" || key.name == "data")
      continue;
    add(key, key.field.get(settings), key.scale_option ? no_value : key.field.get({}));
  }
  for (const mfs::OptionKey& key : mfs::option_table) {
    if (key.field.get && key.form != mfs::OptionKey::Form::word_set)
      add(key, key.field.get(options), key.field.get({}));
  }
  if (options.noise > 0) text += fmt::format(" --set seed={}", options.seed);
  if (options.load != Load::filament) {
    text +=
        fmt::format(" --set '{}=\"{}\"'",
                    std::array{"", "incident", "solution", "data"}[static_cast<int>(options.load)],
                    options.formulas[settings.filament.formula]);
  }
  if (!options.data.empty()) text += fmt::format(" --set 'data=\"{}\"'", options.data);
  if (model::measures_field(options)) {
    std::string points;
    for (const Point z : options.at) points += fmt::format("[{},{}],", z.real(), z.imag());
    text += fmt::format(" --set measure=[field] --set at={}",
                        options.at_grid > 0 ? std::to_string(options.at_grid) : "[" + points + "]");
  }
  if (options.force) text += " --set measure=[force]";
  if (!options.far_angle.empty()) {
    text += fmt::format(" --set measure=[far_field] --set far_angle=[{}]",
                        fmt::join(options.far_angle, ","));
  }
  for (const Point z : scene.points()) text += fmt::format(" --at={},{}", z.real(), z.imag());
  return text;
}

/// The same cells by a plain solver with more digits.
solve::MatrixResult truths_for(const solve::MatrixResult& result, const Scene& strict,
                               const Method& method) {
  Method exact = method;
  exact.solver = model::collocation_points(method) > method.n || model::is_regularised(method)
                     ? Solver::qr
                     : Solver::lu;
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

}  // namespace

Scene strict_scene(const Scene& scene) {
  Options options = scene.options();
  if (std::exchange(options.whole_wall, false)) options.probes = 40 * most_whole_wall_sources;
  options.error_floor *= 1e-3;  // so the truth's reference and sums have more digits too
  return {scene.shape(), options, scene.filaments(), scene.points(), scene.noises()};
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
        result, Scene(strict.shape(), finer, strict.filaments(), strict.points(), strict.noises()),
        method);
    ++tally.with_finer_probes;
    fmt::print("scene {}: N {} is held against {} probes\n", number, method.n, finer.probes);
  }
  for (std::size_t i = 0; i < result.cells.size(); ++i) {
    const CellResult& cell = result.cells[i];
    const CellResult& truth = truths.cells[i];
    if (cell.status == Status::invalid_filament) continue;
    if (cell.status == Status::singular && truth.status == Status::singular) continue;
    if (truth.status != Status::ok) {
      ++tally.unchecked;
      fmt::print("scene {}, load {}: the truth itself is {}, and the cell {}\n  {}\n", number, i,
                 word(truth.status), word(cell.status),
                 command_of(scene, method, static_cast<Index>(i)));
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
               cell.digits, command_of(scene, method, static_cast<Index>(i)));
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
