"""Times fields and loops in Python, for the section `waits` of bench/measure.

It prints JSON. Each entry has the processor seconds of a wait, and then those of the work that
it is compared with.

Usage: PYTHONPATH=build/release/python python3 bench/python_calls.py [--quick]
"""

import json
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

import mfsweep

Seconds = dict[str, float]

KITE = {"kind": "kite", "size": 1}
PAIR = {"body": [{"kind": "circle", "radius": 1, "x": x} for x in (-1.5, 1.5)]}
# For each loop: the number of cells, the filament's key that varies, and the other keys.
LOOPS: dict[str, tuple[int, str, dict[str, Any]]] = {
    "the kite": (300, "rho_fil", {"shape": KITE}),
    "the kite with waves": (100, "rho_fil", {"shape": KITE, "wavenumber": 5}),
    "two discs": (50, "rho_fil", {"shape": PAIR}),
    "two discs in a plane wave": (
        50,
        "phi_fil",
        {"shape": PAIR, "wavenumber": 5, "rho_fil": np.inf},
    ),
}
POINTS = 5 * np.exp(2j * np.pi * np.arange(100) / 100)


@contextmanager
def timed(seconds: Seconds, name: str) -> Iterator[None]:
    start = time.process_time()
    yield
    seconds[name] = time.process_time() - start


def field_beside_solve(n: int) -> Seconds:
    keys: dict[str, Any] = {"shape": KITE, "aux_depth": 10 / n, "rho_fil": 3, "solver": "lu"}
    mfsweep.solve(N=n // 2, **keys)  # It finds the reference on the wall, which is then kept.
    seconds = {"field": 0.0, "solve": 0.0}
    with timed(seconds, "solve"):
        cell = mfsweep.solve(N=n, **keys)
    with timed(seconds, "field"):
        cell.field(POINTS)
    return seconds


def field_beside_reference(fil_ratio: float) -> Seconds:
    cell = mfsweep.solve(shape=KITE, N=3, aux_ratio=0.9, fil_ratio=fil_ratio)
    seconds: Seconds = {}
    with timed(seconds, "field"):
        field = cell.field(POINTS)
    with timed(seconds, "reference"):
        np.asarray(field.reference)
    return seconds


def filament_beside_depth(cells: int, filament_key: str, keys: dict[str, Any]) -> Seconds:
    first: dict[str, Any] = {"N": 50, "aux_depth": 0.05, filament_key: 3} | keys
    mfsweep.solve(**first)
    seconds: Seconds = {}
    for axis, last in ((filament_key, 4), ("aux_depth", 0.1)):
        with timed(seconds, f"a loop over {axis}"):
            for value in np.linspace(first[axis], last, cells + 1)[1:]:
                mfsweep.solve(**first | {axis: value})
    return seconds


def main(quick: bool) -> None:
    n = 200 if quick else 1000
    waits = {
        f"N = {n}, 100 points": field_beside_solve(n),
        "N = 3, a filament near the wall": field_beside_reference(1.5 if quick else 1.001),
    }
    for name, (cells, filament_key, keys) in LOOPS.items():
        count = 3 if quick else cells
        waits[f"{count} cells of {name}"] = filament_beside_depth(count, filament_key, keys)
    print(json.dumps(waits, indent=1))


if __name__ == "__main__":
    main("--quick" in sys.argv[1:])
