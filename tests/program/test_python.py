"""The Python package gives the program's bits and messages."""

import pickle
import re
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conftest import ROOT, run, run_json, write_job
from package import EGG, SET_EGG, mfsweep, run_python
from scipy.special import hankel1
from sweeps import SMALL, assert_same_bits

CELL = {"shape": EGG, "N": 24, "aux_ratio": 0.8, "fil_ratio": 2}
TURN = np.exp(2j * np.pi * np.arange(48) / 48)
BEAN = (1 + 0.2 * TURN.real**3) * TURN


def as_set(keys):
    pairs = (f"{key}={value}".replace("'", '"') for key, value in keys.items() if key != "shape")
    return [*SET_EGG, *(word for pair in pairs for word in ("--set", pair))]


def test_a_sweep_is_the_run():
    job = write_job(SMALL)
    run("run", job)
    in_memory = mfsweep.sweep(job)
    xr.testing.assert_equal(in_memory, xr.load_dataset("job.h5"))
    assert sorted(path.name for path in Path().iterdir()) == ["job.h5", "job.toml"]
    xr.testing.assert_equal(mfsweep.sweep(str(job), output="ours.h5"), in_memory)
    assert_same_bits("ours.h5", "job.h5")
    assert run_json("run", job, "-o", "ours.h5")["computed"] == 0


def test_keywords_override_a_file_and_its_rival_keys():
    job = write_job(SMALL)
    maps = mfsweep.sweep(
        job,
        N=np.arange(10, 15, 2, dtype=np.uint8),
        aux_depth={"from": np.float32(0.125), "to": 0.25, "count": np.int64(2)},
        rho_fil=(xr.DataArray(9.0), np.inf),
        phi_fil=range(90, -1, -90),
        solver=np.array(["lu", "qr"]),
        shape=[EGG | {"name": 'œ"\\\U0001f95a', "b": np.array([2, 3])}],
        tikhonov=None,
    )
    assert {name: list(maps[name].values) for name in maps.status.dims} == {
        "shape": ['œ"\\\U0001f95a(b=2)', 'œ"\\\U0001f95a(b=3)'],
        "solver": ["lu", "qr"],
        "N": [10, 12, 14],
        "aux_depth": [0.125, 0.25],
        "rho_fil": [9, np.inf],
        "phi_fil": [90, 0],
    }


def test_a_result_is_extended_reused_and_replaced_while_it_is_open(capsys):
    mfsweep.sweep(output="a.h5", **CELL)
    more = CELL | {"N": [24, 30]}
    with h5py.File("a.h5"), xr.open_dataset("a.h5", engine="netcdf4"):
        with pytest.raises(mfsweep.InputError, match="is of another job"):
            mfsweep.sweep(output="a.h5", **more)
        assert mfsweep.sweep(output="a.h5", extend=True, **more).sizes["N"] == 2
    assert "(1 cell done earlier)" in capsys.readouterr().err
    mfsweep.sweep(reuse=Path("a.h5"), **CELL | {"N": [24, 30, 36]})
    assert capsys.readouterr().err.startswith("3 cells in 3 matrices (2 cells done earlier)")
    assert mfsweep.sweep(output="a.h5", fresh=True, progress=False, **CELL).sizes["N"] == 1
    assert capsys.readouterr().err == ""


def test_a_result_that_would_crash_hdf5_is_refused():
    mfsweep.sweep(output="a.h5", **CELL)
    whole = Path("a.h5").read_bytes()
    size = whole.index(b"GCOL") + 24  # of the first string in HDF5's global heap
    Path("a.h5").write_bytes(whole[:size] + b"\x7f" * 8 + whole[size + 8 :])
    for use in ("output", "reuse"):
        with pytest.raises(mfsweep.InputError, match="the file is damaged"):
            mfsweep.sweep(**CELL, **{use: "a.h5"})


def test_a_sweep_gives_the_range_of_its_errors_and_warns_of_large_ones(capsys):
    circle = {"kind": "circle", "radius": 1}
    maps = mfsweep.sweep(shape=circle, N=[4, 100], aux_ratio=0.8, fil_ratio=2, measure=["force"])
    low, high = maps.log10_error.min().item(), maps.log10_error.max().item()
    log = capsys.readouterr().err
    assert f"2 cells: 2 ok (log10_error from {low:.1f} to {high:.1f})" in log
    assert "in 1 of the 2 ok cells the error is over 1%" in log


