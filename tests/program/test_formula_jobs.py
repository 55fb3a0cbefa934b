"""Sweeps over formulas, walls and polarizations, with the field measured at points."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from conftest import run, run_json, write_job
from sweeps import (
    OK,
    assert_same_bits,
    kill_with_ranks,
    maps,
    processor_seconds,
    running,
    wait_for_processor_time,
)

POINTS = np.array([[0.3, 0.2], [-1.0, 0.1], [5.0, 5.0]])

# Harmonic data in a cavity, so the field is known. The last point is behind the wall.
CAVITY = f"""
problem = "interior"
wall = "dirichlet"
data = ["x*y", "exp(x)*cos(y)", 2]
placement = ["circle", "scaled"]
N = [8, 24, 40]
aux_ratio = [2, 3]
measure = ["field"]
at = {POINTS.tolist()}
shape = {{ kind = "ellipse", a = 1.5, b = 1 }}
"""

BODY = """
incident = ["x", "x*y"]
N = [16, 32]
aux_depth = 0.4
measure = ["field"]
at = [[2, 1], [0, -3]]
shape = { kind = "ellipse", a = 1.5, b = 1 }
"""

WAVES = """
wavenumber = 2
N = [24, 48]
aux_depth = 0.4
fil_ratio = inf
measure = ["field", "far_field"]
at = [[2, 1], [0, -3]]
shape = { kind = "ellipse", a = 1.5, b = 1 }
"""


def swept(text, result, *settings):
    run("run", write_job(text), "-o", result, *(f"--set={each}" for each in settings))
    return xr.load_dataset(result)


def assert_same_cells(part, whole):
    for name in ("status", "log10_error", "log10_cond", "field", "log10_reference_error"):
        np.testing.assert_array_equal(part[name], whole[name], name)


def test_a_result_has_the_formulas_the_points_and_the_field():
    result = swept(CAVITY, "job.h5")
    assert result.field.dims == ("shape", "placement", "N", "aux_ratio", "data", "point")
    assert list(result["data"].values) == ["x*y", "exp(x)*cos(y)", "2"]
    assert (result.status == OK).all()
    assert "field_imag" not in result

    cell = result.sel(placement="circle", N=40, aux_ratio=3).isel(shape=0)
    x, y = cell.field.point_x.values, cell.field.point_y.values
    np.testing.assert_array_equal(np.stack([x, y], axis=1), POINTS)
    exact = np.where([True, True, False], [x * y, np.exp(x) * np.cos(y), 2 + 0 * x], np.nan)
    np.testing.assert_allclose(cell.field, exact, atol=1e-8)

    coarse = result.sel(placement="circle", N=8, aux_ratio=2).isel(shape=0)
    missed = np.nanmax(abs(coarse.field.values - exact), axis=1)
    np.testing.assert_allclose(coarse.log10_field_error, np.log10(missed), atol=0.02)

    assert result.log10_reference_error.dims == ("shape", "data")
    assert result.critical_aux.isnull().all() and result.critical_depth.isnull().all()
    assert result.depth.sel(placement="circle").isnull().all()
    np.testing.assert_allclose(result.depth.sel(placement="scaled", aux_ratio=3), 2)


def test_a_grid_stores_the_error_and_not_the_field():
    result = swept(CAVITY, "job.h5", "at=6", "solution=x*y")
    assert result.log10_field_error.dims == result.status.dims
    assert (result.log10_field_error.sel(N=40) < -6).all()
    assert not {"field", "point", "point_x"} & set(result.variables)


@pytest.mark.parametrize("engine", ["h5netcdf", "netcdf4"])
def test_the_longest_formula_is_stored_as_typed(engine):
    pytest.importorskip("netCDF4" if engine == "netcdf4" else engine)
    text = "x" + " " * 9996 + "+ 1"
    swept(CAVITY, "job.h5", f"data={text}", "N=8")
    assert list(xr.load_dataset("job.h5", engine=engine)["data"].values) == [text]
    assert run_json("run", "job.toml", f"--set=data={text}", "--set=N=8")["computed"] == 0


def test_the_stored_job_needs_no_file_of_points():
    Path("study").mkdir()
    points = Path("study/points.csv")
    np.savetxt(points, POINTS, delimiter=",", header="x,y", comments="")
    job = write_job(CAVITY.replace(str(POINTS.tolist()), '"points.csv"'), "study/job.toml")
    run("run", job, "-o", "first.h5")
    points.unlink()
    again = swept(xr.load_dataset("first.h5").attrs["job"], "again.h5")
    np.testing.assert_array_equal(again.point_x, POINTS[:, 0])
    assert_same_bits("again.h5", "first.h5")


def test_a_killed_run_resumes():
    text = CAVITY.replace("[8, 24, 40]", "{ from = 8, to = 130, step = 1 }")
    seconds = processor_seconds("run", write_job(text), "-o", "whole.h5", threads=1)
    with running("job.toml", threads=1) as process:
        wait_for_processor_time(process, 0.6 * seconds)
        kill_with_ranks(process)
    done = run_json("status", "job.h5")["done"]
    summary = run_json("run", "job.toml")
    assert summary["computed"] == summary["cells"] - done
    assert_same_bits("job.h5", "whole.h5")


def test_shards_and_ranks_give_the_same_bits():
    write_job('wall = ["neumann", "dirichlet"]' + BODY)
    run("run", "job.toml", "-o", "whole.h5")
    assert (maps("whole.h5")["status"] == OK).all()
    run("run", "job.toml", "-o", "ranks.h5", ranks=2, threads=1)
    assert_same_bits("ranks.h5", "whole.h5")
    for shard in ("1/2", "0/2"):
        run("run", "job.toml", "--shard", shard)
    assert_same_bits("job.h5", "whole.h5")


def test_a_result_is_extended_by_a_formula_and_by_a_wall():
    first = swept(BODY, "job.h5", "wall=dirichlet")
    formulas = "--set=incident=[y,x*y,x]"
    walls = "--set=wall=[neumann,dirichlet]"
    assert 'new value "y"' in run("run", "job.toml", formulas, walls, status=2).stderr
    assert (
        run_json("run", "job.toml", "--extend", formulas, "--set=wall=dirichlet")["computed"] == 2
    )
    assert run_json("run", "job.toml", "--extend", formulas, walls)["computed"] == 6

    run("run", "job.toml", "-o", "whole.h5", formulas, walls)
    extended = xr.load_dataset("job.h5")
    assert extended.attrs["wall"] == "neumann dirichlet"
    assert_same_cells(first, extended.sel(wall="dirichlet", incident=["x", "x*y"]))
    assert_same_bits("job.h5", "whole.h5")


def test_reuse_takes_the_cells_of_one_wall_and_one_formula():
    both = swept(BODY, "both.h5", "wall=[neumann,dirichlet]")
    chosen = "--set=wall=dirichlet", "--set=incident=x*y", "--reuse=both.h5"
    summary = run_json("run", "job.toml", *chosen)
    assert (summary["reused"], summary["computed"]) == (2, 0)
    assert_same_cells(xr.load_dataset("job.h5"), both.sel(wall="dirichlet", incident=["x*y"]))

    elsewhere = run("run", "job.toml", "-o", "other.h5", *chosen, "--set=at=[[4,4]]", status=2)
    assert "at was [[2, 1], [0, -3]] and is now [[4, 4]]" in elsewhere.stderr
    bounded = "--set=scheme=bounded", "--reuse=both.h5"
    assert run_json("run", "job.toml", "-o", "bounded.h5", *bounded)["reused"] == 0


def test_each_wall_of_a_list_is_solved_as_it_is_alone():
    both = swept(BODY, "both.h5", "wall=[neumann,dirichlet]")
    for wall in both.wall.values:
        assert_same_cells(swept(BODY, f"{wall}.h5", f"wall={wall}"), both.sel(wall=wall))


def test_tm_and_te_share_a_result():
    both = swept(WAVES, "both.h5", "wall=pec", "polarization=[tm,te]")
    assert both.status.dims == ("shape", "polarization", "N", "aux_depth", "fil_ratio")
    assert both.attrs["wall"] == "pec" and "polarization" not in both.attrs
    assert (both.status == OK).all() and both.field_imag.notnull().all()
    for polarization, wall in (("tm", "dirichlet"), ("te", "neumann")):
        alone = swept(WAVES, f"{wall}.h5", f"wall={wall}")
        assert_same_cells(alone, both.sel(polarization=polarization))
        np.testing.assert_array_equal(
            alone.echo_width, both.echo_width.sel(polarization=polarization)
        )
    assert swept(WAVES, "tm.h5", "wall=pec").attrs["polarization"] == "tm"


def test_a_large_error_is_judged_by_the_size_of_the_formula():
    def large_errors(data, n):
        settings = f"--set=data={data}", f"--set=N={n}", "--fresh"
        return run_json("run", write_job(CAVITY), *settings)["large_errors"]

    assert large_errors("1e-6*exp(x)*cos(y)", 4) == 4
    assert large_errors("1e9*exp(x)*cos(y)", 40) == 0


def test_plan_counts_formulas_as_right_hand_sides():
    plan = run_json("plan", write_job(CAVITY))
    assert (plan["cells"], plan["matrices"]) == (36, 12)


def test_a_bad_formula_is_refused_with_its_line_and_a_mark():
    write_job(CAVITY.replace("cos(y)", "coss(y)"))
    first, text, mark = run("run", "job.toml", status=2).stderr.splitlines()
    assert first.startswith("mfsweep: job.toml:4: data: ")
    assert text[mark.index("^") :] == "coss(y)"
    assert not Path("job.h5.journal").exists()
