#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "job/shape/shape_kinds.hpp"

namespace mfsweep::job {

/// One body, with what its table gave for it.
struct BuiltBody {
  model::Body body;
  std::string label;  ///< of its path; empty if the kind's word and numbers serve
  std::shared_ptr<const OutlineReport> outline;
  std::vector<double> values;  ///< one for each of BodyFamily::numbers()
};

/// The table of one body with its keys checked: a body for each combination of its numbers. It is a
/// [[shape.body]], or a [[shape]] that is one body.
class BodyFamily {
 public:
  struct Numbers {
    std::string_view key;
    const Setting* given;  ///< null if the key has its default
    Sequence values;

    [[nodiscard]] bool is_swept() const { return given != nullptr && given->is_list_or_range(); }
  };

  /// `table` must outlive the family. `number` counts the [[shape.body]] tables from 1, and is 0
  /// for a [[shape]]. `top_keys` are the job's top-level keys, for error messages.
  BodyFamily(const Setting& table, Index number, support::Words top_keys);

  [[nodiscard]] const Setting& table() const { return *table_; }
  [[nodiscard]] const ShapeKind& kind() const { return *kind_; }
  /// Starts its messages: "body 3: ", or nothing.
  [[nodiscard]] const std::string& topic() const { return topic_; }
  /// The numeric keys of its kind, and then those of mfs::body_keys that it gives.
  [[nodiscard]] const std::vector<Numbers>& numbers() const { return numbers_; }
  /// The number of bodies, which may be too large for an integer.
  [[nodiscard]] double size() const;
  [[nodiscard]] BuiltBody build(Count index, ShapeContext& context) const;

  /// The lines from which `built` can be rebuilt without any other file. With `whole_family` they
  /// give all its bodies, which must share one path unless that is given by numbers alone.
  [[nodiscard]] std::string toml(const BuiltBody& built, bool whole_family) const;
  /// Its keys but `name` as they were typed, with the numbers of `built`, for an inline table.
  [[nodiscard]] std::string inline_keys(const BuiltBody& built) const;

 private:
  void check_keys(support::Words top_keys) const;
  void read_sides();
  [[nodiscard]] bool is_cavity(const ShapeContext& context) const {
    return is_first_ && context.problem == Problem::interior;
  }
  [[nodiscard]] BuiltPath build_path(std::span<const double> values, ShapeContext& context) const;
  /// Calls the kind's builder, and adds the line of the offending key to its InputError.
  [[nodiscard]] BuiltPath call_builder(std::span<const double> values, ShapeContext& context) const;

  const Setting* table_;
  std::string topic_;
  bool is_first_;  ///< true for the body that is the cavity, if there is one
  const ShapeKind* kind_ = nullptr;
  std::vector<Numbers> numbers_;
  std::size_t kind_numbers_ = 0;  ///< how many of `numbers_` are the kind's
  std::vector<Wall> walls_;
  std::vector<std::string> data_;
};

/// True if a body of any kind may have a key of this name, as it may have `x` or `wall`.
bool is_body_key(std::string_view key);

/// The kinds that have a key of this name.
std::vector<std::string_view> kinds_with_key(std::string_view key);

/// Refuses a key that is not among the `known` ones of a table. `where` names that table.
[[noreturn]] void refuse_shape_key(const Setting& item, support::Words known,
                                   support::Words top_keys, std::string_view where);

/// The lines that stand in Job::toml for an outline, a formula or given modes.
std::string fourier_lines(const Curve& curve);

}  // namespace mfsweep::job
