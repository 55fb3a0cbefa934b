"""The solve command, and the paper's cases through the jobs in jobs/paper."""

import math

import numpy as np
import pytest
import xarray as xr
from conftest import ROOT, run, run_json

JOBS = ROOT / "jobs/paper"
KITE = ("shape.kind=kite", "shape.size=1", "N=120", "aux_ratio=0.85", "fil_ratio=1.5")


def sets(*settings):
    return [word for setting in settings for word in ("--set", setting)]


def column(rows, key):
    return np.array([row[key] for row in rows])


def maps(name, *settings):
    run("run", JOBS / f"{name}.toml", *sets(*settings), threads=1)
    return xr.load_dataset(f"{name}.h5", engine="h5netcdf").squeeze()


def test_circle_oscillates_near_the_formula_and_gives_the_exact_potential():
    cell = run_json("solve", JOBS / "circle.toml", "--ray", 45)
    assert (cell["status"], cell["regime"]) == ("ok", "oscillating")
    assert 10 ** cell["log10_cond"] == pytest.approx(5e12, rel=0.05)
    assert cell["currents"] == pytest.approx(cell["asymptotic_currents"], rel=3e-3)
    assert cell["sources"][0] == pytest.approx([5.5, 0])
    z = column(cell["ray"], "x") + 1j * column(cell["ray"], "y")
    assert z == pytest.approx(np.linspace(8, 24, 21) * np.exp(0.25j * np.pi))
    images = -np.log(abs(1 - 6.4 / z)) / (2 * np.pi)
    assert column(cell["ray"], "reference") == pytest.approx(images, abs=1e-14)
    assert column(cell["ray"], "scattered") == pytest.approx(images, abs=2e-6)


def test_only_the_closed_form_is_ok_in_double_at_n_101():
    result = maps("circle_roundoff").sel(N=101)
    assert float(result.currents.sel(solver="auto")[0]) == pytest.approx(44271.5, abs=0.1)
    assert list(result.status) == [0, 1, 1, 1, 1]


@pytest.mark.parametrize("job", ["ellipse", "ellipse_bounded"])
def test_ellipse_oscillates_and_gives_the_exact_potential(job):
    cell = run_json("solve", JOBS / f"{job}.toml", "--ray", 90)
    assert cell["status"] == "ok"
    larger = run_json("solve", JOBS / f"{job}.toml", *sets("N=160"))
    assert larger["log10_current_swing"] > cell["log10_current_swing"] + 1
    assert cell["currents"][0] > 5 > -5 > cell["currents"][1]
    assert "regime" not in cell
    assert column(cell["ray"], "scattered") == pytest.approx(
        column(cell["ray"], "reference"), abs=1e-6
    )
    if job == "ellipse":
        assert cell["currents"][:2] == pytest.approx([9.44703, -5.89214], abs=1e-5)


def test_cavity_potentials_differ_by_constants_and_share_their_field():
    rays = []
    for n in (59, 60, 61):
        cell = run_json("solve", JOBS / "cavity.toml", *sets(f"N={n}"), "--ray", 60)
        shift = column(cell["ray"], "scattered") - column(cell["ray"], "reference")
        assert shift == pytest.approx(-(1.04**n) * math.log(6.5) / (2 * math.pi), abs=2e-5)
        assert ("asymptotic_currents" in cell) == (n % 2 == 1)
        rays.append(column(cell["ray"], "Hx") + 1j * column(cell["ray"], "Hy"))
    assert rays[0] == pytest.approx(rays[1], abs=5e-5)
    assert rays[0] == pytest.approx(rays[2], abs=5e-5)


def test_cavity_constant_diverges_except_at_rho_aux_1():
    result = maps("cavity_offset")
    growth = result.log10_offset.diff("N")
    assert (growth.sel(rho_aux=0.6) < 0).all()
    assert (growth.sel(rho_aux=[0.9, 1.1]) > 3).all()
    assert np.isneginf(result.log10_offset.sel(rho_aux=1)).all()
    assert (result.log10_error.sel(N=200) < -11).all()


