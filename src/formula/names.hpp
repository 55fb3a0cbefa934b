#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "formula/steps.hpp"

// The words of the language, and advice for words and characters that are not in it.
namespace mfsweep::formula {

/// The variable, constant or function of this name, in any kind of formula.
std::optional<Operation> operation_named(std::string_view name);

/// False for a variable that this kind of formula lacks.
bool is_available(Operation operation, Use use, bool has_wavenumber);

/// Why this name is refused, and what to write. `is_called` says that a bracket follows it.
std::string name_advice(std::string_view name, bool is_called, Use use, bool has_wavenumber);

/// The same for the character that `rest` starts with.
std::string character_advice(std::string_view rest);

}  // namespace mfsweep::formula
