#include "job/shape/body_family.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "job/top_level_keys.hpp"
#include "mfs/keys/body_keys.hpp"

namespace mfsweep::job {
namespace {

std::vector<std::string_view> kind_words() {
  std::vector<std::string_view> words;
  for (const ShapeKind& kind : shape_kinds()) words.push_back(kind.word);
  return words;
}

Sequence read_shape_numbers(const Setting& setting, bool whole) {
  Sequence values = (whole ? setting.snapped_to_integers() : setting).as_sequence();
  // Of a range it is enough to test the first two values and the last, except that a logarithmic
  // range of whole numbers is tested in full. That fails early unless the range is short.
  const bool even =
      values.form() == Sequence::Form::step || values.form() == Sequence::Form::linear;
  const bool listed = values.form() == Sequence::Form::list;
  for (Count i = 0; i < values.size(); ++i) {
    if (i == 2 && !listed && (even || !whole)) i = values.size() - 1;
    const double value = values[i];
    if (std::isfinite(value) &&
        (!whole || (value == std::floor(value) && std::abs(value) <= 1e9))) {
      continue;
    }
    setting.origin.refuse(fmt::format("{} must be {}, not {}", setting.key,
                                      whole ? "a whole number up to 10^9" : "finite", value));
  }
  return values;
}

std::string inline_toml(const Setting& setting) {
  if (setting.type == Setting::Type::text) return support::toml_string(setting.text);
  if (setting.type == Setting::Type::number) {
    return setting.key == "data" ? support::toml_string(formula_text(setting))
                                 : fmt::format("{}", setting.number + 0.0);
  }
  std::string items;
  for (const Setting& item : setting.items) items += (items.empty() ? "" : ",") + inline_toml(item);
  return "[" + items + "]";
}

std::string vertices_lines(const geometry::Polygon& polygon) {
  std::string toml = "kind = \"vertices\"\nvertices = [\n";
  for (const Point v : polygon.given_vertices())
    toml += fmt::format("  [{}, {}],\n", v.real() + 0.0, v.imag() + 0.0);
  toml += "]\n";
  const std::vector<double> bulges = polygon.given_bulges();
  if (std::ranges::all_of(bulges, [](double bulge) { return bulge == 0; })) return toml;
  return toml + fmt::format("bulges = {}\n", Sequence(bulges).toml());
}

/// Returns the TOML line for a body's `wall` or `data`. `texts` is empty, has one value for the
/// whole wall, or has one for each side.
std::string sides_line(std::string_view key, std::vector<std::string> texts) {
  if (texts.empty()) return {};
  for (std::string& text : texts) text = support::toml_string(text);
  if (texts.size() == 1) return fmt::format("{} = {}\n", key, texts[0]);
  return fmt::format("{} = [{}]\n", key, fmt::join(texts, ", "));
}

}  // namespace

bool is_body_key(std::string_view key) {
  return key == "wall" || key == "data" ||
         std::ranges::count(mfs::body_keys, key, &mfs::BodyKey::name) > 0;
}

std::vector<std::string_view> kinds_with_key(std::string_view key) {
  std::vector<std::string_view> owners;
  for (const ShapeKind& kind : shape_kinds()) {
    if (key == "kind" || key == "name" || std::ranges::count(kind.keys, key, &ShapeKey::name) > 0) {
      owners.push_back(kind.word);
    }
  }
  return owners;
}

void refuse_shape_key(const Setting& item, support::Words known, support::Words top_keys,
                      std::string_view where) {
  const std::string advice =
      item.origin.is_override
          ? "set it without \"shape.\""
          : "TOML gives every key below [[shape]] to that shape, so move this line above the "
            "first [[shape]]";
  if (std::ranges::count(top_keys, item.key) > 0) {
    item.origin.refuse(fmt::format("{} is a top-level key, not a shape's: {}", item.key, advice));
  }
  const std::string_view job_key = support::closest_word(item.key, top_keys);
  if (support::closest_word(item.key, known).empty() && job_key.size() > 1) {
    item.origin.refuse(
        fmt::format("unknown key {}; did you mean \"{}\"? That is a top-level key: {}",
                    support::excerpt(item.key), job_key, advice));
  }
  item.refuse_key(known, where);
}

std::string fourier_lines(const Curve& curve) {
  std::string toml = "kind = \"fourier\"\nmodes = [\n";
  for (const auto& [k, c] : curve.modes()) {
    toml += fmt::format("  [{}, {}, {}],\n", k, c.real() + 0.0, c.imag() + 0.0);
  }
  return toml + "]\n";
}

BodyFamily::BodyFamily(const Setting& table, Index number, support::Words top_keys)
    : table_(&table),
      topic_(number > 0 ? fmt::format("body {}: ", number) : ""),
      is_first_(number <= 1) {
  if (const Setting* kind = table.find("kind")) kind_ = &shape_kinds()[kind->as_word(kind_words())];
  check_keys(top_keys);
  if (!kind_) {
    table.origin.refuse(fmt::format("{} has no kind; use {}",
                                    number > 0 ? fmt::format("body {}", number) : "the shape",
                                    support::list_of_choices(kind_words())));
  }
  for (const ShapeKey& key : kind_->keys) {
    const Setting* given = table.find(key.name);
    if (!given && !key.default_value) {
      table.origin.refuse(
          fmt::format("{}the {} shape needs the key {}", topic_, kind_->word, key.name));
    }
    if (key.type == ShapeKey::Type::other) continue;
    numbers_.push_back({key.name, given,
                        given ? read_shape_numbers(*given, key.type == ShapeKey::Type::whole)
                              : Sequence({*key.default_value})});
  }
  kind_numbers_ = numbers_.size();
  for (const mfs::BodyKey& key : mfs::body_keys) {
    if (const Setting* given = table.find(key.name))
      numbers_.push_back({key.name, given, checked_numbers(*given, key.values, topic_)});
  }
  read_sides();
}

void BodyFamily::check_keys(support::Words top_keys) const {
  std::vector<std::string_view> known{"kind", "name"};
  for (const ShapeKind& kind : shape_kinds()) {
    if (kind_ && kind_ != &kind) continue;
    for (const ShapeKey& key : kind.keys) {
      if (std::ranges::count(known, key.name) == 0) known.push_back(key.name);
    }
  }
  for (const Setting& item : table_->items) {
    if (std::ranges::count(known, item.key) > 0 || is_body_key(item.key)) continue;
    if (const auto owners = kinds_with_key(item.key); !owners.empty()) {
      item.origin.refuse(fmt::format("{}{} is a key of kind {}, not of {}; use {}", topic_,
                                     item.key, support::list_of_choices(owners), kind_->word,
                                     support::list_of_choices(known)));
    }
    if (item.key == "body") {
      item.origin.refuse(topic_ +
                         "a body has no bodies of its own; list them all as [[shape.body]], and "
                         "they nest by where they lie");
    }
    known.insert(known.end(), {"wall", "data"});
    for (const mfs::BodyKey& key : mfs::body_keys) known.push_back(key.name);
    if (!kind_ && topic_.empty()) known.emplace_back("body");
    const std::string_view noun = topic_.empty() ? "shape" : "body";
    refuse_shape_key(
        item, known, top_keys,
        fmt::format("a {}{}{}", noun, kind_ ? " of kind " : "", kind_ ? kind_->word : ""));
  }
}

void BodyFamily::read_sides() {
  const auto entries = [&](std::string_view key) -> std::span<const Setting> {
    const Setting* given = table_->find(key);
    if (!given) return {};
    if (given->type == Setting::Type::list && !kind_->has_corners) {
      given->origin.refuse(fmt::format(
          "{}a list of {} has an entry for each side, and only the kind \"vertices\" has sides; "
          "give one value, or for an axis move the list above the first [[shape]]",
          topic_, key));
    }
    return given->each();
  };
  const mfs::Values& walls = mfs::find_axis_key("wall")->values;
  for (const Setting& item : entries("wall"))
    walls_.push_back(static_cast<Wall>(walls.value_of_word(item.as_word(walls.words))));
  for (const Setting& item : entries("data")) data_.push_back(formula_text(item));
}

double BodyFamily::size() const {
  double product = 1;
  for (const Numbers& key : numbers_) product *= static_cast<double>(key.values.size());
  return product;
}

BuiltPath BodyFamily::call_builder(std::span<const double> values, ShapeContext& context) const
    try {
  return kind_->build({values, *table_, context, topic_, is_cavity(context)});
} catch (const InputError& error) {
  // A kind that has non-numeric keys puts the file and the line in its own messages.
  if (!kind_->is_numeric()) throw;
  const std::string_view cause = error.what();
  const support::Origin* origin = nullptr;
  std::vector<std::string> keys;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const auto& [key, given, all] = numbers_[i];
    keys.push_back(fmt::format("{}={}", key, values[i]));
    const bool is_named =
        fmt::format(" {}", cause).find(fmt::format(" {} must", key)) != std::string::npos;
    if (!origin && given && is_named) origin = &given->origin;
  }
  (origin ? *origin : table_->origin)
      .refuse(fmt::format("{}{}({}): {}", topic_, kind_->word, fmt::join(keys, ","), cause));
}

