#pragma once

#include "fast/fourier/modal_system.hpp"

namespace mfsweep::fast::fourier {

/// Least squares on a Dirichlet wall, with M a multiple of N or with Tikhonov's term. The table
/// must end before the mode N/2.
template <RealNumber Real>
std::unique_ptr<ModalSolver<Real>> fitting_solver(const ModalSystem<Real>& system);

}  // namespace mfsweep::fast::fourier
