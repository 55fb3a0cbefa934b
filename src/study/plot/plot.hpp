#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "store/result/result_reader.hpp"

namespace mfsweep::study {

/// The options of `mfsweep plot`, which docs/pictures.md describes.
struct PlotRequest {
  std::string map = "log10_error";
  std::optional<std::string> x{};
  std::optional<std::string> y{};
  std::optional<std::string> panels{};
  std::vector<std::string> select{};
  bool curves = false;
  std::vector<std::string> log{};
  std::vector<std::string> linear{};
  std::optional<std::string> range{};
  std::optional<std::string> title{};
  std::optional<std::string> against{};
  std::optional<std::string> x_label{};
  std::optional<std::string> y_label{};
  std::optional<std::string> size{};
  std::optional<double> font_size{};
};

/// Lines for the user, about what a picture leaves out and what in it might mislead.
using PlotNotes = std::vector<std::string>;

/// Draws one dataset as maps or as curves. Throws InputError, with the valid choices, for a request
/// that the result cannot meet.
PlotNotes plot_result(const store::ResultReader& result, const PlotRequest& request,
                      const std::filesystem::path& output);

}  // namespace mfsweep::study
