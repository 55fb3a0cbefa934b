#include "commands.hpp"

#include <fmt/format.h>

#include <array>
#include <vector>

#include "mfs/keys/axis_table.hpp"
#include "mfs/keys/body_keys.hpp"
#include "mfs/keys/option_table.hpp"
#include "mfs/keys/words.hpp"
#include "model/scene.hpp"

namespace mfsweep::audit {
namespace {

std::string listed_points(std::span<const Point> points) {
  std::string text;
  for (const Point z : points) text += fmt::format("[{:#},{:#}],", z.real(), z.imag());
  return "[" + text + "]";
}

/// A key with one text, or with one for each side.
template <class Texts>
std::string side_key(std::string_view key, const Texts& texts) {
  if (texts.empty()) return "";
  const std::string quoted = fmt::format("\"{}\"", fmt::join(texts, "\",\""));
  return fmt::format(",{}={}", key, texts.size() == 1 ? quoted : "[" + quoted + "]");
}

std::string body_text(const model::Body& body) {
  const geometry::Boundary& boundary = body.boundary;
  std::string text;
  if (const geometry::Polygon* polygon = boundary.polygon()) {
    text = fmt::format("kind=\"vertices\",vertices={},bulges=[{:#}]",
                       listed_points(polygon->given_vertices()),
                       fmt::join(polygon->given_bulges(), ","));
  } else {
    text = "kind=\"fourier\",modes=[";
    for (const auto& [k, c] : boundary.curve()->modes())
      text += fmt::format("[{},{:#},{:#}],", k, c.real(), c.imag());
    text += "]";
  }
  const auto add = [&](std::string_view key, double value, double usual) {
    if (value != usual) text += fmt::format(",{}={:#}", key, value);
  };
  add("x", boundary.centre().real(), 0);
  add("y", boundary.centre().imag(), 0);
  add("angle", boundary.angle(), 0);
  add("n_factor", body.n_factor, 1);
  add("depth_factor", body.depth_factor, 1);
  for (const mfs::BodyKey& key : mfs::body_keys) {
    if (const auto value = key.material ? body.*key.material : std::nullopt)
      add(key.name, *value, no_value);
  }
  std::vector<std::string_view> walls(body.walls.size());
  std::ranges::transform(body.walls, walls.begin(), [](Wall wall) { return word(wall); });
  return "{" + text + side_key("wall", walls) + side_key("data", body.data) + "}";
}

std::string measures_text(const Options& options) {
  std::string text;
  std::vector<std::string_view> measures;
  if (options.force) measures.emplace_back("force");
  if (options.charge) measures.emplace_back("charge");
  if (model::measures_field(options)) {
    measures.emplace_back("field");
    text += " --set at=" +
            (options.at_grid > 0 ? std::to_string(options.at_grid) : listed_points(options.at));
  }
  if (!options.far_angle.empty()) {
    measures.emplace_back("far_field");
    text += fmt::format(" --set far_angle=[{}]", fmt::join(options.far_angle, ","));
  }
  return measures.empty() ? ""
                          : fmt::format(" --set measure=[{}]{}", fmt::join(measures, ","), text);
}

std::string keys_text(const model::SceneCell& cell, bool with_method) {
  const auto& [bodies, method, filament, options] = cell;
  const mfs::Settings settings{method, filament, options};
  std::string text;
  for (const model::Body& body : bodies) text += (text.empty() ? "" : ",") + body_text(body);
  text = fmt::format("--set 'shape={}'", bodies.size() == 1 ? text : "{body=[" + text + "]}");
  const auto add = [&](const auto& key, double value, double usual) {
    if (value == usual) return;
    const std::string_view word = key.values.word_of(value);
    text += fmt::format(" --set {}={}", key.name, word.empty() ? fmt::format("{}", value) : word);
  };
  for (const mfs::AxisKey& key : mfs::axis_table) {
    if (!key.field.get || !key.is_in_use(options) ||
        (key.changes == mfs::Changes::filament && options.load != Load::filament) ||
        (key.changes == mfs::Changes::matrix && !with_method))
      continue;
    // The defaults of these depend on the problem.
    const bool is_always_given =
        key.scale_option || key.name == "scheme" || key.name == "oversampling";
    add(key, key.field.get(settings), is_always_given ? no_value : key.field.get({}));
  }
  for (const mfs::OptionKey& key : mfs::option_table) {
    if (key.field.get && key.form != mfs::OptionKey::Form::word_set)
      add(key, key.field.get(options), key.field.get({}));
  }
  if (options.noise > 0) text += fmt::format(" --set seed={}", options.seed);
  if (!options.formulas.empty())
    text +=
        fmt::format(" --set '{}=\"{}\"'", word(options.load), options.formulas[filament.formula]);
  if (!options.data.empty()) text += fmt::format(" --set 'data=\"{}\"'", options.data);
  return text + measures_text(options);
}

}  // namespace

std::string command_of(const model::SceneCell& cell, std::span<const Point> points) {
  std::string text = keys_text(cell, true);
  for (const Point z : points) text += fmt::format(" --at={},{}", z.real(), z.imag());
  return text;
}

std::string command_of(const model::SceneCell& cell, double error) {
  return fmt::format("{} --error {}", keys_text(cell, false), error);
}

}  // namespace mfsweep::audit
