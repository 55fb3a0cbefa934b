#include "cli/solve/point_arguments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "mfsweep/error.hpp"
#include "outline/read/outline_cells.hpp"
#include "outline/read/outline_file.hpp"
#include "support/text.hpp"

namespace mfsweep::cli {
namespace {

/// Parses a list of finite numbers with commas. The result is empty if any item is not one.
std::vector<double> parse_numbers(std::string_view text) {
  std::vector<double> numbers;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find(',', start), text.size());
    const auto number =
        support::parse_number(outline::trimmed(text.substr(start, end - start), " "));
    if (!number) return {};
    numbers.push_back(*number);
    start = end + 1;
  }
  return numbers;
}

}  // namespace

Point parse_pair(std::string_view option, std::string_view form, std::string_view text) {
  if (const std::vector<double> numbers = parse_numbers(text); numbers.size() == 2) {
    return {numbers[0], numbers[1]};
  }
  throw InputError(
      fmt::format("{} takes {}: two finite numbers with a comma and no space between them, such as "
                  "{} 1,2, not \"{}\"",
                  option, form, option, support::shortened(text, 40)));
}

// This form rounds only once, so that the steps from -5 to 5 include 0.3 and not
// 0.3000000000000007.
double GridAxis::at(std::size_t index) const {
  if (index == 0) return from;
  const auto before = static_cast<long double>(index);
  const auto after = static_cast<long double>(count - 1 - index);
  return static_cast<double>((from * after + to * before) / (before + after));
}

std::array<GridAxis, 2> parse_grid(std::string_view text) {
  constexpr double max_points = 1e9;
  const std::vector<double> numbers = parse_numbers(text);
  if (numbers.size() != 6) {
    throw InputError(
        fmt::format("--grid takes X0,X1,NX,Y0,Y1,NY: six finite numbers with commas and no spaces "
                    "between them, such as --grid -8,8,161,-5,5,101, not \"{}\"",
                    support::shortened(text, 60)));
  }
  for (const auto& [name, count] : {std::pair{"NX", numbers[2]}, {"NY", numbers[5]}}) {
    if (count >= 1 && count == std::floor(count)) continue;
    throw InputError(fmt::format(
        "--grid X0,X1,NX,Y0,Y1,NY: {} counts points, so it must be a whole number from 1, not {}",
        name, count));
  }
  if (numbers[2] * numbers[5] > max_points) {
    throw InputError(
        fmt::format("--grid: {} by {} points are over the limit of 10^9", numbers[2], numbers[5]));
  }
  return {{{numbers[0], numbers[1], static_cast<std::size_t>(numbers[2])},
           {numbers[3], numbers[4], static_cast<std::size_t>(numbers[5])}}};
}

PointSeries::PointSeries(const std::optional<std::string>& file,
                         const std::optional<std::string>& grid) {
  if (grid) grid_ = parse_grid(*grid);
  if (file) listed_ = outline::read_point_list(*file);
}

std::vector<Point> PointSeries::part(std::size_t first, std::size_t count) const {
  std::vector<Point> points;
  for (std::size_t i = first; i < std::min(first + count, size()); ++i) {
    const std::size_t k = i - listed_.size();
    points.push_back(i < listed_.size() ? listed_[i]
                                        : Point(x().at(k % x().count), y().at(k / x().count)));
  }
  return points;
}

}  // namespace mfsweep::cli
