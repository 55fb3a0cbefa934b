"""The least N that reaches an error, as the command `tune` finds it."""

import json
import warnings
from typing import Any

from numpy.typing import ArrayLike

from . import _core
from ._arrays import real_number, real_numbers
from ._console import Console
from ._job import FileName, Job


def tune(
    job: FileName | None = None,
    *,
    error: ArrayLike | None = None,
    field_error: ArrayLike | None = None,
    max_cond: float | None = None,
    max_oscillation: float | None = None,
    max_n: int = _core.default_max_n,
    progress: bool = True,
    **keys: object,
) -> list[dict[str, Any]]:
    """Searches N, the auxiliary curve and the job's other axes, on all cores.

    >>> (row,) = tune(error=1e-10, shape={"kind": "ellipse", "a": 6, "b": 3}, fil_ratio=1.2)
    >>> n, depth = row["N"], row["aux_depth"]

    Args:
        job: A job file, which the keys override. Its N and auxiliary size are ignored.
        error: The largest error of the field on the whole wall, or several such errors.
        field_error: In place of `error`, the largest error at the points of the job's `at`. It
            needs `measure=["field"]`.
        max_cond: The largest condition number.
        max_oscillation: The largest oscillation, from 0 (smooth) to 1 (alternating).
        max_n: The largest N to try.
        progress: Whether to show progress and notes on standard error.
        keys: The job's keys, as for `sweep`.

    Returns:
        A row for each problem and error, as in the command's JSON. With several errors, the key
        "error" or "field_error" tells a problem's rows apart. Where nothing reaches it, "N" is
        None, and "closest" is the row that came nearest. "notes" lists what might mislead about
        the cell, such as an error inside a cavity that is far above the wall's. Under
        `placement="circle"`, "rho_aux" gives the sources, and "aux_depth" is None.

    Raises:
        InputError: The job or the goal is bad.
    """
    errors, field_errors = real_numbers(error, "error"), real_numbers(field_error, "field_error")
    if bool(errors) == bool(field_errors):
        raise _core.InputError("give error or field_error, and not both")
    limit = real_number(max_n, "max_n")
    if not (limit.is_integer() and abs(limit) <= 1e9):
        raise _core.InputError(f"max_n must be a whole number up to 10^9, not {max_n}")
    text, has_failed = _core.tune(
        Job(job, keys),
        errors,
        field_errors,
        None if max_cond is None else real_number(max_cond, "max_cond"),
        None if max_oscillation is None else real_number(max_oscillation, "max_oscillation"),
        int(limit),
        Console() if progress else None,
    )
    if has_failed:
        warnings.warn("some cells failed, so a smaller N may do", RuntimeWarning, stacklevel=2)
    rows: list[dict[str, Any]] = json.loads(text)
    return rows
