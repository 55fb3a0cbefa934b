"""Helpers for the tests that run the real program. Import them: `from conftest import run`."""

import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("MFSWEEP", ROOT / "build/release/mfsweep")).resolve()
BUILD = PROGRAM.parent
CACHE = BUILD / "CMakeCache.txt"
IS_ROOT = os.geteuid() == 0
IS_SANITIZED = CACHE.exists() and "-fsanitize" in CACHE.read_text()

# A shell starts a background command with SIGINT ignored, and tests send it.
signal.signal(signal.SIGINT, signal.default_int_handler)

needs_build = pytest.mark.skipif(not CACHE.exists(), reason="the program is not in a build folder")


def environment(threads=None, **variables):
    """The environment for the program and for mpirun."""
    env = dict(os.environ)
    if IS_ROOT:
        env.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    if threads is not None:
        env["OMP_NUM_THREADS"] = str(threads)
    return env | variables


def command(*args, ranks=None):
    """The command line: the program alone, or under mpirun if `ranks` is given."""
    launcher = ["mpirun", "--oversubscribe", "--bind-to", "none", "-n", ranks] if ranks else []
    return [str(word) for word in (*launcher, PROGRAM, *args)]


def start(*args, ranks=None, threads=None, env=None, **options):
    """Starts the program and returns its Popen, with both outputs piped as text."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    variables = environment(threads, **(env or {}))
    return subprocess.Popen(command(*args, ranks=ranks), env=variables, **options)


def run(*args, status=0, timeout=300, **options):
    """Runs the program to its end, and checks its exit status unless `status` is None."""
    with start(*args, **options) as process:
        try:
            out, err = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            process.terminate()  # mpirun takes its ranks along on TERM, but not on KILL
            try:
                process.wait(10)
            finally:
                process.kill()
            raise
    assert status in (None, process.returncode), f"exit status {process.returncode}:\n{err}"
    return subprocess.CompletedProcess(process.args, process.returncode, out, err)


def run_for_peak(*args, threads=None, env=None):
    """The program's standard output, and its peak of memory in bytes.

    A child's peak starts at its parent's, so a small process stands between pytest and the program.
    """
    launcher = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
        "print(1024 * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    words = [sys.executable, "-c", launcher, *command(*args)]
    variables = environment(threads, **(env or {}))
    done = subprocess.run(words, env=variables, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    *lines, peak = done.stdout.splitlines()
    return "\n".join(lines), int(peak)


def run_json(*args, **options):
    """Runs a command with --json, and returns the one value that it printed."""

    def refuse(word):
        raise AssertionError(f"{word} is not JSON")

    return json.loads(run(*args, "--json", **options).stdout, parse_constant=refuse)


def write_job(text, name="job.toml"):
    """Writes a job file, by default in the test's own folder, and returns its path."""
    path = Path(name).absolute()
    path.write_text(text, encoding="utf-8")
    return path


def output_of(*words):
    """Runs any other program, which must succeed, and returns its standard output."""
    result = subprocess.run([str(word) for word in words], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def build_against(prefix, source):
    """Builds a CMake project into ./build, with an installation and the program's own compiler."""
    settings = re.findall(r"^CMAKE_CXX_(?:COMPILER|FLAGS):\w+=.*", CACHE.read_text(), re.M)
    settings.append(f"CMAKE_PREFIX_PATH={prefix}")
    output_of("cmake", "-S", source, "-B", "build", *(f"-D{each}" for each in settings))
    output_of("cmake", "--build", "build")


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    """An installation that has been moved since."""
    folder = tmp_path_factory.mktemp("installed")
    output_of("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    """Every test runs in its own empty folder."""
    monkeypatch.chdir(tmp_path)
