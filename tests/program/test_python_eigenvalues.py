"""Eigenvalues and modes in the Python package."""

import numpy as np
import pytest
from package import mfsweep
from scipy import special

DISC = {"kind": "circle", "radius": 1}


def gauss(low, high, count=40):
    nodes, weights = special.roots_legendre(count)
    return low + (high - low) * (nodes + 1) / 2, weights * (high - low) / 2


def gram(rows, points, weights):
    values = np.concatenate([row["modes"](points.ravel()) for row in rows])
    return (values * weights.ravel()) @ values.T


@pytest.mark.parametrize("error", [1e-10, 1e-20])
def test_the_first_mode_of_a_disc(error):
    (row,) = mfsweep.eigenvalues(wavenumber=(0, 3), shape=DISC, wall="dirichlet", error=error)
    k = special.jn_zeros(0, 1)[0]
    assert row["wavenumber"] == pytest.approx(k, rel=1e-10)
    points = np.array([[0, 0.3 + 0.4j, 1], [-0.9j, 2, np.nan]])
    values = row["modes"](points)
    assert (values.shape, values.dtype) == ((1, 2, 3), np.float64)
    exact = special.j0(k * abs(points)) / (np.sqrt(np.pi) * special.j1(k))
    exact[1, 1] = np.nan
    np.testing.assert_allclose(values[0] * np.sign(values[0, 0, 0]), exact, atol=1e-8)
    assert row["modes"](0j).shape == (1,)
    assert row["modes"]([]).shape == (1, 0)


def test_modes_around_a_hole_are_orthonormal():
    shape = {"body": [DISC, {"kind": "circle", "radius": 0.4, "wall": "dirichlet"}]}
    rows = mfsweep.eigenvalues(wavenumber=(0, 5), shape=shape, wall="neumann", progress=False)
    assert [row["multiplicity"] for row in rows] == [1, 2, 2, 2]
    radii, weights = gauss(0.4, 1)
    points = np.outer(radii, np.exp(2j * np.pi * np.arange(32) / 32))
    areas = np.outer(radii * weights, np.full(32, 2 * np.pi / 32))
    np.testing.assert_allclose(gram(rows, points, areas), np.eye(7), atol=1e-8)
    assert np.isnan(rows[0]["modes"](0.1j)).all()


def test_modes_of_a_square_are_orthonormal():
    shape = {"kind": "vertices", "vertices": [0, 1, 1 + 1j, 1j]}
    rows = mfsweep.eigenvalues(wavenumber=(0, 8), shape=shape, wall="dirichlet", error=1e-8)
    x, weights = gauss(0, 1)
    found = gram(rows, np.add.outer(x, 1j * x), np.outer(weights, weights))
    np.testing.assert_allclose(found, np.eye(3), atol=1e-7)


def test_an_error_out_of_reach_warns():
    with pytest.warns(RuntimeWarning, match="max_digits = 16"):
        (row,) = mfsweep.eigenvalues(wavenumber=(1, 2), shape=DISC, error=1e-30, max_digits=16)
    assert (row["reached"], row["multiplicity"]) == (False, 2)


@pytest.mark.parametrize(
    ("wavenumber", "cause"),
    [(5, "a range of two"), ((1, 2j), "a range of two"), ((2, 1), "K1 < K2"), ((0, 400), "Weyl")],
)
def test_bad_ranges(wavenumber, cause):
    with pytest.raises(mfsweep.InputError, match=cause):
        mfsweep.eigenvalues(wavenumber=wavenumber, shape=DISC)
