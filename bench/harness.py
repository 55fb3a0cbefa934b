"""Runs and times the programs under test, for the sections of bench/measure."""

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

from agreement import Agreement

BENCH = Path(__file__).resolve().parent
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


def processor_name() -> str:
    found = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.M)
    return found[1] if found else platform.machine()


class Bench:
    """The build under test, a scratch folder, and the faults that the sections have found."""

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
