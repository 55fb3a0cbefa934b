#include "study/query/selection.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <numeric>
#include <optional>
#include <utility>

#include "mfs/keys/axis_table.hpp"
#include "mfsweep/error.hpp"
#include "study/query/shape_keys.hpp"
#include "support/spelling.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

Indices first_indices(std::size_t count) {
  Indices all(count);
  std::iota(all.begin(), all.end(), std::size_t{0});
  return all;
}

/// Whether `typed` is the coordinate to nine digits, or as its label shows it.
bool names_number(const store::ResultDimension& dimension, std::size_t index, double typed) {
  if (std::isinf(typed)) return dimension.numbers[index] == typed;
  const double miss = std::abs(dimension.numbers[index] - typed);
  return miss <= 1e-9 * std::abs(typed) ||
         (miss <= 1e-5 * std::abs(typed) &&
          support::parse_number(coordinate_label(dimension, index)) == typed);
}

std::optional<double> parse_coordinate(std::string_view text) {
  const std::string word = support::lower_case(text.substr(text.starts_with('+') ? 1 : 0));
  return word == "inf" ? HUGE_VAL : support::parse_number(text);
}

/// The indices of the coordinate nearest to `typed`, if names_number accepts it. There may be
/// several, since shapes may share the value of a key.
Indices nearest_numbers(const store::ResultDimension& dimension, double typed) {
  const auto& numbers = dimension.numbers;
  const double nearest = std::ranges::min(numbers, {}, [&](double v) {
    return v == typed ? -1 : std::fmin(std::abs(v - typed), HUGE_VAL);
  });
  Indices found;
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    if (numbers[i] == nearest && names_number(dimension, i, typed)) found.push_back(i);
  }
  return found;
}

Indices matching_numbers(const store::ResultDimension& dimension, std::string_view text) {
  const auto& numbers = dimension.numbers;
  const std::size_t colon = text.find(':');
  if (colon == std::string_view::npos) {
    const auto typed = parse_coordinate(text);
    return typed ? nearest_numbers(dimension, *typed) : Indices{};
  }
  const auto from = colon == 0 ? -HUGE_VAL : parse_coordinate(text.substr(0, colon));
  const auto to = colon + 1 == text.size() ? HUGE_VAL : parse_coordinate(text.substr(colon + 1));
  Indices found;
  for (std::size_t i = 0; from && to && i < numbers.size(); ++i) {
    const auto is_end = [&](double end) {
      return std::isfinite(end) && names_number(dimension, i, end);
    };
    if ((*from <= numbers[i] && numbers[i] <= *to) || is_end(*from) || is_end(*to)) {
      found.push_back(i);
    }
  }
  return found;
}

/// The formulas that are `text`, or failing that, those that differ from it in spaces alone.
Indices matching_formulas(const store::ResultDimension& dimension, std::string_view text) {
  const auto unspaced = [](std::string formula) {
    std::erase(formula, ' ');
    return formula;
  };
  const std::string typed = unspaced(std::string(text));
  Indices found;
  for (std::size_t i = 0; i < dimension.words.size(); ++i) {
    if (dimension.words[i] == text) return {i};
    if (unspaced(dimension.words[i]) == typed) found.push_back(i);
  }
  return found;
}

/// A whole word, or else every label that starts with `text(`, such as "ellipse(a=6,b=3)".
Indices matching_words(const store::ResultDimension& dimension, std::string_view text) {
  Indices found;
  const std::string start = std::string(text) + '(';
  for (std::size_t i = 0; i < dimension.words.size(); ++i) {
    if (dimension.words[i] == text) return {i};
    if (dimension.words[i].starts_with(start)) found.push_back(i);
  }
  return found;
}

