"""A run on another host is suspended, taken for dead, and wakes."""

import contextlib
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from conftest import PROGRAM, environment, run, run_json, write_job
from sweeps import (
    ENDLESS,
    PATIENCE,
    SMALL,
    assert_same_bits,
    ranks_of,
    stopped_run,
    wait_for_work,
    wait_until,
)

ELSEWHERE = ["unshare", "--map-root-user", "--pid", "--fork", "--kill-child", "--mount-proc"]
JOURNAL = Path("job.h5.journal")


@contextlib.contextmanager
def run_elsewhere(*options, stop_after=None):
    """Runs job.toml in its own pid namespace. Yields the process, and a way to find the run's id.

    With `stop_after`, strace suspends the run when that system call returns.
    """
    tracer = ["strace", "-o", "trace"]
    if not shutil.which("strace") or subprocess.run([*ELSEWHERE, *tracer, "true"]).returncode:
        pytest.skip("no pid namespace or no strace here")
    tracer += [f"--inject={stop_after}:signal=STOP"] if stop_after else []
    Path("trace").write_text("")
    words = [*ELSEWHERE, *tracer, PROGRAM, "run", "job.toml", *options]
    env = environment(1, ASAN_OPTIONS="detect_leaks=0")
    with subprocess.Popen(words, env=env, stderr=subprocess.PIPE, text=True) as process:

        def run_id():
            [strace] = ranks_of(process)
            return int(Path(f"/proc/{strace}/task/{strace}/children").read_text())

        try:
            yield process, run_id
        finally:
            process.kill()


def age_the_claim(run_id):
    """Once the run is suspended, this saves the 15 s that its successor would wait."""
    wait_until(lambda: "stopped by SIGSTOP" in Path("trace").read_text())
    [claim] = JOURNAL.glob("claim-*")
    threads = Path(f"/proc/{run_id()}/task")
    wait_until(lambda: all(t.read_text().split()[2] in "tT" for t in threads.glob("*/stat")))
    os.utime(claim, (0, 0))


def contents():
    return {path: path.read_bytes() for path in Path().glob("job.h5*/*") if path.is_file()} | {
        "result": Path("job.h5").read_bytes()
    }


def wake(process, run_id):
    before = contents()
    os.kill(run_id(), signal.SIGCONT)
    _, log = process.communicate(timeout=PATIENCE)
    assert process.returncode == 1
    assert "claim is gone" in log
    assert contents() == before


@pytest.mark.parametrize("moment", ["sync_file_range", "fdatasync:when=2"])
def test_a_run_that_wakes_in_its_final_write_changes_nothing(moment):
    run("run", write_job(SMALL), "-o", "whole.h5")
    with run_elsewhere("--set", "N=[12]", stop_after=moment) as first:
        age_the_claim(first[1])
        assert any(JOURNAL.glob("*.part"))
        assert run_json("run", "job.toml", "--extend")["computed"] == 72
        wake(*first)
    assert_same_bits("job.h5", "whole.h5")
    assert not JOURNAL.exists()


def test_a_run_that_wakes_while_it_clears_the_journal_leaves_its_successors():
    write_job(SMALL)
    with run_elsewhere(stop_after="rename:when=3") as first:
        age_the_claim(first[1])
        stopped_run("job.toml", "--fresh")
        assert any(JOURNAL.glob("*.toml"))
        wake(*first)


def test_a_run_that_wakes_while_it_solves_ends():
    write_job(ENDLESS)
    with run_elsewhere() as (process, run_id):
        wait_for_work("job.h5")
        os.kill(run_id(), signal.SIGSTOP)
        age_the_claim(run_id)
        stopped_run("job.toml")
        time.sleep(1)  # a run confirms its claim once a second
        wake(process, run_id)
