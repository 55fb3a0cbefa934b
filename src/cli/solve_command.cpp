#include "cli/command.hpp"
#include "mfsweep/error.hpp"

namespace mfsweep::cli {

Action solve_command(Command& /*command*/) {
  return []() -> int { throw InputError("solve is not built yet"); };
}

}  // namespace mfsweep::cli