std::string value_choices(const store::ResultDimension& dimension) {
  constexpr std::size_t at_each_end = 30;
  std::vector<std::string> labels;
  for (std::size_t i = 0; i < dimension.size(); ++i) {
    if (i == at_each_end && dimension.size() > 2 * at_each_end) {
      labels.push_back(fmt::format("… ({} in all)", dimension.size()));
      i = dimension.size() - at_each_end;
    }
    const std::string label = coordinate_label(dimension, i);
    const bool is_absent = dimension.words.empty() && std::isnan(dimension.numbers[i]);
    if (!is_absent && std::ranges::count(labels, label) == 0) labels.push_back(label);
  }
  return fmt::format("{}", fmt::join(labels, ", "));
}

Indices matching_values(const store::ResultDimension& dimension, std::string_view value) {
  Indices found = dimension.words.empty()               ? matching_numbers(dimension, value)
                  : role_of(dimension) == Role::formula ? matching_formulas(dimension, value)
                                                        : matching_words(dimension, value);
  if (!found.empty()) return found;
  throw InputError(fmt::format("{} has no value \"{}\". Its values are: {}", dimension.name,
                               support::printable(value), value_choices(dimension)));
}

}  // namespace

Role role_of(const store::ResultDimension& dimension) {
  if (dimension.name == "source") return Role::source;
  if (dimension.name == "observe") return Role::observe;
  if (dimension.name == "far_angle") return Role::far_angle;
  if (dimension.name == "point") return Role::point;
  if (dimension.name == "body") return Role::body;
  if (is_shape_key(dimension.name)) return Role::shape;
  const mfs::AxisKey* key = mfs::find_axis_key(dimension.name);
  if (key == nullptr) return Role::problem;  // `best` must not optimise over it
  switch (mfs::axis_of(*key)) {
    case mfs::axis::shape:
      return Role::shape;
    case mfs::axis::n:
      return Role::n;
    case mfs::axis::aux:
      return Role::aux;
    case mfs::axis::fil:
      return dimension.words.empty() ? Role::filament_size : Role::formula;
    default:
      if (key->changes == mfs::Changes::filament) return Role::filament_angle;
      return key->changes == mfs::Changes::matrix ? Role::method : Role::problem;
  }
}

bool poses_problem(const store::ResultDimension& dimension) {
  const Role role = role_of(dimension);
  return role == Role::shape || role == Role::problem || role == Role::formula ||
         is_filament(dimension);
}

bool is_filament(const store::ResultDimension& dimension) {
  const Role role = role_of(dimension);
  return role == Role::filament_size || role == Role::filament_angle;
}

std::string coordinate_text(const store::ResultDimension& dimension, std::size_t index) {
  return dimension.words.empty() ? fmt::format("{}", dimension.numbers[index])
                                 : dimension.words[index];
}

std::string coordinate_label(const store::ResultDimension& dimension, std::size_t index) {
  if (!dimension.words.empty()) return support::printable(dimension.words[index]);
  const double number = dimension.numbers[index];
  return number == std::round(number) ? fmt::format("{}", number) : fmt::format("{:.6g}", number);
}

std::string short_coordinate(const store::ResultDimension& dimension, std::size_t index,
                             std::size_t max_characters) {
  std::string whole = coordinate_label(dimension, index);
  if (support::character_count(whole) <= max_characters) return whole;
  const std::string label = support::shortened(whole, max_characters);
  const auto alike = std::ranges::count_if(dimension.words, [&](const std::string& word) {
    return support::shortened(word, max_characters) == label;
  });
  return alike > 1 ? fmt::format("{}: {}", index + 1, label) : label;
}

const store::ResultVariable& require_variable(const store::ResultReader& result,
                                              std::string_view name) {
  if (const store::ResultVariable* variable = result.find_variable(name)) return *variable;
  std::vector<std::string> names;
  for (const store::ResultVariable& variable : result.variables()) names.push_back(variable.name);
  throw InputError(
      support::printable(fmt::format("{} has no map \"{}\". Its maps are: {}",
                                     result.path().string(), name, fmt::join(names, ", "))));
}

