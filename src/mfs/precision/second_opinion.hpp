#pragma once

#include "mfs/model/solve_matrix.hpp"

namespace mfsweep::mfs {

/// With fixed digits, the ladder gives a second opinion on two kinds of `roundoff` cell: an easy
/// one, where the bound for least squares can be too cautious; and one in which only the field at
/// points falls short. The cell keeps its measures if they are right, and takes the ladder's field.
/// It also stands in for a closed form that has lost its digits.
void ask_the_ladder(const physics::Scene& scene, const Method& method, MatrixResult& result);

}  // namespace mfsweep::mfs
