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

std::optional<Cell> StoredJob::cell(const Place& place) {
  if (!std::exchange(is_read_, true)) job_ = readable_job(*result_);
  if (!job_) return {};
  job::Coordinates at{};
  for (std::size_t d = 0; d < place.size(); ++d) {
    const store::ResultDimension& dimension = result_->dimensions()[d];
    const job::Axis* axis = job_->grid.find(dimension.name);
    if (axis == nullptr) continue;
    if (std::cmp_not_equal(axis->size(), dimension.size())) return {};
    at[axis->id()] = static_cast<Count>(place[d]);
  }
  auto [method, filament, options] = job_->grid.settings(at, {.options = job_->options});
  return Cell{job_->shapes[at[mfs::axis::shape]].curve, method, filament, std::move(options)};
}

}  // namespace mfsweep::study
