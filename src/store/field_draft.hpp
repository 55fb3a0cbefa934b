#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "store/result/result_draft.hpp"
#include "support/posix_file.hpp"

namespace mfsweep::store {

struct FieldLayout {
  std::vector<std::pair<std::string, std::string>> variables{};  ///< each name and long name
  std::size_t points = 0;
  /// With points in rows of this many, the dimensions are (y, x). With 0, the one is `point`.
  std::size_t row_length = 0;
};

/// An HDF5 file of the field at points, in the making. As in a ResultDraft, the values go straight
/// to their places. `name` stands for `path` in messages.
class FieldDraft {
 public:
  FieldDraft(std::filesystem::path path, std::string name, const FieldLayout& layout);

  /// Each writes from the point `first` on.
  void write_points(std::size_t first, std::span<const Point> points);
  void write(std::string_view variable, std::size_t first, std::span<const double> values);
  void finish(const Provenance& attributes);

 private:
  template <class T>
  void write_values(std::string_view dataset, std::size_t first, std::span<const T> values);

  std::filesystem::path path_;
  std::string name_;
  std::size_t row_length_;
  DatasetPlaces places_;
  support::PosixFile file_;
};

/// Whether the file is one that a FieldDraft wrote. False where that cannot be told.
bool holds_field(const std::filesystem::path& path);

}  // namespace mfsweep::store
