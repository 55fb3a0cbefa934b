// Any text is refused with an InputError, or is a job whose stored form gives the same job.
// Lines that start with "@" are --set arguments.

#include <cstdint>
#include <sstream>
#include <stdexcept>

#include "job/job.hpp"
#include "job/spelling.hpp"
#include "mfs/validate.hpp"
#include "mfsweep/error.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace mfsweep;
  const std::string input(data, data + size);
  if (lower_case(input).find("points") != std::string::npos) return -1;  // it would open files
  std::string text;
  JobRequest request;
  std::istringstream lines(input);
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with('@')) {
      request.overrides.push_back(line.substr(1));
    } else {
      text += line + '\n';
    }
  }
  Job job;
  try {
    job = parse_job(text, "job", request);
  } catch (const InputError&) {
    return 0;
  }
  const Job again = restore_job(job.toml);
  if (!compare_jobs(job, again).same || again.toml != job.toml) throw std::logic_error(job.toml);
  validate(job.cell(0, 0));
  validate(job.cell(job.grid.matrix_count() / 2, job.grid.filament_count() / 2));
  validate(job.cell(job.grid.matrix_count() - 1, job.grid.filament_count() - 1));
  return 0;
}
