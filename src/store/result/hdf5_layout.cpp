#include "store/result/hdf5_layout.hpp"

#include <hdf5_hl.h>

#include <numeric>

namespace mfsweep::store {
namespace {

using hdf5::check;
using hdf5::Handle;

/// netCDF can modify a file only if the order of creation is tracked.
constexpr unsigned in_creation_order = H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED;

void put_attribute(hid_t object, const std::string& name, hid_t type, const void* data,
                   hsize_t count = 1) {
  const Handle space(count == 1 ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, &count, nullptr));
  const Handle attribute(H5Acreate2(object, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT));
  check(H5Awrite(attribute, type, data));
}

void put_attribute(hid_t object, const std::string& name, const std::string& text) {
  const char* characters = text.c_str();
  put_attribute(object, name, hdf5::text_type(), &characters);
}

void put_attribute(hid_t object, const std::string& name, int number) {
  put_attribute(object, name, H5T_NATIVE_INT, &number);
}

void put_attribute(hid_t object, const std::string& name, double number) {
  put_attribute(object, name, H5T_NATIVE_DOUBLE, &number);
}

void put_attributes(hid_t object, const Attributes& attributes) {
  for (const auto& attribute : attributes) {
    std::visit([&](const auto& value) { put_attribute(object, attribute.first, value); },
               attribute.second);
  }
}

/// The flag attributes of the CF conventions.
void put_flags(hid_t dataset, std::span<const std::string_view> words) {
  std::vector<std::int8_t> values(words.size());
  std::iota(values.begin(), values.end(), 0);
  put_attribute(dataset, "flag_values", H5T_NATIVE_INT8, values.data(), values.size());
  std::string meanings;
  for (const std::string_view meaning : words) meanings.append(meaning) += ' ';
  meanings.pop_back();
  put_attribute(dataset, "flag_meanings", meanings);
}

Handle result_access() {
  Handle access = hdf5::file_access();
  check(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
  return access;
}

Handle new_result_file(const std::filesystem::path& path) {
  const Handle access = result_access();
  const Handle creation(H5Pcreate(H5P_FILE_CREATE));
  check(H5Pset_link_creation_order(creation, in_creation_order));
  check(H5Pset_attr_creation_order(creation, in_creation_order));
  return Handle(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation, access));
}

}  // namespace

Hdf5Layout::Hdf5Layout(const std::filesystem::path& path) : file_(new_result_file(path)) {}

void Hdf5Layout::add_attributes(const Attributes& attributes) { put_attributes(file_, attributes); }

hid_t Hdf5Layout::add_scale(const std::string& name, const std::string& long_name, hid_t type,
                            std::size_t size) {
  Handle scale = add_dataset(name, long_name, type, {size});
  check(H5DSset_scale(scale, name.c_str()));
  return scales_.emplace(name, std::move(scale)).first->second;
}

void Hdf5Layout::add_axis(const job::Axis& axis, const std::string& long_name) {
  const auto size = static_cast<std::size_t>(axis.size());
  if (!axis.is_text()) {
    const hid_t type = axis.key->values.whole ? H5T_NATIVE_INT64 : H5T_NATIVE_DOUBLE;
    add_scale(axis.name(), long_name, type, size);
    return;
  }
  std::vector<const char*> words;
  for (const std::string& text : axis.words) words.push_back(text.c_str());
  const Handle type = hdf5::text_type();
  const hid_t scale = add_scale(axis.name(), long_name, type, size);
  check(H5Dwrite(scale, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, words.data()));
}

void Hdf5Layout::add_variable(const DatasetLayout& layout, const std::string& coordinates) {
  const hid_t type = layout.type == StoredType::int8    ? H5T_NATIVE_INT8
                     : layout.type == StoredType::int16 ? H5T_NATIVE_INT16
                                                        : H5T_NATIVE_DOUBLE;
  const Handle dataset =
      add_dataset(layout.name, layout.long_name, type, {layout.shape.begin(), layout.shape.end()});
  if (!coordinates.empty()) put_attribute(dataset, "coordinates", coordinates);
  if (!layout.flags.empty()) put_flags(dataset, layout.flags);
  for (unsigned d = 0; d < layout.dimensions.size(); ++d) {
    check(H5DSattach_scale(dataset, scales_.at(layout.dimensions[d]), d));
  }
}

DatasetExtents Hdf5Layout::close() {
  scales_.clear();
  file_.close();
  return std::move(extents_);
}

Handle Hdf5Layout::add_dataset(const std::string& name, const std::string& long_name, hid_t type,
                               const std::vector<hsize_t>& shape) {
  const bool holds_numbers = H5Tget_class(type) != H5T_STRING;
  const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
  check(H5Pset_attr_creation_order(creation, in_creation_order));
  if (holds_numbers) {
    check(H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY));
    check(H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER));
  }
  const Handle space(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
  Handle dataset(H5Dcreate2(file_, name.c_str(), type, space, H5P_DEFAULT, creation, H5P_DEFAULT));
  put_attribute(dataset, "long_name", long_name);
  if (!holds_numbers) return dataset;
  extents_[name] = {H5Dget_offset(dataset), H5Dget_storage_size(dataset)};
  if (extents_[name].offset == HADDR_UNDEF) hdf5::fail();
  return dataset;
}

void append_attributes(const std::filesystem::path& path, const Attributes& attributes) {
  const Handle access = result_access();
  Handle file(H5Fopen(path.c_str(), H5F_ACC_RDWR, access));
  put_attributes(file, attributes);
  file.close();
}

}  // namespace mfsweep::store
