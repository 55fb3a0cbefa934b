"""Bodies, corners and a solve to an error in the Python package."""

import pickle

import numpy as np
import pytest
from package import mfsweep
from scenes import L_CORNERS, L_SHAPE, L_VALUE, LINE, LINE_CHARGE, ROD, line_potential, rod_width

WIRES = [{"kind": "circle", "radius": 1, "x": 1.5 * sign, "data": sign / 2} for sign in (-1, 1)]
TWO_WIRES = {"shape": {"body": WIRES}, "wall": "dirichlet", "measure": ["charge"]}
ROOM = {"problem": "interior", "wall": "dirichlet", "data": "x^2", "N": 36, "aux_depth": 0.9}
POINTS = np.array([[1j, 0.2 + 0.1j], [3 + 2j, -4]])


def test_bodies_are_a_list_of_dicts():
    cell = mfsweep.solve(**TWO_WIRES, N=60, aux_depth=0.5)
    assert (cell.status, cell.N, cell.unknowns, cell.ring_sizes) == ("ok", 60, 120, [60, 60])
    assert cell.reached is None
    np.testing.assert_allclose(cell.charge, [-LINE_CHARGE, LINE_CHARGE], atol=1e-9)
    np.testing.assert_allclose(cell.field(POINTS).total, line_potential(POINTS), atol=1e-9)
    maps = mfsweep.sweep(**TWO_WIRES, N=[30, 60], aux_depth=0.5, progress=False)
    np.testing.assert_array_equal(maps.charge.sel(N=60).squeeze(), cell.charge)
    (row,) = mfsweep.tune(**TWO_WIRES, error=1e-6, progress=False)
    assert row["charge"][1] == pytest.approx(LINE_CHARGE, abs=1e-4)


def test_the_system_of_a_penetrable_wall():
    cell = mfsweep.solve(ROD)
    assert cell.scattering_width == pytest.approx(rod_width(), rel=1e-8)
    assert cell.extinction_width == pytest.approx(rod_width(), rel=1e-8)
    assert cell.matrix().shape == (192, 192)
    np.testing.assert_allclose(cell.matrix() @ cell.currents, cell.rhs(), atol=1e-8)
    circle = np.exp(2j * np.pi * np.arange(96) / 96)
    np.testing.assert_allclose(cell.collocation_points, np.tile(circle, 2), atol=1e-14)
    np.testing.assert_allclose(np.abs(cell.sources), np.exp(np.repeat([-0.3, 0.3], 96)))


def test_cells_that_differ_in_a_body_do_not_share_a_scene():
    def charge(**second):
        shape = {"name": "pair", "body": [WIRES[0], WIRES[1] | second]}
        return mfsweep.solve(**TWO_WIRES | {"shape": shape}, N=40, aux_depth=0.5).charge[1]

    assert charge() == pytest.approx(LINE_CHARGE)
    assert charge(data=1.5) == pytest.approx(2 * LINE_CHARGE)
    assert charge(x=2.5) == pytest.approx(np.pi / np.arccosh(2))


def test_every_form_of_vertices_gives_the_same_cell():
    pairs = np.array(L_CORNERS)
    z = pairs @ [1, 1j]
    cells = [
        mfsweep.solve(**ROOM, shape={"kind": "vertices", "vertices": vertices})
        for vertices in (L_CORNERS, pairs, pairs.astype(np.float32), pairs.T, z, z.tolist())
    ]
    cells.append(mfsweep.solve(L_SHAPE, N=36, grading=4, **{"shape.vertices": z}))
    for cell in cells:
        np.testing.assert_array_equal(cell.sources, cells[0].sources)
    points = cells[0].collocation_points
    assert cells[0].matrix().shape == (len(points), 36)
    assert points[:12].imag == pytest.approx(0)
    assert points[:12].real + points[11::-1].real == pytest.approx(2)
    with pytest.raises(mfsweep.InputError, match="vertices"):
        mfsweep.solve(**ROOM, shape={"kind": "vertices", "vertices": np.ones((4, 3))})


def test_a_solve_to_an_error():
    cell = mfsweep.solve(**TWO_WIRES, error=1e-12)
    assert cell.reached is True
    assert cell.error_estimate <= 1e-12
    assert cell.unknowns == len(cell.sources) == len(cell.currents) == sum(cell.ring_sizes)
    assert "reached=True" in repr(cell)
    np.testing.assert_allclose(cell.charge, [-LINE_CHARGE, LINE_CHARGE], atol=1e-10)
    field = cell.field(POINTS)
    np.testing.assert_allclose(field.total, line_potential(POINTS), atol=2e-12)
    assert field.scattered_text is None
    assert np.isnan([cell.field(1.5).total, cell.depth, cell.log10_cond]).all()
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(cell)).field(POINTS).total, field.total)
    with pytest.raises(mfsweep.InputError, match="keeps no matrix"):
        cell.matrix()
    with pytest.raises(mfsweep.InputError, match="finite"):
        cell.field(np.nan)


def test_a_job_file_with_a_method_gets_a_notice(capsys):
    cell = mfsweep.solve(L_SHAPE, error=1e-10)
    assert cell.field(0.99 + 0.99j).total == pytest.approx(L_VALUE, abs=2e-10)
    assert "aux_depth" in capsys.readouterr().err


def test_all_digits_as_text():
    field = mfsweep.solve(LINE, error=1e-20).field(POINTS)
    assert field.scattered_text.shape == POINTS.shape
    assert len(field.scattered_text[0, 1]) > 20
    np.testing.assert_allclose(field.scattered_text.astype(float), field.scattered, atol=1e-15)
    assert field.scattered_imag_text is None


def test_an_error_out_of_reach_warns():
    with pytest.warns(RuntimeWarning, match="not reached.*max_digits"):
        cell = mfsweep.solve(**TWO_WIRES, error=1e-60, max_digits=16)
    assert cell.reached is False
    assert cell.charge[1] == pytest.approx(LINE_CHARGE, abs=1e-8)


@pytest.mark.parametrize("error", [0, -8, np.nan, "small", [1e-3, 1e-4]])
def test_a_bad_error_is_refused(error):
    with pytest.raises(mfsweep.InputError, match="error"):
        mfsweep.solve(**TWO_WIRES, error=error)


@pytest.mark.parametrize(
    ("job", "keys"), [(ROD, {}), (LINE, {"N": 24}), (L_SHAPE, {"N": 36, "grading": 2})]
)
def test_singular_values_are_those_of_the_matrix(job, keys):
    keys = keys | {"aux_depth": 0.3, "keep": ["singular_values"], "oversampling": 1.5}
    cell = mfsweep.solve(job, **keys)
    true = np.log10(np.linalg.svd(cell.matrix(), compute_uv=False))
    assert cell.cond_status == "ok"
    np.testing.assert_allclose(cell.log10_singular_values, true, atol=0.002, rtol=0)
    maps = mfsweep.sweep(job, **keys, progress=False)
    np.testing.assert_array_equal(maps.log10_singular_values.squeeze(), cell.log10_singular_values)
