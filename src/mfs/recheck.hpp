#pragma once

#include "solve/result.hpp"

// A `roundoff` cell may be right, although its own path cannot prove that. A second solve can.
namespace mfsweep::mfs {

/// Compares the cells of Solver::fft with those of the circle's closed form, and gives those that
/// agree its status. No bound could be sharper.
void compare_with_closed_form(const Scene& scene, const Method& method,
                              solve::MatrixResult& result);

/// Solves three kinds of `roundoff` cell again, with the dense matrix and as many digits as it
/// needs.
///  - A circle whose closed form has lost its digits is replaced.
///  - A cell in which only the field at points falls short takes that field, and keeps its
///  measures.
///  - A well-conditioned cell, for which a bound may be too cautious, is `ok` if the two agree.
void recheck_with_more_digits(const Scene& scene, const Method& method,
                              solve::MatrixResult& result);

}  // namespace mfsweep::mfs
