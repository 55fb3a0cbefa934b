"""Many eigenvalues of two cavities, timed and checked against known values."""

import json
from collections.abc import Iterator
from typing import Any

from harness import BENCH, Bench, Row, execute, fastest, set_options
from scipy import special

OFF_CENTRE_DISC = "shape={kind=fourier,modes=[[0,0.3,0.2],[1,1,0]]}"
L_SHAPE_FIRST = 9.639723844021941


def disc_eigenvalues(count: int) -> list[float]:
    """The unit disc's first Dirichlet eigenvalues. Each order but 0 has two modes."""
    most = count // 4 + 2
    zeros = [k for n in range(-most, most + 1) for k in special.jn_zeros(abs(n), most)]
    return sorted(float(k) ** 2 for k in zeros)[:count]


def spectrum(bench: Bench, job: list[Any], last: float) -> tuple[float, list[dict[str, Any]]]:
    """The seconds for the eigenvalues up to k = `last`, and a row for each mode."""
    command = [bench.program, "eigenvalues", *job, "--wavenumber", f"0:{last}", "--json"]
    run = fastest(
        execute(command, OMP_NUM_THREADS=str(bench.cores)) for _ in range(bench.options.repeat)
    )
    rows = json.loads(run.output)
    return run.seconds, [row for row in rows for _ in range(row["multiplicity"])]


def eigenvalues(bench: Bench) -> Iterator[Row]:
    exact = disc_eigenvalues(10 if bench.options.quick else 200)
    job = set_options([OFF_CENTRE_DISC, "wall=dirichlet"])
    seconds, rows = spectrum(bench, job, exact[-1] ** 0.5 + 1e-6)
    # The last one's twin may follow it.
    right = sum(
        abs(row["eigenvalue"] / value - 1) <= row["error"] + 1e-14
        for row, value in zip(rows, exact, strict=False)
    )
    yield f"the disc's first {len(exact)}", seconds, "s"
    yield "the disc's: missed or wrong", len(exact) - right, "eigenvalues"
    if right < len(exact):
        bench.faults.append(f"{len(exact) - right} of the disc's eigenvalues are missed or wrong")

    count, last = (1, 3.5) if bench.options.quick else (20, 10.3)
    seconds, rows = spectrum(bench, [BENCH.parent / "jobs/drum.toml"], last)
    yield f"the L-shape's first {count}", seconds, "s"
    if len(rows) != count or abs(rows[0]["eigenvalue"] / L_SHAPE_FIRST - 1) > rows[0]["error"]:
        bench.faults.append(f"the L-shape has {len(rows)} eigenvalues, or its first is wrong")
