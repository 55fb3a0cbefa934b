#pragma once

#include <filesystem>
#include <memory>

#include "job/job.hpp"
#include "store/journal/journal_folder.hpp"
#include "store/saved_work.hpp"

/// The reasons to refuse a run before anything is written. Each throws InputError.
namespace mfsweep::sweep {

/// For a job in which no shape has both a valid auxiliary curve and a valid filament.
void require_valid_cell(const job::Job& job, const std::filesystem::path& job_file);

/// For a job of several cells, where one is wanted.
void require_one_cell(const job::Job& job, const std::string& source);

/// For a result that could only be a mistake: a folder, a device, the job file itself.
void require_usable_result_path(const store::JournalFolder& folder,
                                const std::filesystem::path& job_file);

/// For a result that does not match its checksums.
void require_sound_result(const store::SavedWork& saved);

/// The saved work, unless it cannot be read or is of another job than `job`, or than one that it
/// extends. `job` takes over the stored boundaries of its outlines where they still fit.
store::SavedWork require_own_work(const store::JournalFolder& folder,
                                  std::shared_ptr<const job::Job>& job, bool extend);

}  // namespace mfsweep::sweep
