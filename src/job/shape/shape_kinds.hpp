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
  /// Outline files are relative to it. None: the job may open no file.
  std::optional<std::filesystem::path> folder{};
  std::vector<std::string> notices{};
  const JobRequest* request = nullptr;  ///< there is one wherever there is a folder
};

/// One shape to build.
struct ShapeInput {
  std::span<const double> numbers;  ///< a value for each of the kind's numeric keys
  const Setting& table;             ///< for its other keys
  ShapeContext& context;
};

struct ShapeKey {
  enum class Type { real, whole, other };

  std::string_view name;
  Type type = Type::real;
  std::optional<double> fallback{};  ///< with one, the key may be left out
};

struct ShapeKind {
  std::string_view word;
  std::vector<ShapeKey> keys;  ///< lists of numbers expand in this order, the first slowest
  /// Throws InputError. If it gives the shape no label, that is the word with all its numbers.
  Shape (*build)(const ShapeInput&);
};

const std::vector<ShapeKind>& shape_kinds();

/// The kind `points`, whose numbers are the tolerance and the corner angle.
Shape build_outline_shape(const ShapeInput& input);

}  // namespace mfsweep::job
