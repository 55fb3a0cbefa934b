"""Cavities whose eigenvalues are known, each repeated as often as its multiplicity."""

from functools import partial

import numpy as np
from scipy import optimize, special

DISC = "{kind=circle,radius=1}"
# Dahne gives the first, and Trefethen and Betcke the others.
L_SHAPE = [9.6397238440219410527, 15.197251926454, 2 * np.pi**2, 29.521481114145, 31.912635957138]
# Of the semi-axes 2 and 1, from the zeros of Mathieu's functions.
ELLIPSE = [3.566726602928861, 6.275430620157517, 10.028401620452271]


def zeros(function, last):
    """Those between 0 and `last`, which must be simple and over 0.01 apart."""
    grid = np.linspace(1e-2, last, int(200 * last))
    with np.errstate(all="ignore"):
        signs = np.sign(function(grid))
    changes = np.flatnonzero(signs[:-1] * signs[1:] < 0)
    return [
        optimize.brentq(function, grid[i], grid[i + 1], xtol=1e-15, rtol=1e-15) for i in changes
    ]


def radial(wall):
    """The functions of the first and second kind that vanish on a circular wall."""
    return (special.jv, special.yv) if wall == "dirichlet" else (special.jvp, special.yvp)


def of_circles(determinant, last):
    """Each order but 0 has a cosine and a sine."""
    orders = range(-int(last) - 1, int(last) + 2)
    return np.sort([k**2 for n in orders for k in zeros(partial(determinant, abs(n)), last)])


def disc(wall, last):
    return of_circles(radial(wall)[0], last)


def annulus(outer_wall, inner_wall, inner, last):
    (j_out, y_out), (j_in, y_in) = radial(outer_wall), radial(inner_wall)
    return of_circles(
        lambda n, k: j_out(n, k) * y_in(n, inner * k) - y_out(n, k) * j_in(n, inner * k), last
    )


def sector(degrees, last, is_mixed=False):
    """Dirichlet walls and the radius 1. If it `is_mixed`, one straight side is a Neumann wall."""
    orders = (np.arange(1, 4 * last) - is_mixed / 2) * 180 / degrees
    return np.sort([k**2 for n in orders for k in zeros(partial(special.jv, n), last)])


def rectangle(width, height, last, first_across=1, first_up=1):
    """Half waves count from 1 between Dirichlet sides, from 0 between Neumann ones, or from 1/2."""
    across, up = np.ogrid[first_across:60, first_up:60]
    squares = np.sort((np.pi**2 * ((across / width) ** 2 + (up / height) ** 2)).ravel())
    return squares[(squares > 0) & (squares <= last**2)]


def rectangle_shape(width, height, more=""):
    return f"{{kind=vertices,vertices=[[0,0],[{width},0],[{width},{height}],[0,{height}]]{more}}}"


def sector_shape(degrees, more=""):
    x, y = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return f"{{kind=vertices,vertices=[[0,0],[1,0],[{x},{y}]],bulges=[0,{degrees / 2},0]{more}}}"


def annulus_shape(inner, inner_wall):
    return f"{{body=[{DISC},{{kind=circle,radius={inner},wall={inner_wall}}}]}}"
