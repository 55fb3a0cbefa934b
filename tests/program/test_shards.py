"""`run --shard`: several runs, one result."""

import contextlib
import json
import os
import random
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from conftest import command, environment, run, run_json, write_job
from sweeps import (
    ENDLESS,
    PATIENCE,
    SMALL,
    assert_same_bits,
    kill_with_ranks,
    processor_seconds,
    ranks_of,
    running,
    wait_for_processor_time,
    wait_for_work,
    wait_until,
)

RESULT, JOURNAL = Path("job.h5"), Path("job.h5.journal")


@pytest.fixture
def whole():
    run("run", write_job(SMALL), "-o", "whole.h5")
    return "whole.h5"


def shard(index, of, *options, **settings):
    return run_json("run", "job.toml", "--shard", f"{index}/{of}", *options, **settings)


def together(stack, indices, of, *options):
    return [
        stack.enter_context(running("job.toml", "--shard", f"{i}/{of}", *options, threads=1))
        for i in indices
    ]


@contextlib.contextmanager
def suspended_shard(call, share, *options):
    """A shard that strace has suspended after a system call. Yields its id and a way to end it."""
    if not shutil.which("strace") or subprocess.run(["strace", "-o", "trace", "true"]).returncode:
        pytest.skip("no strace here")
    words = ["strace", "-o", "trace", f"--inject={call}:signal=STOP"]
    words += command("run", "job.toml", "--shard", share, "--json", *options)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    env = environment(1, ASAN_OPTIONS="detect_leaks=0")
    with subprocess.Popen(words, env=env, **pipes) as tracer:

        def resume():
            os.kill(process, signal.SIGCONT)
            out, log = tracer.communicate(timeout=PATIENCE)
            assert tracer.returncode == 0, log
            return json.loads(out)

        try:
            wait_until(lambda: "stopped by SIGSTOP" in Path("trace").read_text())
            [process] = ranks_of(tracer)
            yield process, resume
        finally:
            if tracer.poll() is None:
                kill_with_ranks(tracer)


def test_each_shard_counts_its_share_and_the_last_writes(whole):
    first, second = shard(2, 3), shard(0, 3, ranks=2)
    assert not RESULT.exists()
    assert not first["written"]
    assert first["cells"] == first["computed"] == sum(first["counts"].values())
    status = run_json("status", RESULT)
    left = 96 - first["cells"] - second["cells"]
    assert status["done"] == 96 - left
    assert status["shards"] == [
        {"shard": i, "of": 3, "cells": cells, "done": 0 if i == 1 else cells, "running": False}
        for i, cells in enumerate([second["cells"], left, first["cells"]])
    ]
    assert f"shard 1/3: 0 of {left} cells done" in run("status", RESULT).stdout
    assert shard(2, 3)["reused"] == first["cells"]

    last = shard(1, 3)
    assert (last["computed"], last["written"]) == (left, True)
    assert_same_bits(RESULT, whole)
    written = RESULT.stat()
    again = shard(1, 3)
    assert (again["computed"], again["written"]) == (0, False)
    assert RESULT.stat().st_ino == written.st_ino
    assert not JOURNAL.exists()


def test_a_plain_run_or_another_count_solves_what_is_missing(whole):
    done = shard(1, 4)["cells"]
    shutil.copytree(JOURNAL, "plain.h5.journal")
    assert run_json("run", "job.toml", "-o", "plain.h5")["computed"] == 96 - done
    assert sum(shard(i, 3)["computed"] for i in range(3)) == 96 - done
    for result in (RESULT, "plain.h5"):
        assert_same_bits(result, whole)
        assert not Path(f"{result}.journal").exists()


def test_shares_may_be_empty_or_cut_through_a_matrix():
    job = "N = 8\naux_ratio = 0.5\nnoise = [0, 0.1]\nfil_ratio = {from = 2, to = 3, count = 2100}\n"
    run("run", write_job(job + SMALL[SMALL.rindex("[[shape]]") :]), "-o", "whole.h5")
    assert [shard(i, 4)["cells"] for i in range(4)] == [1400, 1400, 1400, 0]
    assert_same_bits(RESULT, "whole.h5")


def test_of_shards_that_end_together_one_writes(whole):
    for _ in range(4):
        writers = 0
        with contextlib.ExitStack() as stack:
            for process in together(stack, range(6), 6, "--json"):
                out, log = process.communicate(timeout=PATIENCE)
                assert process.returncode == 0, log
                writers += json.loads(out)["written"]
        assert writers == 1
        assert_same_bits(RESULT, whole)
        assert not JOURNAL.exists()
        RESULT.unlink()


