#include "cli/command.hpp"
#include "mfsweep/error.hpp"

namespace mfsweep::cli {

Action report_command(Command& /*command*/) {
  return []() -> int { throw InputError("report is not built yet"); };
}

}  // namespace mfsweep::cli
