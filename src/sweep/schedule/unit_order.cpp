#include "sweep/schedule/unit_order.hpp"

#include <algorithm>
#include <utility>

namespace mfsweep::sweep {

UnitOrder::UnitOrder(const UnitPlace& sizes, std::vector<CostBox> boxes, Count workers)
    : sizes_(sizes), boxes_(std::move(boxes)) {
  // A unit is negligible if it costs under 1% of one worker's share.
  double negligible_seconds = 0;
  if (sizes[0] > static_cast<Count>(max_cached_scenes)) {
    for (const CostBox& box : boxes_) negligible_seconds += box.seconds * double(box.units());
    negligible_seconds /= 100.0 * static_cast<double>(workers);
  }
  const auto group = [&](const CostBox& box) {
    return box.seconds > negligible_seconds ? -1 : box.first[0];
  };
  std::ranges::stable_sort(boxes_, {},
                           [&](const CostBox& box) { return std::pair(group(box), -box.seconds); });
  for (std::size_t b = 0; b < boxes_.size(); ++b) {
    if (b == 0 || group(boxes_[b]) < 0 || group(boxes_[b]) != group(boxes_[b - 1])) {
      stages_.push_back({.first_box = b});
    }
    stages_.back().end_box = b + 1;
  }
  if (workers > 1 && sizes[0] > 1 && sizes[0] <= static_cast<Count>(max_cached_scenes))
    choose_openers();
}

// Each is the first unit that its scene has in the order of cost, so it starts a segment there.
void UnitOrder::choose_openers() {
  std::vector<bool> has_opener(static_cast<std::size_t>(sizes_[0]));
  for (const CostBox& box : boxes_) {
    for (UnitPlace at = box.first; at[0] < box.first[0] + box.count[0]; ++at[0]) {
      const auto scene = static_cast<std::size_t>(at[0]);
      if (!has_opener[scene]) openers_.push_back({unit_at(at, sizes_), 1, &box, true});
      has_opener[scene] = true;
    }
  }
}

void UnitOrder::rewind() {
  opened_ = 0;
  stage_ = 0;
  box_ = 0;
  offset_ = {};
}

std::optional<UnitOrder::Segment> UnitOrder::next() {
  if (opened_ < openers_.size()) return openers_[opened_++];
  std::optional<Segment> segment = next_by_cost();
  if (segment && std::ranges::count(openers_, segment->first, &Segment::first) > 0) {
    ++segment->first;
    --segment->count;
  }
  return segment;
}

std::optional<UnitOrder::Segment> UnitOrder::next_by_cost() {
  if (stage_ == stages_.size()) return {};
  const CostBox& box = boxes_[box_];
  UnitPlace at;
  for (std::size_t a = 0; a < unit_axes; ++a) at[a] = box.first[a] + offset_[a];

  // A segment covers the box's fastest axis, and also slower axes as long as the box spans the
  // whole of every faster one.
  std::size_t axis = unit_axes - 1;
  Count count = box.count[axis];
  while (axis > 1 && box.count[axis] == sizes_[axis]) count *= box.count[--axis];
  const Segment segment{unit_at(at, sizes_), count, &box};

  while (--axis > 0) {
    if (++offset_[axis] < box.count[axis]) return segment;
    offset_[axis] = 0;
  }
  if (++box_ < stages_[stage_].end_box) return segment;
  if (++offset_[0] < box.count[0]) {
    box_ = stages_[stage_].first_box;
  } else {
    offset_[0] = 0;
    ++stage_;
  }
  return segment;
}

}  // namespace mfsweep::sweep
