"""Measures this machine with mfsweep. Prints a table and writes the figures as JSON.

kernels  bench_kernels on one core: GFLOP/s beside dgemm, and ratios to dgetrf and Arb
scaling  asymmetric.toml by LU on 1, 2, 4, ... ranks and threads, with fixed and with growing work
jobs     whole jobs on all cores beside the NumPy baselines, whose maps must agree with ours
plain    asymmetric.toml and deep.toml under solver auto and lu, whose maps must agree
sources  the Fourier form at N = 10007 and N = 100003, with its peak memory
probes   study.toml with probes = "auto" over 257 probes, under solver auto and lu
large    one matrix of N = 8192 by LU on one thread and on two, with its peak memory
bodies   100 discs with N = 60 beside a bare dgetrf of that order, and a sweep's peak memory
eigenvalues  the first 200 of an off-centre disc, none missed, and the first 20 of the L-shape
forecast plan's processor time over the real one, for cells that are too long for plan to time

Times are those of whole processes, and the least of --repeat runs. Use a quiet machine.
"""

import argparse
import json
import os
import platform
import re
import shlex
import subprocess
import sys
import tempfile
import time
import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
from agreement import Agreement, compare_maps, compare_results
from figures import Figure, Measurement, number, table
from scipy import special

BENCH = Path(__file__).resolve().parent
SECTIONS = [
    "kernels",
    "scaling",
    "jobs",
    "plain",
    "sources",
    "probes",
    "large",
    "bodies",
    "eigenvalues",
    "forecast",
]
# For each row of `jobs`: the job file, our settings, and the baseline.
JOBS: dict[str, tuple[str, list[str], str]] = {
    "study": ("study", [], "numpy_sweep.py"),
    "asymmetric": ("asymmetric", [], "numpy_sweep.py"),
    "true_map": ("true_map", [], "numpy_sweep.py"),
    "scattering": ("scattering", [], "numpy_scattering.py"),
    "true_scattering": ("scattering", ["precision=auto"], "numpy_scattering.py"),
}
# For each row of `forecast`: N, the N of quick mode, and the other keys of its job.
ELLIPSE = 'aux_depth = 0.2\nshape = { kind = "ellipse", a = 2, b = 1 }\n'
KITE = 'aux_depth = 0.02\nshape = { kind = "kite", size = 1 }\n'
LONG_CELLS: dict[str, tuple[int, int, str]] = {
    "a force by LU": (2000, 200, ELLIPSE + 'fil_ratio = 1.05\nmeasure = ["force"]\n'),
    "a million sources": (10**6, 10**4, ELLIPSE + "fil_ratio = 1.5\n"),
    "a wave's reference": (600, 300, KITE + "fil_ratio = inf\nwavenumber = 150\n"),
}
MAX_FORECAST_FACTOR = 3
OFF_CENTRE_DISC = "shape={kind=fourier,modes=[[0,0.3,0.2],[1,1,0]]}"
L_SHAPE_FIRST = 9.639723844021941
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
# Prints the seconds that LAPACK takes to factor a random matrix of the order in its argument.
DGETRF = """
import sys, time, numpy, scipy.linalg
n = int(sys.argv[1])
a = numpy.random.default_rng(0).standard_normal((n, n)).T
start = time.perf_counter()
scipy.linalg.lapack.dgetrf(a, overwrite_a=True)
print(time.perf_counter() - start)
"""
MILLISECONDS = {"ns": 1e-6, "us": 1e-3, "ms": 1, "s": 1e3}
Row = tuple[str, float, str]  # name, value, unit


@dataclass(frozen=True)
class Process:
    seconds: float
    processor_seconds: float
    peak_bytes: int
    output: str


def execute(command: list[Any], **variables: str) -> Process:
    """Runs a command to its end. Raises RuntimeError, with its messages, if it fails."""
    words = [str(word) for word in command]
    env = os.environ | variables
    if os.geteuid() == 0:
        env |= {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        start = time.perf_counter()
        child = subprocess.Popen(words, env=env, stdin=subprocess.DEVNULL, stdout=out, stderr=err)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        if child.returncode != 0:
            raise RuntimeError(f"{shlex.join(words)} gave status {child.returncode}:\n{err.read()}")
        processor_seconds = usage.ru_utime + usage.ru_stime
        return Process(seconds, processor_seconds, usage.ru_maxrss * 1024, out.read())


def fastest(runs: Iterable[Process]) -> Process:
    return min(runs, key=lambda run: run.seconds)


def set_options(settings: list[str]) -> list[str]:
    return [word for setting in settings for word in ("--set", setting)]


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


def disc_eigenvalues(count: int) -> list[float]:
    """The unit disc's first Dirichlet eigenvalues. Each order but 0 has two modes."""
    most = count // 4 + 2
    zeros = [k for n in range(-most, most + 1) for k in special.jn_zeros(abs(n), most)]
    return sorted(float(k) ** 2 for k in zeros)[:count]


def processor_name() -> str:
    found = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.M)
    return found[1] if found else platform.machine()


