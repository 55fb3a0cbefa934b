"""A cell keeps its solution for its field, and a loop keeps what its references share."""

import copy
import dataclasses
import pickle

import numpy as np
import pytest
from conftest import run_json
from package import EGG, mfsweep, run_python

KITE = {"kind": "kite", "size": 1}
DISC = {"kind": "circle", "radius": 1}
PAIR = {"body": [DISC | {"x": -1.5}, DISC | {"x": 1.5, "y": 0.5}]}
SQUARE = {"kind": "vertices", "vertices": [[-1, -1], [1, -1], [1, 1], [-1, 1]]}
NEAR = {"N": 40, "aux_depth": 0.1, "rho_fil": 4}
POINTS = np.array([7 + 1j, -2 + 4j, 0.1 + 0.2j, -1.5])
NAMES = ("scattered", "total", "reference", "Hx", "Hy")
# For each kind of cell: the path that solves it, and its keys.
CELLS = {
    "circle": ("circle", NEAR | {"shape": DISC, "measure": ["force"]}),
    "circle with waves": ("circle", NEAR | {"shape": DISC, "wavenumber": 2, "noise": 1e-3}),
    "Fourier form": ("fourier", {"shape": EGG, "N": 600, "aux_depth": 0.05, "fil_ratio": 2}),
    "dense": ("dense", NEAR | {"shape": KITE, "solver": "lu", "wall": "dirichlet"}),
    "many digits": ("dense", NEAR | {"shape": KITE, "precision": 80, "solver": "qr"}),
    "waves": ("dense", NEAR | {"shape": KITE, "wavenumber": 2, "measure": ["far_field"]}),
    "two bodies": ("dense", NEAR | {"shape": PAIR, "wall": "penetrable", "eps": 2}),
    "formula": (
        "dense",
        {"shape": SQUARE, "problem": "interior", "wall": "dirichlet", "solution": "x*y"}
        | {"N": 80, "aux_depth": 0.9, "measure": ["field"], "at": [0.5j]},
    ),
}