BuiltPath BodyFamily::build_path(std::span<const double> values, ShapeContext& context) const {
  if (kind_->is_numeric()) return call_builder(values, context);
  std::string recipe =
      fmt::format("{} {} {}", kind_->word, is_cavity(context), fmt::join(values, " "));
  for (const ShapeKey& key : kind_->keys) {
    const Setting* given = table_->find(key.name);
    if (given && key.type == ShapeKey::Type::other)
      recipe += fmt::format(" {}={}", key.name, inline_toml(*given));
  }
  auto found = context.paths.find(recipe);
  if (found == context.paths.end())
    found = context.paths.emplace(std::move(recipe), call_builder(values, context)).first;
  return found->second;
}

BuiltBody BodyFamily::build(Count index, ShapeContext& context) const {
  std::vector<double> values(numbers_.size());
  for (std::size_t i = values.size(); i-- > 0; index /= numbers_[i].values.size()) {
    values[i] = numbers_[i].values[index % numbers_[i].values.size()];
  }
  const auto value_of = [&](std::string_view key) -> std::optional<double> {
    const auto found = std::ranges::find(numbers_, key, &Numbers::key);
    if (found == numbers_.end()) return {};
    return values[found - numbers_.begin()];
  };
  BuiltPath built = build_path(std::span(values).first(kind_numbers_), context);
  const auto place = [&] {
    return geometry::Boundary(std::move(built.path),
                              {value_of("x").value_or(0), value_of("y").value_or(0)},
                              value_of("angle").value_or(0));
  };
  model::Body body{.boundary = table_->origin.blame(place, topic_),
                   .walls = walls_,
                   .data = data_,
                   .n_factor = value_of("n_factor").value_or(1),
                   .depth_factor = value_of("depth_factor").value_or(1)};
  for (const mfs::BodyKey& key : mfs::body_keys) {
    if (key.material) body.*key.material = value_of(key.name);
  }
  for (const std::string_view key : {"wall", "data"}) {
    if (const Setting* list = table_->find(key); list && list->type == Setting::Type::list)
      require_entry_for_each_side(*list, body.boundary.side_count(), topic_);
  }
  return {std::move(body), std::move(built.label), std::move(built.outline), std::move(values)};
}

