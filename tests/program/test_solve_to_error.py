"""`solve --error`: an answer without settings."""

from decimal import Decimal, getcontext
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conftest import run, run_json, write_job
from drawing import Drawing
from scenes import (
    CABLE,
    CABLE_CHARGE,
    L_SHAPE,
    L_VALUE,
    LINE,
    LINE_CHARGE,
    ROD,
    line_potential,
    rod_width,
    sets,
)

CIRCLE = 'rho_fil = 2\nshape = { kind = "circle", radius = 1 }\n'


def test_a_job_needs_no_method():
    answer = run_json("solve", write_job(CIRCLE), "--error", 1e-12, "--at", "0,3", "--at", "0,0")
    assert answer["reached"] is True
    assert answer["cause"] is None
    assert answer["error_estimate"] <= 1e-12
    assert answer["unknowns"] == len(answer["sources"]) == len(answer["currents"])
    assert not {"N", "aux_depth", "log10_cond", "scheme"} & answer.keys()
    outside, behind = answer["points"]
    assert outside["scattered"] == pytest.approx(-np.log(abs(1 - 0.5 / 3j)) / 2 / np.pi, abs=2e-12)
    assert "scattered_text" not in outside
    assert behind["total"] is None
    assert any("0,0 lies in the iron" in note for note in answer["notes"])


def test_the_method_of_a_job_gets_a_notice():
    done = run("solve", L_SHAPE, "--error", 1e-10, "--at", "0.99,0.99")
    assert all(key in done.stderr for key in ("N", "aux_depth", "grading"))
    assert "1e-10, reached" in done.stdout
    assert float(done.stdout.split()[-3]) == pytest.approx(L_VALUE, abs=2e-10)


def test_the_measures_of_the_job():
    line = run_json("solve", LINE, "--error", 1e-12)
    assert line["charge"] == pytest.approx([-LINE_CHARGE, LINE_CHARGE], abs=1e-10)
    assert sum(line["ring_sizes"]) == line["unknowns"]
    assert "3.26425130" in run("solve", LINE, "--error", 1e-12).stdout

    cable = run_json("solve", write_job(CABLE), "--error", 1e-11)
    assert cable["charge"][0] is None
    assert cable["charge"][2] == pytest.approx(CABLE_CHARGE, abs=1e-9)

    rod = run_json("solve", ROD, "--error", 1e-10, *sets("measure=[far_field,field]", "at=[[0,0]]"))
    assert rod["scattering_width"] == pytest.approx(rod_width(), rel=1e-8)
    assert rod["extinction_width"] == pytest.approx(rod_width(), rel=1e-8)
    assert len(rod["far_field"]) == len(rod["far_angle"]) == 3
    assert len(rod["currents_imag"]) == rod["unknowns"]
    assert len(rod["field_at"]) == len(rod["field_at_imag"]) == 1

    force = run_json("solve", write_job(CIRCLE), "--error", 1e-12, *sets("measure=[force]"))
    assert abs(force["force_x"]) == pytest.approx((1 / 1.5 - 1 / 2) / 2 / np.pi, abs=1e-10)


def test_the_field_in_files():
    Path("points.csv").write_text("x,y\n0,1\n1.5,0\n4,2\n")
    run("solve", LINE, "--error", 1e-11, "--points", "points.csv", "--field", "field.csv")
    table = pd.read_csv("field.csv")
    expected = [line_potential(1j), np.nan, line_potential(4 + 2j)]
    np.testing.assert_allclose(table.total, expected, atol=2e-11)

    # There are more points than one batch holds.
    run("solve", LINE, "--error", 1e-9, "--grid", "-3,3,401,1.1,3,301", "--field", "field.h5")
    field = xr.load_dataset("field.h5")
    z = field.x.values + 1j * field.y.values[:, None]
    np.testing.assert_allclose(field.total, line_potential(z), atol=2e-9)
    assert field.attrs["reached"] == 1
    assert field.attrs["error_estimate"] <= field.attrs["error"] == 1e-9


def test_a_small_error_gives_all_digits_as_text():
    getcontext().prec = 50
    pi = Decimal("3.14159265358979323846264338327950288419716939937511")
    exact = -(1 - Decimal(1) / 6).ln() / 2 / pi
    words = ["solve", write_job(CIRCLE), "--error", 1e-30, "--at", "3,0"]
    text = run_json(*words)["points"][0]["scattered_text"]
    assert abs(Decimal(text) - exact) < Decimal("2e-30")
    assert text in run(*words).stdout
    header, row = run(*words, "--field", "-").stdout.splitlines()
    assert (header.split(",")[-1], row.split(",")[-1]) == ("scattered_text", text)

    wave = run_json(*words, *sets("wavenumber=1"))["points"][0]
    assert float(wave["scattered_imag_text"]) == pytest.approx(wave["scattered_imag"], rel=1e-14)


def test_an_error_out_of_reach_gives_the_best_answer_and_status_3():
    words = ["solve", LINE, "--error", 1e-60, *sets("max_digits=16"), "--at", "1,2"]
    answer = run_json(*words, status=3)
    assert answer["reached"] is False
    assert "max_digits" in answer["cause"]
    assert 1e-60 < answer["error_estimate"] < 1e-9
    assert answer["points"][0]["total"] == pytest.approx(line_potential(1 + 2j), abs=1e-9)
    done = run(*words, status=3)
    assert answer["cause"] in done.stdout
    assert answer["cause"] in done.stderr


@pytest.mark.parametrize("job", [CIRCLE, ROD, L_SHAPE], ids=["circle", "rod", "l_shape"])
def test_the_picture_shows_the_answer(job):
    job = write_job(job) if isinstance(job, str) else job
    answer = run_json("solve", job, "--error", 1e-6, "--plot", "answer.svg")
    assert answer == run_json("solve", job, "--error", 1e-6)
    texts = Drawing("answer.svg").texts
    assert any(text.startswith(f"{answer['unknowns']} unknowns") for text in texts)
    assert "exact" not in texts


def test_a_filament_may_be_moved_into_any_region():
    job = write_job(CIRCLE + 'wall = "penetrable"\nmu = 3\n')
    answer = run_json("solve", job, "--error", 1e-10, "--filament", "0.5,0", "--at", "0,0.3")
    assert answer["filament"] == pytest.approx([0.5, 0])
    assert answer["reached"]
    assert "no wall" in run("solve", job, "--error", 1e-6, "--filament", "1,0", status=2).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--error", "0"], "a number above 0"),
        (["--error=-8"], "not its logarithm"),
        (["--error", "nan"], "a number above 0"),
        (["--error", "1e-8", *sets("rho_fil=[2,3]")], "rho_fil (2 values)"),
        (["--error", "1e-8", *sets("rho_fil=0.5")], "rho_fil"),
    ],
)
def test_bad_input(arguments, message):
    assert message in run("solve", write_job(CIRCLE), *arguments, status=2).stderr
