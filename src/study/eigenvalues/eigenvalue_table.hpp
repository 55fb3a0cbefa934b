#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "job/job.hpp"
#include "modes/spectrum.hpp"

namespace mfsweep::study {

/// Reads a job of which only the shapes, the walls and the caps count.
job::Job load_job_for_eigenvalues(const std::filesystem::path& file, job::JobRequest request);

struct EigenvalueRow {
  Count problem = 0;  ///< one shape, with one value of `wall` and of `polarization`
  Index index = 1;    ///< of its first mode among its problem's in the range, from 1
  modes::Eigenvalue eigenvalue;

  [[nodiscard]] double wavenumber() const;
};

/// The eigenvalues of all problems of a job, which must outlive it.
class EigenvalueTable {
 public:
  /// It takes the caps from the job. Throws InputError, before any work, if a problem or the
  /// request is bad.
  EigenvalueTable(const job::Job& job, modes::SpectrumRequest request,
                  const std::function<void(const modes::SpectrumProgress&)>& progress);

  /// Sorted by problem, and then by k.
  [[nodiscard]] const std::vector<EigenvalueRow>& rows() const { return rows_; }
  [[nodiscard]] const job::Shape& shape_of(const EigenvalueRow& row) const {
    return job_.shape_of(row.problem);
  }
  [[nodiscard]] const modes::Cavity& cavity_of(const EigenvalueRow& row) const {
    return cavities_[row.problem];
  }
  /// The shape's label, with any wall and polarization that the job varies. It is "" if the job has
  /// only one problem.
  [[nodiscard]] std::string name_of(Count problem) const;

  /// True if every row has the error that was asked for, and no possible eigenvalue is undecided.
  [[nodiscard]] bool reached() const { return reached_; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  [[nodiscard]] std::string json() const;
  [[nodiscard]] std::string text() const;
  [[nodiscard]] std::string csv() const;

 private:
  /// A message about one problem, with its name.
  [[nodiscard]] std::string about(Count problem, const std::string& message) const;
  void add(Count problem, modes::Spectrum spectrum, double error);
  /// The heading, and the cells of each row.
  [[nodiscard]] std::vector<std::vector<std::string>> lines(bool is_for_reading) const;

  const job::Job& job_;
  std::vector<modes::Cavity> cavities_;
  std::vector<EigenvalueRow> rows_;
  std::vector<std::string> warnings_;
  bool reached_ = true;
};

}  // namespace mfsweep::study
