#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "job/job.hpp"
#include "study/query/variable_reader.hpp"

namespace mfsweep::study {

/// The job that a result holds. It is read on first use, since that builds every shape.
class StoredJob {
 public:
  explicit StoredJob(const store::ResultReader& result) : result_(&result) {}

  /// The cell at a multi-index. The result may hold any part of the job's grid. Returns nothing if
  /// it lacks a job that matches its dimensions, as it may after another program has edited it.
  std::optional<model::SceneCell> cell(const MultiIndex& indices);

 private:
  const store::ResultReader* result_;
  bool is_read_ = false;
  std::optional<job::Job> job_;
};

/// The formula that the result's job has as `data` beside a filament or an incident field, or "".
std::string data_beside_load(const store::ResultReader& result);

/// model::has_formulas for the result's job.
bool holds_formulas(const store::ResultReader& result);

/// False if all of the result's scenes are known to be simple.
bool holds_scenes(const store::ResultReader& result);

/// The values of `wall`, `polarization`, `data` and the materials that are no dimension, where the
/// result has them. A material's default is left out, and so is a `wall` that no body takes.
std::vector<std::pair<std::string, std::string>> fixed_conditions(
    const store::ResultReader& result);

/// The job's `phi_fil`, unless that is a dimension.
std::optional<double> fixed_filament_angle(const store::ResultReader& result);

}  // namespace mfsweep::study
