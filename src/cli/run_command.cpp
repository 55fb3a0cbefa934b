#include "cli/command.hpp"
#include "mfsweep/error.hpp"

namespace mfsweep::cli {

Action run_command(Command& /*command*/) {
  return []() -> int { throw InputError("run is not built yet"); };
}

}  // namespace mfsweep::cli
