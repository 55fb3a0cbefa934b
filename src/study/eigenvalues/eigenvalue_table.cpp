#include "study/eigenvalues/eigenvalue_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "mfs/arithmetic_check.hpp"
#include "mfsweep/error.hpp"
#include "study/query/answer_text.hpp"
#include "study/query/csv.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

/// The axes beside the shape in which a job's problems differ.
std::vector<const job::Axis*> wall_axes(const job::Job& job) {
  std::vector<const job::Axis*> axes;
  for (const mfs::AxisId id : {mfs::axis::wall, mfs::axis::polarization}) {
    if (job.grid.axis(id).size() > 1) axes.push_back(&job.grid.axis(id));
  }
  return axes;
}

/// So many that rounding to them adds at most an eighth of the error, which allows for that.
long good_digits(double error) {
  return std::lround(std::ceil(1 - std::log10(std::min(error, 1.0) / 4)));
}

/// Rounded upward to two digits.
std::string error_text(double error) {
  if (!std::isfinite(error)) return "inf";
  const double step = std::pow(10, std::floor(std::log10(error)) - 1);
  return fmt::format("{:.1e}", std::ceil(error / step) * step);
}

/// The numeric keys in which the shapes differ, such as `shape_b`. A shape that lacks one has NaN.
std::map<std::string, std::vector<double>> varying_numbers(const job::Job& job) {
  std::map<std::string, std::vector<double>> numbers;
  for (std::size_t s = 0; s < job.shapes.size(); ++s) {
    for (const auto& [key, value] : job.shapes[s].numbers)
      numbers.try_emplace("shape_" + key, job.shapes.size(), no_value).first->second[s] = value;
  }
  std::erase_if(numbers, [](const auto& entry) {
    return std::ranges::count(entry.second, entry.second.front()) == std::ssize(entry.second);
  });
  return numbers;
}

}  // namespace

job::Job load_job_for_eigenvalues(const std::filesystem::path& file, job::JobRequest request) {
  request.without_method = true;
  request.for_eigenvalues = true;
  job::Job job = job::load_job(file, request);
  std::erase_if(job.notices, [](const std::string& notice) {
    return notice.find("data") != std::string::npos && !notice.ends_with("on eigenvalues") &&
           (notice.find("no effect") != std::string::npos ||
            notice.find("jump at a corner") != std::string::npos);
  });
  if (std::ranges::any_of(job.shapes,
                          [](const job::Shape& shape) { return shape.bodies.has_data(); }))
    job.notices.emplace_back("the data of bodies have no effect on eigenvalues");
  return job;
}

double EigenvalueRow::wavenumber() const {
  const BigPrecision precision(128);
  return to_double(sqrt(eigenvalue.value));
}

EigenvalueTable::EigenvalueTable(
    const job::Job& job, modes::SpectrumRequest request,
    const std::function<void(const modes::SpectrumProgress&)>& progress)
    : job_(job) {
  mfs::require_sound_arithmetic();
  modes::check_request(request);
  request.limits.max_digits = job.options.max_digits;
  request.limits.max_minutes = job.options.max_minutes;
  for (Count problem = 0; problem < job.grid.matrix_count(); ++problem) {
    try {
      const model::SceneCell cell = job.cell(problem, 0);
      modes::check_range(cavities_.emplace_back(cell.bodies, cell.options), request);
    } catch (const InputError& error) {
      throw InputError(about(problem, error.what()));
    }
  }
  std::vector<modes::Spectrum> spectra = modes::find_spectra(cavities_, request, progress);
  for (Count problem = 0; problem < job.grid.matrix_count(); ++problem)
    add(problem, std::move(spectra[problem]), request.error);
}

std::string EigenvalueTable::name_of(Count problem) const {
  if (job_.grid.matrix_count() == 1) return {};
  std::string name = support::printable(job_.shape_of(problem).label);
  for (const job::Axis* axis : wall_axes(job_))
    name += ", " + axis->text_at(job_.grid.coordinates(problem));
  return name;
}

