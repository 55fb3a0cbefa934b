"""`best` and `export`, against xarray's reading of the same file."""

import csv
import io
import itertools
import resource
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from conftest import run, run_json
from made_result import AWKWARD_NAMES, MEASURES, OK, STATUS_WORDS, made_result, save


def scrambled_result():
    """Unordered axes and random values, so that no order of search finds the best by luck."""
    data = made_result(n=[80, 20, 300, 40, 160], scheme=["traditional", "bounded"])
    random = np.random.default_rng(1)
    for name, low, high in [("log10_error", -8, 0), ("log10_cond", 2, 14), ("oscillation", 0, 1)]:
        data[name] = 0 * data[name] + random.uniform(low, high, data[name].shape)
    return data


def cells_of(data):
    """Every cell as a dictionary, in the file's order."""
    names = [*data["status"].dims, "status", "digits", *MEASURES]
    columns = [data[name].broadcast_like(data["status"]).values.ravel().tolist() for name in names]
    return [dict(zip(names, values, strict=True)) for values in zip(*columns, strict=True)]


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text, newline="")))


@pytest.mark.parametrize(
    ("options", "allowed"),
    [
        ([], lambda cell: True),
        (["--max-cond", "1e6"], lambda cell: cell["log10_cond"] <= 6),
        (["--max-oscillation", "0.2"], lambda cell: cell["oscillation"] <= 0.2),
        (["--select", "scheme=bounded"], lambda cell: cell["scheme"] == "bounded"),
        (["--select", "N=40:160"], lambda cell: 40 <= cell["N"] <= 160),
    ],
)
def test_best_takes_the_least_n_and_then_the_least_cond(options, allowed):
    data = scrambled_result()
    answers = run_json("best", save(data), "--error", "1e-6", *options)
    good = [c for c in cells_of(data) if c["status"] == OK and c["log10_error"] <= -6]
    places = itertools.product(data["shape"].values, data["fil_ratio"].values)
    for answer, place in zip(answers, places, strict=True):
        assert (answer["shape"], answer["fil_ratio"]) == place
        rivals = [c for c in good if (c["shape"], c["fil_ratio"]) == place and allowed(c)]
        if rivals:
            best = min(rivals, key=lambda cell: (cell["N"], cell["log10_cond"]))
            assert answer == best | {
                "status": "ok",
                "below_floor": False,
                "closest": None,
                "notes": [],
            }
        else:
            assert answer["N"] is None
    assert {answer["N"] is None for answer in answers} == {True, False}


def test_best_passes_over_roundoff_and_says_so():
    data = made_result(shape=["oval"], n=[200, 300], aux=[0.6], fil=[2.0])
    assert (data["log10_error"] < -6).all()
    done = run("best", save(data), "--error", "1e-6")
    assert done.stdout.splitlines()[1].split()[:3] == ["oval", "2", "none"]
    assert "2 cells that are roundoff" in done.stderr


def test_best_marks_a_goal_under_the_floor():
    data = made_result(fil=[1.5, 2.0])
    data["log10_reference_error"][0, 0] = -7
    answers = run_json("best", save(data), "--error", "1e-6")
    assert [answer["below_floor"] for answer in answers] == [True, False, False, False]
    assert "error_floor" in run("best", "r.h5", "--error", "1e-6").stderr


@pytest.mark.parametrize(
    "options",
    [["0"], ["-8"], ["nan"], ["1", "--max-cond", "0.5"], ["1", "--max-oscillation", "2"]],
)
def test_best_refuses_an_impossible_goal(options):
    done = run("best", save(made_result()), "--error", *options, status=2)
    assert options[-1] in done.stderr


def test_export_holds_every_cell_exactly():
    data = scrambled_result()
    data["log10_current_mean"][0, 0, 1, 0, 1] = -np.inf
    run("export", save(data), "-o", "r.csv")
    rows = rows_of(Path("r.csv").read_text())
    for row, cell in zip(rows, cells_of(data), strict=True):
        assert row["status"] == STATUS_WORDS[cell.pop("status")]
        np.testing.assert_equal({key: type(cell[key])(row[key]) for key in cell}, cell)
    assert rows == rows_of(run("export", "r.h5").stdout)


def test_export_crosses_its_blocks_of_reading():
    data = made_result(n=range(3, 1103), aux=np.linspace(0.9, 0.99, 31), fil=[2.0])
    rows = rows_of(run("export", save(data), "--map", "log10_cond").stdout)
    assert len(rows) > 2**16
    exported = [float(row["log10_cond"]) for row in rows]
    assert exported == data["log10_cond"].values.ravel().tolist()


def test_export_gives_each_observed_factor_a_column():
    data = made_result()
    factors = xr.DataArray([1.0, 1.5], coords={"observe": [1.0, 1.5]})
    data["log10_potential_gain"] = data["log10_cond"] * factors
    (row,) = rows_of(
        run("export", save(data), "--select=shape=pebble", "--select=N=60", "--select=aux_ratio=.8",
            "--select=fil_ratio=2").stdout
    )  # fmt: skip
    assert float(row["log10_potential_gain_at_1.5"]) == 1.5 * float(row["log10_cond"])
    assert row["log10_potential_gain_at_1"] == row["log10_cond"]


def test_a_name_never_becomes_a_formula():
    formulas = ["=1+1", "+1", "-1", "@SUM(1)", "\t=1", "\r=1", "  =1", "＝1"]
    texts = [name for name in AWKWARD_NAMES if name[0] != "="] + ["a;=1", "two\nlines"]
    save(made_result(shape=formulas + texts, n=[20], aux=[0.8], fil=[2.0]))
    run("export", "r.h5", "-o", "r.csv")
    text = Path("r.csv").read_bytes().decode()
    assert [row["shape"] for row in rows_of(text)] == ["'" + name for name in formulas] + texts
    assert '"a;=1"' in text
    assert [row["shape"] for row in run_json("best", "r.h5", "--error", "1")] == formulas + texts


@pytest.mark.parametrize("command", ["export", "report"])
def test_a_failed_write_leaves_the_old_file(command):
    save(made_result())
    Path("out").write_text("old")

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    done = run(command, "r.h5", "-o", "out", status=1, preexec_fn=limit_file_size)
    assert "cannot write out" in done.stderr
    assert Path("out").read_text() == "old"
    assert sorted(path.name for path in Path().iterdir()) == ["out", "r.h5"]


@pytest.mark.parametrize("command", ["export", "report", "plot"])
def test_the_result_is_never_the_output(command):
    before = Path(save(made_result())).read_bytes()
    Path("link.png").symlink_to("r.h5")
    assert "overwrite" in run(command, "r.h5", "-o", "link.png", status=2).stderr
    assert Path("r.h5").read_bytes() == before


@pytest.mark.parametrize("command", [["best", "--error", "1"], ["export"], ["plot"], ["report"]])
def test_a_damaged_result_is_refused(command):
    data = made_result()
    data["status"][0, 0, 0, 0] = 77
    assert "77" in run(*command, save(data), status=2).stderr
    Path("cut.h5").write_bytes(Path("r.h5").read_bytes()[:3000])
    assert "cut short" in run(*command, "cut.h5", status=2).stderr
    assert sorted(path.name for path in Path().iterdir()) == ["cut.h5", "r.h5"]
