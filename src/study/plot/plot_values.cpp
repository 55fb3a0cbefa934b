// Reads the values that a PlotSpec shows.

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "mfs/keys/measure_table.hpp"
#include "mfsweep/error.hpp"
#include "study/drawings/common.hpp"
#include "study/errors/error_excess.hpp"
#include "study/plot/plot_spec.hpp"

namespace mfsweep::study {
namespace {

/// The wavelength in the main region.
double wavelength_at(const store::ResultReader& result, const MultiIndex& indices) {
  const store::ResultDimension* axis = result.find_dimension("wavenumber");
  const double k = axis != nullptr ? axis->numbers.at(indices[axis - result.dimensions().data()])
                                   : result.number_attribute("wavenumber").value_or(no_value);
  return 2 * std::numbers::pi / k;
}

/// A stored value in the picture's units.
double shown_number(const PlotSpec& spec, const store::ResultVariable& data,
                    const MultiIndex& indices, double value) {
  if (is_width(data.name)) {
    if (spec.per_wavelength) value /= wavelength_at(spec.result, indices);
    if (spec.decibels) return 10 * std::log10(value);
  }
  return spec.in_decades && &data == &spec.variable ? std::log10(std::abs(value)) : value;
}

}  // namespace

std::vector<Sample> PlotSpec::read(const store::ResultVariable& data, const MultiIndex& panel,
                                   const Indices& columns, const Indices& rows) const {
  // The file is read in its own order, which the picture's need not be.
  Selection wanted = selection;
  Indices varied{x};
  wanted.keep(x, columns);
  if (y) {
    wanted.keep(*y, rows);
    varied.insert(*y < x ? varied.begin() : varied.end(), *y);
  }
  const auto rank = [&](std::size_t d, std::size_t index) {
    return static_cast<std::size_t>(std::ranges::lower_bound(wanted[d], index) - wanted[d].begin());
  };
  const auto slot = [&](std::size_t column, std::size_t row) {
    return rank(x, column) + (y ? wanted[x].size() * rank(*y, row) : 0);
  };

  VariableReader values(result, data.name);
  std::optional<VariableReader> status = status_for(result, data);
  std::optional<ErrorExcess> excess;
  if (is_physical_answer(data.name)) excess.emplace(result);
  std::vector<Sample> stored(wanted.count(varied));
  for_each_index(wanted, varied, panel, [&](const MultiIndex& indices) {
    if (!values.words().empty()) values.word_at(indices);  // refuses a damaged one
    const double value = values.at(indices);
    stored[slot(indices[x], y ? indices[*y] : 0)] = {
        shown_number(*this, data, indices, value), status ? status->status_at(indices) : Status::ok,
        excess && !std::isnan(value) ? excess->at(indices) : no_value};
  });

  std::vector<Sample> samples;
  for (const std::size_t row : y ? rows : Indices{0}) {
    for (const std::size_t column : columns) samples.push_back(stored[slot(column, row)]);
  }
  return samples;
}

double PlotSpec::floor() const {
  ErrorFloor floors(result);
  const mfs::MeasureInfo* measure = mfs::find_measure(variable.name);
  if (measure && measure->floor == mfs::Floor::job) return floors.of_job();
  if (!measure || measure->floor != mfs::Floor::reference) return no_value;
  // The reference's own error differs between shapes and filaments: take the lowest floor shown.
  Indices varied;
  for (const auto d : {std::optional(x), y, panels}) {
    if (d && poses_problem(dimension(*d))) {
      varied.push_back(*d);
    }
  }
  std::ranges::sort(varied);
  double lowest = HUGE_VAL;
  for_each_index(selection, varied, first_selected(result, selection),
                 [&](const MultiIndex& indices) { lowest = std::min(lowest, floors.at(indices)); });
  return lowest;
}

std::size_t PlotSpec::source_count(const MultiIndex& indices) const {
  const std::optional<model::SceneCell> cell = job.cell(indices);
  const std::vector<Index> rings = cell ? ring_sizes(*cell) : std::vector<Index>();
  if (by_angle && (rings.size() != 1 || cell->bodies.has_corners())) {
    throw InputError(
        "--x angle needs sources on one smooth ring, so one wall that has no corners and is not "
        "penetrable. Write --x source");
  }
  return static_cast<std::size_t>(std::accumulate(rings.begin(), rings.end(), Index{0}));
}

std::size_t PlotSpec::most_sources() const {
  Indices varied;
  for (const auto d : {std::optional(x), y, panels}) {
    if (!d) continue;
    const Role role = role_of(dimension(*d));
    if (role == Role::shape || role == Role::n || dimension(*d).name == "wall")
      varied.push_back(*d);
  }
  std::size_t most = 0;
  for_each_index(selection, varied, first_selected(result, selection),
                 [&](const MultiIndex& indices) { most = std::max(most, source_count(indices)); });
  return most;
}

}  // namespace mfsweep::study
