// Compares two jobs, for resuming a run and for --extend and --reuse.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "job/job.hpp"
#include "job/top_level_keys.hpp"
#include "support/spelling.hpp"
#include "support/text.hpp"

namespace mfsweep::job {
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
};

std::string shown_value(const Axis& axis, Count index) {
  if (axis.key->means_absent(axis.number(index))) return "none";
  return axis.is_text() ? support::excerpt(axis.text(index)) : axis.text(index);
}

std::optional<Count> first_unmatched(const Axis& from, const Axis& to) {
  for (Count i = 0; i < from.size(); ++i) {
    if (!matching_index(from, i, to)) return i;
  }
  return std::nullopt;
}

/// True if two axes have the same values in the same order. Walls are compared by their meaning,
/// since two words may name one wall.
bool same_values(const Axis& a, const Axis& b) {
  if (a.size() != b.size() || (a.words != b.words && a.id() != mfs::axis::wall)) return false;
  if (a.numbers.form() != Sequence::Form::list && a.numbers.toml() == b.numbers.toml()) return true;
  for (Count i = 0; i < a.size(); ++i) {
    if (a.number(i) != b.number(i)) return false;
  }
  return true;
}

void compare_axes(const Axis& was, const Axis& is, ChangeList& changes) {
  if (was.name() != is.name()) {
    changes.add(fmt::format("{} is now {}", was.name(), is.name()), true);
  } else if (same_values(was, is)) {
    if (was.is_dimension == is.is_dimension) return;
    changes.add(fmt::format("{} is {} a list", is.name(), is.is_dimension ? "now" : "no longer"),
                false);
  } else if (const auto lost = first_unmatched(was, is)) {
    changes.add(
        was.size() == 1 && is.size() == 1
            ? fmt::format("{} was {} and is now {}", is.name(), shown_value(was, 0),
                          shown_value(is, 0))
            : fmt::format("{} no longer has the value {}", is.name(), shown_value(was, *lost)),
        true);
  } else if (const auto gained = first_unmatched(is, was)) {
    const Count more = is.size() - was.size() - 1;
    changes.add(fmt::format("{} has the new value {}{}", is.name(), shown_value(is, *gained),
                            more > 0 ? fmt::format(" and {} more", more) : ""),
                false);
  } else {
    changes.add(fmt::format("{} has its values in another order or spelling", is.name()), false);
  }
}

/// As compare_axes, for an axis whose value may depend on the wall.
void compare_axes_of(const Grid& was, const Grid& is, mfs::AxisId id, ChangeList& changes) {
  if (was.axis(id).by_wall.empty() && is.axis(id).by_wall.empty()) {
    compare_axes(was.axis(id), is.axis(id), changes);
    return;
  }
  const Axis& walls = was.axis(mfs::axis::wall);
  for (Count wall = 0; wall < walls.size(); ++wall) {
    if (const auto match = matching_index(walls, wall, is.axis(mfs::axis::wall)))
      compare_axes(was.axis(id).for_wall(wall), is.axis(id).for_wall(*match), changes);
  }
}

/// Compares the `data` that no axis shows, as that beside a filament or an incident field.
void compare_further_data(const Options& was, const Options& is, ChangeList& changes) {
  const auto shown = [](const std::string& text) {
    return text.empty() ? "none" : support::excerpt(text);
  };
  if (was.data != is.data)
    changes.add(fmt::format("data was {} and is now {}", shown(was.data), shown(is.data)), true);
  // If only the bodies have data, the axis `data` is labelled "0", as it is for data = 0. The two
  // jobs still differ, because a body without data floats in the first and is at 0 in the second.
  if (was.load == Load::data && is.load == Load::data &&
      was.formulas.empty() != is.formulas.empty()) {
    changes.add(fmt::format("the job {} has data beside those of its bodies",
                            was.formulas.empty() ? "now" : "no longer"),
                true);
  }
}

/// Completes "shape ... has", for bodies that differ.
std::string bodies_difference(const model::Bodies& was, const model::Bodies& is) {
  if (was.size() != is.size()) return "another number of bodies";
  const Index b = std::ranges::mismatch(was, is).in1 - was.begin();
  return fmt::format("{}{}",
                     was[b].boundary == is[b].boundary ? "another wall, material, factor or data"
                                                       : "another boundary",
                     was.size() > 1 ? fmt::format(" for body {}", b + 1) : "");
}

