"""A stop takes effect in every phase, and a silent rank holds up nobody."""

import contextlib
import os
import re
import signal
from pathlib import Path

import h5py
import numpy as np
from conftest import run, write_job
from sweeps import (
    ENDLESS,
    OK,
    PATIENCE,
    SMALL,
    assert_same_bits,
    cell_files,
    maps,
    processor_seconds,
    ranks_of,
    running,
    stopped_run,
    wait_for_work,
    wait_until,
)

NO_VALID_FILAMENT = """
N = 20
aux_ratio = 0.9
fil_ratio = 0.5
phi_fil = { from = 0, to = 359, count = 100000000 }
[[shape]]
kind = "kite"
size = 1
"""

# Seconds of `critical_aux`. The star has no such auxiliary curve, so the cells are quick.
MANY_CRITICAL = """
N = 4
aux_ratio = 0.5
fil_ratio = { from = 1.5, to = 3, count = 20 }
phi_fil = { from = 0, to = 359, count = 600 }
[[shape]]
kind = "star"
radius = 1
amplitude = 0.01
arms = 50
[[shape]]
kind = "circle"
radius = 1
"""


def rank_id(launcher, rank):
    mark = f"OMPI_COMM_WORLD_RANK={rank}\0".encode()
    ids = [id for id in ranks_of(launcher) if mark in Path(f"/proc/{id}/environ").read_bytes()]
    return ids[0] if ids else None


def test_a_stop_while_the_job_is_checked():
    def stopped_after_loading():
        answer = run("run", write_job(NO_VALID_FILAMENT), "--max-time=0", "--json", status=3)
        return "while loading" not in answer.stderr and answer

    answer = wait_until(stopped_after_loading)
    assert "stopped by --max-time while checking the job" in answer.stderr
    assert '"computed": 0' in answer.stdout
    assert os.listdir() == ["job.toml"]


def test_a_signal_to_any_rank_stops_the_loading():
    os.mkfifo("job.toml")
    with running("job.toml", ranks=2) as launcher, open("job.toml", "w"):
        os.kill(rank_id(launcher, 1), signal.SIGTERM)
        _, log = launcher.communicate(timeout=PATIENCE)
    assert launcher.returncode == 3
    assert "stopped by SIGTERM while loading the job" in log


def test_a_stop_while_the_journal_is_read():
    def reads(process, file):
        with contextlib.suppress(OSError):
            return any(
                each.readlink() == file for each in Path(f"/proc/{process.pid}/fd").iterdir()
            )

    with running(write_job(ENDLESS)):
        wait_for_work("job.h5")
    [cells] = cell_files("job.h5")
    os.truncate(cells, 1 << 40)  # a hole, which is searched for records
    with running("job.toml") as process:
        wait_until(lambda: reads(process, cells.resolve()))
        process.terminate()
        _, log = process.communicate(timeout=PATIENCE)
    assert process.returncode == 3
    assert "stopped by SIGTERM while reading the saved work" in log
    assert not any(Path("job.h5.journal").glob("claim-*"))


def test_critical_values_are_kept_at_a_stop_and_whole_in_the_end():
    def known():
        with h5py.File("job.h5") as file:
            pending = file.attrs.get("critical_pending", 0)
            depths = file["critical_depth"][()].ravel()
        assert np.isnan(depths[depths.size - pending :]).all()
        return depths.size - pending

    job = write_job(MANY_CRITICAL)
    log = stopped_run(job, threads=1)["log"]
    first = known()
    assert ("values of critical_aux" in log) == (first < 24000)
    wait_until(lambda: first == 24000 or (stopped_run(job, threads=1) and known() != first))
    assert first == 24000 or known() > first
    run("run", job)
    assert known() == 24000
    run("run", job, "-o", "whole.h5")
    assert_same_bits("job.h5", "whole.h5")


def test_a_star_with_thousands_of_arms_loads_at_once():
    star = SMALL.partition("[[shape]]")[0] + '[[shape]]\nkind = "star"\nradius = 1\n'
    job = write_job(star + "amplitude = 0.2\narms = 4095\n")
    assert stopped_run(job, "--set", "aux_ratio=0.5", "--set", "placement=scaled")["cells"] == 12
    assert processor_seconds("status", "job.h5") < 10


def test_a_suspended_rank_is_named_and_the_others_write_and_end():
    with running(write_job(ENDLESS), ranks=3, threads=1) as launcher:
        wait_for_work("job.h5", files=3)
        os.kill(rank_id(launcher, 2), signal.SIGSTOP)
        os.kill(rank_id(launcher, 1), signal.SIGUSR1)
        _, log = launcher.communicate(timeout=PATIENCE)
    assert launcher.returncode == 3
    assert re.search("suspended or cut off: .*rank 2 on ", log)
    assert "stopped by SIGUSR1" in log
    assert (maps("job.h5")["status"] == OK).any()


def test_a_rank_that_is_silent_from_the_start_needs_no_stop():
    os.mkfifo("job.toml")
    with running("job.toml", ranks=3, threads=1) as launcher:
        with open("job.toml", "w") as job:
            os.kill(wait_until(lambda: rank_id(launcher, 1)), signal.SIGSTOP)
            job.write(SMALL)
        out, log = launcher.communicate(timeout=PATIENCE)
    assert launcher.returncode == 0
    assert "suspended or cut off: rank 1 on " in log
    assert "96 computed" in out
