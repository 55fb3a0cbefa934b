#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "job/shape/body_family.hpp"

namespace mfsweep::job {

inline constexpr Count max_shapes = 100'000;
inline constexpr Count max_bodies_in_all = 1'000'000;

/// One checked [[shape]] table. Its numeric keys may be lists, so it gives a shape for each
/// combination of their values.
class ShapeFamily {
 public:
  /// `table` must outlive the family. `top_keys` are the job's top-level keys, for error messages.
  ShapeFamily(const Setting& table, support::Words top_keys);

  [[nodiscard]] const support::Origin& origin() const { return table_->origin; }
  [[nodiscard]] const std::vector<BodyFamily>& bodies() const { return bodies_; }
  /// The number of shapes, which may be too large for an integer.
  [[nodiscard]] double size() const;

  /// Calls `take` with each shape in turn. Returns TOML tables from which they can be rebuilt
  /// without any other file.
  std::string build(ShapeContext& context, const std::function<void(Shape)>& take) const;

 private:
  /// Returns the name of a body's key in labels, such as "x" or "body3_x".
  [[nodiscard]] std::string key_name(std::size_t body, std::string_view key) const;
  /// The label without the keys that vary. It is empty if all keys stand in the label.
  [[nodiscard]] std::string stem_of(std::span<const BuiltBody> built) const;
  /// Returns the shape's label, such as "ellipse(a=2,b=1)" or "pair(body3_x=2.2)".
  [[nodiscard]] std::string label_of(std::span<const BuiltBody> built) const;
  [[nodiscard]] Shape shape_of(std::span<const BuiltBody> built) const;
  [[nodiscard]] std::string toml(std::span<const BuiltBody> built, const std::string& name,
                                 bool whole_family) const;

  const Setting* table_;
  std::string name_;
  bool lists_bodies_ = false;  ///< true if it has [[shape.body]] tables
  std::vector<BodyFamily> bodies_;
};

/// The lines that start the [[shape]] table of this name in Job::toml.
std::string shape_heading(const std::string& name);

/// After --set has changed a shape's kind or bodies, removes the file's keys that it then lacks.
void drop_keys_of_other_kinds(Setting& table, std::string_view changed_key);

}  // namespace mfsweep::job
