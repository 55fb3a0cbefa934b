#pragma once

#include <optional>

#include "job/job.hpp"
#include "study/query/place.hpp"

namespace mfsweep::study {

/// The job that a result holds. It is read on first use, since that builds every shape.
class StoredJob {
 public:
  explicit StoredJob(const store::ResultReader& result) : result_(&result) {}

  /// None if the result lacks a job that has its dimensions, as after editing by another program.
  std::optional<Cell> cell(const Place& place);

 private:
  const store::ResultReader* result_;
  bool is_read_ = false;
  std::optional<job::Job> job_;
};

}  // namespace mfsweep::study
