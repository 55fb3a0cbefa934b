#include "sweep/run/preflight.hpp"

#include <fmt/core.h>

#include "geometry/placement/critical.hpp"
#include "geometry/placement/placement.hpp"
#include "job/overwrite_guard.hpp"
#include "mfsweep/error.hpp"

namespace mfsweep::sweep {
namespace {

/// No refusal advises --fresh, which would drop the journal and replace the result: either may
/// hold work that is still good.
[[noreturn]] void refuse_result(const InputError& cause) {
  throw InputError(fmt::format(
      "{}. Move the file away, and the run goes on from any journal; or use -o for another file",
      cause.what()));
}

[[noreturn]] void refuse_other_job(const store::JournalFolder& folder, const job::Job& saved,
                                   const job::Job& asked, bool extend) {
  const std::string place = (exists(folder.result()) ? folder.result() : folder.path()).string();
  const job::JobChange change = job::compare_jobs(saved, asked);
  if (!change.extends && job::compare_jobs(asked, saved).extends) {
    throw InputError(fmt::format(
        "{0} already holds this job, as part of a larger one: {1}. Run the larger job to go on "
        "with it. For a file of this job alone, name another with -o and add --reuse {0}",
        place, change.difference));
  }
  const std::string other_file =
      job::reuse_obstacle(saved, asked).empty()
          ? fmt::format("-o for another file, with --reuse {} for the cells that it has", place)
          : "-o for another file";
  if (extend) {
    throw InputError(fmt::format("{} cannot be extended to this job: {}. Use {}", place,
                                 change.obstacle, other_file));
  }
  throw InputError(fmt::format("{} is of another job: {}. Use {}{}", place, change.difference,
                               change.extends ? "--extend to add to it, or " : "", other_file));
}

/// True if `holds(i)` for some i below `size`. Valid values usually lie at one end of an axis, so
/// the search goes inward from both ends.
bool any_index(Count size, const auto& holds) {
  for (Count i = 0; i < size; ++i) {
    if (holds(i % 2 == 0 ? size - 1 - i / 2 : i / 2)) return true;
  }
  return false;
}

geometry::AuxFamily aux_family_at(const job::Job& job, Count placement) {
  const auto number = static_cast<int>(job.grid.axis(mfs::axis::placement).number(placement));
  return {job.options.problem, Placement(number), geometry::family_scale(job.options.aux_scale)};
}

bool has_valid_aux(const job::Job& job, const Curve& shape) {
  const job::Grid& grid = job.grid;
  const Options& options = job.options;
  const double critical =
      options.aux_scale == Scale::critical
          ? geometry::CriticalAux(shape, options)(Placement::continuation, grid.filament(0)).depth
          : 0;
  job::Coordinates at{};
  const auto holds_along = [&](mfs::AxisId id, Count size, const auto& holds) {
    return any_index(size, [&](Count i) {
      at[id] = i;
      return holds();
    });
  };
  const auto is_valid = [&] {
    const auto [family, size] =
        geometry::aux_curve_of(shape, options, grid.settings(at).method, critical);
    return geometry::aux_depth(shape, family, size).has_value();
  };
  const Count sizes = options.aux_scale == Scale::spacings ? grid.axis(mfs::axis::n).size() : 1;
  return holds_along(mfs::axis::placement, grid.axis(mfs::axis::placement).size(), [&] {
    return holds_along(mfs::axis::n, sizes, [&] {
      return holds_along(mfs::axis::aux, grid.axis(mfs::axis::aux).size(), is_valid);
    });
  });
}

bool has_valid_filament(const job::Job& job, const Curve& shape) {
  if (job.options.load != Load::filament) return true;
  return any_index(job.grid.filament_count(), [&](Count i) {
    return geometry::is_valid_filament(shape, job.options.problem, job.options.filament_scale,
                                       job.grid.filament(i));
  });
}

}  // namespace

void require_valid_cell(const job::Job& job, const std::filesystem::path& job_file) {
  for (const job::Shape& shape : job.shapes) {
    if (has_valid_aux(job, shape.curve) && has_valid_filament(job, shape.curve)) return;
  }
  const job::Shape& shape = job.shapes.front();
  std::string cause;
  const Scale scale = job.options.aux_scale;
  if (has_valid_aux(job, shape.curve) ||
      (scale == Scale::critical && !has_valid_filament(job, shape.curve))) {
    cause = job::no_valid_filament(job, shape);
  } else if (scale == Scale::critical &&
             !std::isfinite(geometry::CriticalAux(shape.curve, job.options)(Placement::continuation,
                                                                            job.grid.filament(0))
                                .depth)) {
    cause = fmt::format(
        "aux_critical needs a finite critical_depth, and {} has none with this filament",
        shape.label);
  } else {
    const geometry::AuxRange range = geometry::valid_aux_range(shape.curve, aux_family_at(job, 0));
    cause = fmt::format("{} must lie between {:.6g} and {:.6g} for {}",
                        (scale > Scale::depth ? "the depth that is given by " : "") +
                            job.grid.axis(mfs::axis::aux).name(),
                        range.low, range.high, shape.label);
  }
  throw InputError(fmt::format("{}: the job has no valid cell: {}",
                               job_file.empty() ? "--set" : job_file.string(), cause));
}

void require_one_cell(const job::Job& job, const std::string& source) {
  if (job.grid.cell_count() == 1) return;
  std::string axes;
  for (const job::Axis& axis : job.grid.axes()) {
    if (axis.size() == 1) continue;
    axes += fmt::format("{}{} ({} values)", axes.empty() ? "" : ", ", axis.name(), axis.size());
  }
  throw InputError(
      fmt::format("{}: solve takes a job of one cell, but this has {}: {}. Choose values with "
                  "--set, or use run",
                  source, job.grid.cell_count(), axes));
}

void require_usable_result_path(const store::JournalFolder& folder,
                                const std::filesystem::path& job_file) {
  const std::filesystem::path& result = folder.result();
  const auto refuse = [](const std::filesystem::path& path, const char* cause) {
    throw InputError(fmt::format("{}: {}", path.string(), cause));
  };
  std::error_code ignored;
  if (!result.has_filename() || (exists(result, ignored) && !is_regular_file(result, ignored))) {
    refuse(result, "the result must be a file; name one with -o");
  }
  if (equivalent(result, job_file, ignored)) {
    refuse(result, "the result would overwrite the job; name another with -o");
  }
  job::refuse_to_replace(result, job::OutputKind::result);
  const auto home = status(support::folder_of(result), ignored);
  if (status_known(home) && !is_directory(home)) refuse(result, "its folder does not exist");
  if (exists(folder.path(), ignored) && !is_directory(folder.path(), ignored)) {
    refuse(folder.path(), "a file is in the way of the journal's folder");
  }
}

void require_intact_result(const store::SavedWork& saved) try {
  if (saved.result() != nullptr) saved.result()->verify();
} catch (const InputError& error) {
  refuse_result(error);
}

store::SavedWork open_saved_work(const store::JournalFolder& folder,
                                 std::shared_ptr<const job::Job>& job, bool extend) {
  std::optional<store::SavedWork> saved;
  try {
    saved.emplace(folder, job);
    if (const auto stored = saved->latest_job()) {
      if (auto adapted = job::with_stored_boundaries(*job, *stored)) {
        job = std::make_shared<const job::Job>(std::move(*adapted));
        saved.emplace(folder, job);
      }
    }
  } catch (const store::UnusableResult& error) {
    refuse_result(error);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}. Use -o for another file", error.what()));
  }
  if (!saved->latest_job() || saved->latest_job() == job) return std::move(*saved);
  const job::JobChange change = job::compare_jobs(*saved->latest_job(), *job);
  if (change.same || (extend && change.extends)) return std::move(*saved);
  refuse_other_job(folder, *saved->latest_job(), *job, extend);
}

}  // namespace mfsweep::sweep
