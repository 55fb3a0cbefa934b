"""Arguments as arrays of numbers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._core import InputError


def number_array(value: object, role: str) -> NDArray[Any]:
    """Real or complex numbers; NaN where they are masked."""
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise InputError(f"{role} must be numeric: {error}") from None
    if array.dtype.kind not in "iufc":
        raise InputError(f"{role} must be numeric, not of type {array.dtype.name}")
    return np.where(value.mask, np.nan, array) if isinstance(value, np.ma.MaskedArray) else array


def real_number(value: object, role: str) -> float:
    array = number_array(value, role)
    if array.ndim != 0 or array.dtype.kind == "c":
        raise InputError(f"{role} must be one real number")
    return float(array)


def real_numbers(value: object, role: str) -> list[float]:
    """One real number or several, as a list. None gives an empty list."""
    array = number_array([] if value is None else value, role)
    if array.ndim > 1 or array.dtype.kind == "c":
        raise InputError(f"{role} must be one real number, or a list of them")
    return [float(number) for number in array.ravel()]


def complex_points(z: object) -> NDArray[np.complex128]:
    """Points x + iy. A real array that may hold pairs of x and y is refused."""
    points = number_array(z, "z")
    has_pairs = points.ndim > 1 and 2 in (points.shape[0], points.shape[-1])
    if points.dtype.kind != "c" and (has_pairs or hasattr(z, "columns")):
        raise InputError(
            f"z is real and of shape {points.shape}, so it may hold x and y; give the complex "
            "points x + 1j * y, or z + 0j for points on the x axis"
        )
    return points.astype(np.complex128)
