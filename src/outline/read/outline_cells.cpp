#include "outline/read/outline_cells.hpp"

#include <fmt/format.h>

#include <array>
#include <charconv>
#include <cmath>
#include <utility>

#include "support/spelling.hpp"

namespace mfsweep::outline {
namespace {

bool is_quote(char c) { return c == '"' || c == '\''; }
/// Whether the digits before the decimal mark are in groups of three, as in 12,345.
bool is_grouped(std::string_view whole, char separator) {
  if (whole.size() < 5 || whole.size() % 4 == 0 || whole[0] == '0') return false;
  for (std::size_t i = 0; i < whole.size(); ++i) {
    if ((whole.size() - i) % 4 == 0 ? whole[i] != separator : !is_digit(whole[i])) return false;
  }
  return true;
}

/// Cuts at commas, and where fixed columns have run together as in 0.5000-0.0123.
void split_at_commas(std::string_view token, CellTexts& cells, std::size_t max_count) {
  std::size_t start = 0;
  bool has_point = false;
  for (std::size_t i = 0; i <= token.size() && cells.size() <= max_count; ++i) {
    const bool comma = i == token.size() || token[i] == ',';
    if (comma || (token[i] == '-' && has_point && is_digit(token[i - 1]) &&
                  token.substr(i, 8).find('.') < token.substr(i, 8).find(','))) {
      if (i > start) cells.push_back(token.substr(start, i - start));
      start = comma ? i + 1 : i;
      has_point = false;
    } else if (token[i] == '.') {
      has_point = true;
    }
  }
}

/// The row without brackets or quotes that enclose all of it.
std::string_view unwrapped(std::string_view row) {
  row = trimmed(row, " \t");
  if (row.empty()) return row;
  if (row[0] == '(' || row[0] == '[' || row[0] == '{') return trimmed(row, "()[]{},; \t");
  if (is_quote(row[0]) && row.find(row[0], 1) == row.size() - 1)
    return row.substr(1, row.size() - 2);
  return row;
}

}  // namespace

void refuse_line(support::Origin file, std::size_t line, std::string_view cause) {
  file.line = line;
  file.refuse(cause);
}

std::string_view trimmed(std::string_view text, std::string_view characters) {
  text.remove_prefix(std::min(text.find_first_not_of(characters), text.size()));
  return text.substr(0, text.find_last_not_of(characters) + 1);
}

std::string with_ascii_signs(std::string text) {
  constexpr std::array<std::pair<std::string_view, char>, 8> signs{{{"\u2212", '-'},
                                                                    {"\u2013", '-'},
                                                                    {"\u00a0", ' '},
                                                                    {"\u2009", ' '},
                                                                    {"\u202f", ' '},
                                                                    {"\ufeff", ' '},
                                                                    {"\u201c", '"'},
                                                                    {"\u201d", '"'}}};
  std::size_t size = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    char c = text[at];
    if (c == '\xef' && at + 2 < text.size() && text[at + 1] == '\xbc') {  // U+FF01 is !
      c = static_cast<char>(' ' + (text[at + 2] & 0x3f));
      at += 2;
    }
    for (std::size_t i = 0; (c & 0x80) != 0 && i < signs.size(); ++i) {
      if (!std::string_view(text).substr(at).starts_with(signs[i].first)) continue;
      c = signs[i].second;
      at += signs[i].first.size() - 1;
    }
    text[size++] = c;
  }
  text.resize(size);
  return text;
}

std::optional<double> cell_number(std::string_view cell, char mark) {
  std::array<char, 400> plain;  // NOLINT(cppcoreguidelines-pro-type-member-init): filled below
  if (cell.empty() || cell.size() > plain.size()) return std::nullopt;
  std::size_t size = 0;
  if (cell[0] == '-') plain[size++] = '-';
  if (cell[0] == '-' || cell[0] == '+') cell.remove_prefix(1);
  if (cell.empty() || (!is_digit(cell[0]) && cell[0] != mark)) return std::nullopt;
  const char other = mark == '.' ? ',' : '.';
  const std::string_view whole = cell.substr(0, cell.find(mark));
  const bool grouped = is_grouped(whole, other) || is_grouped(whole, '\'');
  for (std::size_t i = 0; i < cell.size(); ++i) {
    const char c = cell[i];
    if (grouped && i < whole.size() && !is_digit(c)) continue;
    if (c == other) return std::nullopt;
    plain[size++] = c == mark ? '.' : c == 'd' || c == 'D' ? 'e' : c;
  }
  double value = 0;
  const auto [end, error] = std::from_chars(plain.data(), plain.data() + size, value);
  if (error != std::errc() || end != plain.data() + size) return std::nullopt;
  return value + 0.0;
}