def test_an_array_is_the_outline_that_a_file_of_it_is(capsys):
    rows = np.column_stack([BEAN.real + 5, BEAN.imag])
    np.savetxt("points.txt", rows)
    keys = {"N": 20, "aux_ratio": 0.9, "fil_ratio": 2}
    of_file = mfsweep.solve(shape={"kind": "points", "file": Path("points.txt")}, **keys)
    assert of_file.shift == pytest.approx(-5, abs=0.3)
    for points in (rows, rows.T, rows.tolist(), BEAN + 5):
        cell = mfsweep.solve(shape={"kind": "points", "points": points}, **keys)
        np.testing.assert_array_equal(cell.currents, of_file.currents)
    assert capsys.readouterr().err.count("48 points fitted") == 2  # once for each name

    np.savetxt("points.txt", rows * [1, 2])
    assert mfsweep.solve(shape={"kind": "points", "file": "points.txt"}, **keys).log10_cond != (
        of_file.log10_cond
    )
    shapes = [{"kind": "points", "points": points} for points in (rows, 2 * BEAN)]
    maps = mfsweep.sweep(shape=shapes, output="a.h5", **keys)
    assert list(maps["shape"].values) == ["points", "points_2"]
    assert maps.log10_error.values.flat[0] == of_file.log10_error
    mfsweep.sweep(shape=shapes, output="a.h5", **keys)
    assert "(2 cells done earlier)" in capsys.readouterr().err
    with pytest.raises(mfsweep.InputError, match="is of another job"):
        mfsweep.sweep(shape=shapes[::-1], output="a.h5", **keys)


@pytest.mark.parametrize(
    "change",
    [
        {"N": 2},
        {"N": 20.5},
        {"aux_ratio": 1.5},
        {"fil_ratio": 0.5},
        {"fil_ratio": float("nan")},
        {"aux_ration": 0.5},
        {"solver": "fft"},
    ],
)
def test_bad_input_has_the_programs_message(change):
    arguments = [re.sub(r", ", ",", word) for word in as_set(CELL | change)]
    arguments = [word.replace("=fft", '="fft"') for word in arguments]
    with pytest.raises(ValueError) as raised:
        mfsweep.solve(**CELL | change)
    assert raised.type is mfsweep.InputError
    said = run("solve", *arguments, status=2).stderr
    assert said.replace("--set:", "keywords:").replace("--set ", "") == f"mfsweep: {raised.value}\n"
    assert pickle.loads(pickle.dumps(raised.value)).args == raised.value.args


@pytest.mark.parametrize(
    ("change", "advice"),
    [
        ({"N": None}, "solve(error=1e-8)"),
        ({"aux_ratio": None}, "tune(error=1e-8)"),
        ({"N": [20, 30]}, "N (2 values). Give one value for each of these keys, or use sweep"),
        ({"shape": [EGG, {"kind": "circle", "radius": 1}]}, 'shape={"body": ['),
        ({"shape": None}, 'shape={"kind": '),
        ({"shape": 3}, '{"kind": '),
    ],
)
def test_advice_is_in_pythons_terms(change, advice):
    with pytest.raises(mfsweep.InputError, match=re.escape(advice)) as raised:
        mfsweep.solve(**CELL | change)
    assert "--" not in str(raised.value)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"N": True}, "N must be a number"),
        ({"N": np.array([True])}, "not true or false"),
        ({"N": range(3, 10**12)}, "N"),
        ({"RHO_AUX": 4}, "give aux_ratio or rho_aux, not both"),
        ({"aux_ratio": 2}, "^keywords: the job has no valid cell"),
        ({"N": []}, "empty"),
        ({"N": {20, 30}}, "not set"),
        ({"N": "20,aux_ratio=0.5"}, "N must be"),
        ({"fil_ratio": np.complex128(2)}, "not complex"),
        ({"shape": {"kind": "points", "points": np.ones((5, 3))}}, r"shape \(5, 3\)"),
        ({"shape": {"kind": "points", "points": [1j, 1, np.nan]}}, r"points\[2\] is not"),
        ({"shape": {"kind": "points", "points": np.empty((0, 2))}}, "points"),
        ({"shape": {"kind": "points", "points": TURN.real + 1j * (TURN**2).imag}}, "curve|cross"),
        ({"job": "nowhere.toml"}, "nowhere.toml"),
        ({"job": 3}, "a file's name"),
        ({"output": "nowhere/a.h5"}, "folder does not exist"),
    ],
)
def test_bad_values_of_pythons_own_are_named(change, cause):
    with pytest.raises(mfsweep.InputError, match=cause):
        mfsweep.sweep(**CELL | change)


