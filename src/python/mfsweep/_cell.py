"""One cell, as the command `solve` gives it."""

import functools
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import complex_points, real_number
from ._console import Console
from ._job import FileName, Job

Reals = NDArray[np.float64]
Points = NDArray[np.complex128]
Values = NDArray[Any]  # float64, or with a wavenumber complex128


@dataclass(frozen=True)
class _UnreadReference:
    """It stands in a Field for the values of `reference`, until they are read."""

    cell: _core.KeptCell
    points: bytes
    shape: tuple[int, ...]

    def values(self) -> Values:
        return np.asarray(_core.reference(self.cell, self.points)).reshape(self.shape)


@dataclass(frozen=True, eq=False)
class Field:
    """The field at some points, in arrays of their shape. All is NaN behind the wall."""

    status: str
    """The cell's status at these points. "ok" vouches for the values."""
    scattered: Values
    total: Values
    reference: Values
    """The exact scattered field, found without the MFS. It is computed when first read."""
    Hx: Values
    Hy: Values
    scattered_text: NDArray[np.str_] | None = None
    """For an `error` under 1e-15, `scattered` with all its digits; for waves, its real part."""
    scattered_imag_text: NDArray[np.str_] | None = None
    """The same for the imaginary part, which only waves have."""

    def __getstate__(self) -> dict[str, Any]:
        """A pickle or a copy leaves `reference` unread."""
        state: dict[str, Any] = object.__getattribute__(self, "__dict__")
        return state

    if not TYPE_CHECKING:  # A type checker would accept any name for an attribute.

        def __getattribute__(self, name: str) -> Any:
            if name in ("reference", "__dict__"):  # vars() asks for the second
                state = self.__getstate__()
                if isinstance(unread := state.get("reference"), _UnreadReference):
                    state["reference"] = unread.values()
            return object.__getattribute__(self, name)


class Cell:
    """What `solve` returns. The measures are those of a result file, under the same names.

    A solve to an `error` has no one method, so the measures of the method are NaN.
    """

    shape: str
    """The shape's label."""
    shift: complex
    """What was added to an outline's points, so that they go around the origin."""
    N: int
    """The job's N, or after a solve to an `error`, the same as `unknowns`."""
    unknowns: int
    ring_sizes: list[int]
    """The number of sources of each ring: wall by wall, the inner ring first."""
    reached: bool | None
    """Whether `error` was reached. It is None without that argument."""
    error_estimate: float
    """With `error`, the largest error of the field, over max(1, its size); else NaN."""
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
    scattering_width: float
    """Like `extinction_width`, it needs a plane wave, and "far_field" in `measure`."""
    extinction_width: float
    log10_field_error: float
    """The largest error at the points of `at`. It is NaN unless `measure` has "field"."""
    sources: Points
    currents: Values
    """Rounded to double. Where they are huge, only `field` gives back their sum."""
    swing: Values
    log10_singular_values: Reals
    """Those of `matrix()` before its rounding, largest first. It is empty unless `keep` asks."""

    # These are empty unless `measure` asks for them.
    charge: Reals
    """One for each body. It is NaN for a cavity."""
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
    _answer: _core.KeptAnswer | None = None
    _kept: _core.KeptCell | None = None

    def __init__(self, values: dict[str, Any]) -> None:
        for name, value in values.items():
            setattr(self, name, np.asarray(value) if isinstance(value, _core.Numbers) else value)

    def __repr__(self) -> str:
        if self._answer is not None:
            return (
                f"<Cell {self.shape}, unknowns={self.unknowns}: reached={self.reached}, "
                f"error_estimate={self.error_estimate:.1e}>"
            )
        return (
            f"<Cell {self.shape}, N={self.N}: {self.status} with {self.digits} digits, "
            f"log10_cond={self.log10_cond:.2f}, log10_error={self.log10_error:.2f}>"
        )

    def _job_with_method(self, wanted: str) -> str:
        if self._answer is not None:
            raise _core.InputError(
                f"a solve to an error keeps no {wanted}; give N and a depth in place of error"
            )
        return self._toml

    @functools.cached_property
    def _depths(self) -> tuple[float, float, float]:
        return _core.depths(self._toml) if self._answer is None else (np.nan, np.nan, np.nan)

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
        """The point of each of the matrix's rows. A penetrable wall has its points twice."""
        return np.asarray(_core.collocation_points(self._job_with_method("collocation points")))

    def matrix(self) -> Values:
        """The matrix A, rounded to double, before any regularisation."""
        return np.asarray(_core.matrix(self._job_with_method("matrix")))

    def rhs(self) -> Values:
        """The right-hand side b with its noise, rounded to double."""
        return np.asarray(_core.rhs(self._job_with_method("right-hand side")))

    def field(self, z: ArrayLike) -> Field:
        """The field at the complex points `z`, an array of any shape.

        It evaluates the solution that the cell keeps. Only if that has too few digits for these
        points does it solve the cell again, with more.

        Raises:
            InputError: `z` is real, and may hold pairs of x and y.
        """
        points = complex_points(z)
        if self._answer is None and self._kept is None:  # a pickle of an earlier version
            self._kept = _core.KeptCell(self._toml)
        source = self._answer or self._kept
        assert source is not None
        status, rows, texts = _core.field(source, points.tobytes())
        if self.status == "ok" != status:
            message = f"the cell is ok, but with these points it is {status}"
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        scattered, total, hx, hy = (row.reshape(points.shape) for row in np.asarray(rows))
        is_complex = np.iscomplexobj(total)
        reference: Any
        if self._kept is None:
            reference = np.full(points.shape, complex(np.nan, np.nan) if is_complex else np.nan)
        else:
            reference = _UnreadReference(self._kept, points.tobytes(), points.shape)
        real = imag = None
        if texts:
            real, imag = (part.reshape(points.shape) for part in np.array(texts).T)
        return Field(
            status, scattered, total, reference, hx, hy, real, imag if is_complex else None
        )


@functools.lru_cache(maxsize=64)
def _say_once(notice: str) -> None:
    Console().say(notice)


def solve(job: FileName | None = None, *, error: float | None = None, **keys: object) -> Cell:
    """Solves one cell. A loop over one shape reuses its fit and its reference's factorization.

    >>> cell = solve(shape={"kind": "ellipse", "a": 6, "b": 3}, N=80, aux_ratio=0.8, fil_ratio=2)
    >>> cell.status
    'ok'
    >>> solve(shape={"kind": "ellipse", "a": 6, "b": 3}, fil_ratio=2, error=1e-10).reached
    True

    Args:
        job: A job file, which the keys override.
        error: The largest error of the field. The program then places the sources itself, and the
            job needs no N and no depth. If it is out of reach, a RuntimeWarning gives the cause,
            and the best answer is returned.
        keys: The job's keys, with one value for each axis. An outline may be given as
            `shape={"kind": "points", "points": array}`, a polygon as
            `shape={"kind": "vertices", "vertices": array}`, and several bodies as
            `shape={"body": [dict, ...]}`.

    Raises:
        InputError: The job is bad, has several cells, or puts the sources or the filament on the
            wrong side of the wall.
    """
    values = _core.solve(Job(job, keys), None if error is None else real_number(error, "error"))
    for notice in values.pop("_notices"):
        _say_once(notice)
    cell = Cell(values)
    if cell.reached is False:
        warnings.warn(cell.notes[0], RuntimeWarning, stacklevel=2)
    return cell
