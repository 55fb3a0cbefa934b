#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "store/result/result_reader.hpp"
#include "study/plot/value_axis.hpp"
#include "study/query/selection.hpp"

namespace mfsweep::study {

/// True if ascending values span a factor of four and lie much more evenly on a logarithmic scale.
/// If the first is 0, the others must span a factor of 100.
bool looks_logarithmic(std::span<const double> ascending);

/// One value of a dimension, and the stretch of the axis that it covers.
struct Band {
  std::size_t index = 0;
  double low = 0;
  double centre = 0;
  double high = 0;
  bool is_off_scale = false;  ///< its value is ∞, or 0 on a logarithmic scale
};

/// A dimension laid along one side of a picture. A position on it is the number itself, its log10,
/// or a word's place in the list. Neighbouring bands meet halfway between their values. ∞, and 0
/// on a logarithmic scale, have a band of their own at the end.
class PlotAxis {
 public:
  /// Without `logarithmic`, the values decide the scale.
  PlotAxis(const store::ResultDimension& dimension, Indices indices,
           std::optional<bool> logarithmic);

  /// The bands, sorted by position.
  [[nodiscard]] const std::vector<Band>& bands() const { return bands_; }
  [[nodiscard]] Indices indices() const;
  [[nodiscard]] bool has_words() const { return !dimension_->words.empty(); }
  [[nodiscard]] bool is_logarithmic() const { return logarithmic_; }
  [[nodiscard]] double low() const { return bands_.front().low; }
  [[nodiscard]] double high() const { return bands_.back().high; }
  /// The position of a number on the axis, or NaN if it would fall in a band that is off the scale.
  [[nodiscard]] double position(double number) const;
  /// The index in bands() of the band at a position, or of the nearest band.
  [[nodiscard]] std::size_t band_at(double position) const;
  /// The same stretch in `count` equal bands, each with the value that lies at its centre.
  [[nodiscard]] PlotAxis resampled(std::size_t count) const;

  [[nodiscard]] Extent range() const { return {low(), high()}; }
  /// The tics for the side 'x' or 'y', of this length.
  [[nodiscard]] std::vector<Tic> tics(char side, double inches) const;
  /// gnuplot's options for the tics of an x axis, which slant labels that are too wide.
  [[nodiscard]] std::string x_style(double inches) const;
  /// The room that the tic labels need beside the axis.
  [[nodiscard]] double label_inches(char side, double inches) const;

  /// How far the first tic label of an x axis reaches left of the panel.
  [[nodiscard]] double overhang_inches(double inches) const;

 private:
  void lay_out(const Indices& ascending);
  void add_off_scale(std::size_t index, bool at_top);
  [[nodiscard]] Steps steps() const;
  [[nodiscard]] std::vector<double> round_values(std::size_t max_count) const;
  [[nodiscard]] std::vector<Tic> round_tics(char side, double inches, std::size_t max_count) const;
  [[nodiscard]] bool is_slanted(char side, double inches) const;

  const store::ResultDimension* dimension_;
  bool logarithmic_ = false;
  Extent scaled_;  ///< the interval without the off-scale bands
  std::vector<Band> values_;
  std::vector<Band> bands_;
};

}  // namespace mfsweep::study
