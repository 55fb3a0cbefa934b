"""The cheapest cells of a result that reach an error, as the command `best` finds them."""

from __future__ import annotations

import json
import os
import sys
import tempfile
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _fork, _sweep
from ._arrays import real_number, real_numbers
from ._console import Console
from ._job import FileName, file_name

if TYPE_CHECKING:
    import xarray

_NEEDED = ("status", "cond_status", "digits", "log10_cond", "log10_error", "oscillation")
_ADVICE = "Give the whole result, or a part of it that .sel or .isel has chosen"


def _restored(maps: xarray.Dataset, name: str, dimensions: list[str]) -> NDArray[Any]:
    """A variable's values with the dimensions of a file, though `sel` may have dropped some."""
    variable = maps.variables[name]
    absent = [each for each in dimensions if each not in maps.coords]
    if absent:
        raise _core.InputError(f"the Dataset has no coordinate {absent[0]}. {_ADVICE}")
    is_masked = name.endswith("status") and variable.dtype.kind == "f"
    paired = [each for each in dimensions if maps[each].dims not in ((), (each,))]
    expected = {each for each in dimensions if maps[each].ndim > 0}
    if is_masked or paired or set(variable.dims) != expected:
        raise _core.InputError(f"the Dataset's {name} has been masked or reshaped. {_ADVICE}")
    if variable.size == 0:
        raise _core.InputError("the Dataset has no cells")
    kept = variable.transpose(*(each for each in dimensions if each in variable.dims))
    return np.reshape(kept.values, [maps[each].size for each in dimensions])


def _write_result(maps: xarray.Dataset, path: str) -> None:
    """Writes what `best` reads of a Dataset as a result file, one variable at a time."""
    import h5netcdf
    import h5py

    if not isinstance(maps.attrs.get("job"), str):
        raise _core.InputError(f"the Dataset lacks the attributes of a result. {_ADVICE}")
    for name in _NEEDED:
        if name not in maps:
            raise _core.InputError(f"the Dataset has no {name}. {_ADVICE}")
    layout = dict(_core.datasets_for_best(maps.attrs["job"]))
    present = {name: dimensions for name, dimensions in layout.items() if name in maps.variables}
    with open(path, "w+b") as stream, h5netcdf.File(stream, "w") as file:
        for name, dimensions in present.items():
            values = _restored(maps, name, dimensions)
            for dimension in (each for each in dimensions if each not in file.dimensions):
                labels = np.atleast_1d(maps[dimension].values)
                is_text = labels.dtype.kind in "OU"
                file.dimensions[dimension] = labels.size
                file.create_variable(
                    dimension,
                    (dimension,),
                    h5py.string_dtype() if is_text else labels.dtype,
                    data=labels.astype(object) if is_text else labels,
                )
            file.create_variable(name, dimensions, data=values)
        for key, value in maps.attrs.items():
            if key != "checksums" and isinstance(value, str | int | float | np.number):
                file.attrs[key] = value


def best(
    result: xarray.Dataset | FileName,
    *,
    error: ArrayLike | None = None,
    field_error: ArrayLike | None = None,
    max_cond: float | None = None,
    max_oscillation: float | None = None,
    select: str | Iterable[str] = (),
    unvouched: bool = False,
    notes: bool = True,
) -> list[dict[str, Any]]:
    """Finds, for each problem of a result, the `ok` cell with the least N that reaches an error.

    >>> egg = {"kind": "ellipse", "a": 6, "b": 3}
    >>> maps = sweep(shape=egg, N=range(20, 201, 20), aux_ratio=[0.7, 0.8, 0.9], fil_ratio=2)
    >>> loose, tight = best(maps, error=[1e-4, 1e-8])

    Args:
        result: A result's file, or its Dataset. Of a Dataset that `sel` or `isel` has cut, only
            the remaining cells are searched.
        error: The largest error of the field on the wall, or several such errors.
        field_error: In place of `error`, the largest error at the points of the job's `at`.
        max_cond: The largest condition number.
        max_oscillation: The largest oscillation, from 0 (smooth) to 1 (alternating).
        select: Texts such as "N=40:160", as for the command's `--select`.
        unvouched: Whether `roundoff` cells count too.
        notes: Whether to show the command's notes and warnings on standard error.

    Returns:
        A row for each problem and error, as in the command's JSON. With several errors, the key
        "error" or "field_error" tells a problem's rows apart. Where nothing reaches the error, "N"
        is None, and "closest" is the row that came nearest.

    Raises:
        InputError: The result or the goal is bad, or the Dataset has been masked or reshaped.
    """
    errors, field_errors = real_numbers(error, "error"), real_numbers(field_error, "field_error")
    if bool(errors) == bool(field_errors):
        raise _core.InputError("give error or field_error, and not both")
    requests = [select] if isinstance(select, str) else list(select)
    if isinstance(select, dict) or not all(isinstance(each, str) for each in requests):
        raise _core.InputError('select takes texts, such as "N=40:160"')
    arguments = (
        errors,
        field_errors,
        None if max_cond is None else real_number(max_cond, "max_cond"),
        None if max_oscillation is None else real_number(max_oscillation, "max_oscillation"),
        bool(unvouched),
        requests,
        Console() if notes else None,
    )
    with _sweep.result_lock, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        scratch = os.path.join(folder, "maps.h5")
        if isinstance(result, str | bytes | os.PathLike):
            path = file_name(result, "result")
            _sweep.require_intact(path)
        elif "xarray" in sys.modules and isinstance(result, sys.modules["xarray"].Dataset):
            with _fork.fork_lock:
                _fork.call(_write_result, result, scratch)
            path = os.fsencode(scratch)
        else:
            raise _core.InputError(
                f"result must be a Dataset or a file's name, not {type(result).__name__}"
            )
        try:
            rows: list[dict[str, Any]] = json.loads(_core.best(path, *arguments))
        except _core.InputError as fault:
            raise _core.InputError(str(fault).replace(scratch, "the Dataset")) from None
    return rows
