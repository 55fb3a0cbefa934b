#pragma once

#include <cstddef>
#include <filesystem>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "job/grid.hpp"
#include "mfsweep/mfs/cell.hpp"
#include "model/bodies.hpp"
#include "numeric/memo.hpp"

namespace mfsweep::job {

/// How a boundary was fitted to the points of an outline file.
struct OutlineReport {
  std::string file{};
  std::size_t points = 0;
  std::string parameter{};       ///< `conformal` or `arclength`
  double deviation = 0;          ///< distance from the outline, over the diameter
  Point shift{};                 ///< added to the file's points
  std::vector<Point> corners{};  ///< the rounded corners, in the file's coordinates
  std::vector<Point> spline{};   ///< the outline after the shift, as a fine polygon
  double tolerance = 0;          ///< the deviation that the job allows
};

struct Shape {
  std::string label;
  model::Bodies bodies;
  /// The report of a shape that is one outline, in the body's own coordinates. Otherwise null.
  std::shared_ptr<const OutlineReport> outline{};
  /// The values of its numeric keys, such as `radius`. Those of a [[shape.body]] are named like
  /// `body3_x`.
  std::vector<std::pair<std::string, double>> numbers{};
  std::string table{};  ///< inline TOML that gives this shape alone, under its label
  /// The report of each body that is an outline, by the body's index.
  std::map<Index, std::shared_ptr<const OutlineReport>> body_outlines{};
};

/// A job that has been read and validated.
struct Job {
  /// `options.wavenumber` is the largest of the job, which is enough to identify the equation.
  /// Its `wall`, `polarization` and materials are the first of their axes. cell() gives those of
  /// one cell.
  Options options{};
  std::vector<Shape> shapes{};
  Grid grid{};
  /// The result's `job` attribute. It needs no other file, and restore_job gives this job from it.
  std::string toml{};
  /// Lines for the user, such as how each outline was read and fitted.
  std::vector<std::string> notices{};
  /// The most unknowns of any cell, which is the size of the dimension `source`.
  Index most_unknowns = 0;
  /// The most bodies of any shape, which is the size of the dimension `body`.
  Index most_bodies = 0;

  [[nodiscard]] const Shape& shape_of(Count matrix) const {
    return shapes[grid.shape_index(matrix)];
  }
  /// True if some body has this wall in some cell. `pec` is not taken for the Dirichlet or Neumann
  /// wall that it stands for.
  [[nodiscard]] bool has_wall(Wall wall) const;
  [[nodiscard]] bool has_pec_wall() const { return has_wall(Wall::pec); }
  [[nodiscard]] bool has_corners() const;
  /// False if no cell depends on the axis, as none depends on `eps` without a penetrable wall.
  [[nodiscard]] bool uses_axis(mfs::AxisId id) const;
  /// One cell, as solve_cell takes it.
  [[nodiscard]] model::SceneCell cell(const Coordinates& at) const;
  [[nodiscard]] model::SceneCell cell(Count matrix, Count filament) const {
    return cell(grid.coordinates(matrix, filament));
  }
};

/// The texts of outlines or vertices that are in no file, by the name that a shape gives as its
/// `file`.
using GivenOutlines = std::map<std::string, std::string>;

struct JobRequest {
  std::vector<std::string> overrides{};  ///< each KEY=VALUE, as given to --set
  /// The rank's memory. A matrix that does not fit it even in double is refused.
  std::size_t memory_bytes = std::numeric_limits<std::size_t>::max();
  /// The caller wants only the shapes, so the job may lack N, the auxiliary size and the filament.
  bool shapes_only = false;
  GivenOutlines outlines{};
  numeric::Memo* fits = nullptr;  ///< an optional cache of fitted outlines
  /// The caller places the sources itself, so the job may lack N and the auxiliary size. The keys
  /// of the method are not used: each of their axes has one value, and no cell's method need be
  /// valid.
  bool without_method = false;
  /// The caller wants the eigenvalues of cavities, so only the shapes, the walls and the caps
  /// count. `problem` defaults to `interior`. It needs `without_method`.
  bool for_eigenvalues = false;
};

/// Reads and checks a job file; with an empty path, the overrides are the whole job.
/// Throws InputError with file, line and cause.
Job load_job(const std::filesystem::path& file, const JobRequest& request = {});

/// The text that load_job reads from a file; "" for an empty path. Throws InputError.
std::string read_job_text(const std::filesystem::path& file);

/// Reads and checks the text of a job. `file` names it in messages, and outline files are relative
/// to that path.
Job parse_job(std::string_view text, const std::filesystem::path& file = "job",
              const JobRequest& request = {});

/// Reads Job::toml back, from a result, a journal or another rank. It opens no file, and checks
/// neither memory nor the text's size. Throws InputError, whose message starts with `source`.
Job restore_job(std::string_view toml, const std::string& source = "the stored job");

/// The message that none of the job's filaments is valid for this shape, with a remedy.
std::string no_valid_filament(const Job& job, const Shape& shape);

/// Returns a warning if N exceeds the number of probes, since errors may then be understated.
std::optional<std::string> probe_warning(const Options& options, int largest_n);
/// The same for the largest ring of a job.
std::optional<std::string> probe_warning(const Job& job);

/// How a requested job differs from a stored one. Comments, spacing and key order do not count.
struct JobChange {
  bool same = false;
  /// Every old cell is in the new grid, and no cap is lower. True also if `same`.
  bool extends = false;
  bool caps_raised = false;  ///< if so, cells that a cap stopped are solved again
  std::string difference{};  ///< in words; empty if `same`
  std::string obstacle{};    ///< why it does not extend; empty if it does
};
JobChange compare_jobs(const Job& old_job, const Job& new_job);

/// Says why the cells of `other` cannot be reused for `job`, or returns "" if they can. The jobs
/// may differ in their caps and in the values of axes that either of them lists, and `other` may
/// have more measures.
std::string reuse_obstacle(const Job& other, const Job& job);

/// Fitting an outline again may give a slightly different boundary. This returns a copy of `asked`
/// that uses the boundary of `stored` for each such outline, provided that the stored boundary
/// still meets the tolerance. It returns nothing if there is no such outline.
std::optional<Job> with_stored_boundaries(const Job& asked, const Job& stored);

/// The index on `to` of a value of `from`, or none. Numbers match to a few units in the last
/// place, as two ranges may round one value differently. Takes logarithmic time.
std::optional<Count> matching_index(const Axis& from, Count index, const Axis& to);

/// The same for the value that `from` has in the cell `at`. `wall` is the index of that cell's wall
/// in the grid of `to`, since a default may depend on it.
std::optional<Count> matching_index(const Axis& from, const Coordinates& at, const Axis& to,
                                    Count wall);

/// The coordinates in the grid `to` of the cell `at` of the grid `from`, if `to` has that cell.
std::optional<Coordinates> matching_cell(const Grid& from, const Coordinates& at, const Grid& to);

}  // namespace mfsweep::job
