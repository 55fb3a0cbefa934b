"""`run --reuse`: cells from other results."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import ROOT, run, run_json, write_job
from sweeps import OK, ROUNDOFF, SMALL, assert_same_bits, maps

WAVES = """
wavenumber = 2
N = [16, 24]
aux_ratio = [0.8, 1.1]
fil_ratio = [0.5, 3]
shape = { kind = "ellipse", a = 3, b = 2 }
"""
ALL_OF_WAVES = ["keep=['currents']", "measure=['far_field', 'insensitivity']", "observe=[1, 2]"]

KEPT = 'keep = ["currents"]\nmeasure = ["insensitivity"]\n' + SMALL


def solve(result, *settings, options=(), **more):
    sets = [word for setting in settings for word in ("--set", setting)]
    return run_json("run", "job.toml", "-o", result, *sets, *options, **more)


def files_of(result):
    paths = [*Path().glob(result), *Path().glob(f"{result}.journal/*")]
    return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in paths}


@pytest.mark.parametrize(
    ("other", "own", "reused"),
    [
        (["N=[20, 12]"], [], 48),
        ([], ["N=[20, 12]", "fil_ratio=[3]"], 16),
        ([], ["aux_ratio=[1.1, 0.7]"], 24),
        (["N=[33, 60]", "fil_ratio=[3, 4]"], [], 8),
        (['scheme=["bounded", "traditional"]'], [], 96),
        (['scheme="bounded"'], ['scheme=["traditional", "bounded"]'], 96),
        (["N=[13]"], [], 0),
    ],
)
def test_any_overlap_gives_the_bits_of_a_plain_run(other, own, reused):
    write_job(KEPT)
    solve("other.h5", *other)
    cells = solve("whole.h5", *own)["cells"]
    before = files_of("other.h5")
    summary = solve("job.h5", *own, options=["--reuse", "other.h5"])
    assert (summary["reused"], summary["computed"]) == (reused, cells - reused)
    assert_same_bits("job.h5", "whole.h5")
    assert files_of("other.h5") == before
    assert not Path("job.h5.journal").exists()


def test_it_gathers_the_journals_of_shards_and_serves_a_shard():
    write_job(SMALL)
    solve("whole.h5")
    for i in range(2):
        solve(f"{i}.h5", options=["--shard", f"{i}/2"])
    before = files_of("0.h5")
    both = ["--reuse", "0.h5", "--reuse", "1.h5.journal/"]
    assert solve("job.h5", options=both, ranks=2)["computed"] == 0
    assert_same_bits("job.h5", "whole.h5")
    for i in range(3):
        assert solve("again.h5", options=[*both, "--shard", f"{i}/3"])["computed"] == 0
    assert_same_bits("again.h5", "whole.h5")
    assert files_of("0.h5") == before


def test_a_shape_is_known_by_its_boundary():
    write_job(SMALL)
    solve("other.h5")
    write_job(SMALL.replace("egg", "oval").replace("radius = 2", "radius = 3"))
    assert solve("job.h5", options=["--reuse", "other.h5"])["reused"] == 48
    write_job(SMALL.replace("b = 2", "b = 1"))
    log = run("run", "job.toml", "-o", "new.h5", "--reuse", "other.h5", status=2).stderr
    assert "another boundary" in log


@pytest.mark.parametrize(
    "setting", ["probes=9", 'scheme="bounded"', "error_floor=1e-9", "noise=0.1"]
)
def test_another_key_is_named_and_nothing_is_lost(setting):
    write_job(SMALL)
    solve("other.h5", setting)
    solve("job.h5", options=["--shard", "0/2"])
    before = files_of("job.h5")
    log = run("run", "job.toml", "--fresh", "--reuse", "other.h5", status=2).stderr
    assert setting.split("=")[0] + " was" in log
    assert files_of("job.h5") == before


@pytest.mark.parametrize("cap", ["max_minutes=5", "max_minutes=inf", "max_digits=100"])
def test_the_cells_of_a_job_with_another_cap_are_taken(cap):
    write_job(SMALL)
    solve("other.h5")
    assert solve("job.h5", cap, options=["--reuse", "other.h5"])["computed"] == 0
    assert_same_bits("job.h5", "other.h5")


def test_cells_that_a_lower_cap_stopped_are_solved_again():
    write_job(SMALL.replace("48]", "150]"))
    capped = solve("other.h5", "max_digits=16")["counts"]["roundoff"]
    assert solve("job.h5", options=["--reuse", "other.h5"])["computed"] == capped > 0
    solve("whole.h5")
    assert_same_bits("job.h5", "whole.h5")


@pytest.mark.parametrize("from_journal", [False, True])
@pytest.mark.parametrize(
    ("job", "more", "fewer"),
    [
        (SMALL, ["keep=['currents']", "measure=['force', 'insensitivity']"], []),
        (SMALL, ["keep=['currents']", "measure=['force', 'insensitivity']"], ["keep=['currents']"]),
        (
            WAVES,
            [*ALL_OF_WAVES, "far_angle=[0, 45, 90]"],
            ["keep=['currents']", "measure=['far_field']", "far_angle=[90, 0]"],
        ),
        (WAVES, ALL_OF_WAVES, ["measure=['insensitivity']", "observe=[2]"]),
    ],
    ids=["none", "currents", "angles", "factors"],
)
def test_the_cells_of_a_job_with_more_measures_are_taken(job, more, fewer, from_journal):
    write_job(job)
    others = ["other.h5"]
    if from_journal:
        others = ["0.h5", "1.h5"]
        for i, other in enumerate(others):
            solve(other, *more, options=["--shard", f"{i}/2"])
    else:
        solve("other.h5", *more)
    assert solve("job.h5", *fewer, options=[f"--reuse={each}" for each in others])["computed"] == 0
    solve("whole.h5", *fewer)
    ours, theirs = maps("job.h5"), maps("whole.h5")
    assert list(ours) == list(theirs)
    for name in ours.keys() - {"shape", "digits", "path"}:  # another measure may take more digits
        near = 1e-8 if name.startswith(("far", "echo", "currents", "swing")) else 0.04
        np.testing.assert_allclose(ours[name], theirs[name], rtol=0, atol=near, err_msg=name)


def test_a_cell_at_roundoff_is_not_taken_from_a_job_with_more_measures():
    write_job("precision = 'double'\n" + SMALL.replace("48]", "150]"))
    solve("other.h5", "measure=['force']")
    status = maps("other.h5")["status"]
    summary = solve("job.h5", options=["--reuse", "other.h5"])
    assert summary["computed"] >= (status == ROUNDOFF).sum() > 0
    assert summary["reused"] > 0
    assert summary["counts"]["ok"] == solve("whole.h5")["counts"]["ok"] >= (status == OK).sum()


@pytest.mark.parametrize("more", ["keep=['currents']", "far_angle=[0, 30]"])
def test_a_job_that_needs_more_than_the_other_has_is_refused(more):
    write_job("measure = ['far_field']\nfar_angle = [0, 45]\n" + WAVES)
    solve("other.h5")
    log = run("run", "job.toml", "--set", more, "--reuse", "other.h5", status=2).stderr
    assert more.split("=")[0] + " was" in log


def test_a_missing_damaged_or_own_result_is_refused():
    run("run", write_job(SMALL))
    shutil.copy("job.h5", "damaged.h5")
    with h5py.File("damaged.h5", "r+") as file:
        file["log10_error"][0, 0, 0, 1] += 1
    for other, cause in [("no.h5", "no such"), ("damaged.h5", "checksum"), ("./new.h5", "own")]:
        assert cause in run("run", "job.toml", "-o", "new.h5", "--reuse", other, status=2).stderr
    assert not list(Path().glob("new.h5*"))


@pytest.mark.parametrize("name", ["format1/stored", "format1-more/cavity", "format1-more/two_jobs"])
def test_released_results_and_journals_are_reused(name):
    source = ROOT / "tests/data" / name
    shutil.copytree(source.parent, "old")
    other = f"old/{source.name}.result"
    before = files_of(other)
    done = run_json("status", other)["done"]
    job = f"old/{source.name}.toml"
    assert run_json("run", job, "-o", "job.h5", "--reuse", other)["reused"] == done > 0
    assert files_of(other) == before
    run("run", job, "-o", other, "--extend")
    assert_same_bits("job.h5", other)
