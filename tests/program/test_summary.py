"""`ok` does not mean converged: a run and `status` give the errors beside the counts."""

import re

import h5py
import numpy as np
import pytest
from conftest import run, run_json, write_job
from sweeps import OK, SMALL, maps, stopped_run

KEYS = ("log10_error_min", "log10_error_max", "large_errors")

KITE = """
wavenumber = 15
N = 20
aux_depth = [0.05, 0.1, 0.15]
fil_ratio = inf
measure = ["far_field"]
shape = { kind = "kite", size = 1 }
"""

# The error is 1e-1 with four sources, and 1e-8 with a hundred.
CIRCLE = """
N = [4, 100]
aux_ratio = 0.8
fil_ratio = 2
shape = { kind = "circle", radius = 1 }
"""


def errors_of(summary):
    return [summary[key] for key in KEYS]


def test_the_range_is_that_of_the_ok_cells_in_the_result():
    job = write_job("precision = 'double'\n" + SMALL.replace("48]", "150]"))
    first = run_json("run", job)
    assert first["counts"]["roundoff"] > 0
    result = maps("job.h5")
    errors = result["log10_error"][result["status"] == OK]
    for summary in (first, run_json("run", job), run_json("status", "job.h5")):
        assert errors_of(summary) == [errors.min(), errors.max(), None]
    text = f"{errors.size} ok (log10_error from {errors.min():.1f} to {errors.max():.1f}), "
    for answer in (run("run", job), run("status", "job.h5")):
        assert text in answer.stdout
        assert "incident field" not in answer.stdout + answer.stderr


def test_a_shard_gives_the_range_of_its_share_and_status_that_of_the_journal():
    write_job(SMALL)
    shares = [run_json("run", "job.toml", "--shard", "0/2")]
    assert errors_of(run_json("status", "job.h5")) == errors_of(shares[0])
    shares.append(run_json("run", "job.toml", "--shard", "1/2"))
    errors = maps("job.h5")["log10_error"]
    assert min(each["log10_error_min"] for each in shares) == np.nanmin(errors)
    assert max(each["log10_error_max"] for each in shares) == np.nanmax(errors)
    assert errors_of(shares[0]) != errors_of(shares[1])


def test_the_statuses_that_cells_have_are_explained():
    job = write_job(CIRCLE.replace("0.8", "[0.8, 1.5]"))
    for answer in (run("run", job), run("status", "job.h5")):
        meanings = dict(re.findall(r"^(\w+) means that (.*)", answer.stdout, re.M))
        assert list(meanings) == ["ok", "invalid_aux"]
        assert "not that its error is small" in meanings["ok"]


@pytest.mark.parametrize(
    ("load", "far_words"),
    [("fil_ratio = inf", "backscattering"), ("incident = 'exp(i*k*x)'", "x axis")],
)
def test_a_result_without_a_filament_does_not_speak_of_one(load, far_words):
    angles = "phi_fil = [0, 30]\n" if "inf" in load else ""
    job = KITE.replace("fil_ratio = inf", f"{load}\n{angles}keep = ['currents']")
    run("run", write_job(job))
    with h5py.File("job.h5") as result:
        descriptions = {name: str(result[name].attrs["long_name"]) for name in result}
    assert far_words in descriptions["far_angle"]
    assert [name for name, text in descriptions.items() if "filament" in text] == []


def test_without_ok_cells_there_is_no_range():
    assert errors_of(stopped_run(write_job(SMALL))) == [None, None, None]
    assert "log10_error" not in run("status", "job.h5").stdout


def test_a_far_field_whose_error_is_as_large_as_the_wave_gets_a_warning():
    for words in (["run", write_job(KITE)], ["run", "job.toml"], ["status", "job.h5"]):
        answer = run(*words)
        largest = 10 ** maps("job.h5")["log10_error"].max()
        assert largest > 1
        assert "3 ok (log10_error " in answer.stdout
        said = answer.stderr if words[0] == "run" else answer.stdout
        assert "in 3 of the 3 ok cells the error is over 1% of the incident field" in said
        assert f"up to {largest:.2g} times as large" in said
        assert "their far field" in said


@pytest.mark.parametrize(
    ("key", "answer"), [("measure=['force']", "force"), ("keep=['currents']", "currents")]
)
def test_only_cells_with_a_large_error_are_counted(key, answer):
    words = ["run", write_job(CIRCLE), "--set", key]
    log = run(*words).stderr
    assert "in 1 of the 2 ok cells" in log
    assert f"their {answer}:" in log
    assert run_json(*words)["large_errors"] == 1
    assert "warning" not in run(*words, "--set", "N=100", "-o", "fine.h5").stderr
    assert run_json("status", "fine.h5")["large_errors"] == 0
