#include "cli/command.hpp"
#include "mfsweep/error.hpp"

namespace mfsweep::cli {

Action shape_command(Command& /*command*/) {
  return []() -> int { throw InputError("shape is not built yet"); };
}

}  // namespace mfsweep::cli
