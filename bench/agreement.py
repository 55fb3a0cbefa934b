"""Whether mfsweep's maps agree with the NumPy baseline's, where the baseline can be trusted."""

from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np

TRUSTED_LOG10_COND = 10  # a double solve then keeps about five digits
REFERENCE_FLOOR = -8  # the baseline's reference has a fixed 601 nodes
TOLERANCE = 0.021  # what `ok` promises, and a little for the baseline


@dataclass(frozen=True)
class Agreement:
    cells: int
    worst: float
    worst_map: str

    @property
    def holds(self) -> bool:
        return self.cells > 0 and self.worst <= TOLERANCE


def compare_maps(result: Path, baseline: Path) -> Agreement:
    """Compares all of the baseline's maps, on the `ok` cells that are well conditioned."""
    with h5py.File(result) as ours, h5py.File(baseline) as theirs:
        trusted = (ours["status"][:] == 0) & (theirs["log10_cond"][:] < TRUSTED_LOG10_COND)
        largest = theirs["log10_current_max"][:]
        noise = np.maximum(REFERENCE_FLOOR, largest - 11)  # summing large currents cancels
        floors = {"log10_error": noise, "log10_residual": noise, "log10_current_mean": largest - 5}
        misses = {}
        for name in theirs:
            values = ours[name][:][..., None] if name == "log10_cond" else ours[name][:]
            floor = floors.get(name, -np.inf)
            miss = abs(np.maximum(values, floor) - np.maximum(theirs[name][:], floor))
            misses[name] = float(np.nan_to_num(miss[trusted], nan=np.inf).max(initial=0))
    worst_map = max(misses, key=misses.__getitem__)
    return Agreement(int(trusted.sum()), misses[worst_map], worst_map)