std::string EigenvalueTable::about(Count problem, const std::string& message) const {
  const std::string name = name_of(problem);
  return name.empty() ? message : name + ": " + message;
}

void EigenvalueTable::add(Count problem, modes::Spectrum spectrum, double error) {
  std::map<std::string, Index> causes;
  Index index = 1;
  for (modes::Eigenvalue& value : spectrum.eigenvalues) {
    if (!value.cause.empty()) ++causes[value.cause];
    rows_.push_back({problem, index, std::move(value)});
    index += rows_.back().eigenvalue.multiplicity;
  }
  reached_ = reached_ && spectrum.is_complete && causes.empty();
  for (const auto& [cause, count] : causes) {
    warnings_.push_back(
        about(problem, fmt::format("{} {} not reach the error {}: {}", count,
                                   count == 1 ? "row does" : "rows do", error, cause)));
  }
  for (const std::string& warning : spectrum.warnings) warnings_.push_back(about(problem, warning));
}

std::string EigenvalueTable::json() const {
  const auto entry_of = [&](std::size_t i) {
    const EigenvalueRow& row = rows_[i];
    const modes::Eigenvalue& value = row.eigenvalue;
    nlohmann::ordered_json entry;
    entry["shape"] = shape_of(row).label;
    for (const job::Axis* axis : wall_axes(job_))
      entry[axis->name()] = axis->text_at(job_.grid.coordinates(row.problem));
    entry["index"] = row.index;
    entry["wavenumber"] = row.wavenumber();
    entry["eigenvalue"] = to_double(value.value);
    entry["eigenvalue_text"] = decimal_text(value.value, good_digits(value.error));
    entry["multiplicity"] = value.multiplicity;
    entry["error"] = value.error;
    entry["reached"] = value.cause.empty();
    for (const auto& [key, number] : shape_of(row).numbers) entry["shape_" + key] = number;
    if (const auto& outline = shape_of(row).outline)
      entry["shift"] = {outline->shift.real(), outline->shift.imag()};
    return entry;
  };
  return answers_json({rows_.size(), entry_of});
}

std::vector<std::vector<std::string>> EigenvalueTable::lines(bool is_for_reading) const {
  const auto numbers = varying_numbers(job_);
  std::vector<std::string> heading{"shape"};
  for (const auto& [key, values] : numbers) heading.push_back(key);
  for (const job::Axis* axis : wall_axes(job_)) heading.push_back(axis->name());
  heading.insert(heading.end(), {"index", "wavenumber", "eigenvalue", "multiplicity", "error"});
  std::vector<std::vector<std::string>> all{std::move(heading)};
  for (const EigenvalueRow& row : rows_) {
    const modes::Eigenvalue& value = row.eigenvalue;
    const std::string& label = shape_of(row).label;
    std::vector<std::string> line{is_for_reading ? support::printable(label) : csv_field(label)};
    for (const auto& [key, values] : numbers) {
      const double number = values[job_.grid.shape_index(row.problem)];
      line.push_back(is_for_reading ? fmt::format("{:.12g}", number) : fmt::format("{}", number));
    }
    for (const job::Axis* axis : wall_axes(job_))
      line.push_back(axis->text_at(job_.grid.coordinates(row.problem)));
    const long digits = good_digits(value.error);
    const BigPrecision precision(4 * digits + 64);
    line.insert(line.end(), {std::to_string(row.index), decimal_text(sqrt(value.value), digits),
                             decimal_text(value.value, digits), std::to_string(value.multiplicity),
                             error_text(value.error)});
    all.push_back(std::move(line));
  }
  return all;
}

std::string EigenvalueTable::text() const { return aligned_columns(lines(true)); }

std::string EigenvalueTable::csv() const {
  std::string text;
  for (const auto& line : lines(false)) text += fmt::format("{}\n", fmt::join(line, ","));
  return text;
}

}  // namespace mfsweep::study
