#include "sweep/schedule/shares.hpp"

#include <algorithm>
#include <numeric>
#include <queue>
#include <random>
#include <tuple>

#include "mfs/keys/validate.hpp"

namespace mfsweep::sweep {
namespace {

/// Factoring, which takes N³, overtakes assembly and Lanczos near N = 1000.
Count weight_of_sources(double sources) {
  const Count n = std::min<Count>(static_cast<Count>(sources), solve::max_dense_sources);
  return (n + 50) * (n + 50) * (n + 1000);
}

}  // namespace

Shares::Shares(const job::Job& job, int count) : count_(count) {
  constexpr Count most_dealt = store::most_shards;
  const job::Axis& ns = job.grid.axis(mfs::axis::n);
  const Count auxes = job.grid.axis(mfs::axis::aux).size();
  const Count curves = std::min(ns.size() * auxes, most_dealt);
  dealt_.resize(
      static_cast<std::size_t>(std::min(UnitSpace(job).units(), most_dealt / curves * curves)));

  const auto weight = [&](Count curve) { return weight_of_sources(ns.number(curve / auxes)); };
  std::vector<Count> dearest_first(static_cast<std::size_t>(curves));
  std::iota(dearest_first.begin(), dearest_first.end(), 0);
  std::ranges::stable_sort(dearest_first, std::greater{}, weight);

  // Each unit goes to the share that has least. Lots break ties, or one share would always get the
  // same auxiliary sizes. The standard fixes this generator's numbers.
  std::mt19937 lots;  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  using Load = std::tuple<Count, std::mt19937::result_type, int>;
  std::priority_queue<Load, std::vector<Load>, std::greater<>> loads;
  for (int share = 0; share < count; ++share) loads.emplace(0, share, share);
  for (Count first = 0; first < std::ssize(dealt_); first += curves) {
    for (const Count curve : dearest_first) {
      const auto [load, lot, share] = loads.top();
      loads.pop();
      loads.emplace(load + weight(curve), lots(), share);
      dealt_[static_cast<std::size_t>(first + curve)] = static_cast<std::uint16_t>(share);
    }
  }
}

ShareTallies::ShareTallies(const job::Job& job, int count)
    : grid_(job.grid),
      units_(job),
      shares_(job, count),
      tallies_(static_cast<std::size_t>(count)) {}

void ShareTallies::look(const store::RowChooser& chosen) {
  const Count filaments = grid_.filament_count();
  const store::Window& window = chosen.window;
  for (Count at = 0; at < window.cells;) {
    const Count line = (window.first + at) / filaments;
    const Count filament = (window.first + at) % filaments;
    const Count unit = units_.unit_of(grid_.matrix_of_line(line), filament);
    store::Tally& tally = tallies_[static_cast<std::size_t>(shares_.share_of(unit))];
    const Count end =
        std::min(window.cells, at + units_.end_filament(units_.scene_of(unit)) - filament);
    for (; at < end; ++at) chosen.count_cell(static_cast<std::size_t>(at), tally);
    // A matrix counts in the share that has its last filament.
    if ((window.first + end) % filaments != 0 || grid_.variant_of_line(line) != 0) continue;
    const Count place = line - window.first / filaments;
    tally.add_matrix(chosen.cond_status[place], chosen.cond_cap[place]);
  }
}

}  // namespace mfsweep::sweep
