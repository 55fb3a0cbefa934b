#pragma once

#include <string>
#include <vector>

#include "job/shape/shape_kinds.hpp"

namespace mfsweep::job {

inline constexpr Count max_shapes = 100'000;

/// One [[shape]] table with its keys checked: a shape for each combination of its numbers.
class ShapeFamily {
 public:
  /// `table` must outlive the family. `top_keys` are the job's top-level keys, for error messages.
  ShapeFamily(const Setting& table, support::Words top_keys);

  [[nodiscard]] const support::Origin& origin() const { return table_->origin; }
  /// The number of shapes, which may be too large for an integer.
  [[nodiscard]] double size() const;
  [[nodiscard]] Shape build(Count index, ShapeContext& context) const;
  /// TOML tables from which `shapes`, all of this family, can be rebuilt without any other file.
  [[nodiscard]] std::string toml(std::span<const Shape> shapes) const;

 private:
  struct Numbers {
    std::string_view key;
    const Setting* given;  ///< null if the key has its default
    Sequence values;
  };

  void check_keys(support::Words top_keys) const;
  /// Such as "ellipse(a=2,b=1)". Without `all_keys` it shows only the keys that are swept.
  [[nodiscard]] std::string label_of(std::string_view stem, std::span<const double> values,
                                     bool all_keys) const;
  /// Calls the kind's builder, and adds the line of the offending key to its InputError.
  [[nodiscard]] Shape build_curve(std::span<const double> values, ShapeContext& context) const;
  [[nodiscard]] std::string table_of(const Shape& shape) const;

  const Setting* table_;
  const ShapeKind* kind_ = nullptr;
  std::string name_;
  std::vector<Numbers> numbers_;
};

/// The [[shape]] table that stands in Job::toml for an outline, a formula or given modes.
std::string fourier_table(const Shape& shape);

/// The kinds that have a key of this name.
std::vector<std::string_view> kinds_with_key(std::string_view key);

/// After --set has changed a shape's kind, removes the file's keys that the new kind lacks.
void drop_keys_of_other_kinds(Setting& table);

}  // namespace mfsweep::job
