"""Points in Python as the text of an outline file, so that the program's own reader takes them."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import number_array
from ._core import InputError


def outline_text(points: object) -> str:
    if columns := _named_columns(points):
        header = ",".join(re.sub(r"\W+", "_", name) or "_" for name in columns)
        return f"# {header}\n{_lines(columns.values())}"
    return _lines(_two_columns(points))


def point_pairs(points: object, key: str) -> list[list[float]]:
    """The points of a key, each as [x, y]. Complex points may have any shape, such as a mesh."""
    if columns := {name.lower(): column for name, column in _named_columns(points).items()}:
        if not columns.keys() >= {"x", "y"}:
            raise InputError(f"{key}: a table needs the columns x and y, not {', '.join(columns)}")
        points = columns["x"] + 1j * columns["y"]
    array = number_array(points, key)
    try:
        pairs: list[list[float]] = _two_columns(
            array.ravel() if array.dtype.kind == "c" else array
        ).T.tolist()
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    return pairs


def _named_columns(table: Any) -> dict[str, NDArray[Any]]:
    """The real columns of a data frame, a structured array or a dict; else nothing."""
    if hasattr(table, "coords") and getattr(table, "ndim", 0) == 2:  # xarray's labels are names
        table = table.to_pandas()
    if hasattr(table, "iloc") and table.ndim == 2 and len(table) == 2:  # x and y are rows
        table = table.T
    if isinstance(table, Mapping):
        names = list(getattr(table, "variables", table))  # with a Dataset's coordinates
    else:
        fields = getattr(getattr(table, "dtype", None), "names", None)
        names = list(getattr(table, "columns", fields or ()))
    if not any(isinstance(name, str) for name in names):
        return {}
    columns = {str(name): table[name] for name in names}
    columns = {
        name: number_array(column, "points")
        for name, column in columns.items()
        if np.asarray(column).dtype.kind in "iuf"
    }
    shapes = {column.shape for column in columns.values()}
    if len(columns) < 2 or len(shapes) > 1 or len(shapes.pop()) != 1:
        raise InputError(
            "a table of points needs columns of real numbers, of one length and with different "
            f"names, such as x and y; it has {', '.join(map(str, names))}"
        )
    return columns


def _two_columns(points: object) -> NDArray[Any]:
    array = number_array(points, "points")
    is_complex = array.dtype.kind == "c"
    if is_complex and array.ndim == 1:
        array = np.array([array.real, array.imag])
    elif is_complex or array.ndim != 2 or 2 not in array.shape:
        raise InputError(
            "points must be n complex numbers, or real ones of shape (n, 2) or (2, n), "
            f"not {array.dtype.name} of shape {array.shape}"
        )
    elif array.shape[1] == 2:
        array = array.T
    if not (is_finite := np.isfinite(array).all(axis=0)).all():
        raise InputError(f"points must be finite, and points[{is_finite.argmin()}] is not")
    return array


def _lines(columns: Iterable[NDArray[Any]]) -> str:
    rows = zip(*(column.astype(np.float64).tolist() for column in columns), strict=True)
    return "".join(" ".join(repr(x).removesuffix(".0") for x in row) + "\n" for row in rows)
