#pragma once

#include <array>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "job/large_error.hpp"
#include "mfs/keys/words.hpp"
#include "store/journal/claim.hpp"
#include "store/saved_work.hpp"

namespace mfsweep::store {

/// Whether the job's result holds answers to the physical problem, beside measures of the method.
inline bool stores_answers(const Options& options) {
  return options.force || options.keep_currents || !options.far_angle.empty();
}

/// The values of `log10_error` in the cells that are `ok`. Each double is NaN while there is none.
struct ErrorRange {
  double lowest = no_value;
  double highest = no_value;
  Count large = 0;                   ///< cells over their limit, if the job stores answers
  double highest_excess = no_value;  ///< over the limit, in decades

  void add(double log10_error, double log10_limit);
};

/// How far the cells of a grid have got.
struct Tally {
  std::array<Count, status_words.size()> by_status{};
  std::array<Count, cap_words.size()> by_cap{};
  std::array<Count, status_words.size()> matrices_by_status{};  ///< by `cond_status`
  std::array<Count, cap_words.size()> matrices_by_cap{};
  ErrorRange errors{};
  std::size_t damaged_records = 0;

  void add_matrix(Status status, Cap cap) {
    ++matrices_by_status[static_cast<std::size_t>(status)];
    ++matrices_by_cap[static_cast<std::size_t>(cap)];
  }

  [[nodiscard]] Count operator[](Status s) const { return by_status[static_cast<std::size_t>(s)]; }
  [[nodiscard]] Count matrices(Status s) const {
    return matrices_by_status[static_cast<std::size_t>(s)];
  }
  [[nodiscard]] Count cells() const;
  [[nodiscard]] Count done() const { return cells() - (*this)[Status::pending]; }
  [[nodiscard]] Count settled() const { return done() - (*this)[Status::failed]; }
  [[nodiscard]] bool any(Status s) const { return (*this)[s] + matrices(s) > 0; }
};

/// Chooses among the rows of each cell and line in a window, and counts the outcome. A matrix's
/// values are those of its first variant's line.
class RowChooser {
 public:
  /// Which parts of a row are better than what came before.
  struct Choice {
    std::size_t cell;  ///< in the window
    std::size_t line;
    bool wins_cell;
    bool wins_line;
  };

  explicit RowChooser(const job::Job& job);

  /// Returns whether the window goes on with the line of the last one, which then keeps its row.
  bool begin(const Window& window);
  Choice take(const CellRow& row);
  void end();
  /// After end(), adds a cell of the window to a tally.
  void count_cell(std::size_t cell, Tally& tally) const;

  [[nodiscard]] const Tally& tally() const { return tally_; }

  Window window;
  std::vector<Status> status, cond_status;
  std::vector<Cap> cap, cond_cap;

 private:
  const job::Grid& grid_;
  Count filaments_;
  std::optional<job::LargeErrors> large_errors_;
  std::vector<double> errors_, limits_;  ///< log10_error of each cell, and where it is large
  Tally tally_;
};

using WindowLook = std::function<void(const RowChooser&)>;

/// Counts the saved cells of `job`. `look` sees each window in turn, once its rows are chosen.
Tally survey(const SavedWork& saved, const job::Job& job, const MergeSpace& space,
             const WindowLook& look = {});

/// What `mfsweep status` shows.
struct ResultStatus {
  std::shared_ptr<const job::Job> job;
  Tally tally;
  std::vector<Claimant> claimants;  ///< the runs that are at work
  bool is_unfinished = false;       ///< a run would write the result anew
  std::size_t checksums = 0;        ///< that were verified
};

/// Reads a result and its journal, also while a run writes them. It writes only in the temporary
/// folder. Throws InputError if there is neither, or with `verify` if a checksum does not match.
/// `look_for` is asked before each attempt at the survey.
ResultStatus read_status(const std::filesystem::path& result, bool verify,
                         const std::function<WindowLook(const job::Job&)>& look_for);

}  // namespace mfsweep::store