def inline(value):
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}={inline(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ",".join(map(inline, value)) + "]"
    if isinstance(value, complex):
        return inline([value.real, value.imag])
    return f'"{value}"' if isinstance(value, str) else str(value)


def assert_is_the_commands(field, keys, points):
    """The command solves the cell with its points."""
    words = [word for key, value in keys.items() for word in ("--set", f"{key}={inline(value)}")]
    printed = run_json("solve", *words, *(f"--at={z.real},{z.imag}" for z in points))
    assert field.status == printed["status"]
    for name in NAMES:
        values = getattr(field, name)
        real = np.array([row[name] for row in printed["points"]], float)
        np.testing.assert_allclose(values.real, real, rtol=1e-12, atol=1e-12, err_msg=name)
        if np.iscomplexobj(values):
            imag = np.array([row[f"{name}_imag"] for row in printed["points"]], float)
            np.testing.assert_allclose(values.imag, imag, rtol=1e-12, atol=1e-12, err_msg=name)


@pytest.fixture
def references(monkeypatch):
    """It gains an entry whenever a reference is computed."""
    calls, compute = [], mfsweep._core.reference
    monkeypatch.setattr(mfsweep._core, "reference", lambda *a: calls.append(a) or compute(*a))
    return calls


@pytest.mark.parametrize("kind", CELLS)
def test_the_field_needs_no_second_solve_and_no_reference(kind, references):
    path, keys = CELLS[kind]
    cell = mfsweep.solve(**keys)
    assert (cell.status, cell.path) == ("ok", path)
    field = cell.field(POINTS)
    assert np.isfinite(field.total).any()
    assert not references
    assert_is_the_commands(field, keys, POINTS)
    assert np.isfinite(field.reference).any()
    assert (len(references), cell._kept.solves) == (1, 0)

    twin = pickle.loads(pickle.dumps(cell))
    for _ in range(2):
        for name in NAMES:
            np.testing.assert_array_equal(getattr(twin.field(POINTS), name), getattr(field, name))
    assert twin._kept.solves == 1


def test_points_that_need_more_digits_get_another_solve():
    keys = {"shape": EGG, "N": 400, "aux_depth": 0.3, "fil_ratio": 1.1}
    points = np.array([3.001j, 8])
    for precision in ("auto", "double"):
        cell = mfsweep.solve(**keys, precision=precision)
        assert (cell.status, cell.digits) == ("ok", 16)
        assert cell.log10_current_max > 9
        field = cell.field(points)
        assert cell._kept.solves == 1
        assert field.status == "ok"
        assert_is_the_commands(field, keys | {"precision": precision}, points)


@pytest.mark.parametrize(
    "change", [{"solver": "fft"}, {"solver": "lu", "precision": "double", "aux_depth": 1.5}]
)
def test_a_plain_solve_keeps_its_status(change):
    keys = NEAR | {"shape": DISC} | change
    cell = mfsweep.solve(**keys)
    assert cell.status == ("ok" if change["solver"] == "fft" else "roundoff")
    assert_is_the_commands(cell.field(POINTS), keys, POINTS)


def test_an_unread_reference_is_there_for_every_way_of_reading(references):
    cell = mfsweep.solve(shape=KITE, **NEAR)
    points = POINTS.copy()
    fields = [cell.field(points) for _ in range(6)]
    points[:] = 9
    copies = [pickle.loads(pickle.dumps(fields[0])), copy.deepcopy(fields[0]), copy.copy(fields[0])]
    assert not references
    exact = cell.field(POINTS).reference
    for values in (
        *(other.reference for other in copies),
        vars(fields[1])["reference"],
        dataclasses.asdict(fields[2])["reference"],
        dataclasses.replace(fields[3], status="").reference,
        pickle.loads(pickle.dumps(copies[0])).reference,
    ):
        np.testing.assert_array_equal(values, exact, strict=True)
    assert len(references) == 7
    assert f"reference={exact!r}" in repr(fields[4])
    with pytest.raises(dataclasses.FrozenInstanceError):
        fields[5].reference = exact


def test_a_cell_that_was_pickled_without_its_solution_has_its_field():
    cell = mfsweep.solve(shape=KITE, **NEAR)
    expected = cell.field(POINTS).total
    del cell._kept
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(cell)).field(POINTS).total, expected)


def test_the_order_of_a_loop_changes_no_bit():
    code = f"""
import itertools, sys, mfsweep
problems = [{{}}, {{"wall": "dirichlet"}}, {{"wavenumber": 3}}, {{"wavenumber": 4}},
            {{"probes": "auto"}}, {{"error_floor": 1e-20}}, {{"N": 600, "aux_depth": 0.02}},
            {{"problem": "interior"}}, {{"shape": {PAIR}}}, {{"shape": EGG}},
            {{"shape": {PAIR}, "wavenumber": 2}}]
loads = [{{"fil_ratio": 2}}, {{"fil_ratio": 3}}, {{"fil_ratio": 2, "phi_fil": 40}},
         {{"fil_ratio": 50}}, {{"fil_ratio": 50, "phi_fil": 10}}]
for problem, load in list(itertools.product(problems, loads))[:: int(sys.argv[1])]:
    keys = {{"shape": {KITE}, "N": 30, "aux_depth": 0.1}} | problem | load
    if "problem" in keys:
        keys["fil_ratio"] = 1 / keys["fil_ratio"]
    elif "body" in keys["shape"]:
        keys["rho_fil"] = 2 * keys.pop("fil_ratio")
    cell = mfsweep.solve(**keys)
    print(keys, cell.status, cell.log10_error, cell.log10_residual, cell.log10_reference_error,
          cell.currents.tolist(), cell.field([0.1j, 9j]).total.tolist())
"""
    forward, backward = (run_python(code, step)[0].splitlines() for step in ("1", "-1"))
    assert len(forward) == 55
    assert forward == backward[::-1]
