#include "formula/formula.hpp"

#include <algorithm>

#include "formula/names.hpp"
#include "formula/steps.hpp"

namespace mfsweep::formula {

struct Formula::Program {
  std::string text;
  std::vector<Step> steps;
};

Formula::Formula(std::string text, Use use, bool has_wavenumber) {
  std::vector<Step> steps = parse(text, use, has_wavenumber);
  program_ = std::make_shared<const Program>(Program{std::move(text), std::move(steps)});
}

const std::string& Formula::text() const { return program_->text; }

bool Formula::uses(std::string_view variable) const {
  const std::optional<Operation> wanted = operation_named(variable);
  return std::ranges::any_of(program_->steps,
                             [&](const Step& step) { return step.operation == wanted; });
}

Value Formula::value(const Place& place) const { return value_of(program_->steps, place); }
Value Formula::slope(const Place& place) const { return slope_of(program_->steps, place); }
bool Formula::is_real(const Place& place) const { return has_real_value(program_->steps, place); }

}  // namespace mfsweep::formula
