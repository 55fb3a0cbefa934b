#include "sweep/run/preflight.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "geometry/placement/critical.hpp"
#include "geometry/placement/placement.hpp"
#include "job/checks/overwrite_guard.hpp"
#include "mfsweep/error.hpp"
#include "model/scene_geometry.hpp"
#include "support/wording.hpp"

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
  throw InputError(fmt::format("the work saved in {} is of another job: {}. Use {}{}", place,
                               change.difference,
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

/// True if `holds(at)` for some values of these axes. The other coordinates are those of `at`.
bool any_cell(const job::Grid& grid, job::Coordinates& at, std::span<const mfs::AxisId> axes,
              const auto& holds) {
  if (axes.empty()) return holds(at);
  return any_index(grid.axis(axes[0]).size(), [&](Count i) {
    at[axes[0]] = i;
    return any_cell(grid, at, axes.subspan(1), holds);
  });
}

/// The scene of this shape and wall, with the job's first filament.
Scene scene_at(const job::Job& job, const job::Coordinates& at) {
  model::SceneCell cell = job.cell(at);
  return {std::move(cell.bodies), cell.options, {cell.filament}};
}

/// True if some auxiliary curve of the job is valid for the shape and the wall of `at`.
bool has_valid_aux(const job::Job& job, job::Coordinates at) {
  const Scene scene = scene_at(job, at);
  std::vector axes{mfs::axis::placement, mfs::axis::aux_outer, mfs::axis::aux};
  if (job.options.aux_scale == Scale::spacings) axes.insert(axes.end() - 1, mfs::axis::n);
  return any_cell(job.grid, at, axes, [&](const job::Coordinates& cell) {
    return model::scene_aux_depth(scene, job.grid.settings(cell).method).has_value();
  });
}

bool has_valid_filament(const job::Job& job, const job::Coordinates& at) {
  if (job.options.load != Load::filament) return true;
  const model::SceneCell cell = job.cell(at);
  return any_index(job.grid.filament_count(), [&](Count i) {
    return model::is_valid_filament(cell.bodies, cell.options, job.grid.filament(i));
  });
}

/// Says which sizes of the auxiliary curve the job's first shape allows.
std::string aux_remedy(const job::Job& job) {
  const job::Shape& shape = job.shapes.front();
  const Scale scale = job.options.aux_scale;
  const std::string key = job.grid.axis(mfs::axis::aux).name();
  if (!model::is_simple(shape.bodies, job.options)) {
    const bool is_size = scale < Scale::depth;
    return fmt::format(
        "at each {} some ring of {} does not keep to the far side of its wall, so that sources "
        "would lie in the field; {}{}",
        key, shape.label, is_size ? "bring the sources nearer to the wall" : "lower " + key,
        job.has_wall(Wall::penetrable) ? ", or lower aux_outer" : "");
  }
  const Curve& curve = *shape.bodies.centred_curve();
  if (scale == Scale::critical && !std::isfinite(geometry::CriticalAux(curve, job.options)(
                                                     Placement::continuation, job.grid.filament(0))
                                                     .depth)) {
    return fmt::format(
        "aux_critical needs a finite critical_depth, and {} has none with this filament",
        shape.label);
  }
  const geometry::AuxRange range = geometry::valid_aux_range(curve, aux_family_at(job, 0));
  return fmt::format("{}{} must lie between {:.6g} and {:.6g} for {}",
                     scale > Scale::depth ? "the depth that is given by " : "", key, range.low,
                     range.high, shape.label);
}

}  // namespace

void require_valid_cell(const job::Job& job, const std::filesystem::path& job_file) {
  const auto is_valid = [&](const job::Coordinates& at) {
    return has_valid_aux(job, at) && has_valid_filament(job, at);
  };
  constexpr std::array axes{mfs::axis::shape, mfs::axis::wall};
  if (job::Coordinates at{}; any_cell(job.grid, at, axes, is_valid)) return;
  const bool is_filament_at_fault =
      has_valid_aux(job, {}) ||
      (job.options.aux_scale == Scale::critical && !has_valid_filament(job, {}));
  throw InputError(fmt::format(
      "{}: the job has no valid cell: {}", support::job_source(job_file),
      is_filament_at_fault ? job::no_valid_filament(job, job.shapes.front()) : aux_remedy(job)));
}

void require_one_cell(const job::Job& job, const std::string& source) {
  if (job.grid.cell_count() == 1) return;
  std::string axes;
  for (const job::Axis& axis : job.grid.axes()) {
    if (axis.size() == 1) continue;
    axes += fmt::format("{}{} ({} values)", axes.empty() ? "" : ", ", axis.name(), axis.size());
  }
  std::string advice(support::for_caller(
      "Choose values with --set, one for each of these keys, or use run to solve all the cells",
      "Give one value for each of these keys, or use sweep to solve all the cells"));
  if (job.shapes.size() > 1) {
    advice += ". Each shape is a problem of its own; to put several bodies into one problem, ";
    advice += support::for_caller("give each a [[shape.body]] table",
                                  R"(write shape={"body": [first, second]})");
  }
  throw InputError(fmt::format("{}: solve takes a job of one cell, but this has {}: {}. {}", source,
                               job.grid.cell_count(), axes, advice));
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
  if (status_known(home) && !is_directory(home))
    refuse(result, "its folder does not exist; make it, or name another file with -o");
  if (exists(folder.path(), ignored) && !is_directory(folder.path(), ignored)) {
    refuse(folder.path(),
           "a file is in the way of the journal's folder, where the run saves its work; move that "
           "file, or name another result with -o");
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
