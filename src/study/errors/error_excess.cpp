#include "study/errors/error_excess.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "job/large_error.hpp"
#include "mfs/keys/words.hpp"
#include "model/scene.hpp"
#include "study/query/best.hpp"

namespace mfsweep::study {
namespace {

/// Such as "25% of" or "3.1 times".
std::string share_in_words(double excess) {
  const double share = job::large_error_share * std::pow(10, excess);
  return share < 0.995 ? fmt::format("{:.2g}% of", 100 * share)
                       : fmt::format("{:.2g} times", share);
}

}  // namespace

bool is_physical_answer(std::string_view dataset) {
  constexpr auto starts =
      std::to_array<std::string_view>({"field", "far_field", "echo_width", "force_", "currents",
                                       "swing", "charge", "scattering_width", "extinction_width"});
  return std::ranges::any_of(starts, [&](auto start) { return dataset.starts_with(start); });
}

bool has_physical_answers(const store::ResultReader& result) {
  return std::ranges::any_of(result.variables(), [](const store::ResultVariable& variable) {
    return is_physical_answer(variable.name) && variable.dimensions.back() != "source";
  });
}

double error_excess(const model::SceneCell& cell, const CellResult& solution) {
  return solution.measures.log10_error -
         job::log10_large_error(cell.bodies, cell.options, cell.filament);
}

std::string_view large_error_words(bool has_formulas) {
  return job::large_error_words_for({.load = has_formulas ? Load::data : Load::filament});
}

std::string large_error_text(double excess, bool has_formulas) {
  return fmt::format("not converged: the error is {} the {} field on the wall",
                     share_in_words(excess), has_formulas ? "given" : "incident");
}

std::string large_error_warning(std::string_view where, double largest_excess, bool has_formulas) {
  return fmt::format("warning: {} the error is {}, and reaches {} that field. The status {}", where,
                     large_error_words(has_formulas), share_in_words(largest_excess),
                     job::meaning_of_ok);
}

ErrorExcess::ErrorExcess(const store::ResultReader& result)
    : result_(&result),
      error_(result, "log10_error"),
      job_(result),
      filament_(find_role(result, Role::filament_size)),
      diameters_(result.dimensions().front().size(), no_value),
      needs_job_(holds_formulas(result) || result.find_dimension("wall") != nullptr ||
                 result.text_attribute("wall") == word(Wall::pec) || holds_scenes(result)),
      problem_dimensions_(best_row_dimensions(result)) {
  if (result.text_attribute("wall") == word(Wall::dirichlet)) options_.wall = Wall::dirichlet;
  if (result.find_dimension("rho_fil") != nullptr) options_.filament_scale = Scale::rho;
  options_.wavenumber = result.number_attribute("wavenumber").value_or(0);
  if (const store::ResultDimension* wavenumbers = result.find_dimension("wavenumber"))
    wavenumber_ = wavenumbers - result.dimensions().data();
}

double ErrorExcess::log10_limit(const MultiIndex& indices) {
  if (needs_job_) return limit_from_job(indices);
  const auto number = [&](std::size_t d) {
    return result_->dimensions()[d].numbers.at(indices[d]);
  };
  if (wavenumber_) options_.wavenumber = number(*wavenumber_);
  const Filament filament{filament_ ? number(*filament_) : 1};
  // For Laplace's equation with `fil_ratio`, the limit does not depend on the diameter. That saves
  // building the shapes.
  const bool has_scale = model::is_complex_problem(options_) || std::isinf(filament.size) ||
                         options_.filament_scale == Scale::rho;
  return job::log10_large_error(has_scale ? diameter(indices) : 1, options_, filament);
}

/// Without a job, the field is taken to be of size 1.
double ErrorExcess::limit_from_job(const MultiIndex& indices) {
  constexpr std::size_t max_kept = 1 << 16;
  Indices problem;
  for (const std::size_t d : problem_dimensions_) problem.push_back(indices[d]);
  if (limits_.size() > max_kept) limits_.clear();
  const auto [entry, is_new] = limits_.try_emplace(problem, std::log10(job::large_error_share));
  if (!is_new) return entry->second;
  if (const std::optional<model::SceneCell> cell = job_.cell(indices))
    entry->second = job::log10_large_error(cell->bodies, cell->options, cell->filament);
  return entry->second;
}

/// Without a job, the body is taken to be one unit of length across.
double ErrorExcess::diameter(const MultiIndex& indices) {
  double& known = diameters_[indices.front()];
  if (std::isnan(known)) {
    const std::optional<model::SceneCell> cell = job_.cell(indices);
    known = cell ? cell->bodies.diameter() : 1;
  }
  return known;
}

void LargeErrorCount::add(double excess) {
  cells += std::isnan(excess) ? 0 : 1;
  large += excess > 0 ? 1 : 0;
  largest_excess = std::fmax(largest_excess, excess);
}

std::optional<std::string> LargeErrorCount::warning() const {
  if (large == 0) return {};
  return large_error_warning(
      cells == 1 ? "in this cell" : fmt::format("in {} of these {} cells", large, cells),
      largest_excess, has_formulas);
}

LargeErrorCount count_large_errors(const store::ResultReader& result, const Selection& selection) {
  LargeErrorCount count{.has_formulas = holds_formulas(result)};
  if (result.find_variable("log10_error") == nullptr) return count;
  ErrorExcess excess(result);
  for_each_index(selection, dimensions_of(result, require_variable(result, "status")),
                 first_selected(result, selection),
                 [&](const MultiIndex& indices) { count.add(excess.at(indices)); });
  return count;
}

}  // namespace mfsweep::study
