#include "cli/command.hpp"
#include "mfsweep/error.hpp"

namespace mfsweep::cli {

Action doctor_command(Command& /*command*/) {
  return []() -> int { throw InputError("doctor is not built yet"); };
}

}  // namespace mfsweep::cli
