#pragma once

#include <string>
#include <vector>

#include "job/shape/shape_kinds.hpp"

namespace mfsweep::job {

inline constexpr Count most_shapes = 100'000;

/// One [[shape]] table with its keys checked: a shape for each combination of its numbers.
class ShapeFamily {
 public:
  /// `table` must outlive the family. `top_keys` are those that belong above the shapes.
  ShapeFamily(const Setting& table, support::Words top_keys);

  [[nodiscard]] const support::Origin& origin() const { return table_->origin; }
  /// The number of shapes, which may be too large for an integer.
  [[nodiscard]] double size() const;
  [[nodiscard]] Shape build(Count index, ShapeContext& context) const;
  /// Tables that give these shapes of the family again, with no other file.
  [[nodiscard]] std::string toml(std::span<const Shape> shapes) const;

 private:
  struct Numbers {
    std::string_view key;
    const Setting* given;  ///< null if the fallback stands
    Sequence values;
  };

  void check_keys(support::Words top_keys) const;
  [[nodiscard]] std::string table_of(const Shape& shape) const;

  const Setting* table_;
  const ShapeKind* kind_ = nullptr;
  std::string name_;
  std::vector<Numbers> numbers_;
};

/// The [[shape]] table that stands in Job::toml for an outline, or for given modes.
std::string fourier_table(const Shape& shape);

/// The kinds that have a key of this name.
std::vector<std::string_view> kinds_with_key(std::string_view key);

/// After --set has changed a shape's kind, removes the file's keys that the new kind lacks.
void drop_keys_of_other_kinds(Setting& table);

}  // namespace mfsweep::job
