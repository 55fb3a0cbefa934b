// How one job stands to another: for resuming and for --extend.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "job/job.hpp"
#include "job/spelling.hpp"
#include "mfs/words.hpp"

namespace mfsweep {
namespace {

/// Collects the differences in words.
struct ChangeList {
  JobChange change{.same = true, .extends = true};

  void add(const std::string& difference, bool blocks_extension) {
    change.difference += (change.same ? "" : "; ") + difference;
    change.same = false;
    if (!blocks_extension) return;
    change.obstacle += (change.extends ? "" : "; ") + difference;
    change.extends = false;
  }

  template <class T>
  void add_if_changed(std::string_view key, const T& was, const T& is, bool blocks = true) {
    if (was != is) add(fmt::format("{} was {} and is now {}", key, was, is), blocks);
  }
};

std::string shown_value(const Axis& axis, Count index) {
  return axis.is_text() ? excerpt(axis.text(index)) : axis.text(index);
}

std::optional<Count> first_unmatched(const Axis& from, const Axis& to) {
  for (Count i = 0; i < from.size(); ++i) {
    if (!matching_index(from, i, to)) return i;
  }
  return std::nullopt;
}

bool same_values(const Axis& a, const Axis& b) {
  if (a.size() != b.size() || a.words != b.words) return false;
  if (a.numbers.form() != Sequence::Form::list && a.numbers.toml() == b.numbers.toml()) return true;
  for (Count i = 0; i < a.size(); ++i) {
    if (a.number(i) != b.number(i)) return false;
  }
  return true;
}

void compare_axes(const Axis& was, const Axis& is, ChangeList& changes) {
  if (was.name != is.name) {
    changes.add(fmt::format("{} is now {}", was.name, is.name), true);
  } else if (same_values(was, is)) {
    if (was.is_dimension == is.is_dimension) return;
    changes.add(fmt::format("{} is {} a list", is.name, is.is_dimension ? "now" : "no longer"),
                false);
  } else if (const auto lost = first_unmatched(was, is)) {
    changes.add(
        was.size() == 1 && is.size() == 1
            ? fmt::format("{} was {} and is now {}", is.name, shown_value(was, 0),
                          shown_value(is, 0))
            : fmt::format("{} no longer has the value {}", is.name, shown_value(was, *lost)),
        true);
  } else if (const auto gained = first_unmatched(is, was)) {
    const Count more = is.size() - was.size() - 1;
    changes.add(fmt::format("{} has the new value {}{}", is.name, shown_value(is, *gained),
                            more > 0 ? fmt::format(" and {} more", more) : ""),
                false);
  } else {
    changes.add(fmt::format("{} has its values in another order or spelling", is.name), false);
  }
}

void compare_options(const Options& was, const Options& is, ChangeList& changes) {
  const auto kept = [](const Options& of) -> std::string_view {
    return of.keep_currents ? "[\"currents\"]" : "[]";
  };
  const auto measured = [](const Options& of) -> std::string_view {
    return of.observe.empty() ? "[]" : "[\"insensitivity\"]";
  };
  changes.add_if_changed("problem", word(was.problem), word(is.problem));
  changes.add_if_changed("error_floor", was.error_floor, is.error_floor);
  changes.add_if_changed("probes", was.probes, is.probes);
  changes.add_if_changed("keep", kept(was), kept(is));
  changes.add_if_changed("measure", measured(was), measured(is));
  if (measured(was) == measured(is)) {
    changes.add_if_changed("observe", Sequence(was.observe).toml(), Sequence(is.observe).toml());
  }
  changes.add_if_changed("max_digits", was.max_digits, is.max_digits,
                         is.max_digits < was.max_digits);
  changes.add_if_changed("max_minutes", was.max_minutes, is.max_minutes,
                         is.max_minutes < was.max_minutes);
  changes.change.caps_raised = is.max_digits > was.max_digits || is.max_minutes > was.max_minutes;
}

}  // namespace

JobChange compare_jobs(const Job& old_job, const Job& new_job) {
  ChangeList changes;
  for (std::size_t i = 0; i < axis_count; ++i) {
    compare_axes(old_job.grid.axes()[i], new_job.grid.axes()[i], changes);
  }
  const Axis& old_shapes = old_job.grid.axis(AxisId::shape);
  for (Count i = 0; i < old_shapes.size(); ++i) {
    const auto match = matching_index(old_shapes, i, new_job.grid.axis(AxisId::shape));
    if (match && old_job.shapes[i].curve.modes() != new_job.shapes[*match].curve.modes()) {
      changes.add(fmt::format("shape {} has another boundary", shown_value(old_shapes, i)), true);
      break;
    }
  }
  compare_options(old_job.options, new_job.options, changes);
  return changes.change;
}

std::optional<Count> matching_index(const Axis& from, Count index, const Axis& to) {
  if (from.id == AxisId::shape) {
    const std::string& label = from.words[index];
    const auto found = std::ranges::lower_bound(
        to.word_order, label, {}, [&](Count i) -> const std::string& { return to.words[i]; });
    if (found != to.word_order.end() && to.words[*found] == label) return *found;
    return std::nullopt;
  }
  const double value = from.number(index);
  const Count found = to.numbers.nearest(value);
  const double allowed = 4 * std::numeric_limits<double>::epsilon() * std::abs(value);
  if (to.number(found) == value) return found;
  // Two values of a list may be this close, and only the nearer one is the match.
  if (std::abs(to.number(found) - value) <= allowed &&
      from.numbers.nearest(to.number(found)) == index) {
    return found;
  }
  return std::nullopt;
}

std::optional<Coordinates> matching_cell(const Grid& from, const Coordinates& at, const Grid& to) {
  Coordinates there;
  for (std::size_t i = 0; i < axis_count; ++i) {
    const auto index = matching_index(from.axes()[i], at.index[i], to.axes()[i]);
    if (!index) return std::nullopt;
    there.index[i] = *index;
  }
  return there;
}

}  // namespace mfsweep
