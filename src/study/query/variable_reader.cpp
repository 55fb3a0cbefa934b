#include "study/query/variable_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "mfs/keys/measure_table.hpp"
#include "mfs/keys/words.hpp"
#include "mfs/rates.hpp"
#include "mfsweep/error.hpp"
#include "study/query/shape_keys.hpp"
#include "support/text.hpp"

namespace mfsweep::study {

MultiIndex first_selected(const store::ResultReader& result, const Selection& selection) {
  MultiIndex indices(result.dimensions().size());
  for (std::size_t d = 0; d < indices.size(); ++d) indices[d] = selection[d].front();
  return indices;
}

void for_each_index(const Selection& selection, const Indices& dimensions, MultiIndex indices,
                    const std::function<void(const MultiIndex&)>& visit) {
  Indices steps(dimensions.size());
  for (const std::size_t d : dimensions) indices[d] = selection[d].front();
  for (std::size_t left = selection.count(dimensions); left > 0; --left) {
    visit(indices);
    for (std::size_t k = dimensions.size(); k-- > 0;) {
      const Indices& kept = selection[dimensions[k]];
      if (++steps[k] == kept.size()) steps[k] = 0;
      indices[dimensions[k]] = kept[steps[k]];
      if (steps[k] != 0) break;
    }
  }
}

std::optional<std::size_t> find_role(const store::ResultReader& result, Role role) {
  for (std::size_t d = 0; d < result.dimensions().size(); ++d) {
    if (role_of(result.dimensions()[d]) == role) return d;
  }
  return {};
}

VariableReader::VariableReader(const store::ResultReader& result, std::string_view name)
    : result_(&result),
      variable_(&require_variable(result, name)),
      strides_(result.dimensions().size()) {
  if (name == "status" || name == "cond_status") words_ = status_words;
  if (const mfs::MeasureInfo* measure = mfs::find_measure(name)) words_ = measure->flags;
  const Indices dimensions = dimensions_of(result, *variable_);
  for (std::size_t k = dimensions.size(); k-- > 0;) {
    strides_[dimensions[k]] = size_;
    size_ *= result.dimensions()[dimensions[k]].size();
  }
}

double VariableReader::at(const MultiIndex& indices) {
  constexpr std::size_t block_size = std::size_t{1} << 16;
  std::size_t position = 0;
  for (std::size_t d = 0; d < strides_.size(); ++d) position += strides_[d] * indices[d];
  if (position < block_start_ || position >= block_start_ + block_.size()) {
    block_start_ = position - position % block_size;
    block_ = result_->read_flat(name(), block_start_, std::min(block_size, size_ - block_start_));
  }
  return block_[position - block_start_];
}

std::size_t VariableReader::code_at(const MultiIndex& indices) {
  const double number = at(indices);
  if (number >= 0 && number < static_cast<double>(words_.size())) {
    return static_cast<std::size_t>(number);
  }
  throw InputError(fmt::format("{} is damaged: its {} holds {}, which has no meaning",
                               support::printable(result_->path().string()), name(), number));
}

std::vector<VariableReader> stored_measures(const store::ResultReader& result) {
  std::vector<VariableReader> measures;
  for (const mfs::MeasureInfo& measure : mfs::measure_table) {
    if (result.find_variable(measure.name) != nullptr) measures.emplace_back(result, measure.name);
  }
  return measures;
}

std::vector<VariableReader> stored_geometry(const store::ResultReader& result) {
  std::vector<VariableReader> found;
  for (const char* name : {"depth", "critical_depth"}) {
    if (result.find_variable(name) != nullptr) found.emplace_back(result, name);
  }
  for (const store::ResultVariable& variable : result.variables()) {
    if (variable.dimensions != std::vector<std::string>{"shape"}) continue;
    if (is_shape_key(variable.name) || variable.name == "outline_deviation") {
      found.emplace_back(result, variable.name);
    }
  }
  return found;
}

std::optional<VariableReader> status_for(const store::ResultReader& result,
                                         const store::ResultVariable& variable) {
  if (variable.name == "depth") return {};
  for (const std::string_view name : {"status", "cond_status"}) {
    const auto& needed = require_variable(result, name).dimensions;
    if (std::ranges::mismatch(needed, variable.dimensions).in1 == needed.end()) {
      return VariableReader(result, name);
    }
  }
  return {};
}

ErrorFloor::ErrorFloor(const store::ResultReader& result)
    : error_floor_(result.number_attribute("error_floor").value_or(Options{}.error_floor)) {
  if (result.find_variable("log10_reference_error") != nullptr) {
    reference_error_.emplace(result, "log10_reference_error");
  }
}

double ErrorFloor::at(const MultiIndex& indices) {
  return mfs::log10_error_floor(error_floor_,
                                reference_error_ ? reference_error_->at(indices) : no_value);
}

double ErrorFloor::of_job() const { return std::log10(error_floor_); }

}  // namespace mfsweep::study
