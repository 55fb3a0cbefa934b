"""Keywords as arguments of `--set`, so that the program's own reader checks them."""

import json
import numbers
import os
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._core import InputError

FileName = str | os.PathLike[str]

_DEEPEST = 16
_LONGEST_LISTED_RANGE = 10_000


def file_name(path: object, role: str) -> bytes:
    if not isinstance(path, str | bytes | os.PathLike):
        raise InputError(f"{role} must be a file's name, not {type(path).__name__}")
    name: bytes = os.fsencode(path)
    if not name or b"\0" in name:
        raise InputError(f"{role}: a file's name is empty, or holds a null")
    return name


def number_array(value: object, role: str) -> NDArray[Any]:
    """Real or complex numbers; NaN where they are masked."""
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise InputError(f"{role} must be numeric: {error}") from None
    if array.dtype.kind not in "iufc":
        raise InputError(f"{role} must be numeric, not of type {array.dtype.name}")
    return np.where(value.mask, np.nan, array) if isinstance(value, np.ma.MaskedArray) else array


def _outline_points(value: object) -> NDArray[np.complex128]:
    array = number_array(value, "points")
    is_complex = array.dtype.kind == "c"
    if not is_complex and array.ndim == 2 and 2 in array.shape:
        rows = array if array.shape[1] == 2 else array.T
        array = np.ascontiguousarray(rows, np.float64).view(np.complex128)[:, 0]
    elif not is_complex or array.ndim != 1:
        raise InputError(
            "points must be n complex numbers, or real ones of shape (n, 2) or (2, n), "
            f"not {array.dtype.name} of shape {array.shape}"
        )
    if not (is_finite := np.isfinite(array)).all():
        raise InputError(f"points must be finite, and points[{is_finite.argmin()}] is not")
    return array.astype(np.complex128)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


class Job:
    """A job as the engine takes it. Outlines that are arrays stand in for files, by name."""

    def __init__(self, file: FileName | None, keys: Mapping[str, object]) -> None:
        self.file = b"" if file is None else file_name(file, "the job")
        self.outlines: dict[str, bytes] = {}
        self.overrides = [
            f"{key}={self._toml(key, value)}".encode(errors="surrogatepass")
            for key, value in keys.items()
            if value is not None
        ]

    def _toml(self, key: str, value: object, depth: int = 0) -> str:
        if depth > _DEEPEST:
            raise InputError(f"{key}: lists or dicts are nested more than {_DEEPEST} deep")
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, numbers.Integral):
            return str(int(value))
        if isinstance(value, numbers.Real):
            return repr(float(value))
        if isinstance(value, str | bytes | os.PathLike):
            text = os.fsdecode(value)  # "inf" is how the rows of tune spell the number
            return text if text == "inf" and key not in ("name", "file") else _quoted(text)
        if isinstance(value, Mapping):
            return self._table(value, depth)
        if isinstance(value, range) and value[_LONGEST_LISTED_RANGE:]:
            return f"{{from={value[0]},to={value[-1]},step={value.step}}}"
        if hasattr(value, "__array__"):
            return self._toml(key, np.asanyarray(value).tolist(), depth + 1)
        if isinstance(value, Iterable) and not isinstance(value, Set):
            return f"[{','.join(self._toml(key, item, depth + 1) for item in value)}]"
        raise InputError(
            f"{key} takes real numbers, words, sequences or dicts, not {type(value).__name__}"
        )

    def _table(self, table: Mapping[Any, object], depth: int) -> str:
        items = {str(key): value for key, value in table.items() if value is not None}
        if "points" in items and str(items.get("kind")).lower() == "points":
            if "file" in items:
                raise InputError("a shape has both points and file; give one")
            name = "<array>/points" + (f"_{len(self.outlines) + 1}" if self.outlines else "")
            self.outlines[name] = _outline_points(items.pop("points")).tobytes()
            items["file"] = name
        pairs = (
            f"{key if key.isidentifier() else _quoted(key)}={self._toml(key, value, depth + 1)}"
            for key, value in items.items()
        )
        return f"{{{','.join(pairs)}}}"
