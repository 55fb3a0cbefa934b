#pragma once

#include <cstddef>
#include <vector>

#include "mfsweep/geometry/curve.hpp"

/// Operations on a Fourier series z(t) = Σ c_k e^{ikt}, whose modes are sorted by k.
namespace mfsweep::outline::series {

using Modes = std::vector<Mode>;

/// The modes from `lowest` to `highest` of the series through evenly spaced samples.
Modes fourier_modes(std::vector<Point> samples, int lowest, int highest);

/// z, or a derivative, at `count` evenly spaced t. `count` must exceed twice the largest |k|.
std::vector<Point> sample(const Modes& modes, std::size_t count, int order = 0);

/// A number of samples that resolves the series, and whose polygon stays within `chord_error` of
/// it.
std::size_t sample_count(const Modes& modes, double chord_error);

/// The modes with |k − 1| ≤ band.
Modes truncated(const Modes& modes, int band);

/// The same modes, multiplied by a window that falls toward the band's edge to damp Gibbs ripples.
Modes windowed(const Modes& modes, int band);

/// The series of z(t + shift).
Modes shifted(Modes modes, double shift);

/// The least |z′/z″|, which estimates |Im t| at the nearest zero of z′ and so limits how deep
/// sources can lie. It is negative if the curve has a loop there.
double singularity_depth(const Modes& modes);

/// A conformal series with its sharp tips thickened by about `thickness`, in the same modes.
Modes with_rounded_tips(const Modes& modes, double thickness);

/// Makes each mirror or rotation symmetry exact that the series has to within `allowance`.
Modes symmetrised(Modes modes, double allowance);

}  // namespace mfsweep::outline::series
