// Any text is refused with an InputError, or is a job whose stored form gives the same job.
// Lines that start with "@" are --set arguments.

#include <cstdint>
#include <sstream>
#include <stdexcept>

#include "job/job.hpp"
#include "mfs/keys/validate.hpp"
#include "mfsweep/error.hpp"
#include "support/spelling.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace mfsweep;
  const std::string input(data, data + size);
  if (const std::string lower = support::lower_case(input);
      lower.find("points") != std::string::npos || lower.find("file") != std::string::npos)
    return -1;  // it would open files
  std::string text;
  job::JobRequest request;
  std::istringstream lines(input);
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with('@')) {
      request.overrides.push_back(line.substr(1));
    } else {
      text += line + '\n';
    }
  }
  job::Job job;
  try {
    job = job::parse_job(text, "job", request);
  } catch (const InputError&) {
    return 0;
  }
  const job::Job again = job::restore_job(job.toml);
  if (!job::compare_jobs(job, again).same || again.toml != job.toml)
    throw std::logic_error(job.toml);
  mfs::validate(job.cell(0, 0));
  mfs::validate(job.cell(job.grid.matrix_count() / 2, job.grid.filament_count() / 2));
  mfs::validate(job.cell(job.grid.matrix_count() - 1, job.grid.filament_count() - 1));
  return 0;
}
