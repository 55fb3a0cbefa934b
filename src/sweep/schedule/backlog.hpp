#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "store/survey.hpp"
#include "support/posix_file.hpp"
#include "sweep/schedule/shares.hpp"

namespace mfsweep::sweep {

/// The need of every unit, at first UnitNeed::all. A few pages are in memory, the rest in a file.
class UnitNeeds {
 public:
  explicit UnitNeeds(std::filesystem::path scratch_folder = {}, std::size_t pages = 512);

  /// From now on the units of other shares need nothing.
  void keep_share(const job::Job& job, const store::Shard& shard);

  [[nodiscard]] bool is_in_share(Count unit) const {
    return !shares_ || shares_->share_of(unit) == share_;
  }
  [[nodiscard]] UnitNeed get(Count unit) {
    if (!is_in_share(unit)) return UnitNeed::nothing;
    const int stored = untouched_ ? 0 : slot(unit, false);
    return stored == 0 ? UnitNeed::all : UnitNeed(stored - 1);
  }
  /// Of several that are noted for a unit, the greatest need counts.
  void note(Count unit, UnitNeed need);
  [[nodiscard]] bool untouched() const { return untouched_ && !shares_; }

 private:
  struct Page {
    Count number = -1;
    bool changed = false;
    std::vector<std::uint8_t> needs{};  ///< each plus 1; 0, like a hole in the file, if not noted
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
  /// Every filament that a partly done unit lacks. Empty if there is no such unit.
  std::vector<bool> some_filaments{};
};

/// Of the whole job, or of one shard's share.
Backlog find_backlog(store::SavedWork& saved, const job::Job& job, const store::MergeSpace& space,
                     const std::optional<store::Shard>& shard);

}  // namespace mfsweep::sweep
