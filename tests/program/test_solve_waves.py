"""What solve prints, writes and draws for a cell with a wavenumber."""

from pathlib import Path

import numpy as np
import pytest
from conftest import run, run_json
from drawing import Drawing
from test_fields import PARTS, dataset, table
from test_solve import column, sets

KITE = sets("shape.kind=kite", "shape.size=1", "N=200", "aux_ratio=0.9", "wavenumber=3")
PLANE_WAVE = (*KITE, *sets("wall=dirichlet", "fil_ratio=inf", "phi_fil=30"))
FAR = sets("measure=far_field", "far_angle=[0,90,180]")


def whole(rows, key):
    return column(rows, key) + 1j * column(rows, f"{key}_imag")


def test_json_gives_complex_currents_field_and_far_field():
    far_point = 1e7 * np.exp(1j * np.radians(120))
    at = ("--at", "1,0", "--at", "2,1", "--at", "2.0001,1", "--at", "2,1.0001")
    cell = run_json("solve", *PLANE_WAVE, *FAR, *at, "--at", f"{far_point.real},{far_point.imag}")
    assert (cell["status"], cell["wavenumber"], cell["far_angle"]) == ("ok", 3, [0, 90, 180])
    points = cell["points"]
    z = column(points, "x") + 1j * column(points, "y")
    scattered, total = whole(points, "scattered"), whole(points, "total")
    incident = np.exp(-3j * (z * np.exp(-1j * np.radians(30))).real)
    assert total - scattered == pytest.approx(incident, abs=1e-7)
    assert total[0] == pytest.approx(0, abs=1e-5)
    assert whole(points, "reference")[:4] == pytest.approx(scattered[:4], abs=1e-5)
    assert whole(points, "Hx")[1] == pytest.approx((total[3] - total[1]) / 1e-4, abs=1e-3)
    assert whole(points, "Hy")[1] == pytest.approx((total[1] - total[2]) / 1e-4, abs=1e-3)

    currents, far = whole([cell], "currents")[0], whole([cell], "far_field")[0]
    swing = currents - currents.mean()
    assert whole([cell], "swing")[0] == pytest.approx(swing / abs(swing).max(), abs=1e-9)
    assert far[1] == pytest.approx(scattered[4] * np.sqrt(1e7) * np.exp(-3e7j), abs=1e-5)
    assert cell["echo_width"] == pytest.approx(2 * np.pi * abs(far) ** 2)

    page = run("solve", *PLANE_WAVE, *FAR, *at).stdout
    first = f"I_0 = {currents[0].real:.6g}{currents[0].imag:+.6g}i"
    numbers = [f"{value:.10g}" for value in (cell["echo_width"][2], total[1].imag, far[0].imag)]
    for text in ("plane wave", "wavenumber = 3", "Hy_imag", first, *numbers):
        assert text in page


def test_laplace_has_no_twins_and_waves_have_none_of_its_laws():
    circle = sets("shape.kind=circle", "shape.radius=1", "N=41", "aux_ratio=0.7", "fil_ratio=2")
    static = run_json("solve", *circle, "--at", "3,1")
    waves = run_json("solve", *circle, *sets("wavenumber=2"), "--at", "3,1")
    assert not any(key.endswith("_imag") for key in (*static, *static["points"][0]))
    assert "wavenumber" not in static
    assert set(static) - set(waves) == {"regime", "log10_cond_law", "asymptotic_currents"}
    assert "paper" not in run("solve", *circle, *sets("wavenumber=2")).stdout


def test_field_files_have_the_twins():
    grid = ("--grid", "-3,3,3,-3,3,3")
    rows = run_json("solve", *PLANE_WAVE, *grid)["points"]
    run("solve", *PLANE_WAVE, *grid, "--field", "f.csv")
    run("solve", *PLANE_WAVE, *grid, "--field", "f.h5")
    names = [*PARTS, *(f"{part}_imag" for part in PARTS)]
    assert table("f.csv").dtype.names == ("x", "y", *names)
    field = dataset("f.h5")
    for name in names:
        values = column(rows, name).astype(float)
        assert list(np.isnan(values)) == [i == 4 for i in range(9)]
        np.testing.assert_array_equal(table("f.csv")[name], values)
        np.testing.assert_array_equal(field[name].values.ravel(), values)


def test_picture_has_the_field_and_a_pattern_that_points_away_from_the_source():
    run("solve", *PLANE_WAVE, *sets("N=60"), "--plot", "cell.svg")
    drawing = Drawing("cell.svg")
    for title in ("(d) total field, real part", "(f) far field", "real part"):
        assert title in drawing.texts
    assert Path("cell.svg").read_text().count("<image") == 2
    centre = np.array([drawing.x_of("90°"), 0.0])
    pattern = np.vstack([p for p in drawing.lines_of((0, 114, 178)) if len(p) > 2][-1:])
    centre[1] = np.mean([y - 3.25 for text, _, y, _ in drawing.labels if text in ("0°", "180°")])
    x, y = max(pattern - centre, key=np.linalg.norm)
    assert np.degrees(np.arctan2(-y, x)) == pytest.approx(-150, abs=8)


def test_picture_of_a_cavity_has_no_far_field():
    cavity = sets("problem=interior", "N=60", "aux_ratio=1.1", "fil_ratio=0.5")
    run("solve", *KITE, *cavity, "--plot", "cell.svg")
    texts = Drawing("cell.svg").texts
    assert "(f) scattered field, real part" in texts
    assert not any("(0)" in text or "lines" in text for text in texts)
