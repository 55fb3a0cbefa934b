#include "cli/command.hpp"
#include "mfsweep/error.hpp"

namespace mfsweep::cli {

Action status_command(Command& /*command*/) {
  return []() -> int { throw InputError("status is not built yet"); };
}

}  // namespace mfsweep::cli
