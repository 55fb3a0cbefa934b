#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "solve/judge.hpp"
#include "solve/system/cost.hpp"

// In the Fourier basis, the matrix is a circle's diagonal plus one small block. It is never formed.
// Each bound covers the rounding, and all that the form leaves out.
namespace mfsweep::fast::fourier {

/// The sizes that decide the cost of a form.
struct FormSize {
  double grid = 0;       ///< the samples of the block's kernel, along each side
  double wall_grid = 0;  ///< the same for the tables in double that a scene makes once
  double block = 0;      ///< the unknowns of the block
  double parts = 1;      ///< the number into which symmetry splits it
  double modes = 0;      ///< of a series on the wall, for a filament that is not near
  double longest = 0;    ///< the same for the scene's nearest filament
  double batch = 1;      ///< the loads that are solved at one time
};

/// For a valid method. None where the block is too large, or has no end.
std::optional<FormSize> form_size(const Scene& scene, const Method& method, const Rung& rung);

/// For this many loads.
solve::Cost form_cost(const Scene& scene, const Method& method, const Rung& rung,
                      const FormSize& size, std::size_t loads);

/// A form that is factored in one arithmetic.
class Form {
 public:
  virtual ~Form() = default;

  /// Beside their bounds, they are good to 0.0085 decades together.
  [[nodiscard]] virtual solve::SingularEstimates singular_values() const = 0;

  /// The measures of each load. A load whose data have too long a series is left out.
  [[nodiscard]] virtual std::vector<solve::Judge> measure(
      std::span<const Index> loads, const solve::SingularEstimates& sigma) const = 0;
};

/// For a matrix that has a size. Null if its block turns out to be too near singular.
std::unique_ptr<Form> make_form(const Scene& scene, const Method& method, const Rung& rung);

}  // namespace mfsweep::fast::fourier
