#pragma once

#include <optional>

#include "job/job.hpp"
#include "study/query/variable_reader.hpp"

namespace mfsweep::study {

/// The job that a result holds. It is read on first use, since that builds every shape.
class StoredJob {
 public:
  explicit StoredJob(const store::ResultReader& result) : result_(&result) {}

  /// The cell at a multi-index. Returns nothing if the result lacks a job that matches its
  /// dimensions, as it may after another program has edited it.
  std::optional<Cell> cell(const MultiIndex& indices);

 private:
  const store::ResultReader* result_;
  bool is_read_ = false;
  std::optional<job::Job> job_;
};

}  // namespace mfsweep::study
