#pragma once

#include <string>

#include "job/shape/shape_kinds.hpp"
#include "outline/read/outline_file.hpp"

namespace mfsweep::job {

struct ShapeFile {
  std::string name;  ///< for messages
  std::string bytes;
};

/// The file of points that the key `file` of a shape names, or the text that was given in its
/// place.
ShapeFile read_shape_file(const ShapeInput& input);

/// What the columns of that file hold, by the shape's key `coordinates`.
outline::Coordinates read_coordinates(const Setting& table);

}  // namespace mfsweep::job
