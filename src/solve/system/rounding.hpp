#pragma once

#include <span>
#include <vector>

#include "model/layout.hpp"

// The model of the rounding errors in a layout's sums over sources.
namespace mfsweep::solve {

/// For each target, the rounding of the value and the slope of one region's field.
template <Scalar T>
std::vector<kernel::FieldRounding> field_rounding(const model::Layout<T>& layout, Index region,
                                                  const model::Targets<RealOf<T>>& targets);

/// For each of the functionals, its rounding at each target.
template <Scalar T>
std::vector<std::vector<kernel::Rounding>> rounding_of(
    const model::Layout<T>& layout, std::span<const model::Functional<T>> functionals,
    const model::Targets<RealOf<T>>& targets);

/// The largest of each part.
kernel::Rounding worst_of(std::span<const kernel::Rounding> roundings);
kernel::FieldRounding worst_of(std::span<const kernel::FieldRounding> roundings);

}  // namespace mfsweep::solve
