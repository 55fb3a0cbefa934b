#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "job/shape/shape_kinds.hpp"

namespace mfsweep::job {

/// One body, together with the label, the fit and the numbers that came from its TOML table.
struct BuiltBody {
  model::Body body;
  /// The label of the body's wall. It is empty if the kind and its numbers make the label.
  std::string label;
  std::shared_ptr<const OutlineReport> outline;
  std::vector<double> values;  ///< one for each of BodyFamily::numbers()
};

/// The checked TOML table of one body, which is a [[shape.body]] or a [[shape]] of one body. Its
/// numeric keys may be lists, so it gives a body for each combination of their values.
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
  /// Returns the prefix of this body's error messages, such as "body 3: ". It may be empty.
  [[nodiscard]] const std::string& topic() const { return topic_; }
  /// The numeric keys of its kind, and then those of mfs::body_keys that it gives.
  [[nodiscard]] const std::vector<Numbers>& numbers() const { return numbers_; }
  /// The number of bodies, which may be too large for an integer.
  [[nodiscard]] double size() const;
  [[nodiscard]] BuiltBody build(Count index, ShapeContext& context) const;

  /// The lines from which `built` can be rebuilt without any other file. With `whole_family` they
  /// give all its bodies, which must share one path unless that is given by numbers alone.
  [[nodiscard]] std::string toml(const BuiltBody& built, bool whole_family) const;
  /// Returns the body's keys, except `name`, for an inline table. They are as the user typed them,
  /// but each numeric key has the one value of `built`.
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
