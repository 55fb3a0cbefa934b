"""Whole processes that solve one problem, beside a bare dgetrf."""

import json
import sys
from collections.abc import Iterator

import h5py
from harness import BENCH, Bench, Row, execute, fastest, set_options

# For each row of `bodies`: the job's keys, and those of each disc.
DISC_SCENES = {
    "held at potentials": ('wall = "dirichlet"\naux_depth = 0.25', "data = {potential}"),
    "held, with an error near the floor": (
        'wall = "dirichlet"\naux_depth = 0.35',
        "data = {potential}",
    ),
    "Neumann, in a uniform field": ('wall = "neumann"\naux_depth = 0.25\nrho_fil = inf', ""),
}
MAX_DISCS_OVER_DGETRF = 2
MAX_PEAK_OVER_MATRIX = 2.5
PEAK_ALLOWANCE = 100 * 2**20
SQUARE = "shape={kind=vertices,vertices=[[0,0],[1,0],[1,1],[0,1]]}"
PLANE_WAVE = ["wall=dirichlet", "wavenumber=50", "rho_fil=inf", "phi_fil=30"]
# For each row of `answers`: the error, that of quick mode, and the arguments that give the job.
ANSWERS: dict[str, tuple[float, float, list[str]]] = {
    "the L-shape with data x^2": (1e-10, 1e-4, [str(BENCH.parent / "jobs/l_shape.toml")]),
    "the unit square at k = 50": (1e-6, 1e-2, set_options([SQUARE, *PLANE_WAVE])),
}
# Prints the seconds that LAPACK takes to factor a random matrix of the order in its argument.
DGETRF = """
import sys, time, numpy, scipy.linalg
n = int(sys.argv[1])
a = numpy.random.default_rng(0).standard_normal((n, n)).T
start = time.perf_counter()
scipy.linalg.lapack.dgetrf(a, overwrite_a=True)
print(time.perf_counter() - start)
"""


def dgetrf_seconds(order: int, variables: dict[str, str]) -> float:
    return float(execute([sys.executable, "-c", DGETRF, order], **variables).output)


def disc_job(side: int, keys: str, disc_keys: str) -> str:
    """side x side unit discs, whose centres are 6 apart."""
    text = f'{keys}\nN = 60\n[[shape]]\nname = "discs"\n'
    for row in range(side):
        for column in range(side):
            text += (
                f'[[shape.body]]\nkind = "circle"\nradius = 1\nx = {6 * column}\ny = {6 * row}\n'
            )
            text += disc_keys.format(potential=(row + 2 * column) % 3 - 1) + "\n"
    return text


def bodies(bench: Bench) -> Iterator[Row]:
    side = 3 if bench.options.quick else 10
    order = 60 * side**2
    variables = bench.baseline_variables() | {"OMP_NUM_THREADS": str(bench.cores)}
    job = bench.scratch / "discs.toml"
    for scene, keys in DISC_SCENES.items():
        name = f"{side**2} discs, {scene}"
        job.write_text(disc_job(side, *keys))
        ours, theirs = [], []
        for _ in range(bench.options.repeat):  # in turn, so that both meet the same machine
            ours.append(bench.sweep(job, [], bench.cores))
            theirs.append(dgetrf_seconds(order, variables))
        run = fastest(ours)
        ratio = run.seconds / min(theirs)
        yield f"{name}: mfsweep", run.seconds, "s"
        yield f"{name}: dgetrf of order {order}", min(theirs), "s"
        yield f"{name}: mfsweep over dgetrf", ratio, "ratio"
        yield from bench.checks(name, job, [], run)
        if not bench.options.quick and ratio > MAX_DISCS_OVER_DGETRF:
            bench.faults.append(f"{name}: it takes {ratio:.2g} times as long as dgetrf")

        run = bench.sweep(job, ["N=[20,40,59,60]"], bench.cores)
        with h5py.File(bench.result) as result:
            digits = int(result["digits"][()].max())
        yield f"{name}: the most digits", digits, "digits"
        matrix = digits / 2 * order**2
        yield f"{name}: a sweep's peak", run.peak_bytes / 2**20, "MiB"
        yield (
            f"{name}: a sweep's peak over its largest matrix",
            run.peak_bytes / matrix,
            "ratio",
        )
        if run.peak_bytes > MAX_PEAK_OVER_MATRIX * matrix + PEAK_ALLOWANCE:
            bench.faults.append(f"{name}: a sweep takes {run.peak_bytes / matrix:.2g} matrices")


def answers(bench: Bench) -> Iterator[Row]:
    order = 512 if bench.options.quick else 2048
    variables = bench.baseline_variables() | {"OMP_NUM_THREADS": "1"}
    for problem, (full_error, quick_error, job) in ANSWERS.items():
        error = quick_error if bench.options.quick else full_error
        name = f"{problem}, to {error:.0e}"
        command = [bench.program, "solve", *job, "--error", error, "--json"]
        ours, theirs = [], []
        for _ in range(bench.options.repeat):  # in turn, so that both meet the same machine
            ours.append(execute(command, OMP_NUM_THREADS="1"))
            theirs.append(dgetrf_seconds(order, variables))
        run = fastest(ours)
        answer = json.loads(run.output)
        yield f"{name}: mfsweep", run.seconds, "s"
        yield f"{name}: dgetrf of order {order}", min(theirs), "s"
        yield f"{name}: mfsweep over dgetrf", run.seconds / min(theirs), "ratio"
        yield f"{name}: sources", answer["unknowns"], "unknowns"
        yield f"{name}: error estimate over the error", answer["error_estimate"] / error, "ratio"
        if not answer["reached"] or answer["error_estimate"] > error:
            bench.faults.append(f"{name}: the error is not reached")
