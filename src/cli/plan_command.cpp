#include "cli/command.hpp"
#include "mfsweep/error.hpp"

namespace mfsweep::cli {

Action plan_command(Command& /*command*/) {
  return []() -> int { throw InputError("plan is not built yet"); };
}

}  // namespace mfsweep::cli
