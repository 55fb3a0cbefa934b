"""The order of the parts, and the size of their folders."""

import subprocess
from pathlib import Path

import pytest
from conftest import ROOT


def check(sources):
    command = ["cmake", f"-DSOURCES={sources}", "-P", ROOT / "cmake/part_order.cmake"]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("file", "header", "allowed"),
    [
        ("fast/circle/a.cpp", "solve/judge.hpp", True),
        ("numeric/simd/a.hpp", "geometry/curve/symmetry.hpp", False),
        ("kernel/a.cpp", "model/scene.hpp", False),
        ("solve/system/a.cpp", "fast/fourier/fourier.hpp", False),
        ("study/plot/a.cpp", "sweep/machine/machine.hpp", False),
        ("job/a.cpp", "../store/tally.hpp", False),
    ],
)
def test_an_include_must_follow_the_order(file, header, allowed):
    path = Path("src", file)
    path.parent.mkdir(parents=True)
    path.write_text(f'#include "{header}"\n')
    result = check("src")
    assert (result.returncode == 0) == allowed
    assert (header in result.stderr) != allowed


def test_no_folder_is_too_large_to_take_in():
    folders = [path for path in (ROOT / "src").rglob("*") if path.is_dir()]
    assert max(sum(file.is_file() for file in folder.iterdir()) for folder in folders) <= 25
