#pragma once

#include <filesystem>
#include <memory>

#include "job/job.hpp"
#include "store/journal/journal_folder.hpp"
#include "store/saved_work.hpp"

/// The reasons to refuse a run before anything is written. Each throws InputError.
namespace mfsweep::sweep {

/// Refuses a job in which no shape has both a valid auxiliary curve and a valid filament.
void require_valid_cell(const job::Job& job, const std::filesystem::path& job_file);

/// Refuses a job that has more than one cell. `source` names the job in the message.
void require_one_cell(const job::Job& job, const std::string& source);

/// Refuses a result's path that must be a mistake, such as a folder, a device or the job file.
void require_usable_result_path(const store::JournalFolder& folder,
                                const std::filesystem::path& job_file);

/// Refuses a saved result that does not match its checksums.
void require_intact_result(const store::SavedWork& saved);

/// Opens the saved work. Refuses it if it cannot be read, or belongs neither to `job` nor, with
/// `extend`, to a job that `job` extends. `job` is replaced by one with the saved fits of its
/// outlines, if those still match the files.
store::SavedWork open_saved_work(const store::JournalFolder& folder,
                                 std::shared_ptr<const job::Job>& job, bool extend);

}  // namespace mfsweep::sweep
