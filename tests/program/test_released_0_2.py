"""What users of mfsweep 0.2.0 have beyond test_released.py: waves, Dirichlet walls, shards, Python.

All stored files were written by 0.2.0 and are never written again. The head of each job file tells
what its result holds. NAME.csv and NAME.best.json are from `export` and `best --error 0.1`, and
program.txt and script.txt are the outputs of tests/released/0.2.0.
"""

import csv
import hashlib
import json
import math
import shutil
import struct
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import ROOT, build_against, needs_build, output_of, run, run_json

DATA = ROOT / "tests/data/release-0.2.0"
SOURCES = ROOT / "tests/released/0.2.0"
CELLS = {"waves": 8, "dirichlet": 16}
# The order of a journal's row.
MEASURES = [
    "log10_cond",
    "log10_cond_eff",
    "log10_error",
    "log10_residual",
    "log10_current_max",
    "log10_current_mean",
    "log10_current_swing",
    "oscillation",
    "log10_offset",
    "path",
    "force_x",
    "force_y",
]
FAR = ["far_field", "far_field_imag", "echo_width"]
KEPT = ["currents", "swing", "currents_imag", "swing_imag"]
FLOORED = [
    "log10_error",
    "log10_residual",
    "log10_offset",
    "log10_reference_error",
    "log10_roundoff_current",
    "log10_roundoff_potential",
]


@pytest.fixture
def old_files():
    shutil.copytree(DATA, ".", dirs_exist_ok=True)


def assert_within_promise(name, values, old):
    """Two builds may differ by twice what `ok` promises. `old` holds the release's values."""
    ours, theirs = np.asarray(values, float), np.asarray(old[name], float)
    assert ours.shape == theirs.shape, name
    floor, tolerance = -np.inf, {"rtol": 2e-9, "atol": 2e-9}
    if name in FLOORED or name == "log10_current_mean":
        floor = -11 if name in FLOORED else np.asarray(old["log10_current_max"], float) - 5
        tolerance = {"rtol": 0, "atol": 0.04}
    elif name.startswith("log10_") or name == "oscillation":
        tolerance = {"rtol": 0, "atol": 0.02}
    elif name in [*KEPT, "critical_aux", "critical_depth"]:  # `ok` promises no digits of these
        tolerance = {"rtol": 1e-6, "atol": 1e-6}
    ours, theirs = np.maximum(ours, floor), np.maximum(theirs, floor)
    np.testing.assert_allclose(ours, theirs, err_msg=name, **tolerance)


def assert_same_output(output, stored):
    """For lines of "case quantity value..."."""
    ours, theirs = ([line.split() for line in text.splitlines()] for text in (output, stored))
    assert [line[:2] for line in ours] == [line[:2] for line in theirs]
    old = {}
    for (case, name, *values), (_, _, *expected) in zip(ours, theirs, strict=True):
        old[name] = expected
        if name == "least_n":
            assert int(values[0]) <= math.ceil(1.1 * int(expected[0]))
        elif expected[0][0].isalpha() and expected[0] not in ("nan", "inf"):
            assert values == expected, (case, name)
        else:
            assert_within_promise(name, values, old)


def datasets(path):
    with h5py.File(path) as file:
        return {name: dataset[()] for name, dataset in file.items()}


def shard_rows():
    """{index: {dataset: values}} of the shards' journal, read by docs/developers/storage.md."""
    rows = {}
    for file in (DATA / "shards.result.journal").glob("*.cells"):
        content, at = file.read_bytes(), 0
        while at < len(content):
            at += 16 * content.startswith(b"MFSJ", at)
            index, status, *_, measures, count = struct.unpack_from("<I4bhHI", content, at)
            values = np.frombuffer(content, "<f8", count, at + 16)[1:]  # past the reference
            at += 16 + 8 * count
            far, kept = np.split(values[measures:], [3 * 2])  # two angles
            row = {"status": status} | dict(zip(MEASURES, values[:measures], strict=True))
            row |= zip(FAR + KEPT, np.split(far, 3) + np.split(kept, 4), strict=True)
            del row["force_x"], row["force_y"]  # not measured
            rows[index] = row
    return rows


def cell_of(result, index):
    """The same for a cell of that job's result."""
    place = np.unravel_index(index, result["status"].shape)
    cell = {name: result[name][place] for name in ["status", *MEASURES[1:10], *FAR]}
    cell |= {name: result[name][place][: result["N"][place[1]]] for name in KEPT}
    return cell | {"log10_cond": result["log10_cond"][place[:-1]]}


