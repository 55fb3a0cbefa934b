#include "study/report/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <nlohmann/json.hpp>

#include "job/checks/overwrite_guard.hpp"
#include "mfs/keys/measure_table.hpp"
#include "mfs/keys/words.hpp"
#include "report_page.hpp"
#include "study/errors/error_excess.hpp"
#include "study/plot/palette.hpp"
#include "study/plot/plot_axis.hpp"
#include "study/query/answer_text.hpp"
#include "study/query/best.hpp"
#include "study/query/caveats.hpp"
#include "study/query/shape_keys.hpp"
#include "study/query/stored_job.hpp"
#include "study/query/variable_reader.hpp"
#include "study/report/packing.hpp"
#include "support/output_file.hpp"

namespace mfsweep::study {
namespace {

using PageJson = nlohmann::ordered_json;

/// A browser opens a page of this many cells in a few seconds.
constexpr std::size_t max_report_cells = 2'000'000;
constexpr std::size_t max_best_rows = 1000;
/// The one dataset along `source` that the page shows.
constexpr std::string_view spectrum_name = "log10_singular_values";

PageJson report_counts(const store::ResultReader& result, const Selection& selection,
                       const Indices& dimensions) {
  std::array<std::size_t, status_words.size()> counts{};
  VariableReader status(result, "status");
  for_each_index(selection, dimensions, first_selected(result, selection),
                 [&](const MultiIndex& indices) {
                   ++counts[static_cast<std::size_t>(status.status_at(indices))];
                 });
  return counts;
}

PageJson report_facts(const store::ResultReader& result) {
  PageJson facts = PageJson::object();
  if (const auto problem = result.text_attribute("problem")) facts["problem"] = *problem;
  for (const auto& [key, text] : fixed_conditions(result)) facts[key] = text;
  for (const char* name :
       {"wavenumber", "error_floor", "mfsweep_version", "blas", "simd", "mpi", "ranks", "threads",
        "started", "finished", "seconds", "critical_pending"}) {
    if (const auto text = result.text_attribute(name)) facts[name] = *text;
    if (const auto number = result.number_attribute(name)) facts[name] = *number;
  }
  return facts;
}

PageJson report_best(const store::ResultReader& result, Selection selection,
                     std::optional<double> error) {
  std::vector<Goal> goals;
  if (error) goals.push_back({*error});
  const double floor = ErrorFloor(result).of_job();
  for (const double usual :
       {1e-2, 1e-3, 1e-4, 1e-6, 1e-8, 1e-10, 1e-12, 1e-15, 1e-20, 1e-30, 1e-50, 1e-100}) {
    if (usual != error && (goals.empty() || std::log10(usual) >= floor)) goals.push_back({usual});
  }
  const Indices row_dimensions = best_row_dimensions(result);
  PageJson best{{"asked", error.has_value()}, {"rows", selection.count(row_dimensions)}};
  selection.thin(row_dimensions, max_best_rows);
  std::vector<BestTable> tables = find_best(result, selection, goals);
  check_best(result, tables);
  for (const BestTable& table : tables) {
    best["tables"].push_back(
        {{"error", table.goal.error}, {"rows", PageJson::parse(best_json(result, table))}});
  }
  return best;
}

PageJson report_caveats(const store::ResultReader& result, const Selection& selection) {
  PageJson caveats = outline_caveats(result, selection);
  const std::size_t n = find_role(result, Role::n).value();
  double largest = 0;
  for (const std::size_t i : selection[n])
    largest = std::max(largest, result.dimensions()[n].numbers.at(i));
  if (const auto caveat = probe_caveat(result, static_cast<int>(largest)))
    caveats.push_back(*caveat);
  return caveats;
}

PageJson report_dimension(const store::ResultDimension& dimension, const Indices& all,
                          const Indices& shown) {
  constexpr std::array roles{"shape",   "n",       "aux",     "filament_size", "filament_angle",
                             "formula", "source",  "observe", "far_angle",     "point",
                             "body",    "problem", "method"};
  PageJson values = PageJson::array();
  for (const std::size_t i : shown) {
    values.push_back(dimension.words.empty() ? coordinate_json(dimension.numbers[i])
                                             : PageJson(dimension.words[i]));
  }
  return {{"name", dimension.name},
          {"long_name", dimension.long_name},
          {"role", roles[static_cast<std::size_t>(role_of(dimension))]},
          {"poses_problem", poses_problem(dimension)},
          {"size", all.size()},
          {"log", PlotAxis(dimension, shown, std::nullopt).is_logarithmic()},
          {"values", values}};
}

PageJson report_dimensions(const store::ResultReader& result, const Selection& selection,
                           const Selection& shown) {
  PageJson dimensions;
  for (std::size_t d = 0; d < result.dimensions().size(); ++d) {
    dimensions.push_back(report_dimension(result.dimensions()[d], selection[d], shown[d]));
  }
  if (const auto key = family_axis(result, shown[0])) {
    dimensions[0]["as_axis"] = report_dimension(*key, selection[0], shown[0]);
  }
  return dimensions;
}

/// Thins `source` alone, so that the singular values cost the maps none of their cells. Without
/// them, the page has no use for that dimension's values.
void thin_spectrum(const store::ResultReader& result, Selection& shown) {
  const auto source = find_role(result, Role::source);
  const store::ResultVariable* spectrum = result.find_variable(spectrum_name);
  if (!source) return;
  if (spectrum == nullptr) {
    shown.keep(*source, {0});
    return;
  }
  const std::size_t matrices =
      shown.count(dimensions_of(result, *spectrum)) / shown[*source].size();
  shown.thin({*source}, std::max<std::size_t>(max_report_cells / matrices, 2));
}

/// How a map's values are rounded for the page.
struct Packing {
  double step = 1e-3;
  bool in_decades = false;  ///< as signed_decades
};

/// One array of the page.
struct PackedMap {
  std::string name;
  Indices dimensions;
  std::function<double(const MultiIndex&)> value;
  std::string long_name{};  ///< empty for an array that the page does not offer as a map
  std::optional<VariableReader> status{};
  std::span<const std::string_view> words{};
  Packing packing{};
};

/// Three decimals of a logarithm, four digits of the oscillation, and seven of anything else.
Packing packing_of(const VariableReader& values) {
  const std::string& name = values.name();
  if (!values.words().empty() || name == "digits" || name.ends_with("cap")) return {1};
  if (name.starts_with("log10_")) return {};
  return {name == "oscillation" ? 1e-5 : 1e-8, true};
}

std::vector<PackedMap> report_maps(const store::ResultReader& result) {
  std::vector<PackedMap> maps;
  for (const store::ResultVariable& variable : result.variables()) {
    if (variable.dimensions.size() < 2) continue;
    if (variable.dimensions.back() == "source" && variable.name != spectrum_name) continue;
    VariableReader values(result, variable.name);
    maps.push_back({variable.name, dimensions_of(result, variable),
                    [values](const MultiIndex& indices) mutable { return values.at(indices); },
                    variable.long_name, status_for(result, variable), values.words(),
                    packing_of(values)});
  }
  const Indices problems = best_row_dimensions(result);
  maps.push_back({"floor", problems, [floor = ErrorFloor(result)](const MultiIndex& at) mutable {
                    return floor.at(at);
                  }});
  const auto excess = std::make_shared<ErrorExcess>(result);
  maps.push_back({"large_error", problems,
                  [excess](const MultiIndex& at) { return excess->log10_limit(at); }});
  return maps;
}

PageJson map_description(const PackedMap& map) {
  constexpr std::array floors{"none", "job", "reference", "current", "one"};
  const mfs::MeasureInfo* measure = mfs::find_measure(map.name);
  return {{"name", map.name},
          {"floor", floors[static_cast<std::size_t>(measure ? measure->floor : mfs::Floor::none)]},
          {"long_name", map.long_name},
          {"is_answer", is_physical_answer(map.name)},
          {"dimensions", map.dimensions},
          {"status", map.status ? PageJson(map.status->name()) : PageJson()},
          {"words", map.words},
          {"in_decades", map.packing.in_decades},
          {"step", map.packing.step}};
}

/// The <script> element with the values of one map.
std::string packed_element(const store::ResultReader& result, const Selection& shown,
                           const PackedMap& map) {
  std::string text = "<script type=\"text/plain\" class=\"packed\">";
  Packer packer(map.packing.step);
  for_each_index(shown, map.dimensions, first_selected(result, shown),
                 [&](const MultiIndex& indices) {
                   const double value = map.value(indices);
                   packer.append(map.packing.in_decades ? signed_decades(value) : value, text);
                 });
  return text + "</script>\n";
}

/// JSON that cannot end its <script> element or open a comment in it.
std::string script_element(const PageJson& json) {
  std::string text = "<script type=\"application/json\" id=\"result\">";
  for (const char c : json.dump(-1, ' ', false, PageJson::error_handler_t::replace)) {
    text += c == '<' ? std::string_view("\\u003c") : std::string_view(&c, 1);
  }
  return text + "</script>\n";
}

}  // namespace

std::optional<std::string> write_report(const store::ResultReader& result,
                                        const Selection& selection, std::optional<double> error,
                                        const std::filesystem::path& output) {
  job::refuse_to_replace(output, job::OutputKind::page);
  const Indices cell_dimensions = dimensions_of(result, require_variable(result, "status"));
  Selection shown = selection;
  for (const Role role : {Role::far_angle, Role::point, Role::observe, Role::body}) {
    Indices widest = cell_dimensions;
    if (const auto inner = find_role(result, role)) widest.push_back(*inner);
    shown.thin(widest, max_report_cells);
  }
  thin_spectrum(result, shown);
  const std::vector<PackedMap> maps = report_maps(result);
  const Selection all(result);
  const PageJson counts = report_counts(result, selection, cell_dimensions);
  const bool is_whole = selection.count(cell_dimensions) == all.count(cell_dimensions);
  const LargeErrorCount errors = count_large_errors(result, selection);

  PageJson page{{"file", result.path().filename().string()},
                {"job", result.text_attribute("job").value_or("")},
                {"facts", report_facts(result)},
                {"best", report_best(result, selection, error)},
                {"caveats", report_caveats(result, selection)},
                {"select", selection.requests()},
                {"status_words", status_words},
                {"counts", counts},
                {"stored_counts", is_whole ? counts : report_counts(result, all, cell_dimensions)},
                {"large_errors",
                 {{"cells", errors.large}, {"words", large_error_words(errors.has_formulas)}}},
                {"stored_cells", all.count(cell_dimensions)},
                {"job_floor", ErrorFloor(result).of_job()},
                {"colours",
                 {{"scale", viridis},
                  {"status", status_colours},
                  {"words", word_colours},
                  {"curves", distinct_colours},
                  {"blank", blank_colour},
                  {"missing", missing_colour},
                  {"critical", critical_colour}}}};
  page["dimensions"] = report_dimensions(result, selection, shown);
  for (const PackedMap& map : maps) page["maps"].push_back(map_description(map));

  const std::size_t data_offset = report_page.find("<!-- data -->");
  support::OutputFile file(output);
  file.write(report_page.substr(0, data_offset));
  file.write(script_element(page));
  for (const PackedMap& map : maps) file.write(packed_element(result, shown, map));
  file.write(report_page.substr(data_offset));
  file.commit();
  return has_physical_answers(result) ? errors.warning() : std::nullopt;
}

}  // namespace mfsweep::study
