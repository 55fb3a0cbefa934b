"""The eigenvalues of cavities and their modes, as the command `eigenvalues` finds them."""

import json
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import complex_points, number_array, real_number
from ._console import Console
from ._job import FileName, Job


class Modes:
    """The modes of one eigenvalue. They are real and orthogonal, and each has unit norm."""

    def __init__(self, kept: _core.KeptModes) -> None:
        self._kept = kept

    def __call__(self, z: ArrayLike) -> NDArray[np.float64]:
        """The values at the complex points `z`, of shape (multiplicity, *z.shape).

        They are NaN behind a wall. The integral of a mode's square over the cavity is 1.

        Raises:
            InputError: `z` is real, and may hold pairs of x and y.
        """
        points = complex_points(z)
        values = np.asarray(self._kept.values(points.tobytes()))
        return values.reshape((len(values), *points.shape))

    def __repr__(self) -> str:
        return "<modes: call with complex points>"


def eigenvalues(
    job: FileName | None = None,
    *,
    wavenumber: ArrayLike,
    error: float = _core.default_eigenvalue_error,
    progress: bool = True,
    **keys: object,
) -> list[dict[str, Any]]:
    """Finds every k in a range at which -Laplace(u) = k^2 u has a solution in a cavity.

    >>> disc = {"kind": "circle", "radius": 1}
    >>> rows = eigenvalues(wavenumber=(0, 6), wall="dirichlet", shape=disc)
    >>> k, centre = rows[0]["wavenumber"], rows[0]["modes"](0j)[0]

    Args:
        job: A job file, which the keys override. It needs only its shapes and walls.
        wavenumber: The range (K1, K2), ends included.
        error: The largest relative error of k^2.
        progress: Whether to show progress and notes on standard error.
        keys: The job's keys, as for `sweep`.

    Returns:
        A row for each distinct k of each shape, as in the command's JSON, and with its `Modes`
        under "modes". A RuntimeWarning tells if a row has not "reached" the error, or if the count
        strays from Weyl's law.

    Raises:
        InputError: The job, the range or the error is bad.
    """
    ends = number_array(wavenumber, "wavenumber")
    if ends.shape != (2,) or ends.dtype.kind == "c":
        raise _core.InputError("wavenumber must be a range of two real numbers, such as (0, 10)")
    text, modes, notes = _core.eigenvalues(
        Job(job, keys),
        float(ends[0]),
        float(ends[1]),
        real_number(error, "error"),
        Console() if progress else None,
    )
    for note in notes:
        warnings.warn(note, RuntimeWarning, stacklevel=2)
    rows: list[dict[str, Any]] = json.loads(text)
    for row, kept in zip(rows, modes, strict=True):
        row["modes"] = Modes(kept)
    return rows
