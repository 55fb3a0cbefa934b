#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "model/bodies.hpp"

/// What the picture of one cell and the paper's figures share.
namespace mfsweep::study {

/// Calls solve_cell, and throws InputError if the cell has no solution to draw.
CellSolution solve_for_picture(const model::SceneCell& cell, std::span<const Point> points);

/// A caption such as "N = 40, aux_ratio = 0.8, fil_ratio = 2, phi_fil = 0", with the job's keys and
/// at most `digits` significant digits. A formula is shortened to `max_formula` characters.
std::string size_settings(const model::SceneCell& cell, int digits, std::size_t max_formula);

/// The part of that caption which states the load.
std::string load_setting(const model::SceneCell& cell, int digits, std::size_t max_formula);

/// A body's wall as the job names it, or "mixed" if its sides differ.
std::string_view wall_word(const model::Body& body, const Options& options);

/// Such as "neumann wall", "pec wall (te)" or "3 bodies, pec and penetrable walls".
std::string wall_setting(const model::SceneCell& cell);

/// The number of sources of each ring: wall by wall, the inner ring first.
std::vector<Index> ring_sizes(const model::SceneCell& cell);

/// True if the point lies in a region that has a field, or on a wall.
bool has_field_at(const model::SceneCell& cell, Point z);

/// The position of the cell's filament. There is none at infinity, nor for a formula load.
std::optional<Point> filament_of(const model::SceneCell& cell);

/// The direction in degrees from which far-field angles count: `phi_fil`, or 0 for a formula load.
double load_angle(const model::SceneCell& cell);

/// Returns ", uniform field" or ", plane wave" for a caption, or "" for any other load.
std::string incident_setting(const model::SceneCell& cell);

/// The part of a caption, such as ", tikhonov = 1e-08", that states the cell's wavenumber,
/// materials, regularisation, noise, and `data` beside its load, if it has any.
std::string further_settings(const model::SceneCell& cell, std::size_t max_formula);

/// The two lines above a picture that state its problem, and if `has_method` its N and sources.
std::vector<std::string> problem_settings(std::string_view label, const model::SceneCell& cell,
                                          bool has_method);

/// A closed polygon that stays within `tolerance` times the diameter of the curve.
std::vector<Point> boundary_polygon(const Curve& shape, double tolerance);

/// `count` evenly spaced points on the ray at `degrees`, from one distance to another.
std::vector<Point> ray_points(double degrees, double from, double to, int count);

/// The graph (l, values[l]) for l = 0 … N of N periodic values, so that the last repeats the first.
std::vector<Point> periodic_graph(const std::vector<double>& values);

/// Every `stride`-th point.
std::vector<Point> every_nth(const std::vector<Point>& points, std::size_t stride);

}  // namespace mfsweep::study
