// The rows of `best` and `tune` for other programs: as CSV, and as a LaTeX table.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>
#include <utility>

#include "study/query/answer_text.hpp"
#include "study/query/csv.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

using RowJson = nlohmann::ordered_json;

/// The row with one value for each key: a column for each body's charge, the notes as one text, and
/// the main values of the closest cell.
RowJson flat_row(const RowJson& row, std::size_t bodies) {
  RowJson flat = row;
  for (const char* key : {"charge", "notes", "closest"}) flat.erase(key);
  for (std::size_t b = 0; b < bodies; ++b) {
    const RowJson& charges = row.at("charge");
    flat[fmt::format("charge_at_{}", b + 1)] = b < charges.size() ? charges[b] : RowJson();
  }
  const RowJson& closest = row.at("closest");
  for (const std::string key : {"N", "log10_error", "log10_field_error"}) {
    if (row.contains(key)) flat["closest_" + key] = closest.is_null() ? RowJson() : closest.at(key);
  }
  flat["predicted_N"] = closest.is_null() ? RowJson() : closest.at("predicted_N");
  flat["notes"] =
      fmt::format("{}", fmt::join(row.at("notes").get<std::vector<std::string>>(), "; "));
  return flat;
}

std::string csv_value(const RowJson& value) {
  if (value.is_null()) return {};
  if (value.is_string()) return csv_field(value.get<std::string>());
  if (!value.is_number_float()) return value.dump();
  const auto number = value.get<double>();
  return std::isnan(number) ? "nan" : fmt::format("{}", number);
}

/// LaTeX that shows `text` as it is.
std::string latex_text(std::string_view text) {
  constexpr auto commands = std::to_array<std::pair<char, std::string_view>>({
      {'\\', "\\textbackslash{}"},
      {'^', "\\textasciicircum{}"},
      {'~', "\\textasciitilde{}"},
      {'<', "\\textless{}"},
      {'>', "\\textgreater{}"},
      {'|', "\\textbar{}"},
      {'"', "\\texttt{\\char34}"},
  });
  constexpr std::string_view escaped = "{}$&#_%";
  // At the start of a row, [ and * would belong to the \\ before it. The others form ligatures.
  constexpr std::string_view grouped = "[*`'-";
  std::string latex;
  for (const char c : support::printable(text)) {
    const auto* command = std::ranges::find(commands, c, &std::pair<char, std::string_view>::first);
    if (command != commands.end()) {
      latex += command->second;
    } else if (escaped.find(c) != std::string_view::npos) {
      latex += {'\\', c};
    } else if (grouped.find(c) != std::string_view::npos) {
      latex += {'{', c, '}'};
    } else {
      latex += c;
    }
  }
  return latex;
}

/// The symbol of a key that has a usual one, and otherwise the key in words.
std::string latex_heading(std::string key) {
  constexpr auto symbols = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"N", "$N$"},
      {"wavenumber", "$k$"},
      {"eps", R"($\varepsilon$)"},
      {"eps_imag", R"($\mathrm{Im}\,\varepsilon$)"},
      {"mu", R"($\mu$)"},
      {"rho_aux", R"($\rho_\mathrm{aux}$)"},
      {"rho_fil", R"($\rho_\mathrm{fil}$)"},
      {"phi_fil", R"($\varphi_\mathrm{fil}$)"},
      {"fil_ratio", R"($\rho_\mathrm{fil}/\rho_\mathrm{wall}$)"},
      {"aux_depth", "depth $d$"},
      {"aux_ratio", "auxiliary size ratio"},
      {"aux_spacings", "depth in spacings"},
      {"aux_critical", "$d/d^*$"},
      {"aux_outer", R"($d_\mathrm{outer}/d$)"},
      {"oversampling", "$M/N$"},
      {"tikhonov", R"(Tikhonov $\tau$)"},
      {"force_x", "force $F_x$"},
      {"force_y", "force $F_y$"},
      {"error", "target error"},
      {"field_error", "target field error"},
      {"log10_error", R"($\log_{10}$ error)"},
      {"log10_field_error", R"($\log_{10}$ field error)"},
      {"log10_cond", R"($\log_{10}\kappa$)"},
  });
  for (const auto& [name, symbol] : symbols) {
    if (name == key) return std::string(symbol);
  }
  std::ranges::replace(key, '_', ' ');
  return latex_text(key);
}