class Bench:
    """Each section is a method that yields its rows."""

    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options = options
        self.scratch = scratch
        self.program = options.build / "mfsweep"
        self.result = scratch / "result.h5"
        self.faults: list[str] = []
        self.doctor = json.loads(execute([self.program, "doctor", "--json"]).output)
        self.cores: int = self.doctor["ranks"][0]["cores"]

    def machine(self) -> dict[str, str]:
        return {
            "processor": processor_name(),
            "cores": str(self.cores),
            "SIMD": self.doctor["simd"],
            "BLAS": self.doctor["blas"]["build"],
            "BLAS kernels": self.doctor["blas"]["kernels"],
            "MPI": self.doctor["mpi"],
            "mfsweep": self.doctor["version"],
            "mode": "quick" if self.options.quick else "full",
            "repeat": str(self.options.repeat),
            "load at start": f"{os.getloadavg()[0]:.2f}",
        }

    def job_file(self, name: str) -> Path:
        """A copy of the job; in quick mode, with its first five values of N, or one small one."""
        text = (BENCH / f"{name}.toml").read_text()
        if self.options.quick:
            n = tomllib.loads(text)["N"]
            if isinstance(n, list):
                text = text.replace(f"N = {n}", f"N = {n[0] // 4}", 1)
            else:
                text = text.replace(f"to = {n['to']},", f"to = {n['from'] + 4 * n['step']},", 1)
        path = self.scratch / f"{name}.toml"
        path.write_text(text)
        return path

    def sweep(self, job: Path, settings: list[str], threads: int, ranks: int = 0) -> Process:
        launcher = [*shlex.split(self.options.launcher), ranks] if ranks else []
        command = [*launcher, self.program, "run", job, "-o", self.result, "--fresh", "--json"]
        command += set_options(settings)
        self.result.unlink(missing_ok=True)
        return execute(command, OMP_NUM_THREADS=str(threads))

    def best_sweep(self, job: Path, settings: list[str], threads: int, ranks: int = 0) -> Process:
        return fastest(
            self.sweep(job, settings, threads, ranks) for _ in range(self.options.repeat)
        )

    def kernels(self) -> Iterator[Row]:
        command = [self.options.build / "bench_kernels", "--benchmark_format=json"]
        command += ["--benchmark_min_time=0.01"] if self.options.quick else []
        for entry in json.loads(execute(command, OMP_NUM_THREADS="1").output)["benchmarks"]:
            if entry.get("error_occurred"):
                self.faults.append(f"{entry['name']}: {entry['error_message']}")
                continue
            yield entry["name"], entry["real_time"] * MILLISECONDS[entry["time_unit"]], "ms"
            for counter in ("GFLOP/s", "ratio"):
                if counter in entry:
                    yield entry["name"], entry[counter], counter

    def scaling(self) -> Iterator[Row]:
        job = self.job_file("asymmetric")
        aux = tomllib.loads(job.read_text())["aux_ratio"]
        counts = sorted({2**k for k in range(self.cores.bit_length())} | {self.cores})
        for kind in ("threads", "ranks"):
            for count in counts:
                threads, ranks = (count, 0) if kind == "threads" else (1, count)
                strong = self.best_sweep(job, ["solver=lu"], threads, ranks).seconds
                yield f"strong, {kind}: {count}", strong, "s"
                if count == 1:
                    alone = strong
                    continue
                yield f"strong, {kind}: {count}", alone / strong, "speed-up"
                grown = (
                    f"aux_ratio={{from={aux['from']},to={aux['to']},count={aux['count'] * count}}}"
                )
                weak = self.best_sweep(job, ["solver=lu", grown], threads, ranks).seconds
                yield f"weak, {kind}: {count}", weak, "s"
                yield f"weak, {kind}: {count}", alone / weak, "efficiency"

    def baseline_variables(self) -> dict[str, str]:
        """Points NumPy at mfsweep's BLAS, and checks that it goes there."""
        folder = Path(self.doctor["blas"]["file"]).resolve().parent
        search = os.pathsep.join(filter(None, [str(folder), os.environ.get("LD_LIBRARY_PATH")]))
        variables = {"LD_LIBRARY_PATH": search}
        probe = "import scipy.linalg; print(open('/proc/self/maps').read())"
        maps = execute([sys.executable, "-c", probe], **variables).output
        loaded = set(re.findall(r"/\S*/lib\w*(?:blas|mkl_rt|blis)[^/\s]*", maps))
        if {Path(path).parent for path in loaded} != {folder}:
            self.faults.append(f"the baseline's BLAS is not the one in {folder}: {sorted(loaded)}")
        return variables

    def checks(self, name: str, job: Path, settings: list[str], run: Process) -> Iterator[Row]:
        """The forecast for a run on all cores, and its cells."""
        command = [self.program, "plan", job, "--threads", self.cores, "--json"]
        plan = json.loads(execute(command + set_options(settings)).output)
        yield f"{name}: forecast of plan over mfsweep", plan["seconds"] / run.seconds, "ratio"
        summary = json.loads(run.output)
        not_ok = summary["cells"] - summary["counts"].get("ok", 0)
        yield f"{name}: all", summary["cells"], "cells"
        yield f"{name}: not ok", not_ok, "cells"
        precision = tomllib.loads(job.read_text()).get("precision", "auto")
        if not_ok and (precision == "auto" or "precision=auto" in settings):
            self.faults.append(f"{name}: {not_ok} cells are not ok")

    def agreement(self, name: str, other: str, agreement: Agreement) -> Iterator[Row]:
        yield f"{name}: compared with {other}", agreement.cells, "cells"
        yield f"{name}: largest difference", min(agreement.worst, 999), "map units"
        if not agreement.holds:
            self.faults.append(f"{name}: the maps do not agree: {agreement}")

    def jobs(self) -> Iterator[Row]:
        variables = self.baseline_variables()
        maps = self.scratch / "baseline.h5"
        for name in self.options.job or JOBS:
            file, settings, script = JOBS[name]
            job = self.job_file(file)
            ours, theirs = [], []
            for _ in range(self.options.repeat):  # in turn, so that both meet the same machine
                ours.append(self.sweep(job, settings, self.cores))
                theirs.append(execute([sys.executable, BENCH / script, job, maps], **variables))
            run, baseline = fastest(ours), fastest(theirs)
            yield f"{name}: mfsweep", run.seconds, "s"
            yield f"{name}: baseline", baseline.seconds, "s"
            yield f"{name}: mfsweep over baseline", baseline.seconds / run.seconds, "speed-up"
            yield from self.checks(name, job, settings, run)
            yield from self.agreement(name, "baseline", compare_maps(self.result, maps))

    def plain(self) -> Iterator[Row]:
        for name in ("asymmetric", "deep"):
            job = self.job_file(name)
            seconds = {}
            for solver in ("auto", "lu"):
                settings = [f"solver={solver}"]
                run = self.best_sweep(job, settings, self.cores)
                self.result.replace(self.scratch / f"{solver}.h5")
                seconds[solver] = run.seconds
                yield f"{name}, solver {solver}: mfsweep", run.seconds, "s"
                yield from self.checks(f"{name}, solver {solver}", job, settings, run)
            yield f"{name}: auto over lu", seconds["lu"] / seconds["auto"], "speed-up"
            both = compare_results(self.scratch / "auto.h5", self.scratch / "lu.h5")
            yield from self.agreement(name, "lu", both)

    def sources(self) -> Iterator[Row]:
        job = self.job_file("deep")
        runs = []
        for n in (1009, 10007) if self.options.quick else (10007, 100003):
            settings = [f"N={n}", f"aux_ratio={1 - 30 / round(n, -3)}", "fil_ratio=1.2"]
            runs.append(run := self.best_sweep(job, settings, self.cores))
            yield f"N = {n}: mfsweep", run.seconds, "s"
            yield f"N = {n}: peak", run.peak_bytes / 2**20, "MiB"
            yield from self.checks(f"N = {n}", job, settings, run)
        yield "ten times the sources, in time", runs[1].seconds / runs[0].seconds, "ratio"

    def probes(self) -> Iterator[Row]:
        job = self.job_file("study")
        for solver in ("auto", "lu"):
            seconds: dict[str, list[float]] = {"257": [], "auto": []}
            for _ in range(self.options.repeat):
                for probes, times in seconds.items():
                    settings = [f"solver={solver}", f"probes={probes}"]
                    times.append(self.sweep(job, settings, self.cores).seconds)
            ratio = min(seconds["auto"]) / min(seconds["257"])
            yield f"whole wall over 257 probes, solver {solver}", ratio, "ratio"

    def large(self) -> Iterator[Row]:
        n = 1024 if self.options.quick else 8192
        job = self.job_file("asymmetric")
        settings = [f"N={n}", "solver=lu", "aux_ratio=0.997"]  # so shallow that κ stays moderate
        runs = [self.best_sweep(job, settings, threads) for threads in (1, 2)]
        for threads, run in enumerate(runs, 1):
            yield f"N = {n}, threads: {threads}", run.seconds, "s"
            yield f"N = {n}, threads: {threads}, peak", run.peak_bytes / (8 * n * n), "8N^2 bytes"
        yield f"N = {n}, two threads over one", runs[0].seconds / runs[1].seconds, "speed-up"

    def bodies(self) -> Iterator[Row]:
        side = 3 if self.options.quick else 10
        order = 60 * side**2
        variables = self.baseline_variables() | {"OMP_NUM_THREADS": str(self.cores)}
        job = self.scratch / "discs.toml"
        for scene, keys in DISC_SCENES.items():
            name = f"{side**2} discs, {scene}"
            job.write_text(disc_job(side, *keys))
            ours, theirs = [], []
            for _ in range(self.options.repeat):  # in turn, so that both meet the same machine
                ours.append(self.sweep(job, [], self.cores))
                bare = execute([sys.executable, "-c", DGETRF, order], **variables)
                theirs.append(float(bare.output))
            run = fastest(ours)
            ratio = run.seconds / min(theirs)
            yield f"{name}: mfsweep", run.seconds, "s"
            yield f"{name}: dgetrf of order {order}", min(theirs), "s"
            yield f"{name}: mfsweep over dgetrf", ratio, "ratio"
            yield from self.checks(name, job, [], run)
            if not self.options.quick and ratio > MAX_DISCS_OVER_DGETRF:
                self.faults.append(f"{name}: it takes {ratio:.2g} times as long as dgetrf")

            run = self.sweep(job, ["N=[20,40,59,60]"], self.cores)
            with h5py.File(self.result) as result:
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
                self.faults.append(f"{name}: a sweep takes {run.peak_bytes / matrix:.2g} matrices")

    def spectrum(self, job: list[Any], last: float) -> tuple[float, list[dict[str, Any]]]:
        """The seconds for the eigenvalues up to k = `last`, and a row for each mode."""
        command = [self.program, "eigenvalues", *job, "--wavenumber", f"0:{last}", "--json"]
        run = fastest(
            execute(command, OMP_NUM_THREADS=str(self.cores)) for _ in range(self.options.repeat)
        )
        rows = json.loads(run.output)
        return run.seconds, [row for row in rows for _ in range(row["multiplicity"])]

    def eigenvalues(self) -> Iterator[Row]:
        exact = disc_eigenvalues(10 if self.options.quick else 200)
        job = set_options([OFF_CENTRE_DISC, "wall=dirichlet"])
        seconds, rows = self.spectrum(job, exact[-1] ** 0.5 + 1e-6)
        # The last one's twin may follow it.
        right = sum(
            abs(row["eigenvalue"] / value - 1) <= row["error"] + 1e-14
            for row, value in zip(rows, exact, strict=False)
        )
        yield f"the disc's first {len(exact)}", seconds, "s"
        yield "the disc's: missed or wrong", len(exact) - right, "eigenvalues"
        if right < len(exact):
            self.faults.append(
                f"{len(exact) - right} of the disc's eigenvalues are missed or wrong"
            )

        count, last = (1, 3.5) if self.options.quick else (20, 10.3)
        seconds, rows = self.spectrum([BENCH.parent / "jobs/drum.toml"], last)
        yield f"the L-shape's first {count}", seconds, "s"
        if len(rows) != count or abs(rows[0]["eigenvalue"] / L_SHAPE_FIRST - 1) > rows[0]["error"]:
            self.faults.append(f"the L-shape has {len(rows)} eigenvalues, or its first is wrong")

    def forecast(self) -> Iterator[Row]:
        job = self.scratch / "long_cell.toml"
        for name, (n, quick_n, keys) in LONG_CELLS.items():
            job.write_text(f"N = {quick_n if self.options.quick else n}\n{keys}")
            plan = execute([self.program, "plan", job, "--threads", 1, "--json"])
            run = self.best_sweep(job, [], threads=1)
            ratio = json.loads(plan.output)["core_seconds"] / run.processor_seconds
            yield f"{name}: mfsweep", run.processor_seconds, "s"
            yield f"{name}: plan itself", plan.processor_seconds, "s"
            yield f"{name}: forecast of plan over mfsweep", ratio, "ratio"
            if not self.options.quick and max(ratio, 1 / ratio) > MAX_FORECAST_FACTOR:
                self.faults.append(f"{name}: plan forecasts {ratio:.2g} of the real time")


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "bench/measure", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("sections", nargs="*", metavar="SECTION", help="default: all")
    add("-o", "--output", type=Path, default=BENCH.parent / "results/machine.json")
    add("--quick", action="store_true", help="small sizes, once: a check, not a figure to quote")
    add("--repeat", type=int, help="runs of each command (default: 3, or 1 with --quick)")
    add("--job", action="append", choices=JOBS, help="only this job in `jobs`; may be repeated")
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
            for row in getattr(bench, section)():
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