std::size_t comment_start(std::string_view line) {
  constexpr std::array<std::string_view, 8> errors{"#N/A",  "#NV",   "#DIV/0!", "#VALUE!",
                                                   "#REF!", "#NUM!", "#NAME?",  "#WERT!"};
  for (std::size_t i = 0; i < line.size(); ++i) {
    const char c = line[i];
    if (c != '#' && c != '%' && c != '!' && c != '/') continue;
    const std::string_view rest = line.substr(i);
    if (std::ranges::any_of(errors, [&](auto error) { return rest.starts_with(error); })) break;
    const bool stands_apart = i == 0 || ends_cell(line[i - 1]);
    if (c == '#' || rest.starts_with("//") || (c != '/' && stands_apart)) return i;
  }
  return line.size();
}

void split_row(std::string_view row, char mark, CellTexts& cells, std::size_t max_count) {
  cells.clear();
  row = unwrapped(row);
  for (std::size_t at = 0; at < row.size() && cells.size() <= max_count;) {
    if (ends_cell(row[at]) ||
        (row[at] == ',' && (mark == '.' || (at > 0 && is_quote(row[at - 1]))))) {
      ++at;
      continue;
    }
    if (const std::size_t end = is_quote(row[at]) ? row.find(row[at], at + 1) : row.npos;
        end != row.npos) {
      const std::string_view inner = trimmed(row.substr(at + 1, end - at - 1), " \t");
      if (!inner.empty()) cells.push_back(inner);
      at = end + 1;
      continue;
    }
    std::size_t end = at + 1;
    while (end < row.size() && !ends_cell(row[end]) && !(is_quote(row[end]) && row[end - 1] == ','))
      ++end;
    std::string_view token = row.substr(at, end - at);
    const bool alone = token.size() == row.size();
    if (token.ends_with(',')) token.remove_suffix(1);
    // A comma stays in a number as its decimal mark, or between thousands if it separates no cells.
    if (token.find(',') != token.npos && (mark == ',' || !alone) && cell_number(token, mark)) {
      cells.push_back(token);
    } else {
      split_at_commas(token, cells, max_count);
    }
    at = end;
  }
}

char decimal_mark(std::string_view text, const support::Origin& file) {
  int points = 0;
  int commas = 0;
  int rows = 0;
  std::pair<std::size_t, std::string_view> either;  // a line such as "1,250 2,500"
  bool has_hundreds = false;
  CellTexts cells;
  for_each_line(text, [&](std::size_t number, std::string_view line) {
    const auto numbers_with = [&](char mark) {
      split_row(line, mark, cells);
      const auto is_number = [&](std::string_view cell) {
        return cell_number(cell, mark).has_value();
      };
      return std::ranges::count_if(cells, is_number) >= 2;
    };
    const auto any_cell = [&](auto test) { return std::ranges::any_of(cells, test); };
    const auto only_with = [](char mark, char other) {
      return [=](auto cell) { return cell_number(cell, mark) && !cell_number(cell, other); };
    };
    if (numbers_with('.')) {
      ++rows;
      points += any_cell(only_with('.', ','));
      has_hundreds |= any_cell([](std::string_view cell) {
        return cell.find(',') == cell.npos && std::abs(cell_number(cell, '.').value_or(0)) >= 100;
      });
    }
    if (numbers_with(',') &&
        any_cell([](auto cell) { return cell.find(',') != cell.npos && cell_number(cell, ','); })) {
      commas += any_cell(only_with(',', '.'));
      if (either.first == 0) either = {number, line};
    }
    return rows < 2000 && number < max_other_lines;
  });
  if (commas > 0 || points > 0 || either.first == 0) return commas > points ? ',' : '.';
  if (!has_hundreds) return ',';
  refuse_line(file, either.first,
              fmt::format("in {} a comma may mark decimals or thousands; write decimal points and "
                          "no thousands separators",
                          support::excerpt(either.second)));
}

}  // namespace mfsweep::outline
