#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>

namespace mfsweep::study {

/// A colour as 0xRRGGBB.
using Rgb = std::uint32_t;

/// Even steps of viridis (van der Walt, Smith and Firing; CC0), whose lightness rises uniformly.
inline constexpr std::array<Rgb, 17> viridis{
    0x440154, 0x48186a, 0x472d7b, 0x424086, 0x3b528b, 0x33638d, 0x2c728e, 0x26828e, 0x21918c,
    0x1fa088, 0x28ae80, 0x3fbc73, 0x5ec962, 0x84d44b, 0xaddc30, 0xd8e219, 0xfde725};

/// A diverging colour scale, from negative through 0 to positive.
inline constexpr std::array<Rgb, 5> signed_colours{0x003a66, 0x4a9bd0, 0xffffff, 0xea8a45,
                                                   0x7d2600};

/// Okabe and Ito's colours, which colour-blind readers tell apart.
inline constexpr std::array<Rgb, 8> distinct_colours{0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7,
                                                     0xe69f00, 0x56b4e9, 0x000000, 0x8c8c8c};

inline constexpr Rgb blue_ink = distinct_colours[0];
inline constexpr Rgb red_ink = distinct_colours[1];
inline constexpr Rgb green_ink = distinct_colours[2];

inline constexpr Rgb blank_colour = 0xffffff;
inline constexpr Rgb missing_colour = 0xcfcfcf;
inline constexpr Rgb critical_colour = 0xe8262b;

/// A colour for each Status, in the order of the enumerators.
inline constexpr std::array<Rgb, 7> status_colours{0x0072b2, 0xe69f00, blank_colour,  0xfbf3c4,
                                                   0xcc79a7, 0x000000, missing_colour};

/// The colours of any other dataset of codes, in which code 0 means "none".
inline constexpr std::array<Rgb, 5> word_colours{blank_colour, 0x0072b2, 0xe69f00, 0x009e73,
                                                 0xcc79a7};

/// The colour at a fraction of the way along viridis; outside [0, 1], that of the nearer end.
Rgb viridis_at(double fraction);

/// The gnuplot command for a palette of these colours, at even steps.
std::string palette_setting(std::span<const Rgb> colours);

}  // namespace mfsweep::study
