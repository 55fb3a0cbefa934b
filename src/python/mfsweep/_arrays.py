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
