#include "cli/command.hpp"
#include "mfsweep/error.hpp"

namespace mfsweep::cli {

Action plot_command(Command& /*command*/) {
  return []() -> int { throw InputError("plot is not built yet"); };
}

}  // namespace mfsweep::cli
