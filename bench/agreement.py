"""Whether mfsweep's maps agree with the NumPy baseline's, where the baseline can be trusted."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

MAPS = [
    "log10_cond",
    "log10_cond_eff",
    "log10_error",
    "log10_residual",
    "log10_current_max",
    "log10_current_mean",
    "oscillation",
]
TRUSTED_LOG10_COND = 10  # a double solve then keeps about five digits
REFERENCE_FLOOR = -8  # the baseline's reference has a fixed 601 nodes
DEFAULT_FLOOR = -11  # `error_floor`
TOLERANCE = 0.021  # what `ok` promises, and a little for the baseline


@dataclass(frozen=True)
class Agreement:
    cells: int
    worst: float
    worst_map: str

    @property
    def holds(self) -> bool:
        return self.cells > 0 and self.worst <= TOLERANCE


def agreement_of(ours: Any, theirs: Any, trusted: Any, noise: Any) -> Agreement:
    """Compares the maps that `theirs` has. The error and the residual are raised to `noise`."""
    mean = theirs["log10_current_max"][:] - 5
    floors = {"log10_error": noise, "log10_residual": noise, "log10_current_mean": mean}

    def floored(file: Any, name: str) -> Any:
        values = file[name][:]
        values = values.reshape(values.shape + (1,) * (trusted.ndim - values.ndim))
        return np.maximum(values, floors.get(name, np.full(trusted.shape, -np.inf)))

    misses = {}
    for name in (name for name in MAPS if name in theirs):
        miss = abs(floored(ours, name) - floored(theirs, name))
        misses[name] = float(np.nan_to_num(miss[trusted], nan=np.inf).max(initial=0))
    worst_map = max(misses, key=misses.__getitem__)
    return Agreement(int(trusted.sum()), misses[worst_map], worst_map)


def compare_maps(result: Path, baseline: Path) -> Agreement:
    """Compares all of the baseline's maps, on the `ok` cells that are well conditioned."""
    with h5py.File(result) as ours, h5py.File(baseline) as theirs:
        trusted = (ours["status"][:] == 0) & (theirs["log10_cond"][:] < TRUSTED_LOG10_COND)
        largest = theirs["log10_current_max"][:]
        noise = np.maximum(REFERENCE_FLOOR, largest - 11)  # summing large currents cancels
        return agreement_of(ours, theirs, trusted, noise)


def compare_results(first: Path, second: Path) -> Agreement:
    """Compares two results of one grid, on all cells that are `ok` in both."""
    with h5py.File(first) as one, h5py.File(second) as other:
        trusted = (one["status"][:] == 0) & (other["status"][:] == 0)
        return agreement_of(one, other, trusted, DEFAULT_FLOOR)
