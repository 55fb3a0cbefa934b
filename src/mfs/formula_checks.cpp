#include "mfs/formula_checks.hpp"

#include <fmt/core.h>

#include "formula/formula.hpp"
#include "mfsweep/error.hpp"

namespace mfsweep::mfs {

std::optional<std::string> formula_fault(const Curve& /*shape*/, const Options& options, Load role,
                                         const std::string& text) {
  try {
    const formula::Formula parsed(text,
                                  role == Load::data ? formula::Use::data : formula::Use::field,
                                  options.wavenumber > 0);
  } catch (const InputError& error) {
    const char* key = role == Load::incident ? "incident" : "solution";
    return fmt::format("{}: {}", role == Load::data ? "data" : key, error.what());
  }
  return std::nullopt;
}

}  // namespace mfsweep::mfs