void compare_boundaries(const Job& was, const Job& is, ChangeList& changes) {
  const Axis& old_shapes = was.grid.axis(mfs::axis::shape);
  for (Count i = 0; i < old_shapes.size(); ++i) {
    const auto match = matching_index(old_shapes, i, is.grid.axis(mfs::axis::shape));
    if (match && was.shapes[i].bodies != is.shapes[*match].bodies) {
      changes.add(fmt::format("shape {} has {}", shown_value(old_shapes, i),
                              bodies_difference(was.shapes[i].bodies, is.shapes[*match].bodies)),
                  true);
      break;
    }
  }
}

/// True if a cell that was solved with the value of `key` in `other` holds every result that
/// `wanted` asks for.
bool covers(const mfs::OptionKey& key, const Options& other, const Options& wanted) {
  using enum mfs::OptionKey::Form;
  if (key.form == numbers) {
    return std::ranges::all_of(wanted.*key.numbers, [&](double value) {
      return std::ranges::count(other.*key.numbers, value) > 0;
    });
  }
  if (key.form == points) return !model::measures_field(wanted);
  if (key.form != word_set) return key.form == cap;
  const auto bits = [&](const Options& options) {
    return static_cast<unsigned>(key.field.get(options));
  };
  return (bits(wanted) & ~bits(other)) == 0;
}

void compare_option(const mfs::OptionKey& key, const Options& was, const Options& is,
                    ChangeList& changes) {
  const std::string before = option_text(key, was);
  const std::string now = option_text(key, is);
  // A list of numbers or points is switched on or off by another key, and the message names only
  // that key.
  if (before == now || ((key.numbers || key.form == mfs::OptionKey::Form::points) &&
                        (before == "[]" || now == "[]")))
    return;
  const bool raised =
      key.form == mfs::OptionKey::Form::cap && key.field.get(is) > key.field.get(was);
  changes.change.caps_raised |= raised;
  changes.add(fmt::format("{} was {} and is now {}", key.name, support::shortened(before, 80),
                          support::shortened(now, 80)),
              !raised);
}

}  // namespace

JobChange compare_jobs(const Job& old_job, const Job& new_job) {
  ChangeList changes;
  for (std::size_t i = 0; i < mfs::axis_count; ++i) {
    compare_axes_of(old_job.grid, new_job.grid, i, changes);
  }
  compare_further_data(old_job.options, new_job.options, changes);
  compare_boundaries(old_job, new_job, changes);
  for (const mfs::OptionKey& key : mfs::option_table) {
    compare_option(key, old_job.options, new_job.options, changes);
  }
  return changes.change;
}

std::string reuse_obstacle(const Job& other, const Job& job) {
  ChangeList changes;
  for (std::size_t i = 0; i < mfs::axis_count; ++i) {
    const Axis& was = other.grid.axes()[i];
    const Axis& is = job.grid.axes()[i];
    const bool follows_wall = !was.by_wall.empty() || !is.by_wall.empty();
    if (was.name() != is.name() ||
        (!was.is_dimension && !is.is_dimension && !follows_wall && first_unmatched(was, is))) {
      compare_axes(was, is, changes);
    }
  }
  compare_further_data(other.options, job.options, changes);
  compare_boundaries(other, job, changes);
  for (const mfs::OptionKey& key : mfs::option_table) {
    if (!covers(key, other.options, job.options)) {
      compare_option(key, other.options, job.options, changes);
    }
  }
  return changes.change.difference;
}

std::optional<Count> matching_index(const Axis& from, Count index, const Axis& to) {
  if (from.id() == mfs::axis::shape || from.key->takes_formulas()) {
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
  // If two values of `from` lie within `allowed` of the value found, only the nearer one matches
  // it.
  if (std::isfinite(value) && std::abs(to.number(found) - value) <= allowed &&
      from.numbers.nearest(to.number(found)) == index) {
    return found;
  }
  return std::nullopt;
}

std::optional<Count> matching_index(const Axis& from, const Coordinates& at, const Axis& to,
                                    Count wall) {
  const Count index = at[from.id()];
  if (from.by_wall.empty() && to.by_wall.empty()) return matching_index(from, index, to);
  return matching_index(from.for_wall(at[mfs::axis::wall]), index, to.for_wall(wall));
}

std::optional<Coordinates> matching_cell(const Grid& from, const Coordinates& at, const Grid& to) {
  Coordinates there{};
  for (std::size_t i = 0; i < mfs::axis_count; ++i) {
    const auto index = matching_index(from.axes()[i], at, to.axes()[i], there[mfs::axis::wall]);
    if (!index) return std::nullopt;
    there[i] = *index;
  }
  return there;
}

}  // namespace mfsweep::job
