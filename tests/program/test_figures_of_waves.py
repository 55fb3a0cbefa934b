"""`plot` for widths and currents: their units, their axes and the words for a plane wave."""

import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from conftest import run, write_job
from drawing import Drawing

BLUE, RED = (0, 114, 178), (213, 94, 0)
JOB = """wavenumber = [2, 3, 5]
wall = "pec"
rho_fil = [inf, 4]
phi_fil = 30
N = [40, 60]
aux_depth = 0.3
measure = ["far_field"]
far_angle = { from = 0, to = 360, step = 10 }
keep = ["currents"]
shape = [{ kind = "circle", radius = 1, name = "rod" }, { kind = "ellipse", a = 1.2, b = 1 }]
"""


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("waves")
    run("run", write_job(JOB, folder / "job.toml"), "-o", folder / "r.h5")
    return folder / "r.h5"


@pytest.fixture(scope="module")
def wave(file):
    return xr.load_dataset(file, engine="h5netcdf").sel(rho_fil=np.inf).squeeze()


def plot(file, options):
    run("plot", file, *options.split(), "-o", "p.svg")
    return Drawing("p.svg")


def curve(drawing, colour=BLUE):
    return drawing.values_of(max(drawing.lines_of(colour), key=len))


def words_of(drawing):
    return {" ".join(text.split()) for text in drawing.texts}


@pytest.mark.parametrize(
    ("options", "units", "shown"),
    [
        ("", "", lambda width: width),
        ("--db", " (dB)", lambda width: 10 * np.log10(width)),
        ("--per-wavelength", "/λ", lambda width: width * 3 / (2 * np.pi)),
        ("--db --per-wavelength", "/λ (dB)", lambda width: 10 * np.log10(width * 3 / (2 * np.pi))),
    ],
)
def test_the_echo_width_of_each_shape_is_a_curve_in_its_units(file, wave, options, units, shown):
    drawing = plot(file, f"--map echo_width --y shape --select wavenumber=3 {options}")
    for shape, colour in enumerate([BLUE, RED]):
        angles, values = curve(drawing, colour)
        expected = shown(wave.echo_width.isel(shape=shape).sel(wavenumber=3, N=40).values)
        assert angles == pytest.approx(wave.far_angle.values, abs=0.3)
        assert values == pytest.approx(expected, abs=0.003 * np.ptp(expected))
    assert f"echo width σ2D{units}" in words_of(drawing)
    assert re.search(r' dy="[\d.]+px">2D</tspan>', Path("p.svg").read_text())


def test_each_wavenumber_has_its_own_wavelength(file, wave):
    options = "--map scattering_width --x wavenumber --y shape --per-wavelength"
    widths = wave.scattering_width.sel(shape="rod", N=40) * wave.wavenumber / (2 * np.pi)
    assert curve(plot(file, options))[1] == pytest.approx(widths.values, abs=0.01)


def test_a_line_source_in_decibels_is_no_radar_cross_section(file):
    words = ["plot", file, "--map", "echo_width", "--db"]
    assert "radar" in run(*words, "--select", "rho_fil=4").stderr
    assert "radar" not in run(*words).stderr


@pytest.mark.parametrize("name", ["echo_width", "currents", "log10_error"])
def test_a_title_names_the_angle_and_calls_a_plane_wave_so(file, name):
    text = " ".join(plot(file, f"--map {name}").texts)
    assert "phi_fil = 30" in text
    assert "plane wave" in text
    assert "filament" not in text
    assert "plane wave" not in " ".join(plot(file, f"--map {name} --select rho_fil=4").texts)
    for options in ["--panels rho_fil", "--y rho_fil --curves"]:
        assert "plane wave" in plot(file, f"--map {name} {options}").texts


def test_an_axis_of_distances_says_what_inf_is(file):
    assert "inf is a plane wave" in " ".join(plot(file, "--x N --y rho_fil").texts)


def test_the_axis_of_the_currents_ends_at_n(file, wave):
    drawing = plot(file, "--map currents --select N=40")
    (tics,) = [tics for anchor, tics in drawing.axes() if anchor == "middle"]
    frame = next(line for line in drawing.lines_of("black") if len(line) == 5)
    assert (tics[0][0], tics[-1][0]) == (0, 40)
    assert (tics[0][1], tics[-1][1]) == pytest.approx((min(frame[:, 0]), max(frame[:, 0])), abs=0.1)


def test_currents_of_several_n_share_an_axis_of_angles(file, wave):
    drawing = plot(file, "--map currents --x angle --y N")
    for n, colour in [(40, BLUE), (60, RED)]:
        angles, values = curve(drawing, colour)
        currents = wave.currents.sel(shape="rod", wavenumber=2, N=n).values[:n]
        assert angles == pytest.approx(np.linspace(0, 360, n + 1), abs=0.3)
        assert values == pytest.approx([*currents, currents[0]], abs=0.003 * np.ptp(currents))


def test_two_rings_have_no_one_angle():
    job = 'wavenumber = 2\nwall = "penetrable"\neps = 2\nrho_fil = inf\nN = [20, 30]\n'
    job += 'aux_depth = 0.3\nkeep = ["currents"]\nshape = { kind = "circle", radius = 1 }'
    run("run", write_job(job), "-o", "r.h5")
    assert "--x source" in run("plot", "r.h5", "--map=currents", "--x=angle", status=2).stderr
    assert curve(plot("r.h5", "--map currents"))[0] == pytest.approx(np.arange(40), abs=0.1)


@pytest.mark.parametrize(
    ("options", "told"),
    [
        ("--db", "--map echo_width"),
        ("--map far_field --per-wavelength", "--map echo_width"),
        ("--map echo_width --db --log echo_width", "not both"),
        ("--map echo_width --x angle", "--x far_angle"),
        ("--map currents --x angle --against log10_cond", "not both"),
        ("--map echo_width --map log10_error --x far_angle", "every --map"),
    ],
)
def test_a_bad_request_says_what_to_write(file, options, told):
    assert told in run("plot", file, *options.split(), status=2).stderr
    assert not list(Path().iterdir())
