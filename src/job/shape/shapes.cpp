#include "job/shape/shapes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "geometry/placement/placement.hpp"
#include "model/scene.hpp"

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

/// Says how the job's first filament would have to change to be valid for `shape`.
std::string filament_remedy(const Job& job, const Curve& shape) {
  const Problem problem = job.options.problem;
  const bool exterior = problem == Problem::exterior;
  const Filament filament = job.grid.filament(0);
  if (geometry::is_far(filament)) {
    return fmt::format("inf is a {}, which a cavity cannot hold",
                       model::is_complex_problem(job.options) ? "plane wave" : "uniform field");
  }
  const double wall = job.options.filament_scale == Scale::rho
                          ? std::abs(shape.at(geometry::ray_crossing(shape, problem, filament.phi)))
                          : 1;
  return fmt::format("it must be {} {:.6g}, or for a filament {} set problem = \"{}\"",
                     exterior ? "above" : "under", wall,
                     exterior ? "in a cavity" : "outside a body",
                     exterior ? "interior" : "exterior");
}

std::string inline_toml(const Setting& setting) {
  if (setting.type == Setting::Type::text) return support::toml_string(setting.text);
  if (setting.type == Setting::Type::number) return fmt::format("{}", setting.number + 0.0);
  std::string items;
  for (const Setting& item : setting.items) items += (items.empty() ? "" : ",") + inline_toml(item);
  return "[" + items + "]";
}

}  // namespace

std::string no_valid_filament(const Job& job, const Shape& shape) {
  return fmt::format("no {} puts the filament {} {}; {}", job.grid.axis(mfs::axis::fil).name(),
                     job.options.problem == Problem::exterior ? "outside" : "inside", shape.label,
                     filament_remedy(job, shape.curve));
}

std::string fourier_table(const Shape& shape) {
  std::string toml = fmt::format("\n[[shape]]\nname = {}\nkind = \"fourier\"\nmodes = [\n",
                                 support::toml_string(shape.label));
  for (const auto& [k, c] : shape.curve.modes()) {
    toml += fmt::format("  [{}, {}, {}],\n", k, c.real() + 0.0, c.imag() + 0.0);
  }
  return toml + "]\n";
}

ShapeFamily::ShapeFamily(const Setting& table, support::Words top_keys) : table_(&table) {
  if (table.type != Setting::Type::table) {
    table.refuse_type("a table: a line [[shape]] followed by kind = ... (--set shape.kind=...)");
  }
  if (const Setting* kind = table.find("kind")) kind_ = &shape_kinds()[kind->as_word(kind_words())];
  check_keys(top_keys);
  if (!kind_)
    origin().refuse("the shape has no kind; use " + support::list_of_choices(kind_words()));
  if (const Setting* name = table.find("name")) {
    name_ = name->as_text();
    if (name_.empty()) name->origin.refuse("name must not be empty");
  }
  for (const ShapeKey& key : kind_->keys) {
    const Setting* given = table.find(key.name);
    if (!given && !key.default_value) {
      origin().refuse(fmt::format("the {} shape needs the key {}", kind_->word, key.name));
    }
    if (key.type == ShapeKey::Type::other) continue;
    numbers_.push_back({key.name, given,
                        given ? read_shape_numbers(*given, key.type == ShapeKey::Type::whole)
                              : Sequence({*key.default_value})});
  }
}

void ShapeFamily::check_keys(support::Words top_keys) const {
  std::vector<std::string_view> known{"kind", "name"};
  for (const ShapeKind& kind : shape_kinds()) {
    if (kind_ && kind_ != &kind) continue;
    for (const ShapeKey& key : kind.keys) {
      if (std::ranges::count(known, key.name) == 0) known.push_back(key.name);
    }
  }
  for (const Setting& item : table_->items) {
    if (std::ranges::count(known, item.key) > 0) continue;
    const std::string advice =
        item.origin.is_override
            ? "set it without \"shape.\""
            : "TOML gives every key below [[shape]] to that shape, so move this line above the "
              "first [[shape]]";
    if (std::ranges::count(top_keys, item.key) > 0) {
      item.origin.refuse(fmt::format("{} is a top-level key, not a shape's: {}", item.key, advice));
    }
    if (const auto owners = kinds_with_key(item.key); !owners.empty()) {
      item.origin.refuse(fmt::format("{} is a key of kind {}, not of {}; use {}", item.key,
                                     support::list_of_choices(owners), kind_->word,
                                     support::list_of_choices(known)));
    }
    const std::string_view job_key = support::closest_word(item.key, top_keys);
    if (support::closest_word(item.key, known).empty() && job_key.size() > 1) {
      item.origin.refuse(
          fmt::format("unknown key {}; did you mean \"{}\"? That is a top-level key: {}",
                      support::excerpt(item.key), job_key, advice));
    }
    item.refuse_key(known, kind_ ? fmt::format("a shape of kind {}", kind_->word) : "a shape");
  }
}

