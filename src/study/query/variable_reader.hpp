#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "mfsweep/mfs/cell.hpp"
#include "store/result/result_reader.hpp"
#include "study/query/selection.hpp"

namespace mfsweep::study {

/// An index on every dimension of a result, in the order of ResultReader::dimensions().
using MultiIndex = Indices;

/// The first selected value of every dimension.
MultiIndex first_selected(const store::ResultReader& result, const Selection& selection);

/// Visits every combination of the selected values of `dimensions`, the last one fastest. The
/// other indices stay as in `indices`.
void for_each_index(const Selection& selection, const Indices& dimensions, MultiIndex indices,
                    const std::function<void(const MultiIndex&)>& visit);

/// The dimension with this role, if the result has one.
std::optional<std::size_t> find_role(const store::ResultReader& result, Role role);

/// Reads one variable's values by multi-index. It ignores the dimensions that the variable lacks,
/// so `log10_cond` can be read at any filament. It caches one block of the file, so it is fast only
/// if it is read in the file's order.
class VariableReader {
 public:
  VariableReader(const store::ResultReader& result, std::string_view name);

  [[nodiscard]] const std::string& name() const { return variable_->name; }
  double at(const MultiIndex& indices);
  /// The meanings of 0, 1, 2, ..., if its values are words.
  [[nodiscard]] std::span<const std::string_view> words() const { return words_; }
  /// The meaning of the stored code. Throws InputError for a code that has none.
  std::string_view word_at(const MultiIndex& indices) { return words_[code_at(indices)]; }
  /// The value of a `status` or `cond_status` variable.
  Status status_at(const MultiIndex& indices) { return static_cast<Status>(code_at(indices)); }

 private:
  std::size_t code_at(const MultiIndex& indices);

  const store::ResultReader* result_;
  const store::ResultVariable* variable_;
  std::span<const std::string_view> words_;
  Indices strides_;
  std::size_t size_ = 1;
  std::size_t block_start_ = 0;
  std::vector<double> block_;
};

/// The measures that the result holds, in the order of the measure table.
std::vector<VariableReader> stored_measures(const store::ResultReader& result);

/// What the result holds of a cell's geometry: its depths, and the numbers of its shape.
std::vector<VariableReader> stored_geometry(const store::ResultReader& result);

/// The status that applies to the variable: `status` or `cond_status`. There is none for `depth`,
/// nor for a variable without the dimension N, such as a rate.
std::optional<VariableReader> status_for(const store::ResultReader& result,
                                         const store::ResultVariable& variable);

/// log10 of the floor under which `ok` does not guarantee `log10_error`.
class ErrorFloor {
 public:
  explicit ErrorFloor(const store::ResultReader& result);
  double at(const MultiIndex& indices);
  /// log10 of the job's `error_floor`, which also applies to `log10_residual` and `log10_offset`.
  [[nodiscard]] double of_job() const;

 private:
  double error_floor_;
  std::optional<VariableReader> reference_error_;
};

}  // namespace mfsweep::study
