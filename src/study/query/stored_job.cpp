#include "study/query/stored_job.hpp"

#include <utility>

#include "mfsweep/error.hpp"

namespace mfsweep::study {
namespace {

std::optional<job::Job> readable_job(const store::ResultReader& result) try {
  return job::restore_job(result.text_attribute("job").value_or(""));
} catch (const InputError&) {
  return {};
}

}  // namespace

std::optional<Cell> StoredJob::cell(const MultiIndex& indices) {
  if (!std::exchange(is_read_, true)) job_ = readable_job(*result_);
  if (!job_) return {};
  job::Coordinates at{};
  for (std::size_t d = 0; d < indices.size(); ++d) {
    const store::ResultDimension& dimension = result_->dimensions()[d];
    const job::Axis* axis = job_->grid.find(dimension.name);
    if (axis == nullptr) continue;
    if (std::cmp_not_equal(axis->size(), dimension.size())) return {};
    at[axis->id()] = static_cast<Count>(indices[d]);
  }
  return job_->cell(at);
}

}  // namespace mfsweep::study
