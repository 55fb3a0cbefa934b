"""`plan`. `bench/measure forecast` holds its times against those of real runs."""

import json
import math
import os
from pathlib import Path

import h5py
import pytest
from conftest import IS_SANITIZED, run, run_for_peak, run_json, write_job

SHAPES = '[[shape]]\nkind = "circle"\nradius = 8\n[[shape]]\nkind = "ellipse"\na = 6\nb = 3\n'
JOB = (
    "N = [20, 40, 240]\naux_ratio = { from = 0.55, to = 0.95, count = 5 }\n"
    "fil_ratio = { from = 1.5, to = 3, count = 300 }\n" + SHAPES
)
ELLIPSE = 'aux_depth = 0.2\nshape = { kind = "ellipse", a = 2, b = 1 }\n'
KITE = 'shape = { kind = "kite", size = 1 }\n'


def with_peak(*arguments):
    """The JSON of a command on one thread, and its peak of memory."""
    out, peak = run_for_peak(*arguments, "--json", threads=1)
    return json.loads(out), peak


def test_counts_size_and_digits_are_those_of_the_run():
    job = write_job('placement = "scaled"\n' + JOB)  # which has no Fourier form, and so climbs
    plan = run_json("plan", job)
    assert os.listdir() == ["job.toml"]
    assert (plan["cells"], plan["matrices"]) == (9000, 30)
    assert 0 < plan["longest_seconds"] < plan["seconds"]
    assert plan["least_bytes_per_rank"] <= plan["bytes_per_rank"]
    run("run", job)
    assert plan["output_bytes"] == pytest.approx(Path("job.h5").stat().st_size, rel=0.1)
    with h5py.File("job.h5") as result:
        assert 16 < plan["most_digits"] <= 2 * result["digits"][:].max()


def test_the_valid_ranges():
    settings = ["--set", "N=9", "--set", "fil_ratio=2"]
    circle, ellipse = run_json("plan", write_job(JOB), *settings)["shapes"]
    assert circle["aux_range"] == pytest.approx([0, 1], abs=1e-5)
    assert (ellipse["shape"], ellipse["axis"]) == ("ellipse(a=6,b=3)", "aux_ratio")

    # The confocal ellipses shrink to the segment between the foci.
    job = write_job("N = 9\nrho_aux = [5, 5.5]\nrho_fil = 9\n" + SHAPES)
    assert run_json("plan", job)["shapes"][1]["aux_range"] == pytest.approx(
        [math.sqrt(27), 6], rel=1e-5
    )
    assert run("plan", job).stdout.count("goes outside") == 1
    cavity = ["--set", "problem=interior", "--set", "rho_aux=9", "--set", "rho_fil=1"]
    assert run_json("plan", job, *cavity)["shapes"][0]["aux_range"] == [pytest.approx(8), None]


@pytest.mark.parametrize(("sizes", "filaments"), [(500_000, 10), (1, 5_000_000)])
def test_a_billion_cells_are_sampled(sizes, filaments):
    aux = f"{{ from = 0.8, to = 0.9, count = {sizes} }}" if sizes > 1 else "0.8"
    job = write_job(
        f"N = {{ from = 10, to = 109, step = 1 }}\naux_ratio = {aux}\n"
        f"fil_ratio = {{ from = 1.5, to = 3, count = {filaments} }}\n" + SHAPES
    )
    plan = run_json("plan", job, "--ranks", 10, "--threads", 4)
    assert plan["cells"] == 10**9
    assert plan["output_bytes"] > 50 * 10**9
    assert plan["core_seconds"] / 40 < plan["seconds"]
    assert plan["core_seconds"] > 10  # no machine solves a cell in 10 ns
    assert plan["seconds"] > plan["output_bytes"] / 200e6  # rank 0 writes alone


def test_a_matrix_too_large_to_time_is_forecast():
    job = write_job(
        'N = 32768\naux_ratio = [0.998, 0.999]\nfil_ratio = 2\nsolver = "lu"\n'
        'precision = "double"\n[[shape]]\nkind = "kite"\nsize = 1\n'
    )
    plan = run_json("plan", job, "--threads", 2)
    assert 1 <= plan["least_bytes_per_rank"] / (8 * 32768**2) < 3
    assert plan["bytes_per_rank"] > 1.9 * plan["least_bytes_per_rank"]
    assert plan["longest_seconds"] > 20  # 2.3e13 flops


@pytest.mark.parametrize(
    "job",
    [
        'N = 2000\nfil_ratio = 1.05\nmeasure = ["force"]\n' + ELLIPSE,  # leaves the Fourier form
        "N = 1000000\nfil_ratio = 1.5\n" + ELLIPSE,
        "wavenumber = 150\nN = 600\naux_depth = 0.02\nfil_ratio = inf\n" + KITE,
    ],
    ids=["force", "many_sources", "reference"],
)
def test_the_digits_of_work_that_is_too_long_to_time_are_those_of_the_run(job):
    plan = run_json("plan", write_job(job))
    run("run", "job.toml")
    with h5py.File("job.h5") as result:
        assert plan["most_digits"] == result["digits"][:].max()


@pytest.mark.skipif(IS_SANITIZED, reason="the sanitizers hold memory too")
@pytest.mark.parametrize(
    ("job", "mebibytes"),
    [
        ("wavenumber = 330\nN = 1000\naux_depth = 0.02\nfil_ratio = inf\n" + KITE, 786),
        (
            'N = 100\naux_ratio = 0.9\nplacement = "scaled"\nfil_ratio = 2\nerror_floor = 1e-20\n'
            'shape = { kind = "star", radius = 1, amplitude = 0.5, arms = 12 }\n',
            384,
        ),
    ],
    ids=["waves", "laplace"],
)
def test_a_large_reference_is_counted_but_not_computed(job, mebibytes):
    """The references take 4144 complex nodes and 4096 real ones, with 24 bytes to a real entry."""
    plan, peak = with_peak("plan", write_job(job))
    assert 1 < plan["least_bytes_per_rank"] / (mebibytes * 2**20) < 1.3
    assert peak < 250 * 2**20


@pytest.mark.parametrize("option", ["--ranks", "--threads"])
def test_counts_below_one_are_refused(option):
    assert option in run("plan", write_job(JOB), option, 0, status=2).stderr