std::string BodyFamily::toml(const BuiltBody& built, bool whole_family) const {
  const geometry::Boundary& boundary = built.body.boundary;
  std::string toml = kind_->is_numeric()  ? fmt::format("kind = \"{}\"\n", kind_->word)
                     : kind_->has_corners ? vertices_lines(*boundary.polygon())
                                          : fourier_lines(*boundary.curve());
  for (std::size_t i = kind_->is_numeric() ? 0 : kind_numbers_; i < numbers_.size(); ++i) {
    const Numbers& key = numbers_[i];
    toml += fmt::format(
        "{} = {}\n", key.key,
        whole_family && key.is_swept() ? key.values.toml() : fmt::format("{}", built.values[i]));
  }
  std::vector<std::string> walls;
  for (const Wall wall : walls_) walls.emplace_back(word(wall));
  return toml + sides_line("wall", std::move(walls)) + sides_line("data", data_);
}

std::string BodyFamily::inline_keys(const BuiltBody& built) const {
  std::string keys;
  for (const Setting& item : table_->items) {
    if (item.key == "name") continue;
    const auto number = std::ranges::find(numbers_, item.key, &Numbers::key);
    keys += fmt::format("{}{}={}", keys.empty() ? "" : ",", item.key,
                        number == numbers_.end()
                            ? inline_toml(item)
                            : fmt::format("{}", built.values[number - numbers_.begin()]));
  }
  return keys;
}

}  // namespace mfsweep::job
