"""Jobs and helpers for the tests of `run` and `status`."""

import contextlib
import os
import signal
import time
from pathlib import Path

import h5py
import numpy as np
from conftest import run_json, start

OK, ROUNDOFF, INVALID_AUX, INVALID_FILAMENT, SINGULAR, FAILED, PENDING = range(7)

# Without this, mpirun sleeps for two seconds after any exit status but 0.
PROMPT_MPIRUN = {"OMPI_MCA_odls_base_sigkill_timeout": "0"}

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


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)
    return value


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
