#pragma once

#include <memory>

#include "model/scene.hpp"

// The eigenproblem −Δu = λu in a cavity, where λ = k². docs/eigenvalues.md has the method.
namespace mfsweep::modes {

/// A cavity and its holes, without any load. Copies are cheap.
class Cavity {
 public:
  /// Of the options it reads the wall and the polarization. Throws InputError unless every side is
  /// a Dirichlet or a Neumann wall.
  Cavity(const model::Bodies& bodies, const Options& options);

  [[nodiscard]] const model::Bodies& bodies() const { return bodies_; }
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] std::unique_ptr<const Scene> scene_at(double wavenumber) const;

  [[nodiscard]] double area() const { return area_; }
  [[nodiscard]] double perimeter() const { return dirichlet_length_ + neumann_length_; }
  /// Half the diameter.
  [[nodiscard]] double radius() const { return bodies_.diameter() / 2; }
  [[nodiscard]] bool is_dirichlet() const { return neumann_length_ == 0; }

  /// Weyl's estimate of the number of eigenvalues up to k: (A k² + (L_N − L_D) k) / 4π.
  [[nodiscard]] double weyl_count(double wavenumber) const;
  /// No eigenvalue is sought below this k.
  [[nodiscard]] double least_wavenumber() const;
  /// The change of λ that turns the phase of a wave by about one radian over the radius. A mode's
  /// residual on the wall grows from 0 to its full size over this distance from its eigenvalue.
  [[nodiscard]] double unit(double eigenvalue) const;

 private:
  model::Bodies bodies_;
  Options options_;
  double area_ = 0;
  double dirichlet_length_ = 0;
  double neumann_length_ = 0;
};

}  // namespace mfsweep::modes
