#include "store/field_writer.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <hdf5_hl.h>

#include <algorithm>
#include <limits>
#include <numeric>

#include "store/result/file_structure.hpp"
#include "store/result/hdf5_layout.hpp"

namespace mfsweep::store {
namespace {

const std::pair<std::string, std::string> field_mark{"content", "mfsweep field"};

/// By the CF conventions, `_FillValue` marks missing data. Without it, tools such as CDO and NCO
/// would take the NaN behind the wall into every mean.
void mark_nan_as_missing(const std::filesystem::path& path, const FieldLayout& layout) {
  const hdf5::Handle access = hdf5::file_access();
  hdf5::Handle file(H5Fopen(path.c_str(), H5F_ACC_RDWR, access));
  const double nan = std::numeric_limits<double>::quiet_NaN();
  for (const auto& [variable, long_name] : layout.variables)
    hdf5::check(H5LTset_attribute_double(file, variable.c_str(), "_FillValue", &nan, 1));
  file.close();
}

DatasetExtents lay_out_field(const std::filesystem::path& path, const std::string& name,
                             const FieldLayout& layout) try {
  Hdf5Layout file(path);
  file.add_attributes(
      {{field_mark.first, field_mark.second}, {"mfsweep_version", MFSWEEP_VERSION}});
  DatasetLayout dataset{.name{}, .long_name{}, .dimensions{"point"}, .shape{layout.points}};
  const auto add = [&](const std::string& variable, const std::string& long_name,
                       const std::string& coordinates) {
    dataset.name = variable;
    dataset.long_name = long_name;
    file.add_variable(dataset, coordinates);
  };
  const bool is_grid = layout.row_length > 0;
  if (is_grid) {
    dataset.dimensions = {"y", "x"};
    dataset.shape = {layout.points / layout.row_length, layout.row_length};
    file.add_scale("y", "y", H5T_NATIVE_DOUBLE, dataset.shape[0]);
    file.add_scale("x", "x", H5T_NATIVE_DOUBLE, dataset.shape[1]);
  } else {
    file.add_scale("point", "index of the point", H5T_NATIVE_INT64, layout.points);
    add("x", "x", "");
    add("y", "y", "");
  }
  for (const auto& [variable, long_name] : layout.variables)
    add(variable, long_name, is_grid ? "" : "x y");
  DatasetExtents extents = file.close();
  mark_nan_as_missing(path, layout);
  return extents;
} catch (const hdf5::Error& error) {
  throw std::runtime_error(fmt::format("cannot write {}: {}", name, error.what()));
}

}  // namespace

FieldWriter::FieldWriter(std::filesystem::path path, std::string name, const FieldLayout& layout)
    : path_(std::move(path)),
      name_(std::move(name)),
      row_length_(layout.row_length),
      extents_(lay_out_field(path_, name_, layout)),
      file_(open(path_.c_str(), O_WRONLY | O_CLOEXEC), name_) {}

template <class T>
void FieldWriter::write_values(std::string_view dataset, std::size_t first,
                               std::span<const T> values) {
  file_.write_at(extents_.at(std::string(dataset)).offset + first * sizeof(T),
                 std::as_bytes(values));
}

void FieldWriter::write(std::string_view variable, std::size_t first,
                        std::span<const double> values) {
  write_values(variable, first, values);
}

void FieldWriter::write_points(std::size_t first, std::span<const Point> points) {
  // A grid's x are those of its first row, and its y those of its first column.
  const std::size_t stride = std::max<std::size_t>(row_length_, 1);
  std::vector<double> x;
  std::vector<double> y;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (row_length_ == 0 || first + i < row_length_) x.push_back(points[i].real());
    if ((first + i) % stride == 0) y.push_back(points[i].imag());
  }
  write("x", first, x);
  write("y", (first + stride - 1) / stride, y);
  if (row_length_ > 0) return;
  std::vector<std::int64_t> indices(points.size());
  std::iota(indices.begin(), indices.end(), static_cast<std::int64_t>(first));
  write_values<std::int64_t>("point", first, indices);
}

void FieldWriter::finish(const Attributes& attributes) try {
  file_.close();
  append_attributes(path_, attributes);
} catch (const hdf5::Error& error) {
  throw std::runtime_error(fmt::format("cannot write {}: {}", name_, error.what()));
}

bool holds_field(const std::filesystem::path& path) try {
  std::error_code ignored;
  if (!is_regular_file(path, ignored)) return false;
  const hdf5::Handle access = hdf5::file_access();
  const hdf5::Handle file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access));
  const FileStructure structure = read_structure(file);
  return std::ranges::count(structure.attributes.texts, field_mark) > 0;
} catch (const hdf5::Error&) {
  return false;
}

}  // namespace mfsweep::store
