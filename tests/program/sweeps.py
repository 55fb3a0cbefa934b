"""Jobs and helpers for the tests of `run` and `status`."""

import contextlib
import json
import os
import resource
import signal
import time
from pathlib import Path

import h5py
import numpy as np
from conftest import run, run_json, start

OK, ROUNDOFF, INVALID_AUX, INVALID_FILAMENT, SINGULAR, FAILED, PENDING = range(7)

# Without this, mpirun sleeps for two seconds after any exit status but 0.
PROMPT_MPIRUN = {"OMPI_MCA_odls_base_sigkill_timeout": "0"}

# Seconds after which a process counts as hung. No test measures by it.
PATIENCE = 300

# 96 cells: closed forms and matrices, several rungs, and both kinds of invalid cell.
SMALL = """
N = [12, 20, 33, 48]
aux_ratio = [0.62, 0.8, 0.9, 1.1]
fil_ratio = [0.5, 1.5, 3]

[[shape]]
kind = "circle"
radius = 2

[[shape]]
name = "egg"
kind = "ellipse"
a = 3
b = 2
"""

# Many minutes of quick cells.
ENDLESS = """
N = { from = 5001, to = 15000, step = 1 }
aux_ratio = { from = 0.99, to = 0.999, count = 10 }
fil_ratio = [2, 3]

[[shape]]
kind = "circle"
radius = 1
"""


def maps(path):
    with h5py.File(path) as file:
        return {name: file[name][()] for name in file}


def assert_same_bits(path, other):
    ours, theirs = maps(path), maps(other)
    assert list(ours) == list(theirs)
    for name, values in ours.items():
        if values.dtype == object:
            assert list(values) == list(theirs[name]), name
        else:
            np.testing.assert_array_equal(values, theirs[name], name)
            assert values.tobytes() == theirs[name].tobytes(), name


def wait_until(condition, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)
    return value


def stopped_run(*args, max_time="0", **options):
    """The summary of a run that --max-time stops after it has read the saved work.

    On a slow machine the stop may come before that. The run then asks to be run again, and is.
    """

    def attempt():
        answer = run("run", *args, "--max-time", max_time, "--json", status=3, **options)
        summary = json.loads(answer.stdout)
        return summary["cells"] is not None and summary | {"log": answer.stderr}

    return wait_until(attempt)


def processor_seconds(*args, **options):
    """Runs the program to its end, and returns the processor time that it took."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run(*args, **options)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def wait_for_processor_time(process, seconds):
    """Returns when the process and its children have used this much, or it has ended."""

    def used():
        ticks = 0
        for each in [process.pid, *ranks_of(process)]:
            with contextlib.suppress(OSError):
                ticks += sum(map(int, Path(f"/proc/{each}/stat").read_text().split()[13:15]))
        return ticks / os.sysconf("SC_CLK_TCK")

    wait_until(lambda: process.poll() is not None or used() >= seconds)


def cell_files(result):
    return sorted(Path(f"{result}.journal").glob("*.cells"))


def wait_for_work(result, files=1):
    wait_until(lambda: len(cell_files(result)) >= files)
    wait_until(lambda: run_json("status", result)["done"] > 0)


def ranks_of(launcher):
    """The process ids of the launcher's children."""
    ids = []
    for children in Path(f"/proc/{launcher.pid}/task").glob("*/children"):
        with contextlib.suppress(OSError):
            ids += map(int, children.read_text().split())
    return sorted(ids)


def kill_with_ranks(process):
    """KILL for the program, or for mpirun and its ranks. Returns when all have gone."""
    process.send_signal(signal.SIGSTOP)  # so that it starts no more, and reaps none
    if process.returncode is None:
        for rank in ranks_of(process):
            with contextlib.suppress(ProcessLookupError):
                os.kill(rank, signal.SIGKILL)
    process.kill()
    process.communicate()  # the ranks hold its pipes


@contextlib.contextmanager
def running(*args, **options):
    """A run in the background, which does not outlive the block."""
    process = start("run", *args, env=PROMPT_MPIRUN | options.pop("env", {}), **options)
    try:
        yield process
    finally:
        if process.poll() is None:
            kill_with_ranks(process)
