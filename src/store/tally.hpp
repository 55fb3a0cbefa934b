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
  return options.force || options.charge || options.keep_currents || !options.far_angle.empty() ||
         !options.at.empty();
}

/// The range of `log10_error` over the `ok` cells. The doubles are NaN until a cell is added.
struct ErrorRange {
  double lowest = no_value;
  double highest = no_value;
  Count large = 0;  ///< This counts the cells over their limit, if the job stores answers.
  double highest_excess = no_value;  ///< This is the largest excess over the limit, in decades.

  void add(double log10_error, double log10_limit);
};

/// The numbers of a grid's cells and matrices, by status and by cap.
struct Tally {
  std::array<Count, status_words.size()> by_status{};
  std::array<Count, cap_words.size()> by_cap{};
  std::array<Count, status_words.size()> matrices_by_status{};  ///< This counts `cond_status`.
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
  [[nodiscard]] Count finished() const { return done() - (*this)[Status::failed]; }
  [[nodiscard]] bool any(Status s) const { return (*this)[s] + matrices(s) > 0; }
};

/// Selects the best of the saved rows for each cell and each line of a window, and counts the
/// selected statuses. A matrix takes its values from the line of its variant 0. For each window in
/// order, call begin(), take() for its rows, and end().
class RowSelector {
 public:
  /// Tells whether a row replaces the earlier choice for its cell, and for its line.
  struct Choice {
    std::size_t cell;  ///< This index and `line` count from the start of the window.
    std::size_t line;
    bool wins_cell;
    bool wins_line;
  };

  explicit RowSelector(const job::Job& job);

  /// Returns true if the window continues the line of the previous one. That line keeps its choice.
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
  /// These are `log10_error` for each cell, and the limit above which it counts as large.
  std::vector<double> errors_, limits_;
  Tally tally_;
};

using WindowVisitor = std::function<void(const RowSelector&)>;

/// Counts the saved cells of `job`. `visit` is called for each window after its rows are selected.
Tally count_saved_cells(const SavedWork& saved, const job::Job& job, const MergeWorkspace& space,
                        const WindowVisitor& visit = {});

/// What `mfsweep status` shows.
struct ResultStatus {
  std::shared_ptr<const job::Job> job;
  Tally tally;
  std::vector<Claimant> claimants;  ///< These runs are working on the result.
  bool is_unfinished = false;       ///< A run would write the result again.
  std::size_t checksums = 0;        ///< This many checksums were verified.
};

/// Reads a result and its journal, even while a run writes them. It writes only in TMPDIR. Throws
/// InputError if neither exists, or with `verify` if a checksum does not match. Counting may have
/// to start again, so `make_visitor` is called for each attempt.
ResultStatus read_status(const std::filesystem::path& result, bool verify,
                         const std::function<WindowVisitor(const job::Job&)>& make_visitor);

}  // namespace mfsweep::store
