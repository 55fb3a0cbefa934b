#include "outline/read/columns/point_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "outline/fit/polygon_path.hpp"
#include "outline/read/outline_file.hpp"
#include "support/spelling.hpp"

namespace mfsweep::outline {
namespace {

using Numbers = std::span<const double>;

/// True for 0, 1, 2, ... or 1, 2, 3, ..., which is how pandas and R head unnamed columns.
bool numbers_columns(Numbers row) {
  for (std::size_t i = 0; i < row.size(); ++i) {
    if (row[i] != row[0] + static_cast<double>(i)) return false;
  }
  return row[0] == 0 || row[0] == 1;
}

/// Whether a number, or the first two together, count the rows: exactly, or give or take `slack`
/// for a closing point.
bool counts_rows(Numbers row, std::size_t rows, double slack) {
  const auto counts = [&](double value) {
    return std::abs(value - static_cast<double>(rows)) <= slack;
  };
  const auto is_count = [&](double value) { return is_whole(value) && counts(value); };
  return std::ranges::any_of(row, is_count) || (row.size() > 1 && is_whole(row[0]) && row[0] >= 1 &&
                                                row[1] >= 0 && is_count(row[0] + row[1]));
}

/// Whether a row is the exact count beside flags such as 0, 1 or 2, which few points are by chance.
bool is_count_with_flags(Numbers row, std::size_t rows) {
  const auto count = static_cast<double>(rows);
  const auto is_flag = [](double value) { return value == 0 || value == 1 || value == 2; };
  return row[0] == count && std::ranges::all_of(row.subspan(1), is_flag);
}

bool is_digits_only(std::string_view number) { return std::ranges::all_of(number, is_digit); }

/// How the number format of the first row compares with that of the other rows.
enum class NumberFormat {
  alike,
  lone_integers,  ///< only the first row has no decimals, which may be chance
  other_format,   ///< moreover, the others have decimals even where they need none
};

NumberFormat first_row_format(const OutlineRows& text, TableRows table, const ListedPoint& first) {
  const auto is_coordinate = [&](std::size_t c) {
    const double value = text.numbers(*table[0])[c];
    return value == first.z.real() || value == first.z.imag();
  };
  std::vector<bool> always_decimal(table[0]->width, true);
  bool padded = false;
  for (const OutlineRow* row : table.subspan(1, std::min<std::size_t>(table.size() - 1, 2000))) {
    const CellTexts cells = text.cells(row->text);
    for (std::size_t c = 0; c < always_decimal.size(); ++c) {
      const std::string_view digits = cells[c].substr(0, cells[c].find_first_of("eEdD"));
      const bool is_decimal = digits.find_first_of(".,") != std::string_view::npos;
      always_decimal[c] = always_decimal[c] && is_decimal;
      padded |= is_decimal && (digits.ends_with('0') || !is_digit(digits.back()));
    }
  }
  const CellTexts cells = text.cells(table[0]->text);
  int differing = 0;
  for (std::size_t c = 0; c < always_decimal.size(); ++c) {
    differing += is_coordinate(c) && always_decimal[c] && is_digits_only(cells[c]);
  }
  // A count may stand beside a scale, as in "24 1.0". A bare 0 is a common way to write zero.
  if (differing < 2 &&
      !(differing == 1 && counts_rows(text.numbers(*table[0]), table.size() - 1, 0)))
    return NumberFormat::alike;
  return padded ? NumberFormat::other_format : NumberFormat::lone_integers;
}

/// Tests how well one point fits into the closed polygon through all the points.
class OutlierTest {
 public:
  explicit OutlierTest(PointSpan points) : z_(positions(points)) {
    z_.erase(std::unique(z_.begin(), z_.end()), z_.end());
    if (z_.size() > 1 && z_.back() == z_.front()) z_.pop_back();
  }

  /// The total turning angle with point i, less that without it. It is 0 on a convex stretch.
  [[nodiscard]] double added_turn(std::size_t i) const {
    const auto turn = [&](int a, int b, int c) {
      return std::abs(turn_at(at(i, a), at(i, b), at(i, c)));
    };
    return turn(-2, -1, 0) + turn(-1, 0, 1) + turn(0, 1, 2) - turn(-2, -1, 1) - turn(-1, 1, 2);
  }

