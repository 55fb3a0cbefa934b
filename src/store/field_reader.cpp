#include "store/field_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <string_view>
#include <utility>

#include "store/field_table.hpp"
#include "store/field_writer.hpp"
#include "store/result/file_structure.hpp"

namespace mfsweep::store {
namespace {

/// The stride that leaves at most `most` of `count` values.
std::size_t stride_for(std::size_t count, std::size_t most) {
  return std::max<std::size_t>((count + most - 1) / most, 1);
}

std::size_t count_with_stride(std::size_t count, std::size_t stride) {
  return (count + stride - 1) / stride;
}

/// The length of the rows if the points are an evenly spaced grid with x running fastest, or 0.
std::size_t grid_row_length(std::span<const Point> points) {
  const auto next_row =
      std::ranges::find_if(points, [&](Point z) { return z.imag() != points.front().imag(); });
  const auto length = static_cast<std::size_t>(next_row - points.begin());
  if (length < 2 || next_row == points.end() || points.size() % length != 0) return 0;
  const Point step(points[1].real() - points[0].real(), next_row->imag() - points[0].imag());
  for (std::size_t p = 0; p < points.size(); ++p) {
    const std::size_t row = p / length;
    const Point way = points[p] - points[0];
    const Point miss(way.real() / step.real() - static_cast<double>(p % length),
                     way.imag() / step.imag() - static_cast<double>(row));
    if (!(std::abs(miss) < 0.01)) return 0;
  }
  return length;
}

StoredField read_csv_field(const std::filesystem::path& path, std::size_t max_side,
                           std::size_t max_listed) {
  std::vector<Point> all;
  for (FieldTable table(path); table.next();) all.push_back(table.point());
  if (all.empty()) refuse_field(path, "it has no points");
  const std::size_t grid_length = grid_row_length(all);
  const std::size_t length = grid_length > 0 ? grid_length : all.size();
  const std::size_t across = stride_for(length, grid_length > 0 ? max_side : max_listed);
  const std::size_t up = stride_for(all.size() / length, max_side);

  StoredField field;
  field.stored_points = all.size();
  field.row_length = count_with_stride(grid_length, across);
  FieldTable table(path);
  for (std::size_t p = 0; p < all.size() && table.next(); ++p) {
    if (p % length % across != 0 || p / length % up != 0) continue;
    field.points.push_back(all[p]);
    for (const std::string& name : table.variables())
      field.columns[name].push_back(table.value(name));
  }
  return field;
}

/// Evenly spread values of a dataset, at most `most` along each of its dimensions.
std::vector<double> read_spread(hid_t file, const StoredDataset& stored, std::size_t most) {
  std::vector<hsize_t> strides;
  std::vector<hsize_t> counts;
  hsize_t size = 1;
  for (const std::size_t count : stored.shape) {
    strides.push_back(stride_for(count, most));
    counts.push_back(count_with_stride(count, strides.back()));
    size *= counts.back();
  }
  const std::vector<hsize_t> start(counts.size());
  const hdf5::Handle dataset(H5Dopen2(file, stored.name.c_str(), H5P_DEFAULT));
  const hdf5::Handle space(H5Dget_space(dataset));
  hdf5::check(H5Sselect_hyperslab(space, H5S_SELECT_SET, start.data(), strides.data(),
                                  counts.data(), nullptr));
  std::vector<double> values(size);
  hdf5::check(H5Dread(dataset, H5T_NATIVE_DOUBLE, hdf5::Handle(H5Screate_simple(1, &size, nullptr)),
                      space, H5P_DEFAULT, values.data()));
  return values;
}

StoredField read_hdf5_field(const std::filesystem::path& path, std::size_t max_side,
                            std::size_t max_listed) try {
  const hdf5::Handle access = hdf5::file_access();
  const hdf5::Handle file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access));
  const FileStructure structure = read_structure(file);
  if (!structure.damage.empty()) throw hdf5::Error(structure.damage);
  const auto coordinate = [&](std::string_view name) -> const StoredDataset& {
    const auto found = std::ranges::find(structure.datasets, name, &StoredDataset::name);
    if (found == structure.datasets.end() || found->shape.size() != 1 || found->shape[0] == 0)
      throw hdf5::Error(fmt::format("it has no list `{}`", name));
    return *found;
  };
  const StoredDataset& x = coordinate("x");
  const StoredDataset& y = coordinate("y");
  const bool is_grid = x.is_scale;
  if (!is_grid && x.shape != y.shape) throw hdf5::Error("`x` and `y` differ in length");
  const std::size_t most = is_grid ? max_side : max_listed;

  StoredField field;
  field.texts.insert(structure.attributes.texts.begin(), structure.attributes.texts.end());
  field.numbers.insert(structure.attributes.numbers.begin(), structure.attributes.numbers.end());
  field.stored_points = is_grid ? x.shape[0] * y.shape[0] : x.shape[0];
  const std::vector<double> xs = read_spread(file, x, most);
  const std::vector<double> ys = read_spread(file, y, most);
  for (std::size_t p = 0; p < (is_grid ? xs.size() * ys.size() : xs.size()); ++p)
    field.points.emplace_back(xs[p % xs.size()], ys[is_grid ? p / xs.size() : p]);
  if (is_grid) field.row_length = grid_row_length(field.points);
  const auto shape = is_grid ? std::vector{y.shape[0], x.shape[0]} : x.shape;
  for (const StoredDataset& dataset : structure.datasets) {
    if (!dataset.is_scale && dataset.shape == shape && &dataset != &x && &dataset != &y)
      field.columns[dataset.name] = read_spread(file, dataset, most);
  }
  return field;
} catch (const hdf5::Error& failure) {
  refuse_field(path, failure.what());
}

}  // namespace

bool is_field_file(const std::filesystem::path& path) {
  return FieldTable(path).is_field() || holds_field(path);
}

StoredField read_field(const std::filesystem::path& path, std::size_t max_side,
                       std::size_t max_listed) {
  return FieldTable(path).is_field() ? read_csv_field(path, max_side, max_listed)
                                     : read_hdf5_field(path, max_side, max_listed);
}

}  // namespace mfsweep::store
