#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "store/result/hdf5.hpp"
#include "store/result/result_layout.hpp"
#include "store/result/temporary_result.hpp"

namespace mfsweep::store {

/// Creates the structure of an HDF5 file that netCDF can read: attributes, dimension scales and
/// datasets. Numeric datasets are contiguous and left unwritten, and close() returns their offsets.
/// Failures throw hdf5::Error.
class Hdf5Layout {
 public:
  explicit Hdf5Layout(const std::filesystem::path& path);

  void add_attributes(const Attributes& attributes);
  hid_t add_scale(const std::string& name, const std::string& long_name, hid_t type,
                  std::size_t size);
  void add_axis(const job::Axis& axis, const std::string& long_name);
  /// `coordinates` names the auxiliary coordinates of the CF conventions, separated by blanks.
  void add_variable(const DatasetLayout& layout, const std::string& coordinates);
  DatasetExtents close();

 private:
  hdf5::Handle add_dataset(const std::string& name, const std::string& long_name, hid_t type,
                           const std::vector<hsize_t>& shape);

  hdf5::Handle file_;
  std::map<std::string, hdf5::Handle> scales_;
  DatasetExtents extents_;
};

/// Adds root attributes to a file that an Hdf5Layout has closed.
void append_attributes(const std::filesystem::path& path, const Attributes& attributes);

}  // namespace mfsweep::store
