"""`solve --plot` with chosen panels, and `plot` of a file from `solve --field`."""

import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from conftest import ROOT, run, run_json
from drawing import Drawing, pixels_of

BLUE = (0, 114, 178)
EGG = ["--set=shape={kind=ellipse,a=2,b=1}", "--set=N=40", "--set=aux_depth=0.3", "--set=rho_fil=3"]
WAVE = [*EGG, "--set=wavenumber=2", "--set=rho_fil=inf"]
COLUMN = ["--size", "8.5cm,6cm"]


def picture(*words):
    run("solve", *words, "--plot", "p.svg")
    return Drawing("p.svg")


def plot(*words):
    run("plot", *words, "-o", "p.svg")
    return Drawing("p.svg")


def area_of(x, y):
    return abs(np.sum(x * np.roll(y, 1) - y * np.roll(x, 1))) / 2


def assert_fits_a_column(drawing, axes):
    assert 'width="321" height="227"' in Path("p.svg").read_text()
    assert all(0 < x < 321 and 0 < y < 227 for _, x, y, _ in drawing.labels)
    assert [len(tics) >= 3 for _, tics in drawing.axes()] == [True] * axes


@pytest.mark.parametrize(
    ("cell", "name", "title", "axes"),
    [
        (EGG, "geometry", "geometry", 2),
        (EGG, "currents", "currents", 2),
        (EGG, "c", "scattered potential along φ = 45°", 2),
        (EGG, "field", "field lines", 2),
        (WAVE, "ray", "scattered field along φ = 45°", 2),
        (WAVE, "field", "total field, real part", 3),
        (WAVE, "modulus", "total field, modulus", 3),
        (WAVE, "scattered", "scattered field, real part", 3),
    ],
)
def test_one_panel_fills_a_column(cell, name, title, axes):
    drawing = picture(*cell, "--panel", name, *COLUMN)
    assert title in drawing.texts
    assert_fits_a_column(drawing, axes)


def test_the_far_field_names_its_quantity_without_a_title():
    texts = picture(*WAVE, "--panel=far-field", "--title", "", *COLUMN).texts
    assert any(re.fullmatch(r"echo width σ.*2D.* in dB", text, re.S) for text in texts)


def test_panels_are_lettered_in_the_order_given():
    texts = picture(*WAVE, "--panel=far-field,geometry", "--panel=currents").texts
    titles = [text for text in texts if re.match(r"\(\w\) ", text)]
    assert titles == ["(a) far field", "(b) geometry", "(c) currents"]
    assert "filament" not in " ".join(texts)


def test_all_panels_fit_a_page_with_three_tics_on_each_axis():
    drawing = picture(*WAVE, "--size", "17cm,12cm")
    rings_of_far_field = 4
    assert [len(tics) >= 3 for _, tics in drawing.axes()[:-rings_of_far_field]] == [True] * 12


@pytest.mark.parametrize(("name", "end"), [("currents", 40), ("currents-by-angle", 360)])
def test_the_currents_run_once_around(name, end):
    currents = run_json("solve", *EGG)["currents"]
    drawing = picture(*EGG, "--panel", name)
    places, values = drawing.values_of(max(drawing.lines_of(BLUE), key=len))
    assert places == pytest.approx(np.linspace(0, end, 41), abs=end / 1000)
    assert values == pytest.approx([*currents, currents[0]], abs=0.003 * np.ptp(currents))


def test_a_small_picture_drops_its_settings_and_keeps_its_warning():
    done = run("solve", *EGG, "--set=N=4", "--plot=p.svg", "--panel=field", *COLUMN)
    text = " ".join(Drawing("p.svg").texts)
    assert "no room for the title: ellipse(a=2,b=1), N = 4" in done.stderr
    assert "N = 4" not in text
    assert "not converged" in text
    assert "field lines" not in picture(*EGG, "--panel=field", "--title", "").texts


@pytest.mark.parametrize(
    ("options", "told"),
    [
        ("--panel field", "add --plot"),
        ("--size 8cm,6cm", "add --plot"),
        ("--plot p.svg --panel fields", "ray or field"),
        ("--plot p.svg --panel far-field", "needs waves"),
        ("--plot p.svg --panel currents-by-angle --error 1e-4", "without --error"),
        ("--plot p.svg --size 8,6", "8.5cm,6cm"),
        ("--plot p.svg --size 4cm,3cm", "--panel"),
    ],
)
def test_a_bad_picture_says_what_to_write(options, told):
    assert told in run("solve", *EGG, *options.split(), status=2).stderr
    assert not list(Path().iterdir())


@pytest.mark.parametrize("file", ["f.h5", "f.csv"])
def test_a_grid_is_an_image_of_its_values(file):
    for name in {file, "f.h5"}:
        run("solve", *WAVE, "--set=phi_fil=60", "--grid=-4,4,41,-2,3,26", "--field", name)
    field = xr.load_dataset("f.h5", engine="h5netcdf")
    size = np.hypot(field.total, field.total_imag).values[::-1]
    drawing = plot(file, "--map=total_abs", "--range=0:2.5", *COLUMN)
    assert "total field, modulus" in drawing.texts
    assert_fits_a_column(drawing, 3)
    green = pixels_of("p.svg")[..., 1]  # It rises steadily along viridis.
    has_value = np.isfinite(size)
    assert np.corrcoef(green[has_value], size[has_value])[0, 1] > 0.99
    walls = [line for line in drawing.lines_of((0, 0, 0)) if len(line) > 20]
    if file == "f.csv":
        assert walls == []
        assert np.array_equal(pixels_of("p.svg")[..., 3] > 0, has_value)
    else:
        x, y = drawing.values_of(walls[0])
        assert np.hypot(x / 2, y) == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("file", ["f.h5", "f.csv"])
