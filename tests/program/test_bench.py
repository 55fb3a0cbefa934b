"""The commands that measure a machine and compare two measurements. No time is judged here."""

import json
import subprocess
import sys
from pathlib import Path

import h5py
import pytest
from conftest import PROGRAM, ROOT, run, write_job

sys.path.insert(0, str(ROOT / "bench"))
from agreement import compare_maps, compare_results


def bench(script, *arguments, status=0):
    command = [sys.executable, ROOT / "bench" / script, *arguments]
    result = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert result.returncode == status, result.stdout + result.stderr
    return result


def quick_figures(*arguments):
    bench("measure.py", *arguments, "--quick", "--build", PROGRAM.parent, "-o", "a.json")
    return {row["name"]: row["value"] for row in json.loads(Path("a.json").read_text())["figures"]}


def test_measure_and_compare():
    options = ["--quick", "--job", "study", "--build", PROGRAM.parent, "-o", "a.json"]
    assert "speed-up" in bench("measure.py", "jobs", "large", *options).stdout
    measured = json.loads(Path("a.json").read_text())
    values = {figure["name"]: figure["value"] for figure in measured["figures"]}
    assert values["study: compared with baseline"] > values["study: all"] / 2
    assert values["N = 1024, threads: 1, peak"] > 1

    measured["figures"][0]["value"] *= 4
    del measured["figures"][1]
    Path("b.json").write_text(json.dumps(measured))
    rows = [
        row for row in bench("compare.py", "a.json", "b.json").stdout.split("\n") if "jobs" in row
    ]
    assert [row.split("|")[-2].strip() for row in rows[:3]] == ["4.00", "-", "1.00"]

    Path("b.json").write_text("[]")
    assert "b.json" in bench("compare.py", "a.json", "b.json", status=2).stderr


def test_many_bodies_are_set_beside_lapack():
    values = quick_figures("bodies")
    for name in ("9 discs, held at potentials", "9 discs, Neumann, in a uniform field"):
        ours, bare = values[f"{name}: mfsweep"], values[f"{name}: dgetrf of order 540"]
        assert values[f"{name}: mfsweep over dgetrf"] == pytest.approx(ours / bare)
        assert values[f"{name}: not ok"] == 0
        assert values[f"{name}: a sweep's peak over its largest matrix"] > 1


def test_eigenvalues_are_timed_and_checked():
    values = quick_figures("eigenvalues")
    assert values["the disc's: missed or wrong"] == 0
    assert set(values) > {"the disc's first 10", "the L-shape's first 1"}


def test_answers_are_set_beside_lapack():
    values = quick_figures("answers")
    for name in ("the L-shape with data x^2, to 1e-04", "the unit square at k = 50, to 1e-02"):
        ours, bare = values[f"{name}: mfsweep"], values[f"{name}: dgetrf of order 512"]
        assert values[f"{name}: mfsweep over dgetrf"] == pytest.approx(ours / bare)
        assert 0 < values[f"{name}: error estimate over the error"] <= 1


def test_two_bodies_agree_with_their_baseline():
    run("run", write_job((ROOT / "bench/bodies.toml").read_text().replace("to = 200", "to = 50")))
    bench("numpy_bodies.py", "job.toml", "baseline.h5")
    agreement = compare_maps("job.h5", "baseline.h5")
    assert agreement.holds
    assert agreement.cells == 2 * 2 * 6 * 16
    with h5py.File("baseline.h5", "r+") as file:
        file["log10_residual"][0, 1, 1, 2] += 0.05
    assert compare_maps("job.h5", "baseline.h5").worst_map == "log10_residual"


def test_tune_is_held_against_a_grid():
    done = bench("tune_waves.py", "--program", PROGRAM, "--seed", "1", "--count", "1")
    assert "above the grid on 0," in done.stdout


def test_one_wrong_cell_breaks_the_agreement():
    text = (ROOT / "bench/asymmetric.toml").read_text().replace("to = 1000", "to = 50")
    run("run", write_job(text))
    bench("numpy_sweep.py", "job.toml", "baseline.h5")
    assert compare_maps("job.h5", "baseline.h5").holds
    with h5py.File("baseline.h5", "r+") as file:
        file["log10_error"][0, 0, 3, 2] += 0.05
    agreement = compare_maps("job.h5", "baseline.h5")
    assert not agreement.holds
    assert (agreement.worst_map, agreement.worst) == ("log10_error", pytest.approx(0.05, abs=0.02))


def test_waves_agree_with_their_baseline_and_with_plain_lu():
    text = (ROOT / "bench/scattering.toml").read_text().replace("to = 600", "to = 100")
    run("run", write_job(text))
    bench("numpy_scattering.py", "job.toml", "baseline.h5")
    agreement = compare_maps("job.h5", "baseline.h5")
    assert agreement.holds
    assert agreement.cells == 2 * 2 * 2 * 6 * 16
    run("run", "job.toml", "--set", "solver=lu", "-o", "lu.h5")
    assert compare_results("job.h5", "lu.h5").holds
    with h5py.File("lu.h5", "r+") as file:
        file["log10_cond"][1, 1, 1, 5] += 0.05
    assert compare_results("job.h5", "lu.h5").worst_map == "log10_cond"
