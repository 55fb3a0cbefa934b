"""A second run on a result: of the same job, of a larger one, or of another."""

import os
import shutil
from pathlib import Path

import pytest
from conftest import ROOT, run, run_json, write_job
from sweeps import (
    ENDLESS,
    OK,
    PENDING,
    ROUNDOFF,
    SMALL,
    assert_same_bits,
    maps,
    running,
    stopped_run,
    wait_for_work,
)

STAR = '\n[[shape]]\nkind = "star"\nradius = 1\namplitude = 0.1\narms = 3\n'


def test_the_same_job_in_other_words_leaves_the_result_alone():
    run("run", write_job(SMALL))
    before = os.stat("job.h5")
    reworded = "# again\nprobes   = 257\n" + SMALL.replace("a = 3\nb = 2", "b = 2.0\na = 3")
    summary = run_json("run", write_job(reworded))
    assert (summary["computed"], summary["reused"]) == (0, 96)
    assert os.stat("job.h5").st_mtime_ns == before.st_mtime_ns
    assert run_json("status", "job.h5")["counts"] == summary["counts"]


def test_another_job_is_refused_unless_fresh():
    job = write_job(SMALL)
    run("run", job)
    before = Path("job.h5").read_bytes()
    assert "--extend" in run("run", job, "--set", "N=[12,20,33,48,50]", status=2).stderr
    for extend in ([], ["--extend"]):
        log = run("run", job, "--set", "N=[12,20,33]", *extend, status=2).stderr
        assert "N no longer has the value 48" in log
    assert Path("job.h5").read_bytes() == before
    assert sorted(os.listdir()) == ["job.h5", "job.toml"]
    assert run_json("run", job, "--set", "N=[12,20,33]", "--fresh")["computed"] == 72


@pytest.mark.parametrize("options", [[], ["--extend"], ["--shard", "0/2"]])
def test_a_job_whose_result_was_extended_is_told_that_it_holds_the_job(options):
    smaller = [write_job(SMALL), "--set", "N=[20, 33]", "--set", "max_digits=100"]
    run("run", *smaller)
    run("run", "job.toml", "--extend")
    before = Path("job.h5").read_bytes()
    log = run("run", *smaller, *options, status=2).stderr
    assert "job.h5 already holds this job" in log
    assert "--reuse job.h5" in log
    assert "--fresh" not in log
    assert Path("job.h5").read_bytes() == before
    assert run_json("run", *smaller, "-o", "part.h5", "--reuse", "job.h5")["computed"] == 0


def test_no_refusal_advises_fresh_and_its_advice_keeps_the_work():
    def refusal(*options):
        log = run("run", "job.toml", *options, status=2).stderr
        assert "fresh" not in log
        return log

    run("run", write_job(SMALL), "--set", "N=[20, 33]")
    assert "--reuse job.h5" in refusal("--set", "N=[20, 21]")
    assert "--reuse" not in refusal("--set", "probes=9", "--extend")
    run("run", "job.toml", "--shard", "0/2", "--extend")
    Path("job.h5").write_bytes(Path("job.h5").read_bytes()[:9000])
    assert "Move the file away" in refusal()
    Path("job.h5").rename("damaged.h5")
    assert run_json("run", "job.toml")["reused"] > 0
    Path("job.h5.journal").mkdir()
    Path("job.h5.journal/v2-0123456789abcdef.toml").touch()
    assert "Move" not in refusal()


def test_a_killed_fresh_run_keeps_the_old_result_and_goes_on_without_the_flag():
    run("run", write_job(SMALL))
    before = Path("job.h5").read_bytes()
    with running(write_job(ENDLESS), "--fresh"):
        wait_for_work("job.h5")
    assert Path("job.h5").read_bytes() == before
    assert stopped_run("job.toml")["reused"] > 0
    assert maps("job.h5")["status"].size == 200_000


@pytest.mark.parametrize(
    ("larger", "cells", "ranks"),
    [
        (SMALL.replace("[0.5, 1.5, 3]", "[3, 2, 0.5, 1.5]"), 128, 2),
        (SMALL.replace("[12, 20,", "[12, 16, 20,") + STAR, 180, None),
        ('phi_fil = [45, 0]\nscheme = ["bounded", "traditional"]\n' + SMALL, 384, None),
        (SMALL.replace("[12, 20,", "[20, 12,"), 96, None),
    ],
    ids=["filaments", "sizes and shapes", "new axes", "order"],
)
def test_extend_computes_only_new_cells_and_equals_a_fresh_run(larger, cells, ranks):
    run("run", write_job(SMALL))
    summary = run_json("run", write_job(larger), "--extend", ranks=ranks)
    assert (summary["computed"], summary["reused"]) == (cells - 96, 96)
    run("run", "job.toml", "-o", "fresh.h5")
    assert_same_bits("job.h5", "fresh.h5")


def test_an_extension_by_filaments_spans_units():
    job = write_job(ENDLESS.replace("[2, 3]", "{ from = 2, to = 3, count = 1501 }"))
    keys = ["--set", "N=[5,6]", "--set", "aux_ratio=0.9"]
    run("run", job, *keys)
    keys += ["--set", "phi_fil=[10,0]"]
    assert run_json("run", job, *keys, "--extend")["computed"] == 2 * 1501
    run("run", job, *keys, "-o", "fresh.h5")
    assert_same_bits("job.h5", "fresh.h5")


def test_a_stopped_extension_goes_on_without_the_flag():
    run("run", write_job(SMALL))
    larger = write_job(SMALL.replace("[0.5, 1.5, 3]", "[0.5, 1.5, 2, 3]"))
    stopped_run(larger, "--extend")
    assert (maps("job.h5")["status"] == PENDING).sum() == 32
    assert run_json("run", larger)["computed"] == 32
    run("run", larger, "-o", "fresh.h5")
    assert_same_bits("job.h5", "fresh.h5")


def test_a_cap_is_named_and_a_higher_one_solves_only_what_it_stopped():
    job = write_job(SMALL.replace("48]", "150]"))
    assert "max_digits = 16" in run("run", job, "--set", "max_digits=16").stderr
    capped = (maps("job.h5")["status"] == ROUNDOFF).sum()
    assert capped > 0
    summary = run_json("run", job, "--extend")
    assert (summary["computed"], summary["counts"]["roundoff"]) == (capped, 0)
    run("run", job, "-o", "fresh.h5")
    assert_same_bits("job.h5", "fresh.h5")


def test_a_result_and_a_journal_of_format_1_still_resume():
    stored = ROOT / "tests/data/format1"
    shutil.copytree(stored, ".", dirs_exist_ok=True)
    old = maps("stored.result")
    assert (old["status"] == OK).sum() == 4
    assert run_json("status", "stored.result")["done"] == 8  # the journal has four more
    summary = run_json("run", "stored.toml", "-o", "stored.result", "--extend")
    assert (summary["reused"], summary["computed"]) == (8, 4)
    new = maps("stored.result")
    assert (new["status"] == OK).all()
    assert (new["log10_error"][:, :2, :, :] == old["log10_error"]).all()
    run("run", "stored.toml", "-o", "fresh.h5")
    for name in ["log10_cond", "log10_error", "oscillation", "currents", "log10_potential_gain"]:
        assert new[name] == pytest.approx(maps("fresh.h5")[name], abs=0.04, nan_ok=True), name


def test_a_journal_of_a_later_format_is_refused():
    Path("job.h5.journal").mkdir()
    Path("job.h5.journal/v2-0123456789abcdef.toml").touch()
    assert "has format 2" in run("run", write_job(SMALL), status=2).stderr
