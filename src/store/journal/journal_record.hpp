#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "support/posix_file.hpp"

namespace mfsweep::store {

/// Names a job by its text, in the names of journal files and in the check of each record.
using JobKey = std::uint64_t;
JobKey job_key(std::string_view toml);

/// Frames rows as one record with its checksums, and appends it to `out`.
void append_record(std::string& out, JobKey job, std::string_view rows);

using TakeRecord = std::function<void(std::string_view rows)>;

/// Passes on the rows of every sound record. After damage it looks for the next record, so that
/// only the damaged one is lost. Returns the number of damaged stretches.
std::size_t read_records(const support::PosixFile& file, JobKey job, const TakeRecord& take);

}  // namespace mfsweep::store
