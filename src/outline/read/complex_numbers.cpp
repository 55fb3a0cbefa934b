// Points as complex numbers: (3+2j), 3 + 2i, 2j, or many pairs (3,2) on one line.

#include <fmt/format.h>

#include <algorithm>

#include "mfsweep/geometry/curve.hpp"
#include "outline/read/outline_cells.hpp"
#include "outline/read/table_conversion.hpp"
#include "support/spelling.hpp"

namespace mfsweep::outline {
namespace {

/// Takes the parts of a complex number from the front of a text.
class ComplexScanner {
 public:
  explicit ComplexScanner(std::string_view text) : rest_(text) {}

  [[nodiscard]] std::string_view rest() const { return rest_; }

  std::optional<Point> complex_number() {
    const std::optional<double> first = signed_number();
    if (!first) return std::nullopt;
    if (imaginary_unit()) return Point(0, *first);
    skip_spaces();
    const bool minus = take("-");
    if (!minus && !take("+")) return std::nullopt;
    skip_spaces();
    const std::optional<double> second = signed_number();  // older NumPy writes 3+-2j
    if (!second || !imaginary_unit()) return std::nullopt;
    return Point(*first, (minus ? -*second : *second) + 0.0);
  }

  std::optional<Point> bracketed_pair() {
    if (!take("(") && !take("[")) return std::nullopt;
    skip_spaces();
    const std::optional<double> x = signed_number();
    skip_spaces();
    if (!x || !take(",")) return std::nullopt;
    skip_spaces();
    const std::optional<double> y = signed_number();
    skip_spaces();
    return y && (take(")") || take("]")) ? std::optional(Point(*x, *y)) : std::nullopt;
  }

 private:
  bool take(std::string_view word) {
    if (!rest_.starts_with(word)) return false;
    rest_.remove_prefix(word.size());
    return true;
  }

  void skip_spaces() {
    while (take(" ")) continue;
  }

  std::optional<double> signed_number() {
    const std::string_view start = rest_;
    const auto take_digits = [&] {
      rest_.remove_prefix(std::min(rest_.find_first_not_of("0123456789."), rest_.size()));
    };
    if (!take("-")) take("+");
    take_digits();
    if (take("e") || take("E")) {
      if (!take("-")) take("+");
      take_digits();
    }
    return cell_number(start.substr(0, start.size() - rest_.size()), '.');
  }

  /// Julia writes im, and Mathematica *I.
  bool imaginary_unit() {
    const std::string_view start = rest_;
    take("*");
    if ((take("im") || take("i") || take("j") || take("I") || take("J")) &&
        (rest_.empty() || !(is_letter(rest_[0]) || is_digit(rest_[0])))) {
      return true;
    }
    rest_ = start;
    return false;
  }

  std::string_view rest_;
};

struct ComplexCell {
  Point z;
  std::string_view before;  ///< the text since the cell before
};

struct ComplexLine {
  std::vector<ComplexCell> cells;
  std::string_view after;
};

constexpr std::string_view complex_separators = " \t,;|()[]{}\"'";

ComplexLine complex_cells(std::string_view line, bool as_pairs) {
  ComplexLine found{{}, line};
  if (line.find_first_of(as_pairs ? "([" : "ijIJ") == line.npos) return found;
  for (std::size_t at = 0; at < found.after.size() && found.cells.size() <= max_outline_points;
       ++at) {
    const std::string_view rest = found.after;
    const bool starts_cell =
        at == 0 || rest[at - 1] == '=' || complex_separators.find(rest[at - 1]) != rest.npos;
    if (!starts_cell && !as_pairs) continue;
    ComplexScanner scanner(rest.substr(at));
    if (const auto z = as_pairs ? scanner.bracketed_pair() : scanner.complex_number()) {
      found.cells.push_back({*z, rest.substr(0, at)});
      found.after = scanner.rest();
      at = std::string_view::npos;  // start again at 0
    }
  }
  return found;
}

/// How the first lines of a file hold complex numbers.
struct ComplexFormat {
  std::size_t numbers = 0;
  std::size_t lines = 0;
  std::size_t other_rows = 0;  ///< with digits, and no complex number
  bool is_printed_list = false;
  bool spells_reals = false;  ///< real points are written as 3+0i, so a plain number is no point