def test_schemes_differ_in_mean_and_condition_alone():
    result = maps("schemes").sel(rho_aux=5.5)
    traditional, bounded = result.sel(scheme="traditional"), result.sel(scheme="bounded")
    assert np.allclose(traditional.log10_current_swing, bounded.log10_current_swing)
    assert (traditional.log10_current_mean < -3).all()
    assert bounded.log10_current_mean[-1] > 10
    assert float(bounded.rate_cond) == pytest.approx(2 * float(traditional.rate_cond), rel=1e-3)


def test_least_squares_does_not_cure_the_oscillation():
    result = maps("least_squares")
    assert (result.status == 0).all()
    swing = result.log10_current_swing
    assert abs(swing - swing.sel(oversampling=1)).max() < 0.05


def test_roundoff_reaches_the_potential_through_the_size_of_the_currents_alone():
    result = maps("insensitivity", "N=120", "aux_ratio=0.7").sel(observe=1)
    assert (result.log10_roundoff_current > result.log10_cond - 19).all()
    assert (result.log10_roundoff_potential < result.log10_current_max - 13).all()
    assert (abs(result.log10_potential_gain) < 1).all()


@pytest.mark.parametrize(
    ("settings", "z"),
    [
        (KITE, 0.3 + 1.5j),
        ((*KITE, "scheme=bounded", "oversampling=1.5"), -2 + 0.2j),
        ((*KITE, "problem=interior", "aux_ratio=1.1", "fil_ratio=0.5"), -0.4 + 0.3j),
        (("shape.kind=circle", "shape.radius=8", "N=12", "rho_aux=5", "rho_fil=10"), 7 - 5j),
    ],
)
def test_h_is_the_curl_of_the_total_potential(settings, z):
    step = 1e-3
    places = [z, z + step, z - step, z + 1j * step, z - 1j * step]
    at = [word for p in places for word in ("--at", f"{p.real!r},{p.imag!r}")]
    points = run_json("solve", *sets(*settings, "phi_fil=20"), *at)["points"]
    _, east, west, north, south = column(points, "total")
    assert points[0]["Hx"] == pytest.approx((north - south) / (2 * step), abs=2e-6)
    assert points[0]["Hy"] == pytest.approx((west - east) / (2 * step), abs=2e-6)


def test_page_shows_the_cell():
    page = run("solve", JOBS / "circle.toml", "--at", "0,9", "--at", "1,1")
    for text in ("oscillating", "5.21379e+12", "log10_current_swing", "I_0 = 2727.35", "#"):
        assert text in page.stdout
    assert "1,1 lies in the iron" in page.stderr


def test_values_past_the_range_of_doubles_are_null_in_json():
    cell = run_json("solve", JOBS / "circle.toml", *sets("N=10001"), "--at", "1,1")
    assert cell["log10_current_max"] == pytest.approx(10001 * math.log10(6.4 / 5.5) - 4, abs=1e-3)
    assert cell["currents"][0] is None
    assert cell["swing"][0] == 1
    assert cell["points"][0]["total"] is None


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (sets("N=[20,30]"), "N (2 values)"),
        (sets("rho_aux=9"), "between 0 and 8"),
        (sets("rho_fil=7"), "filament"),
        (["--at", "1;2"], "X,Y"),
        (["--at", "1,nan"], "X,Y"),
        (["--ray-points", "5"], "need --ray"),
        (["--ray", "0", "--ray-points", "1"], "--ray-points"),
        (["--plot", "cell.gif"], "png"),
    ],
)
def test_bad_input_is_named_and_nothing_is_printed(arguments, cause):
    refused = run("solve", JOBS / "circle.toml", *arguments, status=2)
    assert cause in refused.stderr
    assert refused.stdout == ""