  /// Whether point i adds much more turning than any point that is not beside it.
  [[nodiscard]] bool is_outlier(std::size_t i) const {
    double others = 0.15;
    for (std::size_t j = 3; j + 2 < z_.size(); ++j) others = std::max(others, added_turn(i + j));
    return added_turn(i) > 2 * others;
  }

  /// Whether the steps to and from the first point are like those beyond them.
  [[nodiscard]] bool starts_evenly() const {
    const auto like_next = [&](int way) {
      const double step = std::abs(at(0, way) - at(0, 0));
      return std::abs(step - std::abs(at(0, 2 * way) - at(0, way))) < 0.3 * step;
    };
    return like_next(1) && like_next(-1);
  }

  /// Whether the curve without the first point goes smoothly from its end to its start.
  [[nodiscard]] bool closes_smoothly_without_first() const {
    const double beside = std::max(std::abs(at(0, 2) - at(0, 1)), std::abs(at(0, -2) - at(0, -1)));
    const double turn = std::abs(turn_at(at(0, -2), at(0, -1), at(0, 1))) +
                        std::abs(turn_at(at(0, -1), at(0, 1), at(0, 2)));
    return z_.size() > (turn < 1.6 ? 10 : 16) && std::abs(at(0, 1) - at(0, -1)) < 1.5 * beside;
  }

  /// Whether the step between two points near the first runs along x or y.
  [[nodiscard]] bool is_axis_parallel(int from, int to) const {
    return at(0, from).real() == at(0, to).real() || at(0, from).imag() == at(0, to).imag();
  }

  [[nodiscard]] bool touches_itself() const {
    return z_.size() < 3 || PolygonPath(z_).self_intersection(0).has_value();
  }

 private:
  [[nodiscard]] Point at(std::size_t i, int offset) const {
    return z_[(i + 2 * z_.size() + static_cast<std::size_t>(offset + 2) - 2) % z_.size()];
  }

