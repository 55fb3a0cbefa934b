#include "cli/command.hpp"
#include "mfsweep/error.hpp"

namespace mfsweep::cli {

Action export_command(Command& /*command*/) {
  return []() -> int { throw InputError("export is not built yet"); };
}

}  // namespace mfsweep::cli