def test_a_cell_near_a_resonance_notes_the_error_inside():
    keys = {"problem": "interior", "wall": "dirichlet", "N": 17, "aux_depth": 1.399}
    keys |= {"fil_ratio": 0.3, "shape": {"kind": "circle", "radius": 1}}
    assert "inside the cavity reaches 1.9e-02" in mfsweep.solve(wavenumber=2.4048, **keys).notes[0]
    assert mfsweep.solve(wavenumber=1.5, **keys).notes == []


def test_each_cell_of_a_loop_is_the_commands():
    changes = [{}, {"N": 90, "aux_ratio": 0.5}, {"phi_fil": 30}, {"wall": "dirichlet"}]
    changes += [{"noise": 1e-3}, {"noise": 1e-3, "seed": 5}, {"measure": ["force"]}]
    changes += [{"probes": 20}, {}]
    for change in changes:
        cell = pickle.loads(pickle.dumps(mfsweep.solve(**CELL | change)))
        printed = run_json("solve", *as_set(CELL | change), "--at", "1,7")
        assert np.column_stack([cell.sources.real, cell.sources.imag]).tolist() == printed.pop(
            "sources"
        )
        for name in printed.keys() & vars(cell).keys():
            value = np.asarray(getattr(cell, name)).tolist()
            assert value == printed[name] or (printed[name] is None and not np.isfinite(value))
        field = cell.field(1 + 7j)
        for name in ("scattered", "total", "reference", "Hx", "Hy"):
            assert getattr(field, name) == printed["points"][0][name]
    assert set(vars(cell)) == set(mfsweep.Cell.__annotations__)


def test_the_field_has_the_shape_of_its_points():
    cell = mfsweep.solve(**CELL)
    z = np.array([[0, 7, 8j], [1 + 1j, -9, 20]]).T
    field = cell.field(z)
    assert field.status == "ok"
    np.testing.assert_array_equal(np.isnan(field.Hx), [[1, 1], [0, 0], [0, 0]])
    summed = -np.log(abs(z[1:, :, None] - cell.sources)) @ cell.currents / (2 * np.pi)
    np.testing.assert_allclose(field.scattered[1:], summed, atol=1e-12)
    assert cell.field([]).total.shape == (0,)
    with pytest.raises(mfsweep.InputError, match="must be finite"):
        cell.field([np.nan])


@pytest.mark.parametrize("size", [1, 1e30])
@pytest.mark.parametrize("wall", ["neumann", "dirichlet"])
@pytest.mark.parametrize("waves", [False, True])
def test_the_system_is_the_manuals(waves, wall, size):
    k = 0.7 / size
    shape = {"kind": "ellipse", "a": 6 * size, "b": 3 * size}
    keys = CELL | {"shape": shape, "wall": wall, "oversampling": 1.5, "noise": 0.01}
    cell = mfsweep.solve(**keys, wavenumber=k if waves else None)
    t = 2 * np.pi * np.arange(36) / 36
    z = size * (6 * np.cos(t) + 3j * np.sin(t))
    np.testing.assert_allclose(cell.collocation_points, z, rtol=1e-14)
    normal = np.exp(1j * np.angle(3 * np.cos(t) + 6j * np.sin(t)))[:, None]
    offset = z[:, None] - np.append(cell.sources, 12 * size)
    r = abs(offset)
    if wall == "dirichlet":
        terms = 0.25j * hankel1(0, k * r) if waves else -np.log(r) / (2 * np.pi)
    else:
        terms = (
            (offset / normal).real / r * (0.5j * np.pi * k * hankel1(1, k * r) if waves else 1 / r)
        )
    a, b = terms[:, :-1], -terms[:, -1]
    if wall == "dirichlet" and not waves:
        a = a - a.mean(axis=1, keepdims=True) + 1 / 24
    assert cell.matrix().dtype == cell.rhs().dtype == cell.currents.dtype == a.dtype
    np.testing.assert_allclose(cell.matrix(), a, rtol=0, atol=1e-13 * abs(a).max())
    noise = (cell.rhs() - b) / (0.01 * abs(b).max())
    np.testing.assert_allclose(noise[:2], [0.7666216164272852, -0.13694400590298006], atol=1e-10)
    x = np.linalg.lstsq(cell.matrix(), cell.rhs(), rcond=None)[0]
    if wall == "dirichlet" and not waves:
        x -= x.mean()
    np.testing.assert_allclose(cell.currents, x, atol=1e-9)


