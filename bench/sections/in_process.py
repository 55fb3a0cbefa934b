"""The figures of bench_kernels, which times its work inside one process, on one core."""

import json
from collections.abc import Iterator
from typing import Any

from harness import Bench, Row, execute

MILLISECONDS = {"ns": 1e-6, "us": 1e-3, "ms": 1, "s": 1e3}
ONE_MATRIX = "whole_matrix_over_dgetrf"


def benchmarks(bench: Bench, pattern: str) -> Iterator[dict[str, Any]]:
    """Runs those whose names match `pattern`. A leading minus sign selects all the others."""
    command = [bench.options.build / "bench_kernels", "--benchmark_format=json"]
    command += [f"--benchmark_filter={pattern}"]
    command += ["--benchmark_min_time=0.01"] if bench.options.quick else []
    for entry in json.loads(execute(command, OMP_NUM_THREADS="1").output)["benchmarks"]:
        if entry.get("error_occurred"):
            bench.faults.append(f"{entry['name']}: {entry['error_message']}")
        else:
            yield entry


def kernels(bench: Bench) -> Iterator[Row]:
    for entry in benchmarks(bench, f"-{ONE_MATRIX}"):
        yield entry["name"], entry["real_time"] * MILLISECONDS[entry["time_unit"]], "ms"
        for counter in ("GFLOP/s", "ratio"):
            if counter in entry:
                yield entry["name"], entry[counter], counter


def matrix(bench: Bench) -> Iterator[Row]:
    sizes = "512" if bench.options.quick else "(512|2048)"
    for entry in benchmarks(bench, f"{ONE_MATRIX}/.*/{sizes}/"):
        _, path, n, *_ = entry["name"].split("/")
        yield f"N = {n}, {path}: one matrix over dgetrf", entry["ratio"], "ratio"
