#include "job/shape/shape_kinds.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>
#include <utility>

#include "outline/fit/outline_fit.hpp"

namespace mfsweep::job {
namespace {

BuiltPath unlabelled(Curve curve) { return {std::move(curve)}; }

BuiltPath build_fourier(const ShapeInput& input) {
  const Setting& list = *input.table.find("modes");
  const char* form = "a list such as [[1, 1.0, 0.0], [-1, 0.2, 0.1]], each term [k, re, im]";
  if (list.type != Setting::Type::list) list.refuse_type(form);
  std::vector<Mode> modes;
  std::set<double> seen;
  for (const Setting& term : list.items) {
    if (term.type != Setting::Type::list || term.items.size() != 3) {
      term.origin.refuse(fmt::format("modes must be {}", form));
    }
    const double k = term.items[0].as_number();
    if (k != std::floor(k) || std::abs(k) > 1e9) {
      term.origin.refuse(fmt::format("modes: k must be a whole number up to 10^9, not {}", k));
    }
    if (!seen.insert(k).second) term.origin.refuse(fmt::format("modes: k = {} is repeated", k));
    modes.push_back({static_cast<int>(k), {term.items[1].as_number(), term.items[2].as_number()}});
  }
  return {list.origin.blame([&] { return Curve(modes); }, input.topic + "modes: "), "fourier"};
}

}  // namespace

const std::vector<ShapeKind>& shape_kinds() {
  using enum ShapeKey::Type;
  using In = const ShapeInput&;
  static const std::vector<ShapeKind> kinds{
      {"circle", {{"radius"}}, [](In in) { return unlabelled(Curve::circle(in.numbers[0])); }},
      {"ellipse",
       {{"a"}, {"b"}},
       [](In in) { return unlabelled(Curve::ellipse(in.numbers[0], in.numbers[1])); }},
      {"star",
       {{"radius"}, {"amplitude"}, {"arms", whole}},
       [](In in) {
         return unlabelled(
             Curve::star(in.numbers[0], in.numbers[1], static_cast<int>(in.numbers[2])));
       }},
      {"polygon",
       {{"radius"}, {"sides", whole}, {"sharpness"}},
       [](In in) {
         return unlabelled(
             Curve::polygon(in.numbers[0], static_cast<int>(in.numbers[1]), in.numbers[2]));
       }},
      {"kite", {{"size"}}, [](In in) { return unlabelled(Curve::kite(in.numbers[0])); }},
      {"fourier", {{"modes", other}}, build_fourier},
      {"points",
       {{"file", other},
        {"tolerance", real, outline::FitOptions().tolerance},
        {"corner_angle", real, outline::FitOptions().corner_angle},
        {"parameter", other, 0},
        {"coordinates", other, 0}},
       build_outline_shape},
      {"polar", {{"r", other}}, build_polar_shape},
      {"curve", {{"z", other}}, build_curve_shape},
      {"vertices",
       {{"vertices", other, 0},
        {"file", other, 0},
        {"coordinates", other, 0},
        {"bulges", other, 0}},
       build_vertices_shape,
       true},
  };
  return kinds;
}

}  // namespace mfsweep::job
