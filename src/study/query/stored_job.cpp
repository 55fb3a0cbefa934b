#include "study/query/stored_job.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "mfs/keys/words.hpp"
#include "mfsweep/error.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

std::optional<job::Job> readable_job(const store::ResultReader& result) try {
  return job::restore_job(result.text_attribute("job").value_or(""));
} catch (const InputError&) {
  return {};
}

/// A stored job has each key on a line of its own. Searching for one spares building the shapes.
bool states_data(const store::ResultReader& result) {
  return result.text_attribute("job").value_or("").find("\ndata = ") != std::string::npos;
}

/// The place on the job's axis of a value of the result's dimension.
std::optional<Count> place_on_axis(const job::Axis& axis, const store::ResultDimension& dimension,
                                   std::size_t index) {
  const auto holds_it = [&](Count i) {
    return dimension.words.empty() ? axis.number(i) == dimension.numbers[index]
                                   : axis.text(i) == dimension.words[index];
  };
  const auto same = static_cast<Count>(index);
  if (same < axis.size() && holds_it(same)) return same;
  for (Count i = 0; i < axis.size(); ++i) {
    if (holds_it(i)) return i;
  }
  if (std::cmp_equal(axis.size(), dimension.size())) return same;  // It has only been renamed.
  return {};
}

}  // namespace

std::string data_beside_load(const store::ResultReader& result) {
  if (!states_data(result) || result.find_dimension("data") != nullptr) return {};
  const std::optional<job::Job> job = readable_job(result);
  return job ? job->options.data : "";
}

bool holds_formulas(const store::ResultReader& result) {
  return find_role(result, Role::formula) || states_data(result);
}

bool holds_scenes(const store::ResultReader& result) {
  const std::string wall = result.text_attribute("wall").value_or("");
  if (wall == word(Wall::impedance) || wall == word(Wall::penetrable)) return true;
  const std::string job = result.text_attribute("job").value_or("");
  constexpr std::array lines{"\n[[shape.body]]", "\nvertices = ", "\nwall = ", "\nx = ", "\ny = "};
  const std::size_t shapes = job.find("[[shape]]");
  return std::ranges::any_of(
      lines, [&](const char* line) { return job.find(line, shapes) != std::string::npos; });
}

std::vector<std::pair<std::string, std::string>> fixed_conditions(
    const store::ResultReader& result) {
  std::vector<std::pair<std::string, std::string>> found;
  for (const char* key : {"wall", "polarization"}) {
    const std::optional<std::string> text = result.text_attribute(key);
    if (text && result.find_dimension(key) == nullptr) found.emplace_back(key, *text);
  }
  if (holds_scenes(result)) {
    const std::optional<job::Job> job = readable_job(result);
    if (job && !job->uses_axis(mfs::axis::wall))
      std::erase_if(found, [](const auto& condition) { return condition.first == "wall"; });
  }
  for (const char* key : {"eps", "eps_imag", "mu", "impedance"}) {
    const std::optional<double> number = result.number_attribute(key);
    if (number && *number != mfs::find_axis_key(key)->field.get({}) &&
        result.find_dimension(key) == nullptr)
      found.emplace_back(key, fmt::format("{:.6g}", *number));
  }
  if (const std::string data = data_beside_load(result); !data.empty())
    found.emplace_back("data", data);
  return found;
}

std::optional<double> fixed_filament_angle(const store::ResultReader& result) {
  constexpr std::string_view key = "\nphi_fil = ";
  const std::string job = result.text_attribute("job").value_or("");
  const std::size_t line = job.find(key);
  if (line == std::string::npos || result.find_dimension("phi_fil") != nullptr) return {};
  const std::size_t start = line + key.size();
  return support::parse_number(job.substr(start, job.find('\n', start) - start));
}

std::optional<model::SceneCell> StoredJob::cell(const MultiIndex& indices) {
  if (!std::exchange(is_read_, true)) job_ = readable_job(*result_);
  if (!job_) return {};
  job::Coordinates at{};
  for (std::size_t d = 0; d < indices.size(); ++d) {
    const store::ResultDimension& dimension = result_->dimensions()[d];
    const job::Axis* axis = job_->grid.find(dimension.name);
    if (axis == nullptr) continue;
    const std::optional<Count> place = place_on_axis(*axis, dimension, indices[d]);
    if (!place) return {};
    at[axis->id()] = *place;
  }
  return job_->cell(at);
}

}  // namespace mfsweep::study
