#pragma once

#include <cstdint>
#include <vector>

#include "store/tally.hpp"
#include "sweep/schedule/unit_space.hpp"

namespace mfsweep::sweep {

/// Partitions the units of a job among shards, in shares of about equal cost. Shards on different
/// machines must agree, so the partition uses only integers and not the cost forecast. Each share
/// gets a fair sample of every shape and method, and the cost of a unit is estimated from its
/// unknowns.
class Shares {
 public:
  Shares(const job::Job& job, int count);

  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] int share_of(Count unit) const {
    const Count period = std::ssize(share_of_unit_);
    return static_cast<int>(
        (share_of_unit_[static_cast<std::size_t>(unit % period)] + unit / period) % count_);
  }

 private:
  int count_;
  /// This is the share of each of the first units. Later units repeat the pattern, shifted by one
  /// share in each period.
  std::vector<std::uint16_t> share_of_unit_;
};

/// Counts the cells of each share. Pass it every window of store::count_saved_cells().
class ShareTallies {
 public:
  ShareTallies(const job::Job& job, int count);

  void add_window(const store::RowSelector& selected);
  [[nodiscard]] const std::vector<store::Tally>& tallies() const { return tallies_; }

 private:
  job::Grid grid_;
  UnitSpace units_;
  Shares shares_;
  std::vector<store::Tally> tallies_;
};

}  // namespace mfsweep::sweep
