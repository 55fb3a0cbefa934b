"""The sweep as a careful NumPy user would write it: the baseline for whole-job speed.

Usage: python3 numpy_sweep.py JOB.toml OUT.h5

One factorization serves all filaments, the reference is solved once per shape, and one process
runs per core, largest matrices first. Double precision only. Covers what the benchmark jobs use:
exterior problem, traditional scheme, continuation placement, aux_ratio and fil_ratio.
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import multiprocessing
import sys
import tomllib
import warnings
from typing import Any

import h5py
import numpy as np
from scipy import linalg, optimize

Array = Any  # NumPy arrays and scalars, real or complex
Shape = tuple[Array, Array]  # k and c_k
Prepared = tuple[Array, Array, Array]
Place = tuple[int, int, int]

PROBES = 2 * np.pi * (np.arange(257) + 0.381966) / 257
REFERENCE_NODES = 601
NAMES = [
    "log10_cond",
    "log10_cond_eff",
    "log10_error",
    "log10_residual",
    "log10_current_max",
    "log10_current_mean",
    "oscillation",
]


def axis(spec: dict[str, Any]) -> Array:
    if "step" in spec:
        return np.arange(spec["from"], spec["to"] + 1, spec["step"])
    return np.linspace(spec["from"], spec["to"], spec["count"])


def modes(shape: dict[str, Any]) -> Shape:
    if shape["kind"] == "ellipse":
        c = {1: (shape["a"] + shape["b"]) / 2, -1: (shape["a"] - shape["b"]) / 2}
    elif shape["kind"] == "star":
        half = shape["radius"] * shape["amplitude"] / 2
        c = {1: shape["radius"], shape["arms"] + 1: half, 1 - shape["arms"]: half}
    elif shape["kind"] == "polygon":
        k = shape["sides"] - 1
        c = {1: shape["radius"], -k: shape["radius"] * shape["sharpness"] / k}
    elif shape["kind"] == "kite":
        c = {
            k: v * shape["size"]
            for k, v in {1: 1.25, -1: -0.25, 2: 0.325, -2: 0.325, 0: -0.65}.items()
        }
    else:
        c = {k: complex(re, im) for k, re, im in shape["modes"]}
    return np.array(list(c)), np.array(list(c.values()), complex)


def curve(shape: Shape, t: Array, order: int = 0) -> Array:
    k, c = shape
    return np.exp(1j * np.multiply.outer(t, k)) @ (c * (1j * k) ** order)


def offsets(z: Array, sources: Array) -> tuple[Array, Array, Array]:
    dx, dy = z.real[:, None] - sources.real, z.imag[:, None] - sources.imag
    return dx, dy, dx * dx + dy * dy


def flux(shape: Shape, t: Array, dx: Array, dy: Array, r2: Array) -> Array:
    normal = -1j * curve(shape, t, 1)
    normal /= abs(normal)
    return (normal.real[:, None] * dx + normal.imag[:, None] * dy) / r2


def prepare(shape: Shape, fil_ratios: Array) -> Prepared:
    """The filaments, and the true potential and boundary data at the probes."""
    start = optimize.brentq(lambda t: curve(shape, t).imag, -1, 1)
    filaments = fil_ratios * curve(shape, start).real + 0j
    n = REFERENCE_NODES
    t = 2 * np.pi * np.arange(n) / n
    z, dz, ddz = (curve(shape, t, order) for order in range(3))
    layer = (-1j * dz / (z[:, None] - z + np.eye(n))).real / n
    np.fill_diagonal(layer, -(ddz / dz).imag / (2 * n))
    incident = -np.log(abs(z[:, None] - filaments)) / (2 * np.pi)
    scattered = linalg.solve(np.eye(n) / 2 - layer, incident) - incident
    truth = (
        np.exp(1j * np.outer(PROBES, np.fft.fftfreq(n, 1 / n))) @ np.fft.fft(scattered, axis=0)
    ).real / n
    return filaments, truth, -flux(shape, PROBES, *offsets(curve(shape, PROBES), filaments))


def norm(v: Array) -> Array:
    return np.linalg.norm(v, axis=0)


def oscillation(x: Array) -> Array:
    return (norm(x - np.roll(x, 1, 0)) / (2 * norm(x - x.mean(0)))) ** 2


def depth(shape: Shape, ratio: float) -> Array:
    k, c = shape

    def area(tau: float) -> Array:
        return np.sum(k * abs(c) ** 2 * np.exp(-2 * k * tau))

    return optimize.brentq(lambda tau: area(tau) - ratio**2 * area(0), 0, 3)


def solve(task: tuple[Place, Shape, int, float, Prepared]) -> tuple[Place, Array]:
    where, shape, n, ratio, (filaments, truth, data) = task
    t = 2 * np.pi * np.arange(n) / n
    z = curve(shape, t)
    sources = curve(shape, t + 1j * depth(shape, ratio))
    a, b = flux(shape, t, *offsets(z, sources)), -flux(shape, t, *offsets(z, filaments))
    sigma = linalg.svdvals(a, check_finite=False)
    x = linalg.lu_solve(
        linalg.lu_factor(a, overwrite_a=True, check_finite=False), b, check_finite=False
    )
    dx, dy, r2 = offsets(curve(shape, PROBES), sources)
    logs = np.log10(
        [
            np.full(len(filaments), sigma[0] / sigma[-1]),
            norm(b) / norm(x) / sigma[-1],
            abs(-np.log(r2) @ x / (4 * np.pi) - truth).max(0),
            abs(flux(shape, PROBES, dx, dy, r2) @ x - data).max(0) / abs(data).max(0),
            abs(x).max(0),
            abs(x.mean(0)),
        ]
    )
    return where, np.vstack([logs, oscillation(x)])


def write_maps(
    path: str,
    maps: Array,
    solver: Any,
    tasks: list[Any],
    names: list[str] = NAMES,
    chunksize: int = 2,
) -> None:
    """The axes of `maps` are a task's place, `names`, and the filament's."""
    with multiprocessing.get_context("fork").Pool(len(os.sched_getaffinity(0))) as pool:
        for where, values in pool.imap_unordered(solver, tasks, chunksize):
            maps[where] = values.reshape(maps[where].shape)
    with h5py.File(path, "w") as file:
        for index, name in enumerate(names):
            file[name] = maps.take(index, axis=len(where))


def main(job_path: str, out_path: str) -> None:
    warnings.simplefilter("ignore")
    with open(job_path, "rb") as file:
        job = tomllib.load(file)
    shapes = [modes(shape) for shape in job["shape"]]
    sizes, aux, fil = axis(job["N"]), axis(job["aux_ratio"]), axis(job["fil_ratio"])
    prepared = [prepare(shape, fil) for shape in shapes]
    tasks = [
        ((s, i, j), shape, sizes[i], ratio, prepared[s])
        for i in reversed(range(len(sizes)))
        for s, shape in enumerate(shapes)
        for j, ratio in enumerate(aux)
    ]
    maps = np.empty((len(shapes), len(sizes), len(aux), len(NAMES), len(fil)))
    write_maps(out_path, maps, solve, tasks)


if __name__ == "__main__":
    main(*sys.argv[1:])
