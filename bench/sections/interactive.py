"""The calls for which a user waits at a prompt: fields and loops in Python, and `tune`."""

import json
import sys
from collections.abc import Iterator

from harness import BENCH, Bench, Process, Row, execute, fastest, set_options

# For each row of `tune`: the error, that of quick mode, and the keys of a job with one problem.
KITE = "shape={kind=kite,size=1}"
ONE_ROW_JOBS: dict[str, tuple[float, float, list[str]]] = {
    "tune, a filament by the kite": (1e-10, 1e-3, [KITE, "fil_ratio=1.5"]),
    "tune, a wave on the kite": (1e-10, 1e-2, [KITE, "fil_ratio=inf", "wavenumber=10"]),
}


def python_waits(bench: Bench) -> Iterator[Row]:
    command = [sys.executable, BENCH / "python_calls.py"]
    command += ["--quick"] if bench.options.quick else []
    variables = {"PYTHONPATH": str(bench.options.build / "python"), "OMP_NUM_THREADS": "1"}
    runs = [json.loads(execute(command, **variables).output) for _ in range(bench.options.repeat)]
    for name, parts in runs[0].items():
        seconds = {part: min(run[name][part] for run in runs) for part in parts}
        for part in parts:
            yield f"{name}: {part}", seconds[part], "s"
        wait, yardstick = parts
        yield f"{name}: {wait} over {yardstick}", seconds[wait] / seconds[yardstick], "ratio"


def tune_waits(bench: Bench) -> Iterator[Row]:
    for name, (error, quick_error, keys) in ONE_ROW_JOBS.items():
        command = [bench.program, "tune", *set_options(keys), "--json"]
        command += ["--error", quick_error if bench.options.quick else error]
        alone: list[Process] = []
        together: list[Process] = []
        for _ in range(bench.options.repeat):  # in turn, so that both meet the same machine
            alone.append(execute(command, OMP_NUM_THREADS="1"))
            together.append(execute(command, OMP_NUM_THREADS=str(bench.cores)))
        one, every = fastest(alone), fastest(together)
        yield f"{name}: one thread", one.seconds, "s"
        yield f"{name}: all cores", every.seconds, "s"
        yield f"{name}: all cores over one thread", one.seconds / every.seconds, "speed-up"
        if len({run.output for run in alone + together}) > 1:
            bench.faults.append(f"{name}: the answer depends on the number of threads")


def waits(bench: Bench) -> Iterator[Row]:
    yield from python_waits(bench)
    yield from tune_waits(bench)
