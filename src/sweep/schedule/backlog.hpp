#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "store/tally.hpp"
#include "support/posix_file.hpp"
#include "sweep/schedule/shares.hpp"

namespace mfsweep::sweep {

/// Stores a UnitNeed for every unit, which is UnitNeed::all until another is noted. A few pages are
/// cached in memory, and the rest are in a scratch file.
class UnitNeeds {
 public:
  explicit UnitNeeds(std::filesystem::path scratch_folder = {}, std::size_t pages = 512);

  /// Makes get() return UnitNeed::nothing for the units of all other shards.
  void keep_share(const job::Job& job, const store::Shard& shard);

  [[nodiscard]] bool is_in_share(Count unit) const {
    return !shares_ || shares_->share_of(unit) == share_;
  }
  [[nodiscard]] UnitNeed get(Count unit) {
    if (!is_in_share(unit)) return UnitNeed::nothing;
    const int stored = untouched_ ? 0 : slot(unit, false);
    return stored == 0 ? UnitNeed::all : UnitNeed(stored - 1);
  }
  /// Records a unit's need. If several are recorded for one unit, the greatest need wins.
  void note(Count unit, UnitNeed need);
  [[nodiscard]] bool untouched() const { return untouched_ && !shares_; }

 private:
  struct Page {
    Count number = -1;
    bool changed = false;
    /// Each is a UnitNeed plus 1. A hole in the file reads as 0, which means that none was noted.
    std::vector<std::uint8_t> needs{};
  };
  std::uint8_t& slot(Count unit, bool to_change);

  std::filesystem::path scratch_folder_;
  std::vector<Page> pages_;
  std::optional<support::PosixFile> scratch_;
  bool untouched_ = true;
  std::optional<Shares> shares_;
  int share_ = 0;
};

/// What a run finds done, and what it has to do.
struct Backlog {
  store::Tally saved;
  UnitNeeds needs;
  /// For each filament, this is true if some partly done unit lacks it. It is empty if no unit is
  /// partly done.
  std::vector<bool> some_filaments{};
};

/// Compares the saved work with the whole job, or with one shard's share of it.
Backlog find_backlog(store::SavedWork& saved, const job::Job& job,
                     const store::MergeWorkspace& space, const std::optional<store::Shard>& shard);

}  // namespace mfsweep::sweep
