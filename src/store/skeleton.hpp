#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "store/result/hdf5.hpp"
#include "store/result/result_draft.hpp"
#include "store/result/result_layout.hpp"

namespace mfsweep::store {

/// All of an HDF5 file but its numbers, as netCDF reads it. Each dataset of numbers takes one
/// stretch of the file. Failures throw hdf5::Error.
class Skeleton {
 public:
  explicit Skeleton(const std::filesystem::path& path);

  void add_attributes(const Provenance& attributes);
  hid_t add_scale(const std::string& name, const std::string& long_name, hid_t type,
                  std::size_t size);
  void add_axis(const job::Axis& axis);
  /// `coordinates` are the CF conventions' further ones, with a blank between two.
  void add_variable(const DatasetLayout& layout, const std::string& coordinates);
  DatasetPlaces close();

 private:
  hdf5::Handle add_dataset(const std::string& name, const std::string& long_name, hid_t type,
                           const std::vector<hsize_t>& shape);

  hdf5::Handle file_;
  std::map<std::string, hdf5::Handle> scales_;
  DatasetPlaces places_;
};

/// To the root of such a file, once it is closed.
void append_attributes(const std::filesystem::path& path, const Provenance& attributes);

}  // namespace mfsweep::store
