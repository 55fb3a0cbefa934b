#include "formula/names.hpp"

#include <fmt/core.h>

#include <array>
#include <utility>

#include "support/spelling.hpp"

namespace mfsweep::formula {
namespace {

struct Name {
  std::string_view word;
  Operation operation;
};

#define MFSWEEP_NAME(word) (Name{#word, Operation::word})
constexpr std::array names{
    MFSWEEP_NAME(x),      MFSWEEP_NAME(y),     MFSWEEP_NAME(z),       MFSWEEP_NAME(r),
    MFSWEEP_NAME(theta),  MFSWEEP_NAME(k),     MFSWEEP_NAME(nx),      MFSWEEP_NAME(ny),
    MFSWEEP_NAME(t),      MFSWEEP_NAME(pi),    MFSWEEP_NAME(i),       MFSWEEP_NAME(exp),
    MFSWEEP_NAME(log),    MFSWEEP_NAME(sqrt),  MFSWEEP_NAME(sin),     MFSWEEP_NAME(cos),
    MFSWEEP_NAME(tan),    MFSWEEP_NAME(sinh),  MFSWEEP_NAME(cosh),    MFSWEEP_NAME(tanh),
    MFSWEEP_NAME(atan),   MFSWEEP_NAME(atan2), MFSWEEP_NAME(abs),     MFSWEEP_NAME(re),
    MFSWEEP_NAME(im),     MFSWEEP_NAME(conj),  MFSWEEP_NAME(besselj), MFSWEEP_NAME(bessely),
    MFSWEEP_NAME(hankel1)};
#undef MFSWEEP_NAME

/// What people type from habit, and what to write in its place.
struct Replacement {
  std::string_view typed;
  std::string_view wanted;
};

constexpr auto foreign_names = std::to_array<Replacement>({
    {"e", "exp(1) for Euler's number, and exp(x) for e^x"},
    {"j", "i for the imaginary unit"},
    {"ln", "log for the natural logarithm"},
    {"log10", "log(x)/log(10)"},
    {"log2", "log(x)/log(2)"},
    {"pow", "x^y for a power"},
    {"real", "re"},
    {"imag", "im"},
    {"arg", "atan2(im(z), re(z))"},
    {"angle", "atan2(im(z), re(z))"},
    {"arctan", "atan"},
    {"arctan2", "atan2"},
    {"cot", "1/tan(x)"},
    {"sec", "1/cos(x)"},
    {"csc", "1/sin(x)"},
    {"asin", "atan2(x, sqrt(1 - x^2))"},
    {"acos", "atan2(sqrt(1 - x^2), x)"},
    {"max", "(x + y + abs(x - y))/2"},
    {"min", "(x + y - abs(x - y))/2"},
    {"jv", "besselj(n, x)"},
    {"j0", "besselj(0, x)"},
    {"j1", "besselj(1, x)"},
    {"yv", "bessely(n, x)"},
    {"h0", "hankel1(0, x)"},
    {"besselh", "hankel1(n, x)"},
    {"hankel2", "besselj(n, x) - i*bessely(n, x)"},
});

constexpr auto foreign_characters = std::to_array<Replacement>({
    {"−", "-"},
    {"–", "-"},
    {"—", "-"},
    {"×", "*"},
    {"·", "*"},
    {"⋅", "*"},
    {"∗", "*"},
    {"÷", "/"},
    {"²", "^2"},
    {"³", "^3"},
    {"⁴", "^4"},
    {"ˆ", "^"},
    {"π", "pi"},
    {"θ", "theta"},
    {"√", "sqrt(...)"},
    {"\u00a0", "a plain space"},
    {"\u2009", "a plain space"},
    {"\u202f", "a plain space"},
    {"[", "("},
    {"{", "("},
    {"]", ")"},
    {"}", ")"},
    {"|", "abs(...)"},
    {".*", "*"},
    {"./", "/"},
    {".^", "^"},
});

std::string missing_variable(std::string_view name, Operation operation, Use use) {
  if (use == Use::shape) return fmt::format("a shape's only variable is t, not {}", name);
  if (operation == Operation::k) return "k has no value, as the job has no wavenumber";
  if (operation == Operation::t) {
    return "t belongs to a shape's formula; the polar angle of a point is theta";
  }
  return fmt::format("the normal's {} may stand only in data", name);
}

/// Advice for a name that the language lacks.
std::string unknown_name_advice(std::string_view name, bool is_called, Use use,
                                bool has_wavenumber) {
  if (const std::size_t dot = name.rfind('.'); dot != std::string_view::npos) {
    if (operation_named(name.substr(dot + 1))) {
      return fmt::format("write {}, with no prefix", name.substr(dot + 1));
    }
    name.remove_prefix(dot + 1);
  }
  const std::string lower = support::lower_case(name);
  for (const auto& [typed, wanted] : foreign_names) {
    if (typed == lower) return fmt::format("write {}", wanted);
  }
  const auto is_usable = [&](std::string_view word) {
    const std::optional<Operation> operation = operation_named(word);
    return operation && is_available(*operation, use, has_wavenumber);
  };
  // Names that were run together, as in xy or ikx.
  std::string product;
  for (std::size_t n = 0; n < name.size() && n < 4 && is_usable(name.substr(n, 1)); ++n) {
    product += fmt::format("{}*", name[n]);
    if (!is_called && is_usable(name.substr(n + 1))) {
      return fmt::format("write {}{} for a product", product, name.substr(n + 1));
    }
  }
  std::vector<std::string_view> choices;
  for (const auto& [word, operation] : names) {
    if (is_usable(word) && (operand_count(operation) > 0) == is_called) choices.push_back(word);
  }
  return support::suggestion(name, choices);
}

}  // namespace

std::optional<Operation> operation_named(std::string_view name) {
  for (const auto& [word, operation] : names) {
    if (word == name) return operation;
  }
  return std::nullopt;
}

bool is_available(Operation operation, Use use, bool has_wavenumber) {
  if (!is_variable(operation)) return true;
  if (use == Use::shape || operation == Operation::t) {
    return use == Use::shape && operation == Operation::t;
  }
  if (operation == Operation::nx || operation == Operation::ny) return use == Use::data;
  return operation != Operation::k || has_wavenumber;
}

std::string name_advice(std::string_view name, bool is_called, Use use, bool has_wavenumber) {
  if (const std::optional<Operation> operation = operation_named(name)) {
    return missing_variable(name, *operation, use);
  }
  return fmt::format("unknown {} {}; {}", is_called ? "function" : "name", support::excerpt(name),
                     unknown_name_advice(name, is_called, use, has_wavenumber));
}

std::string character_advice(std::string_view rest) {
  for (const auto& [typed, wanted] : foreign_characters) {
    if (rest.starts_with(typed)) {
      return fmt::format("a formula cannot hold \"{}\"; type {} in its place", typed, wanted);
    }
  }
  if (rest.starts_with('=')) return "a formula cannot hold \"=\"; write only the right-hand side";
  return "a formula cannot hold this character; its operators are + - * / and ^";
}

}  // namespace mfsweep::formula
