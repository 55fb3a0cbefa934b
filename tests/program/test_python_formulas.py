"""Formulas, measured points and depths in the Python package."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import run_json
from package import EGG, SET_EGG, mfsweep

CAVITY = {
    "shape": {"kind": "polar", "r": "1 + 0.1*cos(3*t)"},
    "problem": "interior",
    "wall": "dirichlet",
    "placement": "circle",
    "measure": ["field"],
}
CELL = CAVITY | {"N": 30, "rho_aux": 3}
POINTS = np.array([0.25 + 0.5j, -0.5, 2j])


def test_every_form_of_at_gives_the_same_points():
    Path("points.csv").write_text("x,y\n0.25,0.5\n-0.5,0\n0,2\n")
    pairs = np.array([POINTS.real, POINTS.imag]).T
    frame = pd.DataFrame({"y": POINTS.imag, "x": POINTS.real})
    forms = [
        POINTS,
        [0.25 + 0.5j, -0.5, 2j],
        POINTS[:, None],
        pairs,
        pairs.T,
        pairs.tolist(),
        frame,
    ]
    for at in [*forms, "points.csv", Path("points.csv")]:
        cell = mfsweep.solve(**CELL, solution="exp(x)*cos(y)", at=at)
        np.testing.assert_array_equal(cell.at, POINTS)
        np.testing.assert_allclose(cell.field_at, [*np.exp(POINTS[:2]).real, np.nan], atol=1e-9)
        assert cell.field_at_imag.size == 0
    assert mfsweep.solve(**CELL, solution="x", at=0.5j).at == [0.5j]
    on_grid = mfsweep.solve(**CELL, solution="x", at=np.int64(5))
    assert on_grid.field_at.size == 0
    assert on_grid.log10_field_error < -10


@pytest.mark.parametrize(
    "at", [[0.1, 0.2, 0.3], [[1, 2], [3]], [np.nan * 1j], {"a": [1], "b": [2]}]
)
def test_bad_points_are_refused(at):
    with pytest.raises(mfsweep.InputError, match=r"^at\b"):
        mfsweep.solve(**CELL, solution="x", at=at)


def test_formulas_are_text_or_numbers():
    maps = mfsweep.sweep(**CELL, data=["-x", 2, np.float64(0.5)], at=POINTS[:2], progress=False)
    assert list(maps["data"].values) == ["-x", "2", "0.5"]
    np.testing.assert_allclose(maps.field.squeeze(), [[-0.25, 0.5], [2, 2], [0.5, 0.5]], atol=1e-8)
    wave = mfsweep.solve(**CELL, wavenumber=1, data=1 - 2j, at=POINTS[:2])
    np.testing.assert_allclose(wave.rhs(), 1 - 2j)
    total = wave.field(POINTS[:2]).total
    np.testing.assert_allclose(wave.field_at + 1j * wave.field_at_imag, total, atol=1e-8)


def test_a_cached_scene_is_not_taken_for_another_formula_or_wall():
    keys = {"shape": EGG, "N": 12, "aux_depth": 0.2, "wall": "dirichlet", "problem": "interior"}
    plain = mfsweep.solve(**keys, fil_ratio=0.5)
    x = plain.collocation_points.real
    for factor in [1, 2]:
        beside = mfsweep.solve(**keys, fil_ratio=0.5, data=f"{factor}*x")
        np.testing.assert_allclose(beside.rhs() - plain.rhs(), factor * x, atol=1e-13)
        np.testing.assert_allclose(
            mfsweep.solve(**keys, data=f"{factor}*x").rhs(), factor * x, atol=1e-13
        )
    keys |= {"wavenumber": 1, "fil_ratio": 0.5}
    for polarization, wall in [("tm", "dirichlet"), ("te", "neumann")]:
        conductor = mfsweep.solve(**keys | {"wall": "pec"}, polarization=polarization)
        np.testing.assert_array_equal(conductor.rhs(), mfsweep.solve(**keys | {"wall": wall}).rhs())
    with pytest.raises(mfsweep.InputError, match="not both"):
        mfsweep.solve(**keys, solution="x")


def test_a_cell_has_its_depths():
    cell = pickle.loads(pickle.dumps(mfsweep.solve(shape=EGG, N=24, aux_ratio=0.8, fil_ratio=1.2)))
    printed = run_json(
        "solve", *SET_EGG, "--set=N=24", "--set=aux_ratio=0.8", "--set=fil_ratio=1.2"
    )
    for name in ["depth", "critical_depth", "critical_aux"]:
        assert getattr(cell, name) == printed[name]
    assert np.isnan(cell.log10_field_error)
    on_circle = mfsweep.solve(**CELL, solution="x", at=3)
    assert np.isnan([on_circle.depth, on_circle.critical_aux]).all()


def test_tune_aims_at_the_fields_error():
    keys = CAVITY | {"solution": "log(abs(z - 2))", "at": POINTS}
    (row,) = mfsweep.tune(field_error=1e-7, **keys, progress=False)
    assert mfsweep.solve(**keys, N=row["N"], rho_aux=row["rho_aux"]).log10_field_error <= -7
    for goal in [{}, {"error": 1e-3, "field_error": 1e-3}]:
        with pytest.raises(mfsweep.InputError, match="error or field_error"):
            mfsweep.tune(**goal, **keys)