def test_points_on_a_line_are_a_curve_and_others_are_dots(file):
    run("solve", *EGG, "--grid=0,0,1,1.5,4,11", "--field", file)
    field = run_json("solve", *EGG, *(f"--at=0,{y}" for y in np.linspace(1.5, 4, 11)))["points"]
    drawing = plot(file, "--map=scattered")
    places, values = drawing.values_of(max(drawing.lines_of(BLUE), key=len))
    assert places == pytest.approx(np.linspace(1.5, 4, 11), abs=0.01)
    assert values == pytest.approx([point["scattered"] for point in field], abs=2e-4)

    run("solve", *EGG, "--at=0,2", "--at=3,1", "--at=-3,-2", "--at=0,0", "--field", file)
    assert {"(a) total field", "(b) scattered field"} <= set(
        plot(file, "--map=total", "--map=scattered").texts
    )
    assert Path("p.svg").read_text().split("</defs>")[1].count("href='#gpPt5'") == 2 * 3


@pytest.mark.parametrize("grid", ["-3,3,7,-2,2,5", "1,3,5,0.5,2,4"])
@pytest.mark.parametrize("problem", ["interior", "exterior"])
def test_only_what_lies_behind_the_wall_is_painted_over(problem, grid):
    keys = [f"--set=problem={problem}", "--set=wall=dirichlet", "--set=data=x"]
    run("solve", *EGG[:3], *keys, f"--grid={grid}", "--field=f.h5")
    drawing = plot("f.h5")
    x, y = drawing.values_of([box for fill, box in drawing.boxes if fill == (228, 228, 228)][-1])
    x0, x1, _, y0, y1, _ = map(float, grid.split(","))
    across, up = np.meshgrid(np.linspace(x0, x1, 500), np.linspace(y0, y1, 500))
    is_solid = (np.hypot(across / 2, up) < 1) == (problem == "exterior")
    assert area_of(x, y) / ((x1 - x0) * (y1 - y0)) == pytest.approx(is_solid.mean(), abs=0.005)


def test_the_picture_of_a_shape_shades_all_but_its_cavity():
    run("shape", ROOT / "jobs/l_shape.toml", "--plot", "p.svg")
    drawing = Drawing("p.svg")
    x, y = drawing.values_of(max((box for _, box in drawing.boxes), key=len))
    assert np.ptp(x) * np.ptp(y) - area_of(x, y) == pytest.approx(3, abs=0.01)
    assert [len(tics) >= 3 for _, tics in drawing.axes()] == [True, True]


def test_a_field_states_its_problem_and_a_large_error():
    grid = ["--grid=-4,4,9,-3,3,7", "--field=f.h5"]
    run("solve", *EGG, "--set=N=4", *grid)
    assert "not converged" in run("plot", "f.h5").stderr
    assert Path("f_total.png").exists()
    assert "not converged" in " ".join(plot("f.h5").texts)
    run("solve", *WAVE, "--error=1e-4", *grid)
    text = " ".join(plot("f.h5").texts)
    assert "plane wave" in text
    assert not re.search("N = |converged|reached", text)


@pytest.mark.parametrize("file", ["f.h5", "f.csv"])
def test_a_fine_grid_is_thinned(file):
    run("solve", *EGG, "--grid=-4,4,1001,2,5,3", "--field", file)
    assert "1503 of the 3003 points" in run("plot", file, "-o", "p.svg").stderr
    assert pixels_of("p.svg").shape[:2] == (3, 501)


@pytest.mark.parametrize(
    ("options", "told"),
    [
        ("--map log10_error", "total, total_abs"),
        ("--curves", "--map scattered"),
        ("--log x", "--log total"),
    ],
)
def test_a_bad_request_for_a_field_says_what_to_write(options, told):
    run("solve", *EGG, "--ray=30", "--field=f.h5")
    assert told in run("plot", "f.h5", *options.split(), status=2).stderr


@pytest.mark.parametrize(
    "save",
    [
        lambda text: "\ufeff" + text.replace("\n", "\r\n") + "\r\n",
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", "\r\n", 20),
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", "\t").upper(),
        lambda text: re.sub("[^,\n]+", r' "\g<0>"', text),
        lambda text: "\n".join(",".join(line.split(",")[::-1]) for line in text.splitlines()),
        lambda text: text.replace("nan", "").replace("\n", ",note\n,,,\n"),
    ],
    ids=["windows", "mac", "mixed", "semicolons", "tabs", "quotes", "reordered", "remarks"],
)
def test_a_table_that_a_spreadsheet_has_saved_gives_the_same_picture(save):
    run("solve", *EGG, "--grid=-3,3,9,-2,2,7", "--field=f.csv")
    run("plot", "f.csv", "-o", "clean.png")
    Path("f.csv").write_bytes(save(Path("f.csv").read_text()).encode())
    run("plot", "f.csv", "-o", "saved.png")
    assert Path("saved.png").read_bytes() == Path("clean.png").read_bytes()


def test_a_damaged_table_is_refused_with_its_line():
    run("solve", *EGG, "--ray=30", "--field=f.csv")
    Path("f.csv").write_text(Path("f.csv").read_text() + "1,2,3\n")
    assert "line 23" in run("plot", "f.csv", status=2).stderr
    Path("f.csv").write_text("my field\n" + Path("f.csv").read_text())
    assert "first line is the header" in run("plot", "f.csv", status=2).stderr