  std::vector<Point> z_;
};

std::string read_as_point(const OutlineRow& row, bool may_be_header) {
  return fmt::format("line {} is read as a point; start it with # if it is a {}", row.line,
                     may_be_header ? "header" : "count");
}

[[noreturn]] void refuse_ambiguous_row(const OutlineRow& row, const support::Origin& file) {
  refuse_line(file, row.line,
              fmt::format("{} may be a point, or a count or a header; start the line with # if it "
                          "is no point, or else repeat the first point at the end",
                          support::excerpt(row.text)));
}

}  // namespace

bool may_be_heading(const OutlineRows& text, const OutlineRow& row, std::size_t rows_after) {
  const Numbers numbers = text.numbers(row);
  if (std::ranges::any_of(numbers, [](double value) { return std::isnan(value); })) return false;
  return counts_rows(numbers, rows_after, 1) || numbers_columns(numbers) ||
         std::ranges::all_of(text.cells(row.text), is_digits_only);
}

bool is_heading(const OutlineRows& text, TableRows table, PointSpan points,
                const support::Origin& file, std::vector<std::string>& notes) {
  const Numbers numbers = text.numbers(*table[0]);
  // Titled sections may follow the points that are counted.
  points = points.first(std::find_if(points.begin() + 4, points.end(),
                                     [](const ListedPoint& point) { return point.after_title; }) -
                        points.begin());
  table = table.first(points.size());
  const PointSpan rest = points.subspan(1);
  const double extent = extent_of(points);
  if (!(extent > 1e-90 && extent < 1e90)) return false;
  const double merge_distance = same_point_tolerance * extent;
  if (closing_step(points) <= merge_distance) return false;
  const std::size_t rest_closes = return_to_start(rest, merge_distance);
  const bool counts = counts_rows(numbers, rest.size(), 1) ||
                      (rest_closes > 2 && counts_rows(numbers, rest_closes + 1, 1));
  const bool is_numbered =
      numbers_columns(numbers) && std::ranges::all_of(text.cells(table[0]->text), is_digits_only);
  const NumberFormat format = first_row_format(text, table, points[0]);
  const OutlierTest outlier_test(points);
  if (!counts && !numbers_columns(numbers)) {
    // The row may still be a wrong count, or a count of something else.
    const bool is_listed_again = std::ranges::count(rest, points[0].z, &ListedPoint::z) > 0;
    if (format == NumberFormat::other_format && !is_listed_again && outlier_test.is_outlier(0) &&
        !first_point_is_outlier(points) && second_arc_start(points) == 0) {
      refuse_ambiguous_row(*table[0], file);
    }
    return false;
  }
  const auto second_arc = static_cast<double>(second_arc_start(rest));
  if ((second_arc > 0 && second_arc == numbers[0]) || first_point_is_outlier(points) ||
      rest[0].after_title) {
    return true;
  }
  if (distance_between(points[0], rest[0]) <= merge_distance) return false;
  if (closing_step(rest) <= merge_distance) return true;
  if (const std::size_t again = return_to_start(points, merge_distance); again > 0) {
    // The curve closes on this row, or else it passes by chance through a heading's numbers.
    if (distance_between(points[again + 1], rest[0]) <= merge_distance ||
        points[again + 1].after_gap)
      return false;
    if (text.cells(table[again]->text) != text.cells(table[0]->text)) return true;
    return closing_step(rest) <= 1.5 * longest_step(rest) && !OutlierTest(rest).touches_itself();
  }
  if (rest_closes > 2) return true;
  if (second_arc_start(points) > 0 ||
      (outlier_test.starts_evenly() && outlier_test.added_turn(0) < 0.1))
    return false;
  if (format == NumberFormat::other_format) return true;
  const bool is_typical = is_numbered || is_count_with_flags(numbers, rest.size());
  if (is_typical && rest.size() >= 8 &&
      std::min(distance_between(points[0], rest.front()),
               distance_between(points[0], rest.back())) >
          1.5 * std::max(longest_step(rest), closing_step(rest))) {
    return true;
  }
  const bool is_outlier = outlier_test.is_outlier(0);
  if (outlier_test.touches_itself() && !OutlierTest(rest).touches_itself()) {
    if (is_typical || is_outlier) return true;
  } else if (is_outlier &&
             !(outlier_test.is_axis_parallel(-1, 0) && outlier_test.is_axis_parallel(0, 1))) {
    if (outlier_test.closes_smoothly_without_first() || format != NumberFormat::alike) return true;
    if (is_typical && outlier_test.is_axis_parallel(-1, 1) && outlier_test.is_axis_parallel(1, 2))
      return true;
    if (is_typical) refuse_ambiguous_row(*table[0], file);
  }
  if (is_typical && format == NumberFormat::lone_integers && !outlier_test.starts_evenly())
    refuse_ambiguous_row(*table[0], file);
  if (is_typical) notes.push_back(read_as_point(*table[0], is_numbered));
  return false;
}

bool is_heading_of_corners(const OutlineRows& text, TableRows table, PointSpan points,
                           std::vector<std::string>& notes) {
  const Numbers numbers = text.numbers(*table[0]);
  const PointSpan rest = points.subspan(1);
  const double extent = extent_of(points);
  if (!(extent > 1e-90 && extent < 1e90)) return false;
  const double merge_distance = same_point_tolerance * extent;
  const bool is_numbered =
      numbers_columns(numbers) && std::ranges::all_of(text.cells(table[0]->text), is_digits_only);
  if (!is_numbered && !counts_rows(numbers, rest.size(), 1)) return false;
  if (first_row_format(text, table, points[0]) == NumberFormat::other_format) return true;
  if (closing_step(points) <= merge_distance) return false;
  if (rest[0].after_title || closing_step(rest) <= merge_distance) return true;
  if (is_numbered || is_count_with_flags(numbers, rest.size()))
    notes.push_back(read_as_point(*table[0], is_numbered));
  return false;
}

bool heads_other_columns(const OutlineRows& text, const OutlineRow& row, TableRows table) {
  const Numbers numbers = text.numbers(row);
  const CellTexts cells = text.cells(row.text);
  if (numbers_columns(numbers) && std::ranges::all_of(cells, is_digits_only)) {
    // An index has no name. But "0,1" before the index 1 is a point that lacks its y.
    return row.width < table[0]->width &&
           (!is_digit(row.text[0]) || text.numbers(*table[0])[0] == numbers[0]);
  }
  if (is_digits_only(cells[0]) && counts_rows(numbers.first(1), table.size(), 1)) return true;
  return std::ranges::all_of(cells, is_digits_only) && counts_rows(numbers, table.size(), 0);
}

}  // namespace mfsweep::outline
