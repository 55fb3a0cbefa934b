#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "job/job.hpp"
#include "job/setting.hpp"

namespace mfsweep::job {

/// What the shapes of one job share.
struct ShapeContext {
  Problem problem = Problem::exterior;
  /// The folder to which outline files are relative. Without one, the job may not open files.
  std::optional<std::filesystem::path> folder{};
  std::vector<std::string> notices{};
  const JobRequest* request = nullptr;  ///< never null if `folder` is set
};

/// One shape to build.
struct ShapeInput {
  std::span<const double> numbers;  ///< a value for each of the kind's numeric keys
  const Setting& table;             ///< the [[shape]] table, for the keys that are no numbers
  ShapeContext& context;
};

struct ShapeKey {
  enum class Type { real, whole, other };

  std::string_view name;
  Type type = Type::real;
  std::optional<double> default_value{};  ///< a key that has a default may be left out
};

struct ShapeKind {
  std::string_view word;
  std::vector<ShapeKey> keys;  ///< lists of numbers expand in this order, the first slowest
  /// Builds one shape, or throws InputError. If it leaves the label empty, the label is made of
  /// `word` and all the numbers, as in "ellipse(a=2,b=1)".
  Shape (*build)(const ShapeInput&);
};

const std::vector<ShapeKind>& shape_kinds();

/// Builds a shape of the kind `points`, whose numbers are the tolerance and the corner angle.
Shape build_outline_shape(const ShapeInput& input);

// These build the kinds `polar` and `curve`, from their formulas.
Shape build_polar_shape(const ShapeInput& input);
Shape build_curve_shape(const ShapeInput& input);

}  // namespace mfsweep::job
