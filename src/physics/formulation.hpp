#pragma once

#include <functional>
#include <span>
#include <vector>

#include "numeric/linalg/rows.hpp"
#include "physics/discretization.hpp"

namespace mfsweep::physics {

/// What a sum over the sources gives at a target: a row of A, the potential, or its derivative
/// along the target's direction. For a wave's far field, the target is a unit direction.
enum class Quantity { condition, potential, slope, far_field };

/// The rounding errors of one Quantity at the worst of some targets, in units of roundoff.
struct Rounding {
  Magnitude row;  ///< the 2-norm of the errors in the terms of unit currents
  Magnitude per_largest;
  Magnitude per_norm;
  Magnitude per_partial_sum{};

  /// In the sum for currents of this size. `partial_sum` bounds the sums of the leading ones.
  [[nodiscard]] Magnitude of(const RowSize& x, Magnitude partial_sum) const {
    return per_largest * x.largest + per_norm * x.norm + per_partial_sum * partial_sum;
  }
};

struct SumRounding {
  Rounding condition;
  Rounding potential;
  Rounding slope;
  Rounding far_field{};
};

/// The errors of the right-hand side b, for each of some filaments.
struct DataRounding {
  std::vector<Magnitude> noise{};   ///< of an entry; 0 where b is exactly 0
  std::vector<double> steepness{};  ///< about the largest slope of the incident potential
  Magnitude fixed_noise{};          ///< the part of `noise` that more digits would not lower
};

/// Rows of unknowns as a sum of plain point sources, and what is left: the same at every target.
template <Scalar T>
struct PointSources {
  Matrix<RealOf<T>> points;
  Matrix<T> strengths;  ///< a column for each point
  Matrix<T> levels;     ///< two columns: of the potential, and of the condition
};

class AnyFormulation {
 public:
  virtual ~AnyFormulation() = default;
};

/// One equation, wall and scheme, with its sources, in one arithmetic. Each call serves a whole
/// tile or row of targets. Currents are rows, and sums are in units of the formulation's choice.
template <Scalar T>
class Formulation : public AnyFormulation {
 public:
  using Real = RealOf<T>;
  /// Fills the entries of A for some sources, a column for each.
  using Entries = std::function<void(View<T> out, View<const Real> sources)>;

  [[nodiscard]] virtual const Sources<Real>& sources() const = 0;
  /// What takes a sum to the job's units.
  [[nodiscard]] virtual double unit(Quantity quantity) const = 0;
  /// The terms of unit unknowns at targets, which must outlive the result.
  [[nodiscard]] virtual Entries entries(Quantity quantity, View<const Real> targets) const = 0;
  /// A row of sums for each row of unknowns.
  [[nodiscard]] virtual Matrix<T> sums(Quantity quantity, View<const T> currents,
                                       View<const Real> targets) const = 0;
  [[nodiscard]] virtual SumRounding rounding(const Targets<Real>& targets) const = 0;

  // On the wall: a row for each filament.
  [[nodiscard]] virtual Matrix<T> data(const geometry::Nodes<Real>& nodes,
                                       std::span<const Index> filaments) const = 0;
  /// At the nodes, or also anywhere `between` them.
  [[nodiscard]] virtual DataRounding data_rounding(const geometry::Nodes<Real>& nodes,
                                                   std::span<const Index> filaments,
                                                   bool between) const = 0;
  /// The exact scattered potential: at the scene's probes, or for the whole wall at any nodes.
  [[nodiscard]] virtual std::function<Matrix<T>(const geometry::Nodes<Real>&)> reference(
      std::span<const Index> filaments) const = 0;

  [[nodiscard]] virtual PointSources<T> point_sources(View<const T> unknowns) const = 0;
  /// The potential or the slope of unit point sources. The condition is the first on a Dirichlet
  /// wall, and the second on a Neumann wall.
  virtual void fill_point_terms(Quantity quantity, View<T> out, View<const Real> targets,
                                View<const Real> points) const = 0;

  /// Turns each row of unknowns into the currents that it stands for. Returns whether their mean is
  /// then exactly 0.
  virtual bool take_currents(View<T> unknowns) const = 0;
  /// The incident field as terms of the sums, at points in the job's units, with digits to spare.
  /// The rows are the potential, and the slopes along x and y.
  [[nodiscard]] virtual Matrix<Like<T, Big>> incident(Index filament,
                                                      std::span<const Point> points) const = 0;
};

}  // namespace mfsweep::physics
