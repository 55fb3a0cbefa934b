"""Several bodies, materials and corners in the commands that show and study them."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conftest import ROOT, run, run_json, write_job
from drawing import Drawing
from scenes import (
    CABLE,
    CABLE_CHARGE,
    FINITE_MU,
    L_CORNERS,
    L_SHAPE,
    LINE,
    LINE_CHARGE,
    ROD,
    WIRE,
    line_potential,
    rod_width,
    sets,
)

ONE_L = [L_SHAPE, *sets("N=120", "grading=3")]


def test_solve_gives_charges_and_the_field_between_bodies():
    cell = run_json("solve", LINE, "--at", "0.2,0.5", "--at", "1.5,0", "--ray", 30)
    assert (cell["status"], cell["N"], cell["ring_sizes"]) == ("ok", 60, [60, 60])
    assert cell["charge"] == pytest.approx([-LINE_CHARGE, LINE_CHARGE], abs=1e-9)
    assert cell["points"][0]["total"] == pytest.approx(line_potential(0.2 + 0.5j), abs=1e-9)
    assert any("1.5,0 lies behind the wall" in note for note in cell["notes"])
    assert cell["ray"][0]["total"] == pytest.approx(0, abs=1e-9)
    assert (cell["depth"], cell["critical_aux"]) == (0.5, None)
    page = run("solve", LINE).stdout
    assert re.search(r"^ +2 +3\.26425130", page, re.M)
    assert "120 in 2 rings: 60, 60" in page


def test_solve_gives_the_widths():
    rod = run_json("solve", ROD, "--at", "0,0")
    assert rod["eps"] == 2.25
    assert rod["scattering_width"] == pytest.approx(rod_width(), rel=1e-8)
    assert rod["extinction_width"] == pytest.approx(rod_width(), rel=1e-8)
    assert rod["points"][0]["total"] == rod["points"][0]["scattered"]
    assert not any("behind" in note for note in rod["notes"])
    wire = run_json("solve", WIRE)
    assert wire["status"] == "ok"
    assert wire["log10_error"] < -8
    assert wire["extinction_width"] > 1.2 * wire["scattering_width"] > 0
    assert "extinction_width" in run("solve", WIRE).stdout
    assert "_width" not in run("solve", WIRE, *sets("rho_fil=3")).stdout.split("far field")[0]


def test_data_that_jump_get_a_note():
    box = "shape={kind=vertices,vertices=[[0,0],[1,0],[1,1],[0,1]],data=[1,0,0,0]}"
    keys = sets(box, "problem=interior", "wall=dirichlet", "N=80", "aux_depth=0.9")
    cell = run_json("solve", *keys, "--at", "0.5,0.5")
    assert cell["points"][0]["total"] == pytest.approx(0.25, abs=1e-3)
    assert any("jump" in note for note in cell["notes"])


def test_notes_and_refusals_that_concern_one_body():
    cell = run_json("solve", LINE, *sets("probes=64", "shape.body2.n_factor=2"))
    assert any("n_factor x N = 120 is above probes" in note for note in cell["notes"])
    cam = f'shape={{kind=points,file="{ROOT / "jobs/cam.csv"}",x=1}}'
    keys = sets(cam, "rho_fil=inf", "N=20", "aux_depth=0.01")
    assert "no x, y or angle" in run("solve", *keys, "--file-coordinates", status=2).stderr


def test_charges_in_best_export_plot_and_report():
    run("run", write_job("N = [8, 16, 32]\naux_depth = [0.4, 0.8]\n" + CABLE))
    (row,) = run_json("best", "job.h5", "--error", 1e-7)
    assert row["charge"][0] is None
    assert row["charge"][2] == pytest.approx(CABLE_CHARGE, rel=1e-6)
    assert "charge" in run("best", "job.h5", "--error", 1e-7).stdout

    run("export", "job.h5", "-o", "cells.csv")
    table = pd.read_csv("cells.csv")
    assert list(table.columns[-3:]) == ["charge_at_1", "charge_at_2", "charge_at_3"]
    np.testing.assert_allclose(
        table.charge_at_3, xr.load_dataset("job.h5").charge[..., 2].values.flat
    )
    run("export", "job.h5", "--map", "charge", "--select", "body=3", "-o", "third.csv")
    np.testing.assert_array_equal(pd.read_csv("third.csv").charge, table.charge_at_3)

    run("plot", "job.h5", "--map", "charge", "--select", "aux_depth=0.8", "-o", "charge.svg")
    texts = Drawing("charge.svg").texts
    assert "charge" in texts
    assert [text[-1] for text in texts if re.fullmatch(r"(body = )?\d", text)][-2:] == ["2", "3"]

    run("report", "job.h5")
    page = json.loads(re.search(r'id="result">(.*?)</script>', Path("job.html").read_text())[1])
    assert {d["name"]: d["role"] for d in page["dimensions"]}["body"] == "body"
    assert {m["name"]: m["is_answer"] for m in page["maps"]}["charge"]


def test_materials_pose_problems_and_the_outer_ring_is_chosen():
    keys = sets("wavenumber=1", "eps=[2,3]", "mu=[1,2]", "aux_outer=[0.1,1]", "N=[16,32,48]")
    run("run", ROD, *keys, *sets("aux_depth=0.6"), "-o", "rods.h5")
    rows = run_json("best", "rods.h5", "--error", 1e-6)
    assert [(row["eps"], row["mu"]) for row in rows] == [(2, 1), (2, 2), (3, 1), (3, 2)]
    assert {row["aux_outer"] for row in rows} == {1}
    assert rows[0]["scattering_width"] == pytest.approx(rod_width(1, 2), rel=1e-4)

    run("export", "rods.h5", "-o", "rods.csv")
    assert list(pd.read_csv("rods.csv").columns[-2:]) == ["scattering_width", "extinction_width"]
    run("plot", "rods.h5", "--map", "scattering_width", "--x", "eps", "-o", "width.svg")
    assert "permittivity ε" in Drawing("width.svg").texts

    tuned = run_json("tune", ROD, *keys, "--error", 1e-6)
    assert [(row["eps"], row["mu"]) for row in tuned] == [(2, 1), (2, 2), (3, 1), (3, 2)]
    assert all(mine["N"] <= row["N"] for mine, row in zip(tuned, rows, strict=True))


def solve_printed_cell(text):
    (line,) = re.findall(r"^mfsweep (solve .*)", text, re.M)
    return run_json(*shlex.split(line))


def test_tune_on_several_bodies():
    job = write_job(CABLE)
    (row,) = run_json("tune", job, "--error", 1e-8)
    assert row["aux_ratio"] is None
    assert row["charge"][2] == pytest.approx(CABLE_CHARGE, rel=1e-6)
    cell = solve_printed_cell(run("tune", job, "--error", 1e-8).stdout)
    assert (cell["N"], cell["status"]) == (row["N"], "ok")
    assert cell["log10_error"] <= -8


def test_tune_searches_the_grading_unless_the_job_gives_it():
    text = re.sub(r"^grading.*", "", L_SHAPE.read_text(), flags=re.M)
    cell = solve_printed_cell(run("tune", write_job(text), "--error", 1e-3).stdout)
    assert cell["status"] == "ok"
    assert cell["log10_error"] <= -3
    (fixed,) = run_json("tune", "job.toml", "--error", 1e-3, *sets("grading=7"))
    assert fixed["grading"] == 7
    assert cell["N"] < fixed["N"]
    (listed,) = run_json("tune", "job.toml", "--error", 1e-3, *sets("grading=[3,7]"))
    assert listed["grading"] == 3


def test_shape_describes_bodies_and_corners():
    (cable,) = run_json("shape", write_job(CABLE), "-o", "cable.svg")
    assert [body["inside"] for body in cable["bodies"]] == [None, 1, 2]
    assert cable["bodies"][1]["eps"] == 4
    assert {"penetrable", "solid", "1", "2", "3"} <= set(Drawing("cable.svg").texts)
    assert "penetrable, eps = 4; in body 1" in run("shape", "job.toml").stdout

    for corners in (L_CORNERS, L_CORNERS[::-1]):
        (room,) = run_json("shape", *sets(f"shape={{kind=vertices,vertices={corners}}}"))
        (body,) = room["bodies"]
        assert body["vertices"] == corners
        assert body["corner_angles"] == pytest.approx([270 if c == [1, 1] else 90 for c in corners])
    assert "6 corners of 90 to 270 degrees" in run("shape", L_SHAPE, "-o", "room.svg").stdout
    assert "corner" in Drawing("room.svg").texts


def test_plan_gives_the_depths_at_which_all_rings_are_valid():
    pair = "shape={body=[{kind=ellipse,a=2,b=1},{kind=circle,radius=1,x=5}]}"
    keys = [write_job("N = 20\naux_depth = 0.2\nrho_fil = inf\n"), *sets(pair)]
    plan = run_json("plan", *keys)
    assert plan["most_unknowns"] == 40
    # The ellipse's ring turns over at half this depth, and then grows back to the wall.
    deepest = 2 * np.arctanh(0.5)
    assert plan["shapes"][0]["aux_range"] == pytest.approx([0, deepest], abs=1e-5)
    halved = run_json("plan", *keys, *sets("shape.body1.depth_factor=2"))
    assert halved["shapes"][0]["aux_range"] == pytest.approx([0, deepest / 2], abs=1e-5)
    assert "up to 40" in run("plan", *keys).stdout


@pytest.mark.parametrize(
    ("words", "walls", "texts"),
    [
        ([LINE], 2, ["(d) total potential"]),
        ([WIRE], 2, ["outer ring", "(f) far field"]),
        (ONE_L, 1, ["(d) total potential"]),
    ],
    ids=["line", "wire", "l_shape"],
)
def test_the_picture_of_a_cell_has_every_wall(words, walls, texts):
    run("solve", *words, "--plot", "cell.svg")
    drawing = Drawing("cell.svg")
    assert set(texts) <= set(drawing.texts)
    assert "image" in drawing.tags
    black = [points for colour, points in drawing.lines if colour in ("black", (0, 0, 0))]
    closed = [p for p in black if len(p) > 6 and np.allclose(p[0], p[-1])]
    assert len(closed) == walls * (3 if words == [WIRE] else 2)


def test_a_finite_permeability_only_scales_the_currents():
    run("run", FINITE_MU, *sets("N=241", "aux_depth=[0.12,0.22,0.24]"))
    maps = xr.load_dataset("finite_mu.h5").squeeze()
    assert (maps.status == 0).all()
    settings = sets("N=241", "aux_depth=0.22", "scheme=traditional")
    paper = run_json("solve", ROOT / "jobs/paper/circle.toml", *settings)
    cells = maps.sel(aux_outer=1, aux_depth=0.22)
    np.testing.assert_allclose(cells.oscillation, paper["oscillation"], atol=1e-3)
    inner = np.abs(cells.currents[:, :241]).max("source") / np.abs(paper["currents"]).max()
    np.testing.assert_allclose(inner, (maps.mu - 1) / (maps.mu + 1), atol=2e-4)
    hidden = maps.oscillation.sel(aux_outer=0.5, aux_depth=0.24)
    np.testing.assert_allclose(hidden, [0.013, 0.79, 0.82, 0.82], atol=6e-3)
    np.testing.assert_allclose(maps.oscillation.sel(aux_outer=2, aux_depth=0.12), 0.825, atol=2e-3)
