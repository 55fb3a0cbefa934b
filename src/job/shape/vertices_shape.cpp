// The shape kind `vertices`: a wall with true corners, from a list or a file.

#include <fmt/format.h>

#include <cmath>
#include <filesystem>
#include <utility>

#include "job/shape/shape_file.hpp"

namespace mfsweep::job {
namespace {

std::vector<Point> listed_vertices(const Setting& list, const std::string& topic) {
  constexpr std::string_view form = "a list of [x, y], such as [[0, 0], [2, 0], [1, 1]]";
  if (list.type == Setting::Type::text) list.refuse_type(form, "; name a file with the key file");
  if (list.type != Setting::Type::list) list.refuse_type(form);
  std::vector<Point> vertices;
  for (const Setting& item : list.items) {
    if (item.type != Setting::Type::list || item.items.size() != 2) {
      item.origin.refuse(fmt::format("{}vertex {} is not [x, y]; vertices must be {}", topic,
                                     vertices.size() + 1, form));
    }
    for (const Setting& coordinate : item.items) {
      if (!std::isfinite(coordinate.as_number())) coordinate.refuse_type("finite numbers");
    }
    vertices.emplace_back(item.items[0].as_number(), item.items[1].as_number());
  }
  return vertices;
}

std::vector<Point> vertices_of_file(const ShapeInput& input, const ShapeFile& file) {
  const outline::Coordinates coordinates = read_coordinates(input.table);
  const outline::OutlineFile table = input.table.find("file")->origin.blame(
      [&] { return outline::read_vertices(file.bytes, file.name, coordinates); }, input.topic);
  for (const std::string& note : table.notes)
    input.context.notices.push_back(fmt::format("{}: {}", file.name, note));
  std::vector<Point> vertices;
  // Adding 0 turns −0 into 0, as reading the stored job does.
  for (const outline::ListedPoint& point : table.points) vertices.push_back(point.z + Point());
  return vertices;
}

std::vector<double> read_bulges(const ShapeInput& input, Index sides) {
  const Setting* list = input.table.find("bulges");
  if (!list) return {};
  if (list->type != Setting::Type::list)
    list->refuse_type("a list with an angle in degrees for each side");
  require_entry_for_each_side(*list, sides, input.topic);
  std::vector<double> bulges;
  for (const Setting& item : list->items) bulges.push_back(item.as_number());
  return bulges;
}

}  // namespace

void require_entry_for_each_side(const Setting& list, Index sides, const std::string& topic) {
  const Index entries = std::ssize(list.items);
  if (entries == sides) return;
  list.origin.refuse(
      fmt::format("{}{} has {} {} for {} sides, so {}; give one for each side{}. The last side "
                  "runs back to the "
                  "first vertex",
                  topic, list.key, entries, entries == 1 ? "entry" : "entries", sides,
                  entries < sides ? fmt::format("side {} has none", entries + 1)
                                  : fmt::format("there is no side {}", sides + 1),
                  list.key == "bulges" ? "" : ", or one value with no list"));
}

BuiltPath build_vertices_shape(const ShapeInput& input) {
  const Setting* list = input.table.find("vertices");
  const Setting* file = input.table.find("file");
  if (list && file) file->origin.refuse(input.topic + "give vertices or file, not both");
  if (!list && !file) {
    input.table.origin.refuse(input.topic +
                              "the vertices shape needs the key vertices, such as [[0, 0], [2, 0], "
                              "[1, 1]], or the key file");
  }
  std::string label = "vertices";
  std::string topic = input.topic;
  std::vector<Point> vertices;
  if (list) {
    vertices = listed_vertices(*list, topic);
    if (input.table.find("coordinates"))
      input.context.notices.push_back(topic + "coordinates has no effect without file");
  } else {
    const ShapeFile read = read_shape_file(input);
    vertices = vertices_of_file(input, read);
    label = std::filesystem::path(read.name).stem().string();
    topic += read.name + ": ";
  }
  const support::Origin& origin = (list ? list : file)->origin;
  if (std::ssize(vertices) > geometry::Polygon::max_corners) {
    origin.refuse(fmt::format(
        "{}there are {} vertices, over the limit of {}; for the points of a smooth outline, use "
        "kind = \"points\"",
        topic, vertices.size(), geometry::Polygon::max_corners));
  }
  std::vector<double> bulges = read_bulges(input, std::ssize(vertices));
  return {origin.blame([&] { return geometry::Polygon(std::move(vertices), std::move(bulges)); },
                       topic),
          std::move(label)};
}

}  // namespace mfsweep::job
