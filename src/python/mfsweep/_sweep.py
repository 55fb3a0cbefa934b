"""A grid of cells, as the command `run` computes it."""

from __future__ import annotations

import contextlib
import importlib
import os
import subprocess
import sys
import tempfile
import threading
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING

from . import _core, _fork
from ._console import Console
from ._job import FileName, Job, file_name

if TYPE_CHECKING:
    import xarray

_MAX_LOADED_BYTES = 1 << 30

# A sweep takes all cores, and HDF5 may serve only one thread.
result_lock = threading.RLock()


def _reset_lock() -> None:
    global result_lock
    result_lock = threading.RLock()


os.register_at_fork(after_in_child=_reset_lock)

# This script loads only the engine, without the package and NumPy.
_CHECK = """
import importlib.util, os, sys
core = importlib.util.module_from_spec(importlib.util.spec_from_file_location("_core", sys.argv[1]))
core.__loader__.exec_module(core)
sys.stdout.buffer.write(core.fault_of_result(os.fsencode(sys.argv[2])))
"""


def require_intact(result: bytes, advice: str = "") -> None:
    """HDF5 can crash on a damaged file, so another process opens it first."""
    if not os.path.isfile(result) or not sys.executable:
        return
    words: list[str | bytes] = [sys.executable, "-I", "-S", "-c", _CHECK, _core.__file__, result]
    with _fork.fork_lock:  # a forked child would keep the pipes open
        fault = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True).stdout
    if fault:
        raise _core.InputError(fault.decode(errors="replace") + advice)


def _open_result(path: str, lazily: bool) -> xarray.Dataset:
    """h5py locks a file that it opens by name, which some network file systems refuse."""
    import xarray

    if lazily:
        with contextlib.suppress(OSError):  # dask can pickle only a file opened by name.
            return xarray.open_dataset(path, engine="h5netcdf")
        return xarray.open_dataset(open(path, "rb"), engine="h5netcdf")
    with open(path, "rb") as file:
        maps = xarray.load_dataset(file, engine="h5netcdf")
    maps.encoding["source"] = path
    for variable in maps.variables.values():
        variable.encoding["source"] = path
    return maps


def sweep(
    job: FileName | None = None,
    *,
    output: FileName | None = None,
    fresh: bool = False,
    extend: bool = False,
    reuse: FileName | Iterable[FileName] = (),
    progress: bool = True,
    **keys: object,
) -> xarray.Dataset:
    """Solves every cell of a job on all cores, and returns its maps.

    >>> egg = {"kind": "ellipse", "a": 6, "b": 3}
    >>> maps = sweep(shape=egg, N=range(20, 201, 20), aux_ratio=[0.7, 0.8], fil_ratio=2)
    >>> error = maps.log10_error.where(maps.status == 0)

    Args:
        job: A job file, which the keys override.
        output: The result's file. Work is saved as it is done, also on Ctrl-C, and the next call
            goes on from there. Without it, nothing is kept.
        fresh: Start again, and replace any result.
        extend: Add to the result of a smaller job.
        reuse: Other results, whose finished cells are taken over.
        progress: Whether to show progress and notes on standard error.
        keys: The job's keys. An axis is a number, a sequence, an array, or a dict such as
            `{"from": 0.6, "to": 0.9, "count": 31}`. `shape` is a dict or a list of them.

    Raises:
        InputError: The job is bad, or `output` holds another.
    """
    with _fork.fork_lock:
        importlib.import_module("xarray")  # It takes a second, so it is imported only here.

    if fresh and extend:
        raise _core.InputError("fresh and extend exclude each other")
    request = Job(job, keys)
    several = [reuse] if isinstance(reuse, str | bytes | os.PathLike) else reuse
    reused = [file_name(other, "reuse") for other in several]
    with result_lock, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        scratch = os.path.join(folder, "maps.h5")
        result = file_name(scratch if output is None else output, "output")
        if not fresh:
            require_intact(result, ". Move the file away, or use another output")
        for other in reused:
            require_intact(other)
        console = Console(omit=scratch + ": ") if progress else None
        is_kept = output is not None
        if failed := _core.sweep(request, result, is_kept, fresh, extend, reused, console):
            cells = "cell" if failed == 1 else "cells"
            warnings.warn(f"{failed} {cells} failed", RuntimeWarning, stacklevel=2)
        is_large = os.path.getsize(result) > _MAX_LOADED_BYTES
        lazily = is_kept and is_large and not _fork.has_stale_locks
        with _fork.fork_lock:
            return _fork.call(_open_result, os.path.abspath(os.fsdecode(result)), lazily)