/// A printed number, such as "-2.5e-08", in mathematics.
std::string latex_number(const std::string& printed) {
  if (printed.ends_with("nan")) return "--";
  if (printed.ends_with("inf")) return printed.starts_with('-') ? "$-\\infty$" : "$\\infty$";
  const std::size_t e = printed.find('e');
  if (e == std::string::npos) return '$' + printed + '$';
  const std::string digits = printed.substr(0, e);
  return fmt::format("${}10^{{{}}}$", digits == "1" ? "" : digits + "\\times",
                     std::stoi(printed.substr(e + 1)));
}

std::string latex_value(const std::string& key, const RowJson& value) {
  if (value.is_null()) return key == "N" ? "none" : "--";
  if (value.is_array()) {
    std::vector<std::string> each;
    for (const RowJson& item : value) each.push_back(latex_value(key, item));
    return fmt::format("{}", fmt::join(each, ", "));
  }
  if (value.is_string()) {
    const auto text = value.get<std::string>();
    return text == "inf" && key != "shape" ? latex_number(text) : latex_text(text);
  }
  const auto number = value.get<double>();
  if (std::isnan(number)) return "--";
  if (key != "error" && key != "field_error") return latex_number(answer_label(key, value));
  // A goal always has its power of ten, and no trailing zeros.
  std::string printed = fmt::format("{:.5e}", number);
  const std::size_t e = printed.find('e');
  const std::size_t end = printed.find_last_not_of("0.", e - 1) + 1;
  return latex_number(printed.erase(end, e - end));
}

}  // namespace

std::string answers_csv(const Answers& answers, const AnswerColumns& columns) {
  const RowJson first = answers.row(0);
  std::size_t bodies = 0;
  for (std::size_t i = 0; first.contains("charge") && i < answers.count; ++i)
    bodies = std::max(bodies, answers.row(i).at("charge").size());
  const RowJson flat = flat_row(first, bodies);
  std::vector<std::string> keys = table_keys(columns, flat);
  for (const auto& item : flat.items()) {
    if (std::ranges::count(keys, item.key()) == 0) keys.push_back(item.key());
  }
  std::string text;
  for (const std::string& key : keys) text += csv_field(key) + ',';
  text.back() = '\n';
  for (std::size_t i = 0; i < answers.count; ++i) {
    const RowJson row = flat_row(answers.row(i), bodies);
    for (const std::string& key : keys) text += csv_value(row.at(key)) + ',';
    text.back() = '\n';
  }
  return text;
}

std::string answers_latex(const Answers& answers, const AnswerColumns& columns) {
  std::vector<std::string> keys = table_keys(columns, answers.row(0));
  // A paper needs neither the effort of the search nor a second measure of the depth.
  const bool has_depth = std::ranges::count(keys, "aux_depth") > 0;
  std::erase_if(keys, [&](const std::string& key) {
    return key == "digits" || key == "matrices" || (has_depth && key == "aux_ratio");
  });
  const auto line = [&](const auto& cell_of) {
    std::vector<std::string> cells(keys.size());
    std::ranges::transform(keys, cells.begin(), cell_of);
    return fmt::format("{} \\\\\n", fmt::join(cells, " & "));
  };
  std::string text = fmt::format("\\begin{{tabular}}{{l{}}}\n\\hline\n{}\\hline\n",
                                 std::string(keys.size() - 1, 'r'), line(latex_heading));
  for (std::size_t i = 0; i < answers.count; ++i) {
    const RowJson row = answers.row(i);
    text += line([&](const std::string& key) { return latex_value(key, row.at(key)); });
  }
  return text + "\\hline\n\\end{tabular}\n";
}

}  // namespace mfsweep::study
