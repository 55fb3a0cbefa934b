#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "store/result/result_reader.hpp"
#include "study/plot/plot_style.hpp"
#include "study/plot/value_axis.hpp"

namespace mfsweep::study {

/// The options of `mfsweep plot`, which docs/pictures.md describes.
struct PlotRequest {
  std::vector<std::string> maps{};  ///< from one to max_maps
  std::optional<std::string> x{};
  std::optional<std::string> y{};
  std::optional<std::string> panels{};
  std::vector<std::string> select{};
  bool curves = false;
  std::vector<std::string> log{};
  std::vector<std::string> linear{};
  bool decibels = false;
  bool per_wavelength = false;
  std::vector<std::string> ranges{};  ///< none, one for all maps, or one for each
  std::optional<std::string> against{};
  std::optional<std::string> x_label{};
  std::vector<std::string> y_labels{};  ///< none, one for all maps, or one for each
  StyleRequest style{};

  /// The range and the label that were given for one of the maps. Both throw InputError.
  [[nodiscard]] std::optional<Extent> range_of(std::size_t map) const;
  [[nodiscard]] std::optional<std::string> y_label_of(std::size_t map) const;
};

inline constexpr std::size_t max_maps = 4;

/// Draws datasets as maps or as curves. Throws InputError, with the valid choices, for a request
/// that the result cannot meet.
PlotNotes plot_result(const store::ResultReader& result, const PlotRequest& request,
                      const std::filesystem::path& output);

}  // namespace mfsweep::study
