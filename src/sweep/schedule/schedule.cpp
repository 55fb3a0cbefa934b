#include "sweep/schedule/schedule.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace mfsweep::sweep {
namespace {

/// Each worker's share of the remaining work is cut into at least this many chunks.
constexpr double chunks_per_share = 6;
/// The dispatcher's time for one request, with a margin. It sets the shortest chunk.
constexpr double seconds_per_request = 25e-6;
constexpr std::size_t max_ranges_per_chunk = 128;

}  // namespace

Schedule::Schedule(const job::Job& job, std::vector<CostBox> boxes, UnitNeeds needs, int ranks,
                   int threads)
    : workers_(static_cast<double>(ranks) * threads),
      order_(unit_axis_sizes(job), std::move(boxes), Count{ranks} * threads),
      needs_(std::move(needs)) {
  const auto add = [&](const CostBox& box, Count units) {
    units_left_ += units;
    total_seconds_ += box.seconds * static_cast<double>(units);
  };
  if (needs_.untouched()) {
    for (const CostBox& box : order_.boxes()) add(box, box.units());
  } else {
    for (; seek(); ++segment_.first, --segment_.count) add(*segment_.box, 1);
    order_.rewind();
  }
  seconds_left_ = total_seconds_;
}

bool Schedule::seek() {
  for (;;) {
    for (; segment_.count > 0; ++segment_.first, --segment_.count) {
      if (needs_.get(segment_.first) != UnitNeed::nothing) return true;
    }
    const auto next = order_.next();
    if (!next) return false;
    segment_ = *next;
  }
}

WorkChunk Schedule::next_chunk(int rank_threads) {
  const double shortest = std::fmax(1e-3, seconds_per_request * workers_);
  const double longest = std::fmax(0.5, 8 * shortest);
  const double seconds =
      std::clamp(seconds_left_ / (chunks_per_share * workers_), shortest, longest);
  // The number of units is limited too, since a box's forecast can be far off for some of them.
  const double max_units = static_cast<double>(units_left_) / (chunks_per_share * workers_);

  WorkChunk chunk;
  while (chunk.ranges.size() < max_ranges_per_chunk && seek()) {
    const CostBox& box = *segment_.box;
    const bool runs_alone = box.runs_alone && rank_threads > 1;
    if (chunk.units > 0 && (runs_alone || chunk.seconds + box.seconds > seconds ||
                            static_cast<double>(chunk.units + 1) > max_units)) {
      break;
    }
    // Threads that share a matrix are less efficient, so they do it only for a matrix that would
    // otherwise outlast the rest of the run, or that is too large to have others beside it.
    chunk.whole_rank = runs_alone || (chunk.units == 0 && box.threads_help && rank_threads > 1 &&
                                      box.seconds * workers_ / total_seconds_ >
                                          1.2 * std::pow(rank_threads, 0.25));
    const UnitNeed need = needs_.get(segment_.first);
    UnitRange* range = chunk.ranges.empty() ? nullptr : &chunk.ranges.back();
    if (range == nullptr || range->need != need || range->first + range->count != segment_.first) {
      range = &chunk.ranges.emplace_back(UnitRange{segment_.first, 0, need});
    }
    ++range->count;
    ++segment_.first;
    --segment_.count;
    ++chunk.units;
    chunk.seconds += box.seconds;
    chunk.bytes = std::max(chunk.bytes, box.bytes);
    if (chunk.whole_rank || segment_.opens_scene) break;
  }
  units_left_ -= chunk.units;
  seconds_left_ -= chunk.seconds;
  return chunk;
}

Assignment Schedule::assign(int wanted, int rank_threads) {
  Assignment assigned;
  while (wanted > 0 && units_left_ > 0) {
    const WorkChunk& chunk = assigned.chunks.emplace_back(next_chunk(rank_threads));
    wanted -= chunk.threads_of(rank_threads);
    assigned.may_prefetch = seconds_left_ > 3 * workers_ * chunk.seconds;
  }
  assigned.last = units_left_ == 0;
  return assigned;
}

}  // namespace mfsweep::sweep
