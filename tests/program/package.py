"""The Python package of the build under test. Without one, the tests that import this skip."""

import subprocess
import sys

import pytest
from conftest import BUILD, environment

FOLDER = BUILD / "python"
if not list(FOLDER.glob("mfsweep/_core*.so")):
    pytest.skip("the build has no Python package", allow_module_level=True)
sys.path.insert(0, str(FOLDER))

import mfsweep as mfsweep  # noqa: E402

EGG = {"kind": "ellipse", "a": 6, "b": 3}
SET_EGG = ["--set", "shape={kind=ellipse,a=6,b=3}"]


def start_python(code, *arguments, env=None, **options):
    """A fresh interpreter, in which EGG is defined."""
    words = [sys.executable, "-c", f"EGG = {EGG}\n{code}", *arguments]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    return subprocess.Popen(words, env=environment(PYTHONPATH=FOLDER, **(env or {})), **options)


def run_python(code, *arguments, **options):
    """Returns both outputs of a script, which must succeed."""
    with start_python(code, *arguments, **options) as process:
        try:
            out, err = process.communicate(timeout=300)
        finally:
            process.kill()
    assert process.returncode == 0, err
    return out, err
