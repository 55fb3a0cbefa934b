"""Whole sweeps, beside the NumPy baselines and beside each other."""

import sys
import tomllib
from collections.abc import Iterator

from agreement import compare_maps, compare_results
from harness import BENCH, Bench, Row, execute, fastest

# For each row of `jobs`: the job file, our settings, and the baseline.
JOBS: dict[str, tuple[str, list[str], str]] = {
    "study": ("study", [], "numpy_sweep.py"),
    "asymmetric": ("asymmetric", [], "numpy_sweep.py"),
    "asymmetric_lu": ("asymmetric", ["solver=lu"], "numpy_sweep.py"),
    "true_map": ("true_map", [], "numpy_sweep.py"),
    "scattering": ("scattering", [], "numpy_scattering.py"),
    "true_scattering": ("scattering", ["precision=auto"], "numpy_scattering.py"),
    "bodies": ("bodies", [], "numpy_bodies.py"),
}


def scaling(bench: Bench) -> Iterator[Row]:
    job = bench.job_file("asymmetric")
    aux = tomllib.loads(job.read_text())["aux_ratio"]
    counts = sorted({2**k for k in range(bench.cores.bit_length())} | {bench.cores})
    for kind in ("threads", "ranks"):
        for count in counts:
            threads, ranks = (count, 0) if kind == "threads" else (1, count)
            strong = bench.best_sweep(job, ["solver=lu"], threads, ranks).seconds
            yield f"strong, {kind}: {count}", strong, "s"
            if count == 1:
                alone = strong
                continue
            yield f"strong, {kind}: {count}", alone / strong, "speed-up"
            grown = f"aux_ratio={{from={aux['from']},to={aux['to']},count={aux['count'] * count}}}"
            weak = bench.best_sweep(job, ["solver=lu", grown], threads, ranks).seconds
            yield f"weak, {kind}: {count}", weak, "s"
            yield f"weak, {kind}: {count}", alone / weak, "efficiency"


def jobs(bench: Bench) -> Iterator[Row]:
    variables = bench.baseline_variables()
    maps = bench.scratch / "baseline.h5"
    for name in bench.options.job or JOBS:
        file, settings, script = JOBS[name]
        job = bench.job_file(file)
        ours, theirs = [], []
        for _ in range(bench.options.repeat):  # in turn, so that both meet the same machine
            ours.append(bench.sweep(job, settings, bench.cores))
            theirs.append(execute([sys.executable, BENCH / script, job, maps], **variables))
        run, baseline = fastest(ours), fastest(theirs)
        yield f"{name}: mfsweep", run.seconds, "s"
        yield f"{name}: baseline", baseline.seconds, "s"
        yield f"{name}: mfsweep over baseline", baseline.seconds / run.seconds, "speed-up"
        yield from bench.checks(name, job, settings, run)
        yield from bench.agreement(name, "baseline", compare_maps(bench.result, maps))


def plain(bench: Bench) -> Iterator[Row]:
    for name in ("asymmetric", "deep"):
        job = bench.job_file(name)
        seconds = {}
        for solver in ("auto", "lu"):
            settings = [f"solver={solver}"]
            run = bench.best_sweep(job, settings, bench.cores)
            bench.result.replace(bench.scratch / f"{solver}.h5")
            seconds[solver] = run.seconds
            yield f"{name}, solver {solver}: mfsweep", run.seconds, "s"
            yield from bench.checks(f"{name}, solver {solver}", job, settings, run)
        yield f"{name}: auto over lu", seconds["lu"] / seconds["auto"], "speed-up"
        both = compare_results(bench.scratch / "auto.h5", bench.scratch / "lu.h5")
        yield from bench.agreement(name, "lu", both)


def sources(bench: Bench) -> Iterator[Row]:
    job = bench.job_file("deep")
    runs = []
    for n in (1009, 10007) if bench.options.quick else (10007, 100003):
        settings = [f"N={n}", f"aux_ratio={1 - 30 / round(n, -3)}", "fil_ratio=1.2"]
        runs.append(run := bench.best_sweep(job, settings, bench.cores))
        yield f"N = {n}: mfsweep", run.seconds, "s"
        yield f"N = {n}: peak", run.peak_bytes / 2**20, "MiB"
        yield from bench.checks(f"N = {n}", job, settings, run)
    yield "ten times the sources, in time", runs[1].seconds / runs[0].seconds, "ratio"


def probes(bench: Bench) -> Iterator[Row]:
    job = bench.job_file("study")
    for solver in ("auto", "lu"):
        seconds: dict[str, list[float]] = {"257": [], "auto": []}
        for _ in range(bench.options.repeat):
            for probes, times in seconds.items():
                settings = [f"solver={solver}", f"probes={probes}"]
                times.append(bench.sweep(job, settings, bench.cores).seconds)
        ratio = min(seconds["auto"]) / min(seconds["257"])
        yield f"whole wall over 257 probes, solver {solver}", ratio, "ratio"


def large(bench: Bench) -> Iterator[Row]:
    n = 1024 if bench.options.quick else 8192
    job = bench.job_file("asymmetric")
    settings = [f"N={n}", "solver=lu", "aux_ratio=0.997"]  # so shallow that κ stays moderate
    runs = [bench.best_sweep(job, settings, threads) for threads in (1, 2)]
    for threads, run in enumerate(runs, 1):
        yield f"N = {n}, threads: {threads}", run.seconds, "s"
        yield f"N = {n}, threads: {threads}, peak", run.peak_bytes / (8 * n * n), "8N^2 bytes"
    yield f"N = {n}, two threads over one", runs[0].seconds / runs[1].seconds, "speed-up"
