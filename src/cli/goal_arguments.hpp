#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/command.hpp"
#include "study/query/best.hpp"

namespace mfsweep::cli {

/// The options that `best` and `tune` share: what a cell must reach, and how the rows are printed.
struct GoalArguments {
  std::vector<std::string> errors;  ///< each a number, or several with commas
  std::vector<std::string> field_errors;
  study::Goal bounds;
  std::optional<std::string> format_name;
  bool json = false;

  void declare(Command& command);
  /// Both throw InputError.
  [[nodiscard]] std::vector<study::Goal> goals() const;
  [[nodiscard]] study::AnswerFormat format() const;
};

}  // namespace mfsweep::cli