Indices dimensions_of(const store::ResultReader& result, const store::ResultVariable& variable) {
  const Indices all = first_indices(result.dimensions().size());
  Indices found;
  for (const std::string& name : variable.dimensions) {
    found.push_back(require_dimension(result, name, all, result.path().string()));
  }
  return found;
}

std::size_t require_dimension(const store::ResultReader& result, std::string_view name,
                              const Indices& among, std::string_view owner) {
  if (is_shape_key(name) && result.find_dimension(name) == nullptr) name = "shape";
  std::vector<std::string> names;
  for (const std::size_t d : among) {
    if (result.dimensions()[d].name == name) return d;
    names.push_back(result.dimensions()[d].name);
  }
  throw InputError(support::printable(fmt::format(
      "{} has no dimension \"{}\". Its dimensions are: {}", owner, name, fmt::join(names, ", "))));
}

Indices subsample(const Indices& indices, std::size_t max_count) {
  if (indices.size() <= max_count) return indices;
  Indices kept{indices.front()};
  for (std::size_t i = 1; i < max_count; ++i) {
    kept.push_back(indices[(i * (indices.size() - 1) + (max_count - 1) / 2) / (max_count - 1)]);
  }
  return kept;
}

Selection::Selection(const store::ResultReader& result, std::span<const std::string> requests)
    : kept_(result.dimensions().size()),
      requested_(kept_.size()),
      requests_(requests.begin(), requests.end()) {
  std::map<std::string_view, Indices> by_shape_key;
  for (const std::string_view request : requests) {
    const std::size_t equals = request.find('=');
    if (equals == std::string_view::npos) {
      throw InputError(fmt::format("--select {}: write DIM=VALUE, such as N=100 or N=50:200",
                                   support::printable(request)));
    }
    const std::string_view name = request.substr(0, equals);
    const std::string_view value = request.substr(equals + 1);
    const std::size_t d =
        require_dimension(result, name, first_indices(kept_.size()), result.path().string());
    const bool by_key = name != result.dimensions()[d].name;
    const Indices found = by_key ? matching_values(shape_key(result, name), value)
                                 : matching_values(result.dimensions()[d], value);
    std::ranges::copy(found, std::back_inserter(by_key ? by_shape_key[name] : kept_[d]));
    requested_[d] = requested_[d] || !by_key;
  }
  for (std::size_t d = 0; d < kept_.size(); ++d) {
    keep(d, requested_[d] ? kept_[d] : first_indices(result.dimensions()[d].size()));
    if (kept_[d].empty()) {
      throw InputError(
          support::printable(fmt::format("{}: the dimension {} has no values",
                                         result.path().string(), result.dimensions()[d].name)));
    }
  }
  for (auto& [name, shapes] : by_shape_key) {
    std::ranges::sort(shapes);
    Indices common;
    std::ranges::set_intersection(kept_.front(), shapes, std::back_inserter(common));
    if (common.empty()) {
      throw InputError(fmt::format("--select {}: none of the other selected shapes has that value",
                                   support::printable(name)));
    }
    kept_.front() = std::move(common);
    requested_.front() = true;
  }
}

std::size_t Selection::count(const Indices& dimensions) const {
  std::size_t product = 1;
  for (const std::size_t d : dimensions) product *= kept_[d].size();
  return product;
}

void Selection::keep(std::size_t dimension, Indices indices) {
  if (!std::ranges::is_sorted(indices)) std::ranges::sort(indices);
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
  kept_[dimension] = std::move(indices);
}

void Selection::thin(const Indices& dimensions, std::size_t max_count) {
  while (count(dimensions) > max_count) {
    Indices& longest =
        kept_[std::ranges::max(dimensions, {}, [&](std::size_t d) { return kept_[d].size(); })];
    longest = subsample(longest, (longest.size() + 1) / 2);
  }
}

}  // namespace mfsweep::study
