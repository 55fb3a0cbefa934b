#include "cli/command.hpp"
#include "mfsweep/error.hpp"

namespace mfsweep::cli {

Action best_command(Command& /*command*/) {
  return []() -> int { throw InputError("best is not built yet"); };
}

}  // namespace mfsweep::cli
