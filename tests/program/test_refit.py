"""An outline whose fit comes out a little differently goes on with its stored boundary."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import ROOT, run, run_json, write_job
from sweeps import stopped_run

JOB = """
N = [20, 30]
aux_ratio = 0.9
fil_ratio = 2

[[shape]]
kind = "points"
file = "egg.txt"
"""
MORE = ["--set", "N=[20, 30, 40]", "--extend"]


def write_egg(scale=1.0):
    t = np.linspace(0, 2 * np.pi, 60, endpoint=False)
    points = np.c_[3 * np.cos(t) + 0.3 * np.cos(2 * t), 2 * np.sin(t)]
    np.savetxt("egg.txt", scale * points)


def stored_modes(result="job.h5"):
    with h5py.File(result) as file:
        return file.attrs["job"].partition("modes")[2]


@pytest.mark.parametrize("only_journal", [False, True])
def test_a_run_resumes_and_extends_with_the_stored_boundary(only_journal):
    write_egg()
    run("run", write_job(JOB), "-o", "whole.h5")
    stopped_run("job.toml")
    if only_journal:
        Path("job.h5").unlink()
    write_egg(1 + 2e-5)
    run("run", "job.toml", "-o", "refit.h5")
    assert stored_modes("refit.h5") != stored_modes("whole.h5")

    assert "going on with the stored boundary" in run("run", "job.toml", ranks=2).stderr
    assert run_json("run", "job.toml", *MORE)["reused"] == 2
    assert stored_modes() == stored_modes("whole.h5")
    with h5py.File("job.h5") as ours, h5py.File("whole.h5") as whole:
        assert (ours["log10_error"][:, :2] == whole["log10_error"][()]).all()


@pytest.mark.parametrize(
    ("scale", "keys"),
    [
        (1.004, []),
        (1, ["--set", "shape.parameter=arclength"]),
        (1, ["--set", "shape.tolerance=1e-5"]),
        (1, ["--set", "shape.tolerance=0.03"]),
    ],
)
def test_another_outline_or_another_fit_is_still_refused(scale, keys):
    write_egg()
    run("run", write_job(JOB))
    write_egg(scale)
    assert "another boundary" in run("run", "job.toml", *keys, status=2).stderr


def test_an_older_result_goes_on_too():
    for file in (ROOT / "tests/data/format1-more").glob("outline.*"):
        shutil.copyfile(file, file.name)
    points = np.genfromtxt("outline.csv", delimiter=",")
    np.savetxt("outline.csv", points[~np.isnan(points[:, 0])] * (1 + 2e-5), delimiter=",")
    answer = run("run", "outline.toml", "-o", "outline.result")
    assert "going on with the stored boundary" in answer.stderr
    assert "0 computed" in answer.stdout
