"""Keywords as arguments of `--set`, so that the program's own reader checks them."""

import json
import numbers
import os
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from ._core import InputError
from ._outline import outline_text, point_pairs

FileName = str | os.PathLike[str]

_MAX_DEPTH = 16
_MAX_LISTED_RANGE = 10_000
_FORMULA_KEYS = ("incident", "solution", "data")


def file_name(path: object, role: str) -> bytes:
    if not isinstance(path, str | bytes | os.PathLike):
        raise InputError(f"{role} must be a file's name, not {type(path).__name__}")
    name: bytes = os.fsencode(path)
    if not name or b"\0" in name:
        raise InputError(f"{role}: a file's name is empty, or holds a null")
    return name


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


class Job:
    """A job as the engine takes it. An outline in an array or table gets a made-up file name."""

    def __init__(self, file: FileName | None, keys: Mapping[str, object]) -> None:
        self.file = b"" if file is None else file_name(file, "the job")
        self.outlines: dict[str, bytes] = {}
        self.overrides = [
            f"{key}={self._toml(key, value)}".encode(errors="surrogatepass")
            for key, value in keys.items()
            if value is not None
        ]

    def _toml(self, key: str, value: object, depth: int = 0) -> str:
        if depth > _MAX_DEPTH:
            raise InputError(f"{key}: lists or dicts are nested more than {_MAX_DEPTH} deep")
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, numbers.Integral):
            return str(int(value))
        if isinstance(value, numbers.Real):
            return repr(float(value))
        if isinstance(value, numbers.Complex) and key in _FORMULA_KEYS:
            return _quoted(f"{float(value.real)!r}{float(value.imag):+}*i")
        if isinstance(value, str | bytes | os.PathLike):
            text = os.fsdecode(value)  # "inf" is how the rows of tune spell the number
            return text if text == "inf" and key not in ("name", "file", "at") else _quoted(text)
        if key == "at" and depth == 0:
            return self._toml(key, point_pairs(value, key), depth + 1)
        if key.rpartition(".")[2] == "vertices":
            return self._toml("points", point_pairs(value, key), depth + 1)
        if isinstance(value, Mapping):
            return self._table(value, depth)
        if isinstance(value, range) and value[_MAX_LISTED_RANGE:]:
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
            self.outlines[name] = outline_text(items.pop("points")).encode()
            items["file"] = name
        pairs = (
            f"{key if key.isidentifier() else _quoted(key)}={self._toml(key, value, depth + 1)}"
            for key, value in items.items()
        )
        return f"{{{','.join(pairs)}}}"
