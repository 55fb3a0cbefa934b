"""Times loops of `mfsweep.solve`, and the field on a grid.

Usage: PYTHONPATH=build/release/python python3 bench/python_calls.py [CELLS]
"""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

import mfsweep


@contextmanager
def timed(label: str) -> Iterator[None]:
    wall, processor = time.perf_counter(), time.process_time()
    yield
    wall, processor = time.perf_counter() - wall, time.process_time() - processor
    print(f"{label:<48}{wall:8.2f} s{processor:8.2f} s of processor time", flush=True)


def main(cells: int) -> None:
    t = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    shapes: dict[str, dict[str, object]] = {
        "ellipse": {"kind": "ellipse", "a": 6, "b": 3},
        "kite": {"kind": "kite", "size": 1},
        "outline": {"kind": "points", "points": (1 + 0.2 * np.cos(t) ** 3) * np.exp(1j * t)},
    }
    axes = {"aux_ratio": (0.9, 0.97), "fil_ratio": (1.5, 3.0)}
    for name, shape in shapes.items():
        with timed(f"{name}: the first cell"):
            mfsweep.solve(shape=shape, N=50, aux_ratio=0.9, fil_ratio=2)
        for axis, (low, high) in axes.items():
            with timed(f"{name}: {cells} cells of N = 50 along {axis}"):
                for value in np.linspace(low, high, cells):
                    keys = {"aux_ratio": 0.9, "fil_ratio": 2, axis: value}
                    mfsweep.solve(None, shape=shape, N=50, **keys)

    egg = shapes["ellipse"]
    cell = mfsweep.solve(shape=egg, N=120, aux_ratio=0.9, fil_ratio=2, precision="double")
    side = np.linspace(-15, 15, 300)
    with timed("ellipse: the field on 300 x 300 points, N = 120"):
        cell.field(side + 1j * side[:, None])


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
