#include "cli/command.hpp"
#include "mfsweep/error.hpp"

namespace mfsweep::cli {

Action script_command(Command& /*command*/) {
  return []() -> int { throw InputError("script is not built yet"); };
}

}  // namespace mfsweep::cli