  ComplexFormat(std::string_view text, bool as_pairs) {
    for_each_line(text, [&](std::size_t, std::string_view line) {
      const std::vector<ComplexCell> cells = complex_cells(line, as_pairs).cells;
      if (cells.empty()) {
        other_rows += std::ranges::any_of(line, is_digit);
        is_printed_list |= lines == 0 && trimmed(line, " ").starts_with("Columns 1 ");
        return other_rows < 200;
      }
      const std::string_view lead = cells[0].before;
      if (lines++ == 0) is_printed_list |= std::ranges::count(lead, '[') == 1;
      numbers += cells.size();
      spells_reals |= lead.ends_with('(') || std::ranges::any_of(cells, [](const auto& cell) {
                        return cell.z.imag() == 0;
                      });
      return lines < 2000;
    });
  }
};

/// Rewrites lines of complex numbers as rows of x and y.
class ComplexConverter {
 public:
  ComplexConverter(const ComplexFormat& format, bool as_pairs, const support::Origin& file)
      : format_(format), as_pairs_(as_pairs), file_(file) {}

  void add_line(std::size_t number, std::string_view line) {
    const ComplexLine found = complex_cells(line, as_pairs_);
    const bool is_list = format_.lines == 1 || format_.is_printed_list;
    if (found.cells.empty()) return add_other_line(number, line);
    if (found.cells.size() > 1 && !is_list) {
      refuse_line(
          file_, number,
          "the line has several columns of complex numbers; keep only the column of the outline");
    }
    if (!is_list) {
      // What stands beside the number, such as an index, stays as further columns.
      const ComplexCell& cell = found.cells[0];
      return listing_.add(number,
                          fmt::format("{}{};{};{}", columns_in(number, cell.before), cell.z.real(),
                                      cell.z.imag(), columns_in(number, found.after)));
    }
    for (const ComplexCell& cell : found.cells) {
      // A name may come before the list, and other text after it.
      const bool leads = !has_point_ && cell.before.find_first_of("[(={") != line.npos;
      if (!leads) add_reals(number, cell.before);
      add_point(number, cell.z);
    }
    add_reals(number, found.after.substr(0, found.after.find_first_of("])}")));
  }

  ConvertedTable finish() { return std::move(listing_); }

 private:
  void add_point(std::size_t number, Point z) {
    listing_.add(number, fmt::format("{};{}", z.real(), z.imag()));
    has_point_ = true;
  }

  [[noreturn]] void refuse_text(std::size_t number, std::string_view text) const {
    refuse_line(
        file_, number,
        fmt::format(
            "there is text among the complex numbers: {}; mend the line, or start it with #",
            support::excerpt(text)));
  }

  static CellTexts words_in(std::string_view text) {
    CellTexts words;
    while (!(text = trimmed(text, complex_separators)).empty()) {
      words.push_back(text.substr(0, text.find_first_of(complex_separators)));
      text.remove_prefix(words.back().size());
    }
    return words;
  }

  [[nodiscard]] std::string columns_in(std::size_t number, std::string_view text) const {
    std::string columns;
    for (const std::string_view word : words_in(text)) {
      if (!cell_number(word, '.') && !is_letter(word[0]) && word != "=") refuse_text(number, word);
      (columns += word) += ';';
    }
    return columns;
  }

  void add_reals(std::size_t number, std::string_view text) {
    for (const std::string_view word : words_in(text)) {
      const std::optional<double> real = cell_number(word, '.');
      if (!real || as_pairs_) refuse_text(number, word);
      add_point(number, *real);
    }
  }

  void add_other_line(std::size_t number, std::string_view line) {
    const std::string_view content = trimmed(line, complex_separators);
    if (content.starts_with("Column") && format_.is_printed_list) return;
    if (content.ends_with('*')) {
      refuse_line(file_, number,
                  "a common factor is not read, and this line gives one; save the numbers in full");
    }
    // A spreadsheet writes 3+0i as 3. A first 0 is pandas' header, and a count is no point either.
    const std::optional<double> real = cell_number(content, '.');
    const bool heads =
        real && !has_point_ && listing_.text.find(';') == std::string::npos &&
        (*real == 0 || *real == static_cast<double>(format_.numbers + format_.other_rows - 1));
    if (real && !heads && !format_.spells_reals) return add_point(number, *real);
    if (!content.empty() || !format_.is_printed_list) listing_.add(number, line);
  }

  const ComplexFormat& format_;
  bool as_pairs_;
  const support::Origin& file_;
  ConvertedTable listing_{.note = as_pairs_ ? "x and y are read from pairs in brackets"
                                            : "x and y are the parts of complex numbers"};
  bool has_point_ = false;
};

}  // namespace

std::optional<ConvertedTable> convert_complex_numbers(std::string_view text,
                                                      const support::Origin& file) {
  for (const bool as_pairs : {false, true}) {
    const ComplexFormat format(text, as_pairs);
    // One pair on each line is a table already.
    if (format.numbers < 2 || format.numbers < format.other_rows || (as_pairs && format.lines > 1))
      continue;
    ComplexConverter converter(format, as_pairs, file);
    for_each_line(text, [&](std::size_t number, std::string_view line) {
      converter.add_line(number, line);
      return true;
    });
    return converter.finish();
  }
  return std::nullopt;
}

}  // namespace mfsweep::outline
