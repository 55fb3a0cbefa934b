#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "support/count.hpp"

namespace mfsweep::job {

inline constexpr Count max_cells = 1'000'000'000;

/// The numbers of one job key: a list, or a range that is never expanded. A range of short decimals
/// gives the doubles that typing its values would: 0.1 + 2 × 0.1 is 0.3.
class Sequence {
 public:
  enum class Form { list, step, linear, log };

  Sequence() = default;
  explicit Sequence(std::vector<double> values);
  /// The values from, from + step, ..., including `to` if a step lands on it. Throws InputError.
  static Sequence by_step(double from, double to, double step);
  /// `count` values, both ends included. Throws InputError.
  static Sequence by_count(double from, double to, Count count, bool logarithmic);

  [[nodiscard]] Form form() const { return form_; }
  [[nodiscard]] Count size() const { return size_; }
  [[nodiscard]] double operator[](Count index) const;
  [[nodiscard]] double min() const;
  [[nodiscard]] double max() const;
  /// The index of the value nearest to this one. Takes logarithmic time.
  [[nodiscard]] Count nearest(double value) const;
  /// A value that a list holds twice, if there is one.
  [[nodiscard]] std::optional<double> repeated() const;
  /// A list or an inline table that reads back as the same doubles.
  [[nodiscard]] std::string toml() const;

 private:
  /// The index of the value that has `rank` smaller ones.
  [[nodiscard]] Count index_by_rank(Count rank) const;

  Form form_ = Form::list;
  Count size_ = 0;
  double from_ = 0;
  double to_ = 0;
  double step_ = 0;
  // Value i of an evenly spaced range is (origin_ + i stride_) / divisor_. The three are whole
  // numbers if they fit a double exactly, so that only the division rounds.
  double origin_ = 0;
  double stride_ = 0;
  double divisor_ = 1;
  double last_ = 0;
  std::vector<double> values_;
  std::vector<Count> sorted_order_;  ///< the indices that sort values_
};

}  // namespace mfsweep::job
