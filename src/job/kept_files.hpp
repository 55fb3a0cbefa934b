#pragma once

#include <filesystem>

namespace mfsweep::job {

/// What a command is about to write.
enum class Written { result, table, page, picture, field };

/// Throws InputError if the file at `output`, through any links, is a job, an outline, or a result
/// that would give way to another kind of file. The content tells, whatever the name. A table or a
/// page must not have the ending of another kind either.
void refuse_to_replace(const std::filesystem::path& output, Written kind);

}  // namespace mfsweep::job
