#include "study/plot/plot_style.hpp"

#include <fmt/format.h>

#include <array>
#include <utility>

#include "mfsweep/error.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

std::optional<double> parse_inches(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, double>, 4> per_inch{
      {{"cm", 2.54}, {"mm", 25.4}, {"in", 1}, {"pt", 72}}};
  for (const auto& [unit, count] : per_inch) {
    if (!text.ends_with(unit)) continue;
    const auto number = support::parse_number(text.substr(0, text.size() - unit.size()));
    if (number && *number / count >= 1 && *number / count <= 100 / 2.54) return *number / count;
  }
  return {};
}

gnuplot::Page parse_size(std::string text) {
  std::erase(text, ' ');
  const std::size_t comma = text.find(',');
  const auto width = parse_inches(text.substr(0, comma));
  const auto height = comma < text.size() ? parse_inches(text.substr(comma + 1)) : std::nullopt;
  if (width && height) return {*width, *height};
  throw InputError(
      fmt::format("--size {}: write WIDTH,HEIGHT, such as 8.5cm,6cm: each from 2.54 to 100 cm, in "
                  "cm, mm, in or pt",
                  support::printable(text)));
}

}  // namespace

PlotStyle::PlotStyle(const StyleRequest& request) : title(request.title) {
  if (request.size) size = parse_size(*request.size);
  const double points = request.font_size.value_or(size ? 8 : gnuplot::font_points);
  if (!(points >= 4 && points <= 40)) {
    throw InputError(fmt::format("--font-size {}: give it in points, from 4 to 40", points));
  }
  zoom = points / gnuplot::font_points;
  if (size) size = {size->width / zoom, size->height / zoom, zoom, true};
}

}  // namespace mfsweep::study
