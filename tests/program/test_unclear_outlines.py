"""Outline files that need a key, a notice or a refusal: polar tables, corners and other formats."""

import re
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import ROOT, run, run_json
from test_outlines import largest_miss, outline, save

FILES = ROOT / "tests/data/unclear_outlines"
DEGREES = np.arange(0, 360, 15.0)
RADII = 22 - 2 * np.cos(np.radians(DEGREES - 40)) + np.sin(np.radians(2 * DEGREES))
CAM = RADII * np.exp(1j * np.radians(DEGREES))
CELL = ["--set=N=20", "--set=aux_ratio=0.8", "--set=fil_ratio=2"]


def table(header, *columns):
    np.savetxt("t.csv", np.column_stack(columns), "%.8g", ",", header=header, comments="")
    return "t.csv"


def refusal(file, *more):
    return run("shape", *outline(file, *more), status=2).stderr


@pytest.mark.parametrize(("unit", "diameter"), [("radians", 106.5), ("degrees", 44.1)])
def test_a_polar_table_needs_its_key_and_its_unit(unit, diameter):
    file = FILES / f"polar_{unit}.csv"
    (shape,) = run_json("shape", *outline(file, f"shape.coordinates=polar_{unit}"))
    assert shape["diameter"] == pytest.approx(diameter, rel=2e-3)
    assert 'coordinates = "polar_degrees" or "polar_radians"' in refusal(file)
    other = "degrees" if unit == "radians" else "radians"
    assert f'use coordinates = "polar_{unit}"' in refusal(file, f"shape.coordinates=polar_{other}")


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("", [DEGREES, RADII]),
        ("", [DEGREES[::-1] - 360, RADII[::-1]]),
        ("r,theta", [RADII, DEGREES]),
        ("ρ,φ", [RADII, DEGREES]),
        ("Radius [mm],Angle [deg]", [RADII, (DEGREES + 180) % 360 - 180]),
        ("theta,r,z", [DEGREES, RADII, 0 * RADII]),
        ("angle,radius,lift", [DEGREES, RADII, RADII - 20]),
        ("i,angle_deg,r_mm", [np.arange(25), [*DEGREES, 360], [*RADII, RADII[0]]]),
    ],
)
def test_each_layout_of_a_polar_table_gives_its_points(header, columns):
    file = table(header, *columns)
    assert "coordinates =" in refusal(file)
    (shape,) = run_json("shape", *outline(file, "shape.coordinates=polar_degrees"))
    assert shape["points"] == 24
    assert largest_miss(shape, CAM) < 1e-3


def test_a_polar_table_that_cannot_be_meant_is_refused():
    key = "shape.coordinates=polar_degrees"
    assert "add the header r,theta" in refusal(table("", RADII, DEGREES), key)
    assert "t.csv:2: the radius -2 is negative" in refusal(table("", DEGREES, [2, -2] * 12), key)
    two_radii = table("angle,r_inner,r_outer", DEGREES, RADII, 2 * RADII)
    assert "coordinates =" in refusal(two_radii)
    assert '"r_inner" and "r_outer" each name the radius' in refusal(two_radii, key)
    assert "polar_degrees" in refusal(two_radii, "shape.coordinates=polar")


def test_x_and_y_stay_x_and_y():
    file = table("theta,r,x,y", DEGREES, RADII, CAM.real, CAM.imag)
    assert largest_miss(run_json("shape", *outline(file))[0], CAM) < 1e-3
    file = table("r,phi", CAM.real, CAM.imag)
    assert largest_miss(run_json("shape", *outline(file, "shape.coordinates=xy"))[0], CAM) < 1e-3


def test_a_result_stores_the_boundary_and_not_the_key():
    file = table("x,y", CAM.real, CAM.imag)
    Path("job.toml").write_text("")
    run("run", "job.toml", *outline(file), *CELL)
    assert run_json("run", "job.toml", *outline(file, "shape.coordinates=xy"), *CELL)["reused"] == 1
    with h5py.File("job.h5") as result:
        assert "coordinates" not in result.attrs["job"]
        assert "shape_coordinates" not in result


def test_a_polar_table_is_kept_from_being_overwritten_and_is_no_list_of_points():
    file = table("theta,r", DEGREES, RADII)
    cell = ["solve", "--set=shape={kind=circle,radius=1}", *CELL]
    assert "outline" in run(*cell, "--at", "3,3", "--field", file, status=2).stderr
    assert "an angle and a radius" in run(*cell, "--points", file, status=2).stderr


def test_a_shallow_corner_gets_a_notice_whose_advice_works():
    file = FILES / "shallow_roof.txt"
    notice = run("shape", *outline(file)).stderr
    assert re.search(r"leaves the polygon of the points by 2\.\d%.*true corners", notice)
    key = "shape.corner_angle=" + re.search(r"corner_angle = (\d+)", notice)[1]
    assert "leaves the polygon" not in run("shape", *outline(file, key)).stderr
    (shape,) = run_json("shape", *outline(file, key))
    assert largest_miss(shape, np.array([2.5 + 3.5j, 5 + 4j, 7.5 + 3.5j])) < 1e-3


@pytest.mark.parametrize(("count", "is_noted"), [(12, True), (24, False)])
def test_few_points_around_a_circle_may_be_a_polygon(count, is_noted):
    file = save("ring.txt", 3 * np.exp(2j * np.pi * np.arange(count) / count))
    assert ("corner_angle = 29" in run("shape", *outline(file)).stderr) == is_noted
    assert "polygon" not in run("shape", *outline(file, "shape.corner_angle=180")).stderr


def test_clashing_names_are_listed():
    file = FILES / "cam_header.csv"
    clash = 'the columns "x_frac" and "Lobe_X_mm" each name x; rename'
    assert clash in refusal(file)
    cell = ["solve", "--set=shape={kind=circle,radius=1}", *CELL]
    assert clash in run(*cell, "--points", file, status=2).stderr
    Path("cam.csv").write_text(file.read_text().replace("x_frac", "frac"))
    assert run_json("shape", *outline("cam.csv"))[0]["diameter"] == pytest.approx(58.5, abs=0.1)


@pytest.mark.parametrize("name", ["DXF", "SVG", "WKT", "GeoJSON"])
def test_another_format_is_named_by_its_content(name):
    text = (FILES / f"ellipse.{name.lower()}").read_text()
    for encoding in ("utf-8", "utf-16"):
        Path("drawing").write_text(text, encoding, newline="\r\n")
        assert re.search(f"has the {name} format.*export", refusal("drawing"))


def test_so_is_a_binary_format():
    np.save("points.npy", CAM)
    assert "NPY format" in refusal("points.npy")
