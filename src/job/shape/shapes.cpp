#include "job/shape/shapes.hpp"

#include "support/wording.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <utility>

namespace mfsweep::job {
namespace {

/// Of a shape with more bodies, only the keys that vary are coordinates of the result.
constexpr std::size_t max_bodies_with_all_coordinates = 16;

void check_keys_beside_bodies(const Setting& table, support::Words top_keys) {
  constexpr std::array<std::string_view, 2> known{"name", "body"};
  for (const Setting& item : table.items) {
    if (std::ranges::count(known, item.key) > 0) continue;
    if (!is_body_key(item.key) && kinds_with_key(item.key).empty())
      refuse_shape_key(item, known, top_keys, "a shape that lists its bodies");
    const bool is_top_key = std::ranges::count(top_keys, item.key) > 0;
    item.origin.refuse(fmt::format(
        "this shape lists its bodies, and {} is a key of a body: {}", item.key,
        item.origin.is_override
            ? fmt::format("write shape.body1.{0} for the first, or shape.body.{0} for all",
                          item.key)
            : fmt::format("put it below a line [[shape.body]]{}",
                          is_top_key ? ", or for all bodies above the first [[shape]]" : "")));
  }
}

std::string name_in(const Setting& table) {
  const Setting* name = table.find("name");
  if (!name) return {};
  if (name->as_text().empty()) name->origin.refuse("name must not be empty");
  return name->text;
}

}  // namespace

std::string shape_heading(const std::string& name) {
  return "\n[[shape]]\n" +
         (name.empty() ? "" : fmt::format("name = {}\n", support::toml_string(name)));
}

ShapeFamily::ShapeFamily(const Setting& table, support::Words top_keys) : table_(&table) {
  if (table.type != Setting::Type::table) {
    table.refuse_type(support::for_caller(
        "a table: a line [[shape]] followed by kind = ... (--set shape.kind=...)",
        R"(a table, such as {"kind": "circle", "radius": 1})"));
  }
  name_ = name_in(table);
  const Setting* list = table.find("body");
  lists_bodies_ = list != nullptr;
  if (!list) {
    bodies_.emplace_back(table, 0, top_keys);
    return;
  }
  check_keys_beside_bodies(table, top_keys);
  if (list->each().empty()) list->origin.refuse("body is an empty list; a shape needs a body");
  if (std::ssize(list->each()) > model::Bodies::max_count) {
    list->origin.refuse(fmt::format("the shape has {} bodies, over the limit of {}",
                                    list->each().size(), model::Bodies::max_count));
  }
  for (const Setting& body : list->each()) {
    if (body.type != Setting::Type::table)
      body.refuse_type("a table: a line [[shape.body]] followed by kind = ...");
    name_in(body);
    bodies_.emplace_back(body, std::ssize(bodies_) + 1, top_keys);
  }
}

double ShapeFamily::size() const {
  double product = 1;
  for (const BodyFamily& body : bodies_) product *= body.size();
  return product;
}

std::string ShapeFamily::key_name(std::size_t body, std::string_view key) const {
  return lists_bodies_ ? fmt::format("body{}_{}", body + 1, key) : std::string(key);
}

std::string ShapeFamily::stem_of(std::span<const BuiltBody> built) const {
  if (!name_.empty()) return name_;
  return lists_bodies_ ? "bodies" : built[0].label;
}

std::string ShapeFamily::label_of(std::span<const BuiltBody> built) const {
  std::string stem = stem_of(built);
  std::vector<std::string> keys;
  for (std::size_t b = 0; b < built.size(); ++b) {
    const auto& numbers = bodies_[b].numbers();
    for (std::size_t i = 0; i < numbers.size(); ++i) {
      if (!stem.empty() && !numbers[i].is_swept()) continue;
      keys.push_back(fmt::format("{}={}", key_name(b, numbers[i].key), built[b].values[i]));
    }
  }
  if (keys.empty()) return stem;
  return fmt::format("{}({})", stem.empty() ? bodies_[0].kind().word : stem, fmt::join(keys, ","));
}

Shape ShapeFamily::shape_of(std::span<const BuiltBody> built) const {
  std::vector<model::Body> bodies;
  for (const BuiltBody& each : built) bodies.push_back(each.body);
  const std::string label = label_of(built);
  Shape shape{.label = label,
              .bodies = origin().blame([&] { return model::Bodies(std::move(bodies)); },
                                       fmt::format("shape {}: ", support::excerpt(label))),
              .outline = built.size() == 1 ? built[0].outline : nullptr};
  std::vector<std::string> tables;
  for (std::size_t b = 0; b < built.size(); ++b) {
    const auto& numbers = bodies_[b].numbers();
    for (std::size_t i = 0; i < numbers.size(); ++i) {
      if (numbers[i].is_swept() || built.size() <= max_bodies_with_all_coordinates)
        shape.numbers.emplace_back(key_name(b, numbers[i].key), built[b].values[i]);
    }
    if (built[b].outline) shape.body_outlines.emplace(b, built[b].outline);
    tables.push_back(bodies_[b].inline_keys(built[b]));
  }
  shape.table = fmt::format(
      "{{name={},{}}}", support::toml_string(label),
      lists_bodies_ ? fmt::format("body=[{{{}}}]", fmt::join(tables, "},{")) : tables[0]);
  return shape;
}

std::string ShapeFamily::toml(std::span<const BuiltBody> built, const std::string& name,
                              bool whole_family) const {
  std::string toml = shape_heading(name);
  for (std::size_t b = 0; b < built.size(); ++b) {
    if (lists_bodies_) toml += "\n[[shape.body]]\n";
    toml += bodies_[b].toml(built[b], whole_family);
  }
  return toml;
}

std::string ShapeFamily::build(ShapeContext& context,
                               const std::function<void(Shape)>& take) const {
  const auto count = static_cast<Count>(size());
  std::vector<BuiltBody> built;
  std::vector<Count> built_indices(bodies_.size(), 0);
  for (const BodyFamily& body : bodies_) built.push_back(body.build(0, context));
  // Shapes with an outline are stored one by one as their fitted modes, and not as one family,
  // because a later run may replace the fit of a single shape.
  const bool stores_each =
      std::ranges::any_of(built, [](const BuiltBody& each) { return each.outline != nullptr; });
  std::string stored = stores_each ? "" : toml(built, stem_of(built), true);
  for (Count i = 0; i < count; ++i) {
    Count rest = i;
    for (std::size_t b = bodies_.size(); b-- > 0;) {
      const auto size = static_cast<Count>(bodies_[b].size());
      if (std::exchange(built_indices[b], rest % size) != rest % size)
        built[b] = bodies_[b].build(rest % size, context);
      rest /= size;
    }
    Shape shape = shape_of(built);
    if (stores_each) stored += toml(built, shape.label, false);
    take(std::move(shape));
  }
  return stored;
}

void drop_keys_of_other_kinds(Setting& table, std::string_view changed_key) {
  const bool lists_bodies = changed_key == "body";
  const std::string kind = lists_bodies ? "" : support::lower_case(table.find("kind")->text);
  std::erase_if(table.items, [&](const Setting& item) {
    if (item.origin.is_override || item.key == "name") return false;
    if (item.key == "body") return !lists_bodies;
    if (is_body_key(item.key)) return lists_bodies;
    const auto owners = kinds_with_key(item.key);
    return !owners.empty() && std::ranges::count(owners, kind) == 0;
  });
}

}  // namespace mfsweep::job
