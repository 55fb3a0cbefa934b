#pragma once

#include <utility>

#include "solve/system/evaluation.hpp"

namespace mfsweep::modes {

/// The sources of a layout at `scale` times its wavenumber. A field depends on k only through k
/// times a length, so this stretches every length instead. That gives k all the digits of the
/// arithmetic, where a scene's own k is a double.
template <RealNumber Real>
class ScaledLayout {
 public:
  using T = Complex<Real>;

  ScaledLayout(const model::Layout<T>& layout, Real scale) : scale_(std::move(scale)) {
    layout_.kernels = layout.kernels;
    layout_.columns = layout.columns;
    layout_.method = layout.method;
    layout_.wall_count = layout.wall_count;
    layout_.column_count = layout.column_count;
    for (const model::Sources<Real>& sources : layout.sources) {
      layout_.sources.push_back(
          {stretched(sources.points.view()), stretched(sources.anchors.view())});
    }
  }

  /// Fills the matrix that takes currents to a functional at the targets.
  void fill(const model::Functional<T>& functional, const model::Targets<Real>& targets,
            View<T> out) const {
    const Matrix<Real> points = stretched(targets.points);
    solve::Assembler<T>(layout_, functional, moved(targets, points)).fill(out);
  }

  /// A vectors × targets matrix: the functional of the field of each row of currents.
  [[nodiscard]] Matrix<T> evaluate(View<const T> currents, const model::Functional<T>& functional,
                                   const model::Targets<Real>& targets) const {
    const Matrix<Real> points = stretched(targets.points);
    return solve::evaluate(layout_, solve::scattered_field(layout_, currents), functional,
                           moved(targets, points));
  }

 private:
  /// Normals are stretched too, so that slopes keep their unit.
  [[nodiscard]] Matrix<Real> stretched(View<const Real> points) const {
    Matrix<Real> result(points);
    numeric::combine(result.view(), points, [&](Real& x, const Real& /*same*/) { x *= scale_; });
    return result;
  }

  [[nodiscard]] model::Targets<Real> moved(const model::Targets<Real>& targets,
                                           const Matrix<Real>& points) const {
    return {.points = points.view(), .anchor = targets.anchor * scale_};
  }

  model::Layout<T> layout_;
  Real scale_;
};

}  // namespace mfsweep::modes
