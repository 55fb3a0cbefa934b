// Checks random cells against the same cells with many more digits, by the plain dense solver. The
// exit status is 1 if any promise of `ok` or `roundoff` is broken, or a cell could not be checked.
// The kind `all` draws from every kind in turn, and also fails if it never took one of the branches
// of a fast path.
//
// `estimates` and `polygons` check problems that are solved to a given error. They fail if an
// estimate is under half the true error, or an error is falsely said to be reached, or over a
// twentieth of the problems fall short of their error or could not be checked.

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <span>
#include <string>

#include "estimate_check.hpp"
#include "scenes.hpp"
#include "solve/branch_count.hpp"

namespace mfsweep::audit {
namespace {

struct Kind {
  std::string_view name;
  void (*audit_scene)(Dice&, long, Tally&);
};

constexpr std::array<Kind, 9> kinds{{{"laplace", audit_laplace},
                                     {"circles", audit_circles},
                                     {"ranges", audit_ranges},
                                     {"waves", audit_waves},
                                     {"fourier", audit_fourier},
                                     {"formulas", audit_formulas},
                                     {"rare", audit_rare_branches},
                                     {"bodies", audit_bodies},
                                     {"corners", audit_corners}}};

/// Returns the number of branches that were never taken.
long print_branches() {
  long missed = 0;
  for (const auto& [name, count] : solve::branch_counts()) {
    fmt::print("  {}: yes {}, no {}\n", name, count[1].load(), count[0].load());
    missed += static_cast<long>(count[0] == 0) + static_cast<long>(count[1] == 0);
  }
  return missed;
}

int audit_estimates(EstimateCase (*draw)(Dice&), long count, long seed, long first) {
  EstimateTally tally;
  for (long scene = first; scene < first + count; ++scene) {
    Dice dice(seed, scene);
    check_estimate(draw(dice), scene, tally);
  }
  print_tally(tally);
  const EstimateTally::Counts& all = tally.all;
  const long short_of_goal = std::max(count - all.reached, all.unchecked);
  return all.understated + all.falsely_reached == 0 && 20 * short_of_goal <= count ? 0 : 1;
}

int run(std::span<char*> words) {
  const std::string_view name = words.empty() ? "" : words[0];
  const auto* const kind = std::ranges::find(kinds, name, &Kind::name);
  const auto number = [&](std::size_t i, long usual) {
    return i < words.size() ? std::atol(words[i]) : usual;
  };
  const long cells = number(1, 0);
  const long seed = number(2, 1);
  const long first = number(3, 0);
  if (cells > 0 && (name == "estimates" || name == "polygons"))
    return audit_estimates(name == "polygons" ? polygon_case : smooth_case, cells, seed, first);
  if (cells <= 0 || (kind == kinds.end() && name != "all")) {
    fmt::print(stderr,
               "usage: audit all|laplace|circles|ranges|waves|fourier|formulas|rare|bodies|corners "
               "CELLS [SEED [FIRST_SCENE]]\n"
               "       audit estimates|polygons PROBLEMS [SEED [FIRST_SCENE]]\n");
    return 2;
  }

  Tally tally;
  // A scene gives some thirty cells, so this many scenes end an audit that draws none.
  for (long scene = first; tally.cells + tally.unchecked < cells && scene < first + cells + 20;
       ++scene) {
    Dice dice(seed, scene);
    tally.drawn_kind = {};
    (name == "all" ? kinds[scene % kinds.size()] : *kind).audit_scene(dice, scene, tally);
  }
  print_tally(tally);
  const long missed = name == "all" ? print_branches() : 0;
  if (missed > 0) fmt::print("{} branches were never taken\n", missed);
  return tally.broken + tally.unchecked + missed == 0 && tally.cells >= cells ? 0 : 1;
}

}  // namespace
}  // namespace mfsweep::audit

int main(int argc, char** argv) {
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  return mfsweep::audit::run({argv + 1, static_cast<std::size_t>(argc - 1)});
}
