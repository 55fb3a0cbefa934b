"""The installed program and library, the manual's consumer, and the Debian package."""

import re
import shutil
import sys
from pathlib import Path

import pytest
from conftest import BUILD, PROGRAM, ROOT, build_against, needs_build, output_of, run_json

pytestmark = needs_build


def blas_of(binary):
    """The files that the loader would take for the BLAS."""
    return {Path(p).resolve() for p in re.findall(r"blas\S* => (\S+)", output_of("ldd", binary))}


def test_the_installed_program_runs_an_installed_job(prefix):
    job = prefix / "share/mfsweep/jobs/study.toml"
    output_of(prefix / "bin/mfsweep", "run", job, "--set", "N=20", "--set", "aux_ratio=0.9")
    assert run_json("status", "study.h5")["counts"]["ok"] == 3 * 16


def test_the_installed_copies_load_the_blas_of_the_build(prefix):
    (library,) = prefix.glob("lib*/**/libmfsweep.so")
    for binary in (prefix / "bin/mfsweep", library):
        assert blas_of(binary) == blas_of(PROGRAM)
        if "openblas-openmp" in str(blas_of(PROGRAM)):  # whichever Debian's alternatives prefer
            assert re.search(r"R(UN)?PATH.*openblas-openmp", output_of("readelf", "-d", binary))


def test_the_consumer_in_the_manual_solves_a_cell(prefix):
    manual = (ROOT / "docs/install.md").read_text()
    for language, name in [("cmake", "CMakeLists.txt"), ("cpp", "main.cpp")]:
        Path(name).write_text(re.search(f"```{language}\n(.*?)```", manual, re.S)[1])
    build_against(prefix, ".")
    printed = dict(line.split() for line in output_of("build/one_cell").splitlines())

    cell = "shape.kind=ellipse shape.a=6 shape.b=3 N=80 aux_ratio=0.8 fil_ratio=1.5 phi_fil=30"
    solved = run_json("solve", *(word for key in cell.split() for word in ("--set", key)))
    for name in ("log10_cond", "log10_error"):
        assert float(printed[name]) == pytest.approx(solved[name], abs=1e-3)


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="needs dpkg-dev")
def test_the_debian_package_names_its_dependencies():
    if not all(str(path).startswith("/usr/lib/") for path in blas_of(PROGRAM)):
        pytest.skip("not built with Debian's libraries")
    output_of("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", Path.cwd())
    (package,) = Path().glob("mfsweep_*.deb")
    depends = output_of("dpkg-deb", "--field", package, "Depends")
    for name in ["libopenblas0-openmp", "libopenmpi", "libhdf5", "libflint", "libhwy", "gnuplot"]:
        assert name in depends
    assert "-dev" not in depends
    contents = output_of("dpkg-deb", "--contents", package)
    for name in ["bin/mfsweep", "share/mfsweep/jobs/study.toml", "include/mfsweep/mfsweep.hpp"]:
        assert f"./usr/{name}\n" in contents
    if list(BUILD.glob("python/mfsweep/_core*.so")):
        assert "python3-xarray" in depends
        output_of("dpkg-deb", "--extract", package, "root")
        site = Path("root/usr/lib/python3/dist-packages")
        assert (site / "mfsweep/py.typed").exists()
        cell = "shape={'kind': 'circle', 'radius': 1}, N=9, aux_ratio=0.5, fil_ratio=2"
        code = f"import mfsweep; print(mfsweep.solve({cell}).status)"
        assert output_of("env", f"PYTHONPATH={site}", sys.executable, "-c", code) == "ok\n"
