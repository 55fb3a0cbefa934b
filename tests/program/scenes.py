"""Jobs with bodies and corners that several test files use, and their known answers."""

import numpy as np
from conftest import ROOT
from scipy import special

ROD, WIRE, LINE, L_SHAPE, FINITE_MU = (
    ROOT / "jobs" / f"{name}.toml"
    for name in ("dielectric_rod", "coated_wire", "two_wire_line", "l_shape", "finite_mu")
)
L_CORNERS = [[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]]
L_VALUE = 1.0267919261073  # at (0.99, 0.99), from Gopal and Trefethen
LINE_CHARGE = np.pi / np.arccosh(1.5)

# The radii 2 and 0.5, with eps = 4 up to the radius 1.
CABLE = """
problem = "interior"
wall = "dirichlet"
measure = ["charge"]
[[shape]]
name = "cable"
body = [
  { kind = "circle", radius = 2, data = 0 },
  { kind = "circle", radius = 1, wall = "penetrable", eps = 4 },
  { kind = "circle", radius = 0.5, data = 1 },
]
"""
CABLE_CHARGE = 2 * np.pi / (np.log(2) * (1 + 1 / 4))


def sets(*settings):
    return [word for setting in settings for word in ("--set", setting)]


def line_potential(z):
    """Of two_wire_line.toml: that of two line charges at its circles' common inverse points."""
    focus = np.sqrt(1.5**2 - 1)
    return np.log(np.abs((z + focus) / (z - focus))) / (2 * np.arccosh(1.5))


def rod_width(k=8, eps=2.25):
    """The scattering width of dielectric_rod.toml, from its series."""
    n, index = np.arange(-40, 41), np.sqrt(eps)
    inner, slope = special.jv(n, index * k), index * special.jvp(n, index * k)
    regular = special.jvp(n, k) * inner - special.jv(n, k) * slope
    outgoing = special.h1vp(n, k) * inner - special.hankel1(n, k) * slope
    return 4 / k * np.sum(np.abs(regular / outgoing) ** 2)
