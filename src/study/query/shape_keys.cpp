#include "study/query/shape_keys.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "mfsweep/error.hpp"
#include "store/result/result_layout.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

/// The values of each shape key, by its name. A result of the first release has no datasets for
/// them, so they come from its stored job.
std::map<std::string, std::vector<double>> shape_keys_of(const store::ResultReader& result) {
  std::map<std::string, std::vector<double>> keys;
  for (const store::ResultVariable& variable : result.variables()) {
    if (is_shape_key(variable.name) && variable.dimensions == std::vector<std::string>{"shape"}) {
      keys[variable.name] = result.read_all(variable.name);
    }
  }
  if (!keys.empty() || result.find_variable("depth") != nullptr) return keys;
  const job::Job job = job::restore_job(*result.text_attribute("job"), result.path().string());
  const bool fits = job.grid.axis(mfs::axis::shape).words == result.dimensions().front().words;
  return fits ? store::shape_coordinates(job) : keys;
}

/// Says why the key cannot be an axis, or returns "" if it tells the shapes apart.
std::string why_no_axis(const store::ResultReader& result, const store::ResultDimension& key,
                        const Indices& shapes) {
  const auto label = [&](std::size_t i) {
    return coordinate_label(result.dimensions().front(), i);
  };
  std::map<double, std::size_t> owners;
  for (const std::size_t i : shapes) {
    if (std::isnan(key.numbers[i])) return fmt::format("{} has no such key", label(i));
    if (const auto [other, is_new] = owners.emplace(key.numbers[i], i); !is_new) {
      return fmt::format("{} and {} both have {}", label(other->second), label(i), key.numbers[i]);
    }
  }
  return {};
}

}  // namespace

store::ResultDimension shape_key(const store::ResultReader& result, std::string_view name) {
  std::vector<std::string> names{"shape"};
  for (auto& [key, values] : shape_keys_of(result)) {
    if (key == name) return {key, "", std::move(values), {}};
    names.push_back(key);
  }
  throw InputError(
      support::printable(fmt::format("{} has no \"{}\". Its shapes go by: {}",
                                     result.path().string(), name, fmt::join(names, ", "))));
}

store::ResultDimension shape_axis(const store::ResultReader& result, std::string_view name,
                                  const Indices& shapes) {
  store::ResultDimension key = shape_key(result, name);
  const std::string cause = why_no_axis(result, key, shapes);
  if (cause.empty()) return key;
  throw InputError(fmt::format(
      "{} does not tell the selected shapes apart: {}. Choose fewer with --select, or use shape",
      support::printable(name), cause));
}

std::optional<store::ResultDimension> family_axis(const store::ResultReader& result,
                                                  const Indices& shapes) {
  const std::vector<std::string>& labels = result.dimensions().front().words;
  if (shapes.size() < 2 || labels.empty()) return {};
  const std::string& first = labels[shapes.front()];
  const std::string stem = first.substr(0, first.rfind('(') + 1);
  const auto is_same_family = [&](std::size_t i) { return labels[i].starts_with(stem); };
  if (stem.empty() || !std::ranges::all_of(shapes, is_same_family)) return {};
  std::optional<store::ResultDimension> found;
  for (auto& [name, values] : shape_keys_of(result)) {
    store::ResultDimension key{name, "", std::move(values), {}};
    const auto is_like_first = [&](std::size_t i) {
      return std::isnan(key.numbers[i]) || key.numbers[i] == key.numbers[shapes.front()];
    };
    if (std::ranges::all_of(shapes, is_like_first)) continue;
    if (found || !why_no_axis(result, key, shapes).empty()) return {};
    found = std::move(key);
  }
  return found;
}

}  // namespace mfsweep::study
