#include "job/grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "support/spelling.hpp"

namespace mfsweep::job {
namespace {

constexpr mfs::AxisId first_filament_axis = mfs::first_axis(mfs::Changes::filament);

Count flat_index(const Grid& grid, const Coordinates& at, std::size_t begin, std::size_t end) {
  Count flat = 0;
  for (std::size_t i = begin; i < end; ++i) flat = flat * grid.axes()[i].size() + at[i];
  return flat;
}

}  // namespace

std::string Axis::text(Count index) const {
  return is_text() ? words[index] : fmt::format("{}", number(index));
}

std::string Axis::text_at(const Coordinates& at) const {
  return by_wall.empty() ? text(at[id()]) : std::string(key->values.word_of(number_at(at)));
}

Axis Axis::for_wall(Count wall) const {
  if (by_wall.empty()) return *this;
  return {key,
          is_dimension,
          Sequence({by_wall[wall]}),
          {std::string(key->values.word_of(by_wall[wall]))},
          {0}};
}

Grid::Grid(std::array<Axis, mfs::axis_count> axes)
    : axes_(std::move(axes)),
      variants_(count(mfs::first_axis(mfs::Changes::data), mfs::axis::n)),
      filaments_(count(first_filament_axis, mfs::axis_count)),
      lines_per_variant_(count(mfs::axis::n, first_filament_axis)) {
  matrices_ = count(0, first_filament_axis) / variants_;
  for (Axis& each : axes_) {
    each.word_order.resize(each.words.size());
    std::iota(each.word_order.begin(), each.word_order.end(), 0);
    std::ranges::sort(each.word_order,
                      [&](Count a, Count b) { return each.words[a] < each.words[b]; });
  }
}

const Axis* Grid::find(std::string_view name) const {
  const auto* found = std::ranges::find(axes_, support::lower_case(name), [](const Axis& each) {
    return support::lower_case(each.name());
  });
  return found == axes_.end() ? nullptr : found;
}

Coordinates Grid::cell_coordinates(Count cell) const {
  Coordinates at{};
  for (std::size_t i = mfs::axis_count; i-- > 0;) {
    const Count size = axes_[i].size();
    if (size == 1) continue;
    at[i] = cell % size;
    cell /= size;
  }
  return at;
}

Count Grid::matrix_index(const Coordinates& at) const {
  return matrix_of_line(flat_index(*this, at, 0, first_filament_axis));
}

Count Grid::filament_index(const Coordinates& at) const {
  return flat_index(*this, at, first_filament_axis, mfs::axis_count);
}

Count Grid::cell_index(const Coordinates& at) const {
  return flat_index(*this, at, 0, mfs::axis_count);
}

std::size_t Grid::shape_index(Count matrix) const {
  return static_cast<std::size_t>(matrix / (matrices_ / axis(mfs::axis::shape).size()));
}

Count Grid::count(mfs::AxisId begin, mfs::AxisId end) const {
  Count product = 1;
  for (mfs::AxisId id = begin; id < end; ++id) product *= axes_[id].size();
  return product;
}

mfs::Settings Grid::settings(const Coordinates& at, mfs::Settings base) const {
  for (mfs::AxisId id = 0; id < mfs::axis_count; ++id) {
    const Axis& each = axes_[id];
    if (const auto set = each.key->field.set)
      set(base, each.by_wall.empty() ? each.number(at[id]) : each.number_at(at));
  }
  return base;
}

std::vector<Filament> Grid::filaments() const {
  std::vector<Filament> all;
  all.reserve(filaments_);
  for (Count index = 0; index < filaments_; ++index) all.push_back(filament(index));
  return all;
}

int Grid::largest_n() const { return static_cast<int>(axis(mfs::axis::n).numbers.max()); }

}  // namespace mfsweep::job
