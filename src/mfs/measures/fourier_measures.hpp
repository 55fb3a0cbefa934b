#pragma once

#include "mfs/measures/open_cell.hpp"
#include "physics/fourier_form.hpp"

namespace mfsweep::mfs {

/// Solves a Fourier form for some loads, and gives each cell's measures with their verdicts. A load
/// that the form does not take is left out.
std::vector<OpenCell> measure_fourier_cells(const physics::Scene& scene, const Method& method,
                                            const Rung& rung, const physics::FourierForm& form,
                                            const physics::FourierSingularValues& sigma,
                                            std::span<const Index> loads);

}  // namespace mfsweep::mfs
