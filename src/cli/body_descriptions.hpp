#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "model/bodies.hpp"

// What the command `shape` says of each body. Bodies count from 1.
namespace mfsweep::cli {

/// One line, such as "6 corners from 90 to 270 degrees; dirichlet; in body 1".
std::string body_summary(const model::Bodies& bodies, const Options& options, Index body);

nlohmann::ordered_json body_json(const model::Bodies& bodies, const Options& options, Index body);

}  // namespace mfsweep::cli
