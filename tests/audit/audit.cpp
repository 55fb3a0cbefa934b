// Checks random cells against the same cells with many more digits, by the plain dense solver. The
// exit status is 1 if any promise of `ok` or `roundoff` is broken, or a cell could not be checked.
#include <fmt/format.h>

#include <cstdio>
#include <cstdlib>
#include <span>

#include "scenes.hpp"

int main(int argc, char** argv) {
  using namespace mfsweep::audit;  // NOLINT(google-build-using-namespace)
  const std::map<std::string_view, decltype(&audit_laplace)> kinds{{"ranges", audit_ranges},
                                                                   {"circles", audit_circles},
                                                                   {"laplace", audit_laplace},
                                                                   {"fourier", audit_fourier},
                                                                   {"waves", audit_waves}};
  std::span<char*> words(argv + 1, argc - 1);
  auto audit_scene = audit_laplace;
  if (!words.empty() && kinds.contains(words[0])) {
    audit_scene = kinds.at(words[0]);
    words = words.subspan(1);
  }
  const long cells = words.empty() ? 0 : std::atol(words[0]);
  const long seed = words.size() > 1 ? std::atol(words[1]) : 1;
  const long first = words.size() > 2 ? std::atol(words[2]) : 0;
  if (cells <= 0) {
    fmt::print(stderr,
               "usage: audit [ranges|circles|laplace|fourier|waves] CELLS [SEED [FIRST_SCENE]]\n");
    return 2;
  }
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  Tally tally;
  // A scene gives some thirty cells, so this many scenes end an audit that draws none.
  for (long scene = first; tally.cells + tally.unchecked < cells && scene < first + cells + 20;
       ++scene) {
    Dice dice(seed, scene);
    audit_scene(dice, scene, tally);
  }
  print_tally(tally);
  return tally.broken == 0 && tally.unchecked == 0 && tally.cells >= cells ? 0 : 1;
}