def test_the_stored_files_are_those_that_the_release_wrote():
    rows = DATA.with_name("release-0.2.0.sha256").read_text().splitlines()
    found = {
        str(file.relative_to(DATA.parent)): hashlib.sha256(file.read_bytes()).hexdigest()
        for file in DATA.rglob("*")
        if file.is_file()
    }
    assert found == dict(row.split()[::-1] for row in rows)


@needs_build
def test_a_program_that_uses_every_public_name_gives_its_old_output(prefix):
    build_against(prefix, SOURCES)
    assert_same_output(output_of("build/released"), (DATA / "program.txt").read_text())


def test_a_script_that_uses_every_public_name_gives_its_old_output():
    from package import run_python  # skips where the build has no Python package

    output, _ = run_python((SOURCES / "script.py").read_text())
    assert_same_output(output, (DATA / "script.txt").read_text())


@pytest.mark.parametrize("name", CELLS)
def test_a_result_passes_its_checksums_and_is_whole(old_files, name):
    answer = run_json("status", f"{name}.result", "--verify")
    assert answer["cells"] == answer["done"] == answer["counts"]["ok"] == CELLS[name]
    summary = run_json("run", f"{name}.toml", "-o", f"{name}.result")
    assert (summary["reused"], summary["computed"]) == (CELLS[name], 0)


@pytest.mark.parametrize("name", CELLS)
def test_export_and_best_give_what_the_release_gave(old_files, name):
    old = list(csv.reader(Path(f"{name}.csv").read_text().splitlines()))
    new = csv.reader(run("export", f"{name}.result").stdout.splitlines())
    assert [row[: len(old[0])] for row in new] == old

    old = json.loads(Path(f"{name}.best.json").read_text())
    new = run_json("best", f"{name}.result", "--error", 0.1)
    for ours, theirs in zip(new, old, strict=True):
        assert {key: ours[key] for key in theirs} == theirs


@pytest.mark.parametrize("name", CELLS)
def test_a_stored_job_gives_its_datasets_again_within_the_promise(old_files, name):
    with h5py.File(f"{name}.result") as old:
        Path("again.toml").write_text(old.attrs["job"])
        run("run", "again.toml")
        with h5py.File("again.h5") as new:
            assert set(new.attrs) >= set(old.attrs)
            for key, theirs in old.items():
                assert (new[key].shape, new[key].dtype) == (theirs.shape, theirs.dtype), key
                assert set(new[key].attrs) >= set(theirs.attrs), key
                if theirs.dtype == object:
                    assert list(new[key]) == list(theirs)
                elif key not in ("digits", "path"):  # the way of solving may change
                    assert_within_promise(key, new[key], old)


@pytest.mark.parametrize(("name", "sizes"), [("waves", "[24,32,40]"), ("dirichlet", "[24,32,400]")])
def test_an_extended_result_keeps_the_bits_of_its_cells(old_files, name, sizes):
    old = datasets(f"{name}.result")
    job = [f"{name}.toml", f"--set=N={sizes}", "-o", f"{name}.result"]
    summary = run_json("run", *job, "--extend")
    assert (summary["reused"], summary["computed"]) == (CELLS[name], CELLS[name] // 2)
    with h5py.File(f"{name}.result") as new:
        for key in old.keys() & {"status", "digits", *MEASURES, *FAR, *KEPT}:
            axis = [dimension[0].name for dimension in new[key].dims].index("/N")
            np.testing.assert_array_equal(np.delete(new[key], 1, axis), old[key], key)


def test_status_counts_the_shards_of_a_journal(old_files):
    answer = run_json("status", "shards.result")
    assert (answer["cells"], answer["done"], answer["running"]) == (12, 8, False)
    assert [(each["shard"], each["of"], each["done"]) for each in answer["shards"]] == [
        (0, 3, 4),
        (1, 3, 0),
        (2, 3, 4),
    ]


@pytest.mark.parametrize("options", [["--shard", "1/3"], []])
def test_the_missing_shard_or_a_plain_run_finishes_the_journal(old_files, options):
    summary = run_json("run", "shards.toml", "-o", "shards.result", *options)
    assert (summary["computed"], summary["written"]) == (4, True)
    assert not Path("shards.result.journal").exists()
    run("run", "shards.toml", "-o", "direct.h5")
    result, direct, rows = datasets("shards.result"), datasets("direct.h5"), shard_rows()
    assert len(rows) == 8
    for index in range(12):
        cell, solved_today = cell_of(result, index), cell_of(direct, index)
        for name, value in rows.get(index, solved_today).items():
            np.testing.assert_array_equal(cell[name], value, name)
            if name != "path":
                assert_within_promise(name, solved_today[name], cell)
