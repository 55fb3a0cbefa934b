"""Measures this machine with mfsweep. Prints a table and writes the figures as JSON.

kernels  bench_kernels on one core: GFLOP/s beside dgemm, and ratios to dgetrf and Arb
matrix   one matrix of N = 512 and 2048, by LU and in the Fourier form, over a bare dgetrf
scaling  asymmetric.toml by LU on 1, 2, 4, ... ranks and threads, with fixed and with growing work
jobs     whole jobs on all cores beside the NumPy baselines, whose maps must agree with ours
plain    asymmetric.toml and deep.toml under solver auto and lu, whose maps must agree
sources  the Fourier form at N = 10007 and N = 100003, with its peak memory
probes   study.toml with probes = "auto" over 257 probes, under solver auto and lu
large    one matrix of N = 8192 by LU on one thread and on two, with its peak memory
bodies   100 discs with N = 60 beside a bare dgetrf of that order, and a sweep's peak memory
answers  solve --error on the L-shape and on a square, on one thread, over a dgetrf of order 2048
waits    a field and a loop over the filament in Python, and tune with one row on all cores
eigenvalues  the first 200 of an off-centre disc, none missed, and the first 20 of the L-shape
forecast plan's processor time over the real one, for cells that are too long for plan to time

Times are those of whole processes, and the least of --repeat runs. Use a quiet machine.
"""

import argparse
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from figures import Figure, Measurement, number, table
from harness import BENCH, Bench, Row
from sections import forecasts, in_process, interactive, scenes, spectra, sweeps

SECTIONS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    "kernels": in_process.kernels,
    "matrix": in_process.matrix,
    "scaling": sweeps.scaling,
    "jobs": sweeps.jobs,
    "plain": sweeps.plain,
    "sources": sweeps.sources,
    "probes": sweeps.probes,
    "large": sweeps.large,
    "bodies": scenes.bodies,
    "answers": scenes.answers,
    "waits": interactive.waits,
    "eigenvalues": spectra.eigenvalues,
    "forecast": forecasts.forecast,
}


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "bench/measure", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("sections", nargs="*", metavar="SECTION", help="default: all")
    add("-o", "--output", type=Path, default=BENCH.parent / "results/machine.json")
    add("--quick", action="store_true", help="small sizes, once: a check, not a figure to quote")
    add("--repeat", type=int, help="runs of each command (default: 3, or 1 with --quick)")
    add(
        "--job",
        action="append",
        choices=sweeps.JOBS,
        help="only this job in `jobs`; may be repeated",
    )
    add("--build", type=Path, default=BENCH.parent / "build/release", help="the programs' folder")
    add(
        "--launcher",
        default="mpirun --oversubscribe --bind-to none -n",
        help="the number of ranks is added to this (default: %(default)s)",
    )
    options = parser.parse_args()
    for section in options.sections:
        if section not in SECTIONS:
            parser.error(f"no section '{section}': choose from {', '.join(SECTIONS)}")
    if options.repeat is None:
        options.repeat = 1 if options.quick else 3
    if options.repeat < 1:
        parser.error("--repeat must be 1 or more")
    options.build = options.build.absolute()
    return options


def measure(options: argparse.Namespace, scratch: Path) -> Measurement:
    bench = Bench(options, scratch)
    measurement = Measurement(bench.machine(), [], bench.faults)
    for section in dict.fromkeys(options.sections or SECTIONS):
        try:
            for row in SECTIONS[section](bench):
                measurement.figures.append(Figure(section, *row))
                print(f"{section}: {row[0]}: {number(row[1])} {row[2]}", file=sys.stderr)
        except (OSError, RuntimeError) as error:
            bench.faults.append(f"{section}: {error}")
        measurement.save(options.output)
    return measurement


def main() -> int:
    options = read_options()
    try:
        options.output.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix="mfsweep-bench-") as scratch:
            measurement = measure(options, Path(scratch))
    except (OSError, RuntimeError) as error:
        print(f"bench/measure: {error}", file=sys.stderr)
        return 1

    print(table(["machine", ""], [list(fact) for fact in measurement.machine.items()]))
    rows: dict[tuple[str, str], list[str]] = {}
    for figure in measurement.figures:
        cell = f"{number(figure.value)} {figure.unit}"
        rows.setdefault((figure.section, figure.name), []).append(cell)
    print(table(["section", "figure", "value"], [[*k, ", ".join(v)] for k, v in rows.items()]))
    for fault in measurement.faults:
        print(f"Fault: {fault}")
    print(f"Written to {options.output}", file=sys.stderr)
    return 1 if measurement.faults else 0


if __name__ == "__main__":
    sys.exit(main())
