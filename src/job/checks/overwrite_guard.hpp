#pragma once

#include <filesystem>

namespace mfsweep::job {

/// What a command is about to write.
enum class OutputKind { result, table, page, picture, field };

/// Throws InputError if writing `output` would destroy a job, an outline or a journal, or would
/// replace a result by another kind of file. It follows links, and recognises a file by its content
/// whatever its name. It also refuses a table or a page whose name has the ending of another kind.
void refuse_to_replace(const std::filesystem::path& output, OutputKind kind);

}  // namespace mfsweep::job
