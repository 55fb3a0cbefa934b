// Reads the key `at`: a list of points, a file of points, or the side of a grid.

#include <fmt/format.h>

#include <cmath>
#include <system_error>

#include "job/top_level_keys.hpp"
#include "outline/read/outline_file.hpp"
#include "support/text.hpp"

namespace mfsweep::job {
namespace {

std::vector<Point> listed_points(const Setting& list) {
  std::vector<Point> points;
  for (const Setting& item : list.items) {
    if (item.type != Setting::Type::list || item.items.size() != 2)
      item.origin.refuse(
          "each point of at must be [x, y], as in at = [[2, 0], [0, 3]] or at = [[2, 0]]");
    for (const Setting& coordinate : item.items) {
      if (!std::isfinite(coordinate.as_number())) coordinate.refuse_type("a finite number");
    }
    points.emplace_back(item.items[0].as_number(), item.items[1].as_number());
  }
  return points;
}

std::vector<Point> points_of_file(const Setting& at,
                                  const std::optional<std::filesystem::path>& folder) {
  constexpr std::uintmax_t max_mib = 16;
  if (!folder) at.refuse_type("a list of points in a stored job");
  if (at.as_text().empty()) at.origin.refuse("at is empty; name a file of points");
  const std::filesystem::path typed = at.text == "-" ? "./-" : at.text;  // not standard input
  std::error_code missing;
  const bool from_shell =
      at.origin.is_override && !exists(*folder / typed, missing) && exists(typed, missing);
  const std::filesystem::path file = from_shell ? typed : *folder / typed;
  const auto refuse = [&](std::string_view cause) {
    at.origin.refuse(fmt::format("at: {} {}", support::printable(file.string()), cause));
  };
  if (!exists(file, missing) && at.text.find_first_not_of("0123456789+-.,() ") == std::string::npos)
    refuse("is no file; write points as [[2, 0], [0, 3]], and a grid as a number without quotes");
  if (exists(file, missing) && !is_regular_file(file, missing)) refuse("is not a plain file");
  if (file_size(file, missing) > max_mib << 20 && !missing)
    refuse(fmt::format("is over the limit of {} MiB", max_mib));
  std::vector<Point> points;
  // Adding 0 turns −0 into 0, as reading the stored job does.
  for (const Point z : at.origin.blame([&] { return outline::read_point_list(file); }, "at: "))
    points.push_back(z + Point());
  return points;
}

}  // namespace

void read_measured_points(const Setting& at, const std::optional<std::filesystem::path>& folder,
                          Options& options) {
  options.at_grid = 0;
  if (at.type == Setting::Type::number) {
    const double side = at.snapped_to_integers().as_number();
    at.origin.blame([&] { mfs::grid_side.require(at.key, side); });
    options.at_grid = static_cast<int>(side);
    return;
  }
  if (at.type != Setting::Type::list && at.type != Setting::Type::text)
    at.refuse_type("a list of [x, y], the name of a file of points, or a whole number for a grid");
  options.at = at.type == Setting::Type::list ? listed_points(at) : points_of_file(at, folder);
  if (options.at.empty()) at.origin.refuse("at has no points; it needs at least one");
  if (std::ssize(options.at) > mfs::max_listed_points) {
    at.origin.refuse(fmt::format(
        "at has {} points, over the limit of {}; for more, give a whole number n for an n x n grid",
        options.at.size(), mfs::max_listed_points));
  }
}

}  // namespace mfsweep::job
