#include "cli/goal_arguments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string_view>

#include "mfsweep/error.hpp"
#include "support/spelling.hpp"
#include "support/text.hpp"

namespace mfsweep::cli {
namespace {

std::vector<double> parse_errors(std::string_view option, const std::vector<std::string>& lists) {
  std::vector<double> errors;
  for (const std::string& list : lists) {
    for (std::string text : support::split(list, ",")) {
      text.erase(0, text.find_first_not_of(' '));
      text.erase(text.find_last_not_of(' ') + 1);
      const std::optional<double> error = support::parse_number(text);
      if (!error) {
        throw InputError(
            fmt::format("{} {}: give a number above 0 such as 1e-8, or several such as 1e-4,1e-8",
                        option, support::printable(list)));
      }
      errors.push_back(*error);
    }
  }
  return errors;
}

}  // namespace

void GoalArguments::declare(Command& command) {
  command.option("--error", errors,
                 "Accept at most this error of the field on the wall, such as 1e-8. Several "
                 "errors, as in 1e-4,1e-8 or by repeating the option, get a row each.");
  command.option("--field-error", field_errors,
                 "In place of --error, bound the error at the points of the job's `at`.");
  command.option("--max-cond", bounds.max_cond, "Accept at most this condition number.");
  command.option("--max-oscillation", bounds.max_oscillation,
                 "Accept at most this oscillation of the currents. It is 0 if they are smooth, and "
                 "1 if they alternate in sign.");
  command.option("--format", format_name,
                 "Print the table as text, which is the default, or as csv, latex or json.");
  command.flag("--json", json, "This is short for --format json.");
}

std::vector<study::Goal> GoalArguments::goals() const {
  return study::aimed_at(parse_errors("--error", errors),
                         parse_errors("--field-error", field_errors), bounds);
}

study::AnswerFormat GoalArguments::format() const {
  // In the order of the enumerators.
  constexpr std::array<std::string_view, 4> names{"text", "json", "csv", "latex"};
  const std::string name = format_name.value_or(json ? "json" : "text");
  const auto* found = std::ranges::find(names, name);
  if (found == names.end()) {
    throw InputError(fmt::format("--format {}: write {}", support::printable(name),
                                 support::list_of_choices(names)));
  }
  if (json && name != "json")
    throw InputError(fmt::format("give --json or --format {}, not both", name));
  return static_cast<study::AnswerFormat>(found - names.begin());
}

}  // namespace mfsweep::cli
