#include "store/result/result_layout.hpp"

#include <cmath>
#include <functional>
#include <numeric>

#include "mfs/keys/measure_table.hpp"
#include "mfs/keys/words.hpp"
#include "model/scene.hpp"

namespace mfsweep::store {
namespace {

using DimensionNames = std::vector<std::string>;

DimensionNames dimensions_where(const job::Grid& grid, bool (*wanted)(const job::Axis&)) {
  DimensionNames names;
  for (const job::Axis& axis : grid.axes()) {
    if (axis.is_dimension && wanted(axis)) names.push_back(axis.name());
  }
  return names;
}

DatasetLayout vector_layout(const mfs::VectorInfo& info, const job::Job& job,
                            DimensionNames dimensions) {
  std::string long_name = long_name_for_loads(job, info.name, info.long_name);
  if (info.part != mfs::ComplexPart::whole && model::is_complex_problem(job.options))
    long_name.insert(
        0, info.part == mfs::ComplexPart::real ? "real part of the " : "imaginary part of the ");
  dimensions.emplace_back(info.dimension);
  return {std::string(info.name), long_name, dimensions};
}

void add_rate_layout(std::vector<DatasetLayout>& layout, const std::string& name,
                     const std::string& of, DimensionNames dimensions) {
  std::erase(dimensions, "N");
  layout.push_back({name, "slope against N of " + of + ", in decades per source", dimensions});
  layout.push_back(
      {name + "_misfit", "root-mean-square residual of the fit for " + name, dimensions});
}

std::size_t dimension_size(const job::Job& job, std::string_view name) {
  if (const auto* inner = mfs::find_inner_dimension(name)) return inner_size(job, *inner);
  return static_cast<std::size_t>(job.grid.find(name)->size());
}

}  // namespace

std::size_t DatasetLayout::size() const {
  return std::accumulate(shape.begin(), shape.end(), std::size_t{1}, std::multiplies{});
}

std::string long_name_for_loads(const job::Job& job, std::string_view name,
                                std::string_view for_filaments) {
  const job::Axis& loads = job.grid.axis(mfs::axis::fil);
  const bool has_formulas = job.options.load != Load::filament;
  if (!has_formulas && std::isfinite(loads.numbers.max())) return std::string(for_filaments);

  if (name == "currents" || name == "currents_imag") return "auxiliary currents";
  if (name == "far_angle") {
    return has_formulas ? "angle from the x axis in degrees"
                        : "angle from the backscattering direction in degrees";
  }
  if (has_formulas) return std::string(for_filaments);

  const std::string far = model::is_complex_problem(job.options) ? "plane wave" : "uniform field";
  const bool has_filaments = std::isfinite(loads.numbers.min());
  if (name == "phi_fil")
    return "angle of the " + (has_filaments ? "filament or " + far : far) + " in degrees";
  if (name != loads.name()) return std::string(for_filaments);
  return has_filaments ? std::string(for_filaments) + " (inf is a " + far + ")"
                       : "infinite distance, which stands for a " + far;
}

bool has_dataset(const mfs::MeasureInfo& measure, const job::Job& job) {
  const bool has_far_load = std::isinf(job.grid.axis(mfs::axis::fil).numbers.max());
  return mfs::has_dataset(measure, job.options) && (has_far_load || !measure.needs_plane_wave);
}

std::map<std::string, std::vector<double>> shape_coordinates(const job::Job& job) {
  std::map<std::string, std::vector<double>> coordinates;
  for (std::size_t i = 0; i < job.shapes.size(); ++i) {
    for (const auto& [key, value] : job.shapes[i].numbers) {
      coordinates.try_emplace("shape_" + key, job.shapes.size(), no_value).first->second[i] = value;
    }
    for (const auto& [body, outline] : job.shapes[i].body_outlines) {
      double& largest = coordinates.try_emplace("outline_deviation", job.shapes.size(), no_value)
                            .first->second[i];
      largest = std::fmax(largest, outline->deviation);
    }
  }
  return coordinates;
}

std::map<std::string, std::vector<double>> point_coordinates(const job::Job& job) {
  std::map<std::string, std::vector<double>> coordinates;
  for (const Point z : job.options.at) {
    coordinates["point_x"].push_back(z.real());
    coordinates["point_y"].push_back(z.imag());
  }
  return coordinates;
}

std::vector<DatasetLayout> result_layout(const job::Job& job) {
  using enum StoredType;
  const auto cell = dimensions_where(job.grid, [](const job::Axis&) { return true; });
  const auto matrix = dimensions_where(
      job.grid, [](const job::Axis& a) { return a.changes() <= mfs::Changes::matrix; });
  const auto scene = dimensions_where(job.grid, [](const job::Axis& a) {
    return a.changes() == mfs::Changes::problem || a.changes() == mfs::Changes::filament;
  });
  const auto curve = dimensions_where(job.grid, [](const job::Axis& a) {
    return a.id() == mfs::axis::shape || a.id() == mfs::axis::placement || a.id() == mfs::axis::n ||
           a.id() == mfs::axis::aux;
  });
  const auto family = dimensions_where(job.grid, [](const job::Axis& a) {
    return a.id() == mfs::axis::shape || a.id() == mfs::axis::placement ||
           a.changes() == mfs::Changes::filament;
  });

  std::vector<DatasetLayout> layout;
  for (const mfs::MeasureInfo& measure : mfs::measure_table) {
    if (!has_dataset(measure, job)) continue;
    layout.push_back({std::string(measure.name), std::string(measure.long_name),
                      measure.per_filament ? cell : matrix, measure.flags.empty() ? float64 : int8,
                      measure.flags, true});
  }
  layout.push_back({"status", "status of the cell", cell, int8, status_words});
  layout.push_back({"cond_status", "status of log10_cond", matrix, int8, status_words});
  layout.push_back(
      {"cap", "limit that left the cell with the status roundoff", cell, int8, cap_words});
  layout.push_back(
      {"cond_cap", "limit that left log10_cond with the status roundoff", matrix, int8, cap_words});
  layout.push_back({"digits", "decimal digits of the arithmetic used", cell, int16});
  layout.push_back(
      {"log10_reference_error", "log10 of the error of the reference solution", scene});
  layout.push_back({"critical_aux", "critical " + job.grid.axis(mfs::axis::aux).name(), family});
  layout.push_back(
      {"critical_depth", "depth of the nearest singular point", family, float64, {}, true});
  layout.push_back({"depth", "depth of the auxiliary curve", curve, float64, {}, true});
  for (const auto& [name, values] : shape_coordinates(job)) {
    layout.push_back(
        {name, name.substr(name.find('_') + 1) + " of the shape", {"shape"}, float64, {}, true});
  }
  add_rate_layout(layout, "rate_error", "log10_error", cell);
  add_rate_layout(layout, "rate_cond", "log10_cond", matrix);
  add_rate_layout(layout, "rate_current", "log10_current_swing + log10 N", cell);
  const RowLayout rows(job);
  for (const mfs::InnerDimension& inner : mfs::inner_dimensions) {
    for (const auto& [info, width] : rows.vectors()) {
      if (info->dimension == inner.name)
        layout.push_back(vector_layout(*info, job, info->per_filament() ? cell : matrix));
    }
  }
  for (const auto& [name, values] : point_coordinates(job))
    layout.push_back({name, name.substr(name.find('_') + 1) + " of the point", {"point"}});
  for (DatasetLayout& dataset : layout) {
    for (const std::string& name : dataset.dimensions) {
      dataset.shape.push_back(dimension_size(job, name));
    }
  }
  return layout;
}

std::uint64_t result_bytes(const job::Job& job) {
  constexpr std::uint64_t headers_per_dataset = 1000;
  std::uint64_t bytes = job.toml.size();
  for (const mfs::InnerDimension& inner : mfs::inner_dimensions)
    bytes += sizeof(double) * inner_size(job, inner);
  for (const job::Axis& axis : job.grid.axes()) bytes += sizeof(double) * axis.size();
  for (const DatasetLayout& dataset : result_layout(job)) {
    bytes += headers_per_dataset + dataset.size() * static_cast<std::size_t>(dataset.type);
  }
  return bytes;
}

}  // namespace mfsweep::store
