"""Calls in a process that was forked while another thread was inside the engine.

A fork copies only the thread that asks for it. Locks that other threads held in the engine, in
HDF5, in FFTW or in the BLAS stay held in the child for ever. So such a child hands each call to a
new interpreter.
"""

import copyreg
import functools
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from . import _core

Result = TypeVar("Result")

fork_lock = threading.RLock()
"""A fork waits for it. Hold it during short steps that take Python's own locks, as imports do."""

has_stale_locks = False

_ENGINE_CALLS = (
    "sweep",
    "tune",
    "best",
    "solve",
    "field",
    "reference",
    "depths",
    "collocation_points",
    "matrix",
    "rhs",
)

_CHILD_SCRIPT = """
import pickle, sys
sys.path[:] = pickle.load(sys.stdin.buffer)
from mfsweep._fork import answer
answer()
"""


def call(function: Callable[..., Result], *arguments: object) -> Result:
    """`function(*arguments)`, in a new interpreter if this process cannot use the engine."""
    if not has_stale_locks:
        return function(*arguments)
    request = pickle.dumps(sys.path) + pickle.dumps((function, arguments))
    words = [sys.executable, "-c", _CHILD_SCRIPT]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdin is not None and process.stdout is not None
        process.stdin.write(request)
        process.stdin.flush()
        reply = process.stdout.read()
    if not reply:
        raise RuntimeError(f"the interpreter for this call ended with status {process.returncode}")
    result: Result
    result, error = pickle.loads(reply)
    if error is not None:
        raise error
    return result


def answer() -> None:
    """The new interpreter's side of `call`."""

    def end_with_caller() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(1)

    def as_array(numbers: _core.Numbers) -> Any:
        return np.asarray, (np.asarray(numbers),)

    function, arguments = pickle.load(sys.stdin.buffer)
    threading.Thread(target=end_with_caller, daemon=True).start()
    copyreg.pickle(_core.Numbers, as_array)
    reply: tuple[object, Exception | None]
    try:
        reply = function(*arguments), None
    except Exception as error:
        reply = None, error
    sys.stdout.buffer.write(pickle.dumps(reply))


def _call_engine(name: str, *arguments: object) -> Any:
    return getattr(_core, name)(*arguments)


def _after_fork_in_child() -> None:
    global has_stale_locks
    if _core.is_busy():
        has_stale_locks = True
        for name in _ENGINE_CALLS:
            setattr(_core, name, functools.partial(call, _call_engine, name))
    fork_lock.release()


os.register_at_fork(
    before=fork_lock.acquire,
    after_in_parent=fork_lock.release,
    after_in_child=_after_fork_in_child,
)
