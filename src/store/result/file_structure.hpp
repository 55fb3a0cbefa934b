#pragma once

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "store/result/hdf5.hpp"

namespace mfsweep::store {

struct ScalarAttributes {
  std::vector<std::pair<std::string, std::string>> texts;
  std::vector<std::pair<std::string, double>> numbers;
};

/// A dataset at the root.
struct StoredDataset {
  std::string name;
  std::string long_name;
  std::vector<std::size_t> shape;
  bool is_scale = false;
  bool has_coordinates = false;    ///< This is false for a netCDF dimension without values.
  std::vector<std::string> words;  ///< These are the coordinates of a scale of strings.
  /// For a dataset that is not a scale, this names the scale of each dimension. The name is empty
  /// if none is attached.
  std::vector<std::string> dimensions;
};

/// The metadata of an HDF5 file: everything except the numbers in its datasets.
struct FileStructure {
  ScalarAttributes attributes;
  /// They are in the order of creation, if the file records it.
  std::vector<StoredDataset> datasets;
  std::string damage;  ///< If this is not empty, it says why reading stopped.
};

/// HDF5 stores strings and links to dimensions without a checksum. If they are damaged, the library
/// may crash, loop or corrupt memory. So only this function reads them, in a child process.
FileStructure read_structure(hid_t file);

}  // namespace mfsweep::store
