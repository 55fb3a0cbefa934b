#include "sweep/schedule/shares.hpp"

#include <algorithm>
#include <numeric>
#include <queue>
#include <random>
#include <tuple>

#include "solve/precision/rung_choice.hpp"

namespace mfsweep::sweep {
namespace {

/// Returns the relative cost of a matrix with this many sources. The factorization, which grows as
/// N³, overtakes assembly and the Lanczos iteration near N = 1000.
Count weight_of_sources(Count sources) {
  const Count n = std::min<Count>(sources, solve::max_dense_sources);
  return (n + 50) * (n + 50) * (n + 1000);
}

}  // namespace

Shares::Shares(const job::Job& job, int count) : count_(count) {
  constexpr Count max_period = store::max_shards;
  const job::Axis& ns = job.grid.axis(mfs::axis::n);
  const Count auxes = job.grid.axis(mfs::axis::aux).size();
  const Count curves = std::min(ns.size() * auxes, max_period);
  const UnitSpace units(job);
  share_of_unit_.resize(
      static_cast<std::size_t>(std::min(units.units(), max_period / curves * curves)));

  const auto sources = [&](Count curve) { return static_cast<Count>(ns.number(curve / auxes)); };
  const auto weight = [&](Count curve) { return weight_of_sources(sources(curve)); };
  std::vector<Count> by_falling_cost(static_cast<std::size_t>(curves));
  std::iota(by_falling_cost.begin(), by_falling_cost.end(), 0);
  std::ranges::stable_sort(by_falling_cost, std::greater{}, weight);

  // Greedy list scheduling: each unit goes to the share with the least load. Ties are broken at
  // random, or one share would always get the same auxiliary sizes. The C++ standard fixes the
  // sequence of this generator, so all shards agree.
  std::mt19937 tie_breaker;  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  using Load = std::tuple<Count, std::mt19937::result_type, int>;
  std::priority_queue<Load, std::vector<Load>, std::greater<>> loads;
  for (int share = 0; share < count; ++share) loads.emplace(0, share, share);
  for (Count first = 0; first < std::ssize(share_of_unit_); first += curves) {
    // These units have one shape, whose unknowns are about a fixed multiple of N.
    const Count matrix = units.matrix_of(first);
    const Count unknowns = unknowns_of_matrix(job, matrix);
    const Count n = job.grid.method(matrix).n;
    for (const Count curve : by_falling_cost) {
      const auto [load, tie, share] = loads.top();
      loads.pop();
      loads.emplace(load + weight_of_sources(sources(curve) * unknowns / n), tie_breaker(), share);
      share_of_unit_[static_cast<std::size_t>(first + curve)] = static_cast<std::uint16_t>(share);
    }
  }
}

ShareTallies::ShareTallies(const job::Job& job, int count)
    : grid_(job.grid),
      units_(job),
      shares_(job, count),
      tallies_(static_cast<std::size_t>(count)) {}

void ShareTallies::add_window(const store::RowSelector& selected) {
  const Count filaments = grid_.filament_count();
  const store::Window& window = selected.window;
  for (Count at = 0; at < window.cells;) {
    const Count line = (window.first + at) / filaments;
    const Count filament = (window.first + at) % filaments;
    const Count unit = units_.unit_of(grid_.matrix_of_line(line), filament);
    store::Tally& tally = tallies_[static_cast<std::size_t>(shares_.share_of(unit))];
    const Count end =
        std::min(window.cells, at + units_.end_filament(units_.scene_of(unit)) - filament);
    for (; at < end; ++at) selected.count_cell(static_cast<std::size_t>(at), tally);
    // A matrix counts in the share that has its last filament.
    if ((window.first + end) % filaments != 0 || grid_.variant_of_line(line) != 0) continue;
    const Count place = line - window.first / filaments;
    tally.add_matrix(selected.cond_status[place], selected.cond_cap[place]);
  }
}

}  // namespace mfsweep::sweep
