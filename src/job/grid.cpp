#include "job/grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "job/spelling.hpp"

namespace mfsweep {
namespace {

constexpr auto first_filament_axis = static_cast<std::size_t>(AxisId::fil);

Count flat_index(const Grid& grid, const Coordinates& at, std::size_t begin, std::size_t end) {
  Count flat = 0;
  for (std::size_t i = begin; i < end; ++i) flat = flat * grid.axes()[i].size() + at.index[i];
  return flat;
}

}  // namespace

std::string Axis::text(Count index) const {
  return is_text() ? words[index] : fmt::format("{}", number(index));
}

Grid::Grid(std::array<Axis, axis_count> axes)
    : axes_(std::move(axes)), matrices_(1), filaments_(1) {
  for (std::size_t i = 0; i < axis_count; ++i) {
    Axis& each = axes_[i];
    (i < first_filament_axis ? matrices_ : filaments_) *= each.size();
    each.word_order.resize(each.words.size());
    std::iota(each.word_order.begin(), each.word_order.end(), 0);
    std::ranges::sort(each.word_order,
                      [&](Count a, Count b) { return each.words[a] < each.words[b]; });
  }
}

const Axis* Grid::find(std::string_view name) const {
  const auto* found = std::ranges::find(axes_, lower_case(name),
                                        [](const Axis& each) { return lower_case(each.name); });
  return found == axes_.end() ? nullptr : found;
}

Coordinates Grid::coordinates(Count matrix, Count filament) const {
  Coordinates at;
  for (std::size_t i = axis_count; i-- > 0;) {
    const Count size = axes_[i].size();
    if (size == 1) continue;
    Count& rest = i < first_filament_axis ? matrix : filament;
    at.index[i] = rest % size;
    rest /= size;
  }
  return at;
}

Count Grid::matrix_index(const Coordinates& at) const {
  return flat_index(*this, at, 0, first_filament_axis);
}

Count Grid::filament_index(const Coordinates& at) const {
  return flat_index(*this, at, first_filament_axis, axis_count);
}

Count Grid::cell_index(const Coordinates& at) const { return flat_index(*this, at, 0, axis_count); }

std::size_t Grid::shape_index(Count matrix) const {
  return static_cast<std::size_t>(matrix / (matrices_ / axis(AxisId::shape).size()));
}

Method Grid::method(Count matrix) const { return method(coordinates(matrix)); }

Method Grid::method(const Coordinates& at) const {
  const auto real = [&](AxisId id) { return axis(id).number(at[id]); };
  const auto whole = [&](AxisId id) { return static_cast<int>(real(id)); };
  return {.n = whole(AxisId::n),
          .aux = real(AxisId::aux),
          .scheme = static_cast<Scheme>(whole(AxisId::scheme)),
          .placement = static_cast<Placement>(whole(AxisId::placement)),
          .oversampling = real(AxisId::oversampling),
          .solver = static_cast<Solver>(whole(AxisId::solver)),
          .digits = whole(AxisId::precision)};
}

Filament Grid::filament(Count index) const {
  const Axis& phi = axis(AxisId::phi);
  return {.size = axis(AxisId::fil).number(index / phi.size()),
          .phi = phi.number(index % phi.size())};
}

std::vector<Filament> Grid::filaments() const {
  std::vector<Filament> all;
  all.reserve(filaments_);
  for (Count index = 0; index < filaments_; ++index) all.push_back(filament(index));
  return all;
}

int Grid::largest_n() const { return static_cast<int>(axis(AxisId::n).numbers.max()); }

}  // namespace mfsweep
