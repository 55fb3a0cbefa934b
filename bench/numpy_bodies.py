"""The baseline for bodies.toml, as careful as numpy_sweep.py. It has no reference, and so no error.

Usage: python3 numpy_bodies.py JOB.toml OUT.h5
"""

# First, as it limits the BLAS to one thread.
from numpy_sweep import PROBES, Array, Shape, axis, curve, modes, write_maps

# isort: split
import sys
import tomllib
import warnings

import numpy as np
from scipy import linalg, special

Body = tuple[Shape, complex, float]  # the wall, its centre, and the index of refraction
Place = tuple[int, int, int, int]

NAMES = ["log10_cond", "log10_cond_eff", "log10_residual", "log10_current_max", "oscillation"]


def rows(k: float, z: Array, normals: Array, sources: Array) -> Array:
    """The values, and below them the slopes times -pi."""
    w = z[:, None] - sources
    r = k * abs(w)
    slant = np.pi * r * (normals[:, None] / w).real
    values = 0.25j * special.j0(r) - 0.25 * special.y0(r)
    slopes = (0.25j * special.j1(r) - 0.25 * special.y1(r)) * slant
    return np.vstack([values, slopes])


def solve(task: tuple[Place, list[Body], float, int, float, Array]) -> tuple[Place, Array]:
    where, bodies, k, n, depth, directions = task
    t = 2 * np.pi * np.arange(n) / n
    rings = [
        [centre + curve(shape, t + 1j * d) for d in (depth, -depth)] for shape, centre, _ in bodies
    ]

    def system(t: Array) -> tuple[Array, Array]:
        a, b = np.zeros((len(bodies), 2 * len(t), len(bodies), 2, n), complex), []
        for own, (shape, centre, index) in enumerate(bodies):
            z, normals = centre + curve(shape, t), curve((shape[0], shape[0] * shape[1]), t)
            normals /= abs(normals)
            for other, (inner, _) in enumerate(rings):
                a[own, :, other, 0] = rows(k, z, normals, inner)
            a[own, :, own, 1] = -rows(k * index, z, normals, rings[own][1])
            wave = np.exp(-1j * k * (z[:, None] / directions).real)
            b += [-wave, -1j * np.pi * k * (normals[:, None] / directions).real * wave]
        return a.reshape(-1, 2 * n * len(bodies)), np.vstack(b)

    def norm(v: Array) -> Array:
        return np.linalg.norm(v.reshape(-1, len(directions)), axis=0)

    a, b = system(t)
    sigma = linalg.svdvals(a, check_finite=False)
    factors = linalg.lu_factor(a, overwrite_a=True, check_finite=False)
    x = linalg.lu_solve(factors, b, check_finite=False)
    probe_a, probe_b = system(PROBES)
    logs = np.log10(
        [
            np.full(len(directions), sigma[0] / sigma[-1]),
            norm(b) / norm(x) / sigma[-1],
            abs(probe_a @ x - probe_b).max(0) / abs(probe_b).max(0),
            abs(x).max(0),
        ]
    )
    x = x.reshape(-1, n, len(directions))
    oscillation = (norm(x - np.roll(x, 1, 1)) / (2 * norm(x - x.mean(1, keepdims=True)))) ** 2
    return where, np.vstack([logs, oscillation])


def main(job_path: str, out_path: str) -> None:
    warnings.simplefilter("ignore")
    with open(job_path, "rb") as file:
        job = tomllib.load(file)
    bodies = [
        (modes(body), complex(body["x"], body["y"]), body["eps"] ** 0.5)
        for body in job["shape"][0]["body"]
    ]
    waves, sizes, depths = job["wavenumber"], axis(job["N"]), axis(job["aux_depth"])
    directions = np.exp(1j * np.radians(axis(job["phi_fil"])))
    tasks = [
        ((0, w, i, j), bodies, k, sizes[i], depth, directions)
        for i in reversed(range(len(sizes)))
        for w, k in enumerate(waves)
        for j, depth in enumerate(depths)
    ]
    maps = np.empty((1, len(waves), len(sizes), len(depths), len(NAMES), 1, len(directions)))
    write_maps(out_path, maps, solve, tasks, NAMES, chunksize=1)


if __name__ == "__main__":
    main(*sys.argv[1:])
