// Any text is refused with a cause and a mark, or is a formula whose values and slopes at two
// precisions agree within their errors.

#include <algorithm>
#include <cstdint>
#include <optional>
#include <stdexcept>

#include "formula/formula.hpp"
#include "mfsweep/error.hpp"

namespace {

using namespace mfsweep;
using namespace mfsweep::formula;

/// The rough value has a spread too, so its error must also cover every point that near.
void compare(const Formula& formula, Value (Formula::*quantity)(const Place&) const, Place place) {
  const BigPrecision few(64);
  const Value rough = (formula.*quantity)(place);
  const BigPrecision many(256);
  place.x += place.spread / 2;
  place.spread = 0;
  const Value fine = (formula.*quantity)(place);
  if (!rough.is_finite() || !fine.is_finite()) return;
  if (Value{rough.value - fine.value, {}}.size() > (rough.error + fine.error) * 1.001) {
    throw std::logic_error("the two precisions disagree");
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string text(data, data + size);
  std::optional<Formula> formula;
  for (const Use use : {Use::shape, Use::field, Use::data}) {
    try {
      formula.emplace(text, use, use == Use::data);
    } catch (const InputError& error) {
      const std::string message = error.what();
      if (std::ranges::count(message, '\n') != 2 || !message.ends_with(" ^")) {
        throw std::logic_error(message);
      }
    }
  }
  if (!formula) return 0;
  for (const Place& place :
       {Place{.nx = 1.0, .k = 1}, Place{.x = -2.0, .ny = -1.0, .t = 1.0, .k = 30},
        Place{.x = 0.3, .y = 0.7, .nx = 0.6, .ny = 0.8, .k = 2, .spread = 0.5}}) {
    compare(*formula, &Formula::value, place);
    compare(*formula, &Formula::slope, place);
  }
  return 0;
}
