#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "mfsweep/mfs/cell.hpp"

/// What the picture of one cell and the paper's figures share.
namespace mfsweep::study {

/// solve_cell, but it throws InputError if the cell has no solution to draw.
CellSolution solve_for_picture(const Cell& cell, std::span<const Point> points);

/// "N = 40, aux_ratio = 0.8, fil_ratio = 2, phi_fil = 0", in the job's scales and with at most this
/// many digits.
std::string size_settings(const Cell& cell, int digits);

/// ", uniform field" or ", plane wave"; empty for a filament.
std::string incident_setting(const Cell& cell);

/// ", tikhonov = 1e-08" and the like, for whatever wavenumber, regularisation and noise the cell
/// has.
std::string further_settings(const Cell& cell);

/// `count` evenly spaced points on the ray at `degrees`, from one distance to another.
std::vector<Point> ray_points(double degrees, double from, double to, int count);

/// The points (l, value) for l = 0 … N, where N repeats 0.
std::vector<Point> around_the_curve(const std::vector<double>& values);

/// Every `stride`-th point.
std::vector<Point> every_nth(const std::vector<Point>& points, std::size_t stride);

}  // namespace mfsweep::study
