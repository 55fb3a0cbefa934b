#pragma once

#include <string>

#include "cli/script/batch_request.hpp"

namespace mfsweep::cli {

/// Throws InputError for a request that makes no script.
std::string batch_script(const BatchRequest& request);

}  // namespace mfsweep::cli