def test_shards_that_are_killed_at_random_end_in_the_same_bits():
    write_job(ENDLESS.replace("to = 15000", "to = 5040"))
    seconds = processor_seconds("run", "job.toml", "-o", "whole.h5", threads=1)
    dice = random.Random(1)
    left, kills = [0, 1, 2], 0
    while left:
        with contextlib.ExitStack() as stack:
            processes = dict(zip(left, together(stack, left, 3), strict=True))
            for index in dice.sample(left, len(left)):
                process = processes[index]
                if kills < 9:
                    wait_for_processor_time(process, dice.uniform(0, seconds / 6))
                    kill_with_ranks(process)
                else:
                    process.communicate(timeout=PATIENCE)
                assert process.returncode in (0, -signal.SIGKILL)
                kills += process.returncode != 0
        left = [index for index in left if processes[index].returncode != 0]
    assert kills > 0
    assert_same_bits(RESULT, "whole.h5")
    assert not JOURNAL.exists()


def test_a_live_shard_keeps_out_its_twin_and_a_plain_run_but_no_fellow():
    write_job(ENDLESS)
    with running("job.toml", "--shard", "0/2", threads=1) as first:
        wait_for_work(RESULT)
        for options in (["--shard", "0/2"], []):
            assert "another run is working" in run("run", "job.toml", *options, status=2).stderr
        other = run("run", "job.toml", "--shard", "1/2", "--set", "probes=9", status=2)
        assert "probes" in other.stderr
        assert [each["running"] for each in run_json("status", RESULT)["shards"]] == [True, False]
        with running("job.toml", "--shard", "1/2", threads=1) as second:
            wait_until(lambda: run_json("status", RESULT)["shards"][1]["done"] > 0)
            for process in (first, second):
                process.terminate()
                assert process.wait(PATIENCE) == 3
    assert not RESULT.exists()
    assert all(each["done"] > 0 for each in run_json("status", RESULT)["shards"])


def test_of_two_jobs_that_start_together_one_is_refused():
    write_job(SMALL)
    with contextlib.ExitStack() as stack:
        processes = together(stack, [0], 3) + together(stack, [1], 3, "--set", "probes=9")
        assert sorted(process.wait(PATIENCE) for process in processes) == [0, 2]
    assert run_json("status", RESULT)["done"] > 0


def test_shards_extend_a_result(whole):
    run("run", "job.toml", "--set", "N=[20, 33]")
    assert sum(shard(i, 2, "--extend")["computed"] for i in range(2)) == 48
    assert_same_bits(RESULT, whole)


@pytest.mark.parametrize(
    ("call", "activity"),
    [("fdatasync:when=1", "saving the job"), ("sync_file_range", "writing the result")],
)
@pytest.mark.parametrize("is_killed", [False, True])
def test_a_shard_names_the_suspended_one_for_which_it_waits(whole, call, activity, is_killed):
    if activity == "writing the result":
        shard(1, 2)
    with (
        suspended_shard(call, "0/2") as (holder, resume),
        open("log", "w") as log,
        running("job.toml", "--shard", "1/2", stderr=log) as waiting,
    ):
        wait_until(lambda: activity in Path("log").read_text())
        os.kill(holder, signal.SIGKILL) if is_killed else resume()
        assert waiting.wait(PATIENCE) == 0
    assert Path("log").read_text().count(f"waiting for process {holder} on ") == 1
    shard(0, 2)
    assert_same_bits(RESULT, whole)


@pytest.mark.parametrize("beside", [3, 1])
def test_an_extension_beside_a_live_shard_of_the_smaller_job_keeps_its_work(whole, beside):
    # Its second rename saves the count of the shards, and comes before it solves.
    with suspended_shard("rename:when=2", "0/2", "--set", "N=[20, 33]") as (_, resume):
        assert not any(shard(i, 3, "--extend")["written"] for i in range(beside))
        done = run_json("status", RESULT)["done"]
        assert resume()["written"] == (beside == 3)
    if beside < 3:
        assert run_json("status", RESULT)["done"] > done
        assert sum(shard(i, 3)["written"] for i in (1, 2)) == 1
    assert_same_bits(RESULT, whole)
    assert not JOURNAL.exists()


@pytest.mark.parametrize("text", ["4/4", "-1/4", "0/0", "1", "1/2/3", "a/b", "", "0/99999999999"])
def test_a_bad_shard_is_refused(text):
    assert "--shard" in run("run", write_job(SMALL), "--shard", text, status=2).stderr
    assert not JOURNAL.exists()


def test_a_shard_drops_nobodys_work():
    log = run("run", write_job(SMALL), "--shard", "0/2", "--fresh", status=2).stderr
    assert "exclude each other" in log
