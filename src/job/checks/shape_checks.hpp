#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <vector>

#include "job/shape/shapes.hpp"
#include "mfs/keys/validate.hpp"

namespace mfsweep::job {

/// Checks each shape of a job against all the values of its axes, without visiting every cell.
class ShapeChecker {
 public:
  /// `root` is the job's root table. It and `axes` must outlive this. Without `checks_methods`,
  /// only the problems are checked.
  ShapeChecker(const Setting& root, const std::array<Axis, mfs::axis_count>& axes,
               const Options& options, bool checks_methods, std::size_t memory_bytes);

  /// Throws InputError, with the line of the key at fault, if any cell of this shape cannot work.
  void check(const ShapeFamily& family, const Shape& shape);

  /// Returns the most unknowns that any cell of the shapes checked so far has.
  [[nodiscard]] Index most_unknowns() const { return most_unknowns_; }

 private:
  [[noreturn]] void refuse(const ShapeFamily& family, const Shape& shape,
                           const mfs::Conflict& conflict) const;
  /// Whether one of the job's walls gives the body this wall.
  [[nodiscard]] bool may_have_wall(const model::Body& body, Wall wall) const;
  [[nodiscard]] mfs::Conflict misplaced_material(const model::Bodies& bodies) const;
  [[nodiscard]] mfs::Conflict second_potential(const Shape& shape, const Options& options);
  [[nodiscard]] mfs::Conflict memory_conflict(const model::Bodies& bodies,
                                              const mfs::Settings& settings);

  const Setting& root_;
  const std::array<Axis, mfs::axis_count>& axes_;
  /// These combine the extreme values of the axes of the problem.
  std::vector<mfs::Settings> problems_;
  /// These combine the extreme values of the axes of the method, with one material.
  std::vector<mfs::Settings> methods_;
  std::size_t memory_bytes_;
  Index most_unknowns_ = 0;
  // For Laplace's equation, the first shapes that have an eps and a mu other than 1.
  std::string electric_;
  std::string magnetic_;
};

}  // namespace mfsweep::job