double ShapeFamily::size() const {
  double product = 1;
  for (const Numbers& key : numbers_) product *= static_cast<double>(key.values.size());
  return product;
}

std::string ShapeFamily::label_of(std::string_view stem, std::span<const double> values,
                                  bool all_keys) const {
  std::string list;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!all_keys && !(numbers_[i].given && numbers_[i].given->is_list_or_range())) continue;
    list += fmt::format("{}{}={}", list.empty() ? "(" : ",", numbers_[i].key, values[i]);
  }
  return fmt::format("{}{}{}", stem, list, list.empty() ? "" : ")");
}

Shape ShapeFamily::build_curve(std::span<const double> values, ShapeContext& context) const try {
  return kind_->build({values, *table_, context});
} catch (const InputError& error) {
  // A kind that has non-numeric keys puts the file and the line in its own messages.
  if (numbers_.size() < kind_->keys.size()) throw;
  const std::string_view cause = error.what();
  const auto key = std::ranges::find_if(numbers_, [&](const Numbers& each) {
    return each.given &&
           fmt::format(" {}", cause).find(fmt::format(" {} must", each.key)) != std::string::npos;
  });
  (key == numbers_.end() ? origin() : key->given->origin)
      .refuse(fmt::format("{}: {}", label_of(kind_->word, values, true), cause));
}

Shape ShapeFamily::build(Count index, ShapeContext& context) const {
  std::vector<double> values(numbers_.size());
  for (std::size_t i = values.size(); i-- > 0; index /= numbers_[i].values.size()) {
    values[i] = numbers_[i].values[index % numbers_[i].values.size()];
  }
  Shape shape = build_curve(values, context);
  for (std::size_t i = 0; i < values.size(); ++i)
    shape.numbers.emplace_back(numbers_[i].key, values[i]);
  if (!name_.empty()) shape.label = name_;
  shape.label = shape.label.empty() ? label_of(kind_->word, values, true)
                                    : label_of(shape.label, values, false);
  shape.table = table_of(shape);
  return shape;
}

std::string ShapeFamily::table_of(const Shape& shape) const {
  std::string table = "{name=" + support::toml_string(shape.label);
  for (const Setting& item : table_->items) {
    if (item.key == "name") continue;
    const auto number = std::ranges::find_if(
        shape.numbers, [&](const auto& each) { return each.first == item.key; });
    table += fmt::format(
        ",{}={}", item.key,
        number == shape.numbers.end() ? inline_toml(item) : fmt::format("{}", number->second));
  }
  return table + "}";
}

std::string ShapeFamily::toml(std::span<const Shape> shapes) const {
  std::string toml;
  if (numbers_.size() < kind_->keys.size()) {
    for (const Shape& shape : shapes) toml += fourier_table(shape);
    return toml;
  }
  toml = "\n[[shape]]\n";
  if (!name_.empty()) toml += fmt::format("name = {}\n", support::toml_string(name_));
  toml += fmt::format("kind = \"{}\"\n", kind_->word);
  for (const auto& [key, given, values] : numbers_) {
    toml +=
        fmt::format("{} = {}\n", key, given ? given->toml(values) : fmt::format("{}", values[0]));
  }
  return toml;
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

void drop_keys_of_other_kinds(Setting& table) {
  const std::string kind = support::lower_case(table.find("kind")->text);
  std::erase_if(table.items, [&](const Setting& item) {
    const auto owners = kinds_with_key(item.key);
    return !item.origin.is_override && !owners.empty() && std::ranges::count(owners, kind) == 0;
  });
}

}  // namespace mfsweep::job
