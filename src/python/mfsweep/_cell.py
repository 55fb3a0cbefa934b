"""One cell, as the command `solve` gives it."""

import functools
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import number_array
from ._console import Console
from ._job import FileName, Job

Reals = NDArray[np.float64]
Points = NDArray[np.complex128]
Values = NDArray[Any]  # float64, or with a wavenumber complex128


@dataclass(frozen=True, eq=False)
class Field:
    """The field at some points, in arrays of their shape. All is NaN behind the wall."""

    status: str
    """The cell's status when solved with these points. "ok" vouches for the values."""
    scattered: Values
    total: Values
    reference: Values
    """The exact scattered potential, found without the MFS."""
    Hx: Values
    Hy: Values


class Cell:
    """What `solve` returns. The measures are those of a result file, under the same names."""

    shape: str
    """The shape's label."""
    shift: complex
    """What was added to an outline's points, so that they go around the origin."""
    N: int
    status: str
    """"ok" if the measures are vouched for; else "roundoff" or "singular"."""
    notes: list[str]
    """What "ok" does not vouch for, such as a large error, or too few probes."""
    cond_status: str
    cap: str
    path: str
    digits: int
    log10_cond: float
    log10_cond_eff: float
    log10_error: float
    log10_residual: float
    log10_current_max: float
    log10_current_mean: float
    log10_current_swing: float
    oscillation: float
    log10_offset: float
    log10_reference_error: float
    force_x: float
    force_y: float
    log10_field_error: float
    """The largest error at the points of `at`. It is NaN unless `measure` has "field"."""
    sources: Points
    currents: Values
    """Rounded to double. Where they are huge, only `field` gives back their sum."""
    swing: Values

    # These are empty unless `measure` asks for them.
    far_angle: Reals
    far_field: NDArray[np.complex128]
    echo_width: Reals
    at: Points
    """The points of the job's `at`, unless they are a grid."""
    field_at: Reals
    """The total field there, or for waves its real part. It is NaN behind the wall."""
    field_at_imag: Reals
    """Its imaginary part, which only waves have."""
    observe: Reals
    log10_roundoff_current: Reals
    log10_roundoff_potential: Reals
    log10_potential_gain: Reals

    _toml: str

    def __init__(self, values: dict[str, Any]) -> None:
        for name, value in values.items():
            setattr(self, name, np.asarray(value) if isinstance(value, _core.Numbers) else value)

    def __repr__(self) -> str:
        return (
            f"<Cell {self.shape}, N={self.N}: {self.status} with {self.digits} digits, "
            f"log10_cond={self.log10_cond:.2f}, log10_error={self.log10_error:.2f}>"
        )

    @functools.cached_property
    def _depths(self) -> tuple[float, float, float]:
        return _core.depths(self._toml)

    @property
    def depth(self) -> float:
        """The depth of the sources. It is NaN under `placement="circle"`."""
        return self._depths[0]

    @property
    def critical_depth(self) -> float:
        """The depth beyond which the currents diverge, or NaN where no theory gives it."""
        return self._depths[1]

    @property
    def critical_aux(self) -> float:
        """That critical size on the scale of the job's auxiliary key, or NaN."""
        return self._depths[2]

    @functools.cached_property
    def collocation_points(self) -> Points:
        """The M points of the wall, in the order of the matrix's rows."""
        return np.asarray(_core.collocation_points(self._toml))

    def matrix(self) -> Values:
        """The M x N matrix A, rounded to double, before any regularisation."""
        return np.asarray(_core.matrix(self._toml))

    def rhs(self) -> Values:
        """The right-hand side b with its noise, rounded to double."""
        return np.asarray(_core.rhs(self._toml))

    def field(self, z: ArrayLike) -> Field:
        """The field at the complex points `z`, an array of any shape.

        Each call solves the cell again, with the digits that its points need.

        Raises:
            InputError: `z` is real, and may hold pairs of x and y.
        """
        points = number_array(z, "z")
        has_pairs = points.ndim > 1 and 2 in (points.shape[0], points.shape[-1])
        if points.dtype.kind != "c" and (has_pairs or hasattr(z, "columns")):
            raise _core.InputError(
                f"z is real and of shape {points.shape}, so it may hold x and y; give the complex "
                "points x + 1j * y, or z + 0j for points on the x axis"
            )
        points = points.astype(np.complex128)
        status, rows = _core.field(self._toml, points.tobytes())
        if self.status == "ok" != status:
            message = f"the cell is ok, but with these points it is {status}"
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        return Field(status, *(row.reshape(points.shape) for row in np.asarray(rows)))


@functools.lru_cache(maxsize=64)
def _say_once(notice: str) -> None:
    Console().say(notice)


def solve(job: FileName | None = None, **keys: object) -> Cell:
    """Solves one cell. A loop over one shape reuses its fit and its reference.

    >>> cell = solve(shape={"kind": "ellipse", "a": 6, "b": 3}, N=80, aux_ratio=0.8, fil_ratio=2)
    >>> cell.status
    'ok'

    Args:
        job: A job file, which the keys override.
        keys: The job's keys, with one value for each axis. An outline may be given as
            `shape={"kind": "points", "points": array}`.

    Raises:
        InputError: The job is bad, has several cells, or puts the sources or the filament on the
            wrong side of the wall.
    """
    values = _core.solve(Job(job, keys))
    for notice in values.pop("_notices"):
        _say_once(notice)
    return Cell(values)
