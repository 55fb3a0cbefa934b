#include "cli/solve/field_file.hpp"

#include <fmt/compile.h>
#include <fmt/format.h>

#include <filesystem>

#include "job/checks/overwrite_guard.hpp"
#include "mfsweep/error.hpp"
#include "support/spelling.hpp"
#include "support/text.hpp"

namespace mfsweep::cli {
namespace {

bool is_hdf5_name(const std::string& path) {
  const std::string name = support::lower_case(path);
  return name.ends_with(".h5") || name.ends_with(".hdf5");
}

}  // namespace

void check_field_path(const std::string& path) {
  if (support::is_standard_output(path)) return;
  const auto refuse = [&](std::string_view cause) {
    throw InputError(fmt::format("{}: {}", support::printable(path), cause));
  };
  if (!store::holds_field(path)) job::refuse_to_replace(path, job::OutputKind::field);
  if (!is_hdf5_name(path) && !support::lower_case(path).ends_with(".csv")) {
    refuse("a field's name must end in .csv or .h5");
  }
  std::error_code ignored;
  const auto found = std::filesystem::status(path, ignored);
  if (is_directory(found) || (is_hdf5_name(path) && is_other(found))) {
    refuse("the field must be a file");
  }
  const auto home = status(support::folder_of(path), ignored);
  if (status_known(home) && !is_directory(home)) refuse("its folder does not exist");
}

FieldFile::FieldFile(const std::string& path, const Options& options, std::size_t points,
                     std::size_t row_length, bool with_text)
    : columns_(field_columns(options)), file_(path), cleanup_(file_.temporary_path()) {
  store::FieldLayout layout{.points = points, .row_length = row_length};
  std::string header = "x,y";
  for (const FieldColumn& column : columns_) {
    layout.variables.emplace_back(column.name, column.long_name);
    header += ',' + column.name;
  }
  if (is_hdf5_name(path)) {
    hdf5_.emplace(file_.temporary_path(), support::printable(path), layout);
  } else {
    if (with_text) text_columns_ = model::is_complex_problem(options) ? 2 : 1;
    if (text_columns_ > 0) header += fmt::format(",{}", text_column);
    if (text_columns_ > 1) header += fmt::format(",{}", imag_text_column);
    file_.write(header + '\n');
  }
}

void FieldFile::write(std::span<const Point> points, const CellResult& cell,
                      std::span<const FieldText> texts) {
  const std::size_t skipped = cell.field.size() - points.size();
  if (hdf5_) {
    hdf5_->write_points(written_, points);
    std::vector<double> values(points.size());
    for (const FieldColumn& column : columns_) {
      for (std::size_t i = 0; i < points.size(); ++i) values[i] = column.at(cell, skipped + i);
      hdf5_->write(column.name, written_, values);
    }
    written_ += points.size();
    return;
  }
  fmt::memory_buffer text;
  for (std::size_t i = 0; i < points.size(); ++i) {
    fmt::format_to(fmt::appender(text), FMT_COMPILE("{},{}"), points[i].real(), points[i].imag());
    for (const FieldColumn& column : columns_)
      fmt::format_to(fmt::appender(text), FMT_COMPILE(",{}"), column.at(cell, skipped + i));
    if (text_columns_ > 0) fmt::format_to(fmt::appender(text), ",{}", texts[i].first);
    if (text_columns_ > 1) fmt::format_to(fmt::appender(text), ",{}", texts[i].second);
    text.push_back('\n');
    if (text.size() < 1 << 16 && i + 1 < points.size()) continue;
    file_.write({text.data(), text.size()});
    text.clear();
  }
}

void FieldFile::commit(const store::Attributes& attributes) {
  if (hdf5_) hdf5_->finish(attributes);
  file_.commit();
}

}  // namespace mfsweep::cli
