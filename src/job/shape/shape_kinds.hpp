#pragma once

#include <algorithm>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "job/job.hpp"
#include "job/setting.hpp"

namespace mfsweep::job {

/// A body's wall about its own origin.
struct BuiltPath {
  std::variant<Curve, geometry::Polygon> path;
  /// If it is empty, the label is made of the kind's word and all the numbers: "ellipse(a=2,b=1)".
  std::string label{};
  std::shared_ptr<const OutlineReport> outline{};
};

/// What the shapes of one job share.
struct ShapeContext {
  Problem problem = Problem::exterior;
  /// The folder to which outline files are relative. Without one, the job may not open files.
  std::optional<std::filesystem::path> folder{};
  std::vector<std::string> notices{};
  const JobRequest* request = nullptr;  ///< never null if `folder` is set
  /// The paths that came from a file, a formula or a list, by the keys that gave them.
  std::map<std::string, BuiltPath> paths{};
};

/// One path to build.
struct ShapeInput {
  std::span<const double> numbers;  ///< a value for each of the kind's numeric keys
  const Setting& table;             ///< the body's table, for the keys that are no numbers
  ShapeContext& context;
  const std::string& topic;  ///< starts a message: "body 3: ", or nothing
  bool is_cavity = false;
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
  BuiltPath (*build)(const ShapeInput&);  ///< throws InputError
  bool has_corners = false;

  /// True if numbers alone give the path.
  [[nodiscard]] bool is_numeric() const {
    return std::ranges::count(keys, ShapeKey::Type::other, &ShapeKey::type) == 0;
  }
};

const std::vector<ShapeKind>& shape_kinds();

/// Builds a shape of the kind `points`, whose numbers are the tolerance and the corner angle.
BuiltPath build_outline_shape(const ShapeInput& input);

// These build the kinds `polar` and `curve`, from their formulas.
BuiltPath build_polar_shape(const ShapeInput& input);
BuiltPath build_curve_shape(const ShapeInput& input);

BuiltPath build_vertices_shape(const ShapeInput& input);

/// Refuses a list such as `bulges` that has more or fewer entries than the wall has sides.
void require_entry_for_each_side(const Setting& list, Index sides, const std::string& topic);

}  // namespace mfsweep::job