def test_a_cell_with_waves_has_a_complex_field_and_a_far_field():
    cell = mfsweep.solve(**CELL, wavenumber=0.5, measure=["far_field"], far_angle=[0, 90])
    summed = 0.25j * hankel1(0, 0.5 * abs(8j - cell.sources)) @ cell.currents
    assert cell.field(8j).scattered == pytest.approx(summed, abs=1e-12)
    phases = np.exp(-0.5j * (cell.sources * np.array([[1], [-1j]])).real)
    far = np.exp(0.25j * np.pi) / np.sqrt(4 * np.pi) * phases @ cell.currents
    np.testing.assert_allclose(cell.far_field, far, atol=1e-12)
    np.testing.assert_allclose(cell.echo_width, 2 * np.pi * abs(far) ** 2, atol=1e-12)


def test_tune_gives_the_commands_rows():
    keys = {"fil_ratio": [1.5, np.inf], "phi_fil": 20}
    rows = mfsweep.tune(error=np.float32(2**-16), max_n=np.int16(200), shape=EGG, **keys)
    assert rows == run_json("tune", *as_set(keys), "--error", 2**-16, "--max-n", 200)
    for row in rows:
        found = {key: row[key] for key in ("N", "aux_depth", "fil_ratio")}
        cell = mfsweep.solve(shape=EGG, phi_fil=20, probes="auto", **found)
        assert cell.log10_error <= np.log10(2**-16)
    for goal in ({"error": 0}, {"error": True}, {"error": 0.1, "max_n": 2.5}):
        with pytest.raises(mfsweep.InputError, match="error|max_n"):
            mfsweep.tune(shape=EGG, **keys, **goal)


def test_the_examples_in_the_manual_run(capsys):
    exec(re.search("```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)[1], {})
    assert capsys.readouterr().out.startswith("ok -8.")


def test_the_example_draws_its_figure():
    script = ROOT / "examples/error_map.py"
    check = "assert (maps.status == 0).all() and len(plt.gcf().axes[0].texts) >= 2"
    run_python(f"{script.read_text()}\n{check}", "map.png", env={"MPLBACKEND": "agg"})
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")


X, Y = 5 * TURN.real, 2 * TURN.imag
FRAME = pd.DataFrame({"y": Y, "x": X})


@pytest.mark.parametrize(
    "table",
    [
        FRAME,
        FRAME.T,
        FRAME.to_records(index=False),
        FRAME.to_xarray(),
        FRAME.assign(label="wall", pressure=X * Y),
        FRAME.set_axis(["Northing (m)", "Easting (m)"], axis=1),
        {"y": Y.tolist(), "x": X},
        xr.DataArray([Y, X], {"axis": ["y", "x"]}, ["axis", "point"]),
        pd.DataFrame(np.c_[X, Y]),
        pd.DataFrame([X, Y]),
    ],
)
def test_a_table_is_read_by_its_names(table):
    def currents(points):
        return mfsweep.solve(**CELL | {"shape": {"kind": "points", "points": points}}).currents

    np.testing.assert_array_equal(currents(table), currents(X + 1j * Y))


def test_a_polar_table_needs_its_key():
    shape = {"kind": "points", "points": {"r": np.full(48, 3), "theta": np.angle(TURN)}}
    with pytest.raises(mfsweep.InputError, match="polar_radians"):
        mfsweep.solve(**CELL | {"shape": shape})
    cell = mfsweep.solve(**CELL | {"shape": shape | {"coordinates": "polar_radians"}})
    assert abs(cell.collocation_points) == pytest.approx(3, rel=1e-3)


def test_pairs_of_x_and_y_are_not_taken_for_points_on_the_x_axis():
    cell = mfsweep.solve(**CELL)
    pairs = np.array([[7, 4], [8, 1.5], [-9, 6]])
    for z in (pairs, pairs.T, pairs.tolist(), [pairs] * 3, FRAME.assign(z=0)):
        with pytest.raises(mfsweep.InputError, match=r"x \+ 1j \* y"):
            cell.field(z)
    assert cell.field(pairs + 0j).total[:, 0].tolist() == cell.field([7, 8, -9]).total.tolist()


def test_geomspace_gives_whole_n():
    maps = mfsweep.sweep(**CELL | {"N": np.geomspace(16, 256, 5)})
    assert maps.N.values.tolist() == [16, 32, 64, 128, 256]


def test_results_of_different_kinds_of_shape_merge_as_the_manual_says():
    shapes = [{"kind": "circle", "radius": 1}, EGG]
    parts = [mfsweep.sweep(**CELL | {"shape": shape}) for shape in shapes]
    (line,) = re.findall(r"`(xarray\.merge\(.*?\))`", (ROOT / "docs/python.md").read_text())
    merged = eval(line, {"xarray": xr, "parts": parts})
    xr.testing.assert_equal(merged, mfsweep.sweep(**CELL | {"shape": shapes}))
