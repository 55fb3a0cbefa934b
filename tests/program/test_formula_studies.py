"""Formula loads, lists of walls, circles of sources and the measured field, in every command."""

import csv
import io
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from conftest import ROOT, run, run_json, write_job
from drawing import Drawing
from test_report import browser, page  # noqa: F401

# ruff: noqa: F811

OVAL = 'shape = { kind = "ellipse", a = 1.5, b = 1 }\n'
POINTS = np.array([0.2 + 0.1j, -0.5 + 0.4j, 3 + 0j])  # the last lies behind a cavity's wall
MEASURED = 'measure = ["field"]\nat = [[0.2, 0.1], [-0.5, 0.4], [3, 0]]\n'
CAVITY = f'problem = "interior"\nwall = "dirichlet"\nplacement = "circle"\n{MEASURED}{OVAL}'
HARMONIC = CAVITY + 'solution = "exp(x)*cos(y)"\nN = 40\nrho_aux = 4\n'
CONDUCTOR = f"""wavenumber = 2
wall = "pec"
polarization = ["tm", "te"]
rho_fil = inf
N = [10, 20, 40, 60]
aux_depth = 0.4
measure = ["far_field"]
far_angle = [0, 90, 180]
{OVAL}"""


def long_formula(middle):
    return " + ".join(["x*y"] * 20 + [middle] + ["x*y"] * 20)


FORMULAS = ["-x^2*y", "+x**3", "atan2(y, 4 + x)", long_formula("x"), long_formula("y")]
STUDY = CAVITY + f"data = {FORMULAS}\nN = [10, 20, 30, 40]\nrho_aux = [1.2, 1.7, 2]\n"


def sets(*pairs):
    return [f"--set={pair}" for pair in pairs]


def table(*arguments):
    return list(csv.DictReader(io.StringIO(run("export", *arguments).stdout)))


def drawn(*arguments):
    run("plot", *arguments, "-o", "p.svg")
    return Drawing("p.svg").texts


def result_of(text, folder):
    run("run", write_job(text, folder / "job.toml"), "-o", folder / "r.h5")
    return folder / "r.h5"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return result_of(STUDY, tmp_path_factory.mktemp("study"))


@pytest.fixture(scope="module")
def conductor(tmp_path_factory):
    return result_of(CONDUCTOR, tmp_path_factory.mktemp("conductor"))


def test_solve_gives_the_solution_at_every_kind_of_point():
    job = write_job(HARMONIC)
    cell = run_json("solve", job, "--at=0.3,0.2", "--ray=30", "--grid=-0.5,0.5,3,0,0.5,2")
    assert (cell["status"], cell["solution"], cell["rho_aux"]) == ("ok", "exp(x)*cos(y)", 4)
    assert [cell[key] for key in ("filament", "depth", "critical_aux")] == [None] * 3
    assert not {"phi_fil", "fil_ratio", "regime", "field_at_imag"} & set(cell)
    assert cell["field_at"][:2] == pytest.approx(np.exp(POINTS[:2]).real, abs=1e-9)
    assert cell["field_at"][2] is None
    assert cell["log10_field_error"] < -10
    assert len(cell["points"]) == 7
    for row in cell["points"] + cell["ray"]:
        exact = np.exp(complex(row["x"], row["y"]))
        assert row["total"] == row["scattered"] == pytest.approx(exact.real, abs=1e-8)
        assert complex(row["Hx"], row["Hy"]) == pytest.approx(-1j * exact.conjugate(), abs=1e-7)

    text = run("solve", job).stdout
    assert "solution = exp(x)*cos(y)" in text
    assert re.search(rf"0\.2 +0\.1 +{cell['field_at'][0]:.10g}\n", text)
    assert not re.search("filament|_fil|iron", text)
    run("solve", job, "--grid=-1,1,5,-1,1,5", "--field=f.h5")
    field = xr.load_dataset("f.h5")
    assert float(field.total.sel(x=0.5, y=0)) == pytest.approx(np.exp(0.5))


def test_a_formula_for_a_plane_wave_gives_the_plane_wave():
    keys = ["polarization=te", "N=60", "measure=[far_field,field]", "at=[[2,1]]"]
    plane = run_json("solve", write_job(CONDUCTOR), *sets(*keys))
    wave = run_json("solve", "job.toml", *sets(*keys, "incident=exp(-i*k*x)"))
    assert (wave["wall"], wave["polarization"], wave["incident"]) == ("pec", "te", "exp(-i*k*x)")
    for key in ["field_at", "field_at_imag", "far_field", "far_field_imag"]:
        assert wave[key] == pytest.approx(plane[key], abs=2e-9)
    text = run("solve", "job.toml", *sets(*keys, "incident=exp(-i*k*x)")).stdout
    assert "pec wall (te)" in text
    assert "in degrees from the x axis" in text


@pytest.mark.parametrize(
    "keys",
    [
        ["problem=interior", "wall=dirichlet", "data=-x^2*y"],
        ["problem=interior", "solution=exp(x)*cos(y)"],
        ["problem=interior", "wall=dirichlet", "solution=1"],
        ["incident=re(1/(z - 2))"],
        ["wavenumber=2", "wall=pec", "solution=hankel1(0, k*r)"],
    ],
)
def test_the_picture_of_a_formula_has_no_filament(keys):
    run("solve", write_job(OVAL + "N = 30\naux_depth = 0.3\n"), *sets(*keys), "--plot=c.svg")
    texts = "\n".join(Drawing("c.svg").texts)
    assert keys[-1].replace("=", " = ") in texts
    assert not re.search("filament|_fil|image|the source|uniform|plane wave", texts)


def test_the_papers_laws_and_the_critical_size_need_a_filament_alone():
    job = write_job('shape = { kind = "circle", radius = 1 }\nN = 21\naux_depth = 0.3\nrho_fil = 2')
    assert {"regime", "log10_cond_law"} <= set(run_json("solve", job))
    assert len(run_json("shape", job)[0]["critical"]) == 1
    for formula in ["incident=x", "data=nx"]:
        cell = run_json("solve", job, *sets(formula))
        assert (cell["depth"], cell["critical_depth"]) == (0.3, None)
        assert not {"regime", "log10_cond_law"} & set(cell)
        assert run_json("shape", job, *sets(formula))[0]["critical"] == []


def test_shape_gives_the_valid_radii():
    (shape,) = run_json("shape", write_job(HARMONIC))
    assert shape["valid_aux"]["circle"] == [pytest.approx(1.5), None]


def test_a_large_error_is_judged_by_the_formulas_size():
    job = write_job(HARMONIC)
    for size in ["1e-9", "1e9"]:
        formula = f"solution={size}*exp(3*x)*cos(3*y)"
        for n, is_large in [(6, True), (40, False)]:
            notes = "".join(run_json("solve", job, *sets(formula, f"N={n}"))["notes"])
            assert ("the given field on the wall" in notes) == is_large
            run("run", job, *sets(formula, f"N={n}"), "--fresh")
            assert ("the given field" in run("export", "job.h5").stderr) == is_large


def test_best_has_a_row_for_each_formula_and_either_error(study):
    maps = xr.load_dataset(study)
    answers = {}
    for option, measure in [("--error", "log10_error"), ("--field-error", "log10_field_error")]:
        rows = run_json("best", study, option, 1e-4)
        assert [row["data"] for row in rows] == FORMULAS
        reaches = ((maps[measure] <= -4) & (maps.status == 0)).any(["shape", "rho_aux"])
        least = maps.N.where(reaches).min("N").values
        answers[option] = [row["N"] for row in rows]
        assert answers[option] == [None if np.isnan(n) else n for n in least]
    assert answers["--error"] != answers["--field-error"]
    lines = run("best", study, "--field-error", 1e-4).stdout.splitlines()
    assert "log10_field_error" in lines[0]
    assert "-x^2*y" in lines[1]
    assert max(map(len, lines)) < 200


def test_the_predicted_n_follows_the_fields_own_rate(study):
    only = ["--select=data=+x**3", "--select=rho_aux=1.7"]
    (row,) = run_json("best", study, "--field-error", 1e-11, *only)
    errors = xr.load_dataset(study).log10_field_error.sel(data="+x**3", rho_aux=1.7).values[0]
    rate = np.polyfit([20, 30, 40], errors[1:], 1)[0]
    assert row["closest"]["predicted_N"] == np.ceil(40 + (-11 - errors[-1]) / rate)


def test_the_fields_error_needs_the_measure(conductor):
    for words in [["best", conductor], ["tune", write_job(CONDUCTOR)]]:
        assert 'measure = ["field"]' in run(*words, "--field-error", 1e-6, status=2).stderr
        assert "not both" in run(*words, "--field-error", 1, "--error", 1, status=2).stderr
        assert "--field-error" in run(*words, status=2).stderr
    behind = run("tune", write_job(HARMONIC), "--set=at=[[3,0]]", "--field-error", 1e-6)
    assert "no point of `at`" in behind.stderr


def test_best_and_tune_have_a_row_for_each_wall_and_polarization(conductor):
    walls = sets("wall=[dirichlet,neumann]", "polarization=tm")
    run("run", write_job(CONDUCTOR), *walls)
    for command, by_polarization, by_wall in [
        ("best", [conductor], ["job.h5"]),
        ("tune", ["job.toml"], ["job.toml", *walls]),
    ]:
        first = run_json(command, *by_polarization, "--error", 1e-4)
        second = run_json(command, *by_wall, "--error", 1e-4)
        assert [row.pop("polarization") for row in first] == ["tm", "te"]
        assert [row.pop("wall") for row in second] == ["dirichlet", "neumann"]
        assert first == second
        assert all(row["N"] for row in first)


def tuned_cells(*arguments):
    """The cells of the commands that `tune` prints."""
    lines = re.findall(r"^mfsweep (solve .*)", run("tune", *arguments).stdout, re.M)
    return [run_json(*shlex.split(line)) for line in lines]


@pytest.mark.parametrize(
    ("option", "measure"), [("--error", "log10_error"), ("--field-error", "log10_field_error")]
)
def test_tune_searches_the_radius(option, measure):
    job = write_job(CAVITY + 'data = ["-x^2*y", "re(1/(z - 2 - i))"]\n')
    rows = run_json("tune", job, option, 1e-6)
    run("run", job, *sets("N={from=6,to=60,step=1}", "rho_aux={from=1.6,to=4,count=13}"))
    on_grid = run_json("best", "job.h5", option, 1e-6)
    for row, cell, best in zip(rows, tuned_cells(job, option, 1e-6), on_grid, strict=True):
        assert (row["aux_depth"], row["depth"], row["critical_depth"]) == (None, None, None)
        assert row["aux_ratio"] == pytest.approx(row["rho_aux"] / np.sqrt(1.5))
        assert all(cell[key] == row[key] for key in ["data", "N", "rho_aux", "status"])
        assert cell[measure] <= -6
        assert row["N"] <= 1.1 * best["N"]


def test_tune_chooses_between_circles_and_depths_for_each_walls_own_scheme():
    job = write_job(OVAL + 'wall = ["neumann", "dirichlet"]\nplacement = ["circle", "offset"]\n')
    keys = sets("rho_fil=[3,4]", "data=x")
    rows = run_json("tune", job, *keys, "--error", 1e-4)
    cells = tuned_cells(job, *keys, "--error", 1e-4)
    assert [cell["scheme"] for cell in cells] == ["traditional"] * 2 + ["invariant"] * 2
    for row, cell in zip(rows, cells, strict=True):
        size = "rho_aux" if row["placement"] == "circle" else "aux_depth"
        assert (cell[size], cell["data"]) == (row[size], "x")
        assert cell["log10_error"] == pytest.approx(row["log10_error"], abs=0.04)


def test_tune_does_not_depend_on_the_formulas_size():
    job = write_job(CAVITY)
    found = [
        run_json("tune", job, f"--set=data={size}*x^2*y^3", "--error", size * 1e-6)[0]["N"]
        for size in [2.0**-10, 1, 2.0**40]
    ]
    assert found[0] == found[1] == found[2] is not None


def test_export_puts_the_new_columns_last_and_keeps_formulas_as_text(study):
    rows = table(study, "--select=N=40", "--select=rho_aux=2")
    assert [row["data"] for row in rows] == ["'-x^2*y", "'+x**3", *FORMULAS[2:]]
    assert list(rows[0])[-4:] == ["log10_field_error", "field_at_0", "field_at_1", "field_at_2"]
    field = xr.load_dataset(study).field.sel(N=40, rho_aux=2).values[0]
    np.testing.assert_array_equal(
        [[float(r[f"field_at_{i}"]) for i in range(3)] for r in rows], field
    )

    one = ["--select=N=40", "--select=rho_aux=2", "--select=data=atan2(y,4+x)"]
    rows = table(study, "--map=field", *one)
    assert [complex(float(row["point_x"]), float(row["point_y"])) for row in rows] == list(POINTS)
    assert float(rows[0]["field"]) == field[2, 0]


def test_formulas_are_curves_an_axis_or_panels(study):
    for options in [["--select=rho_aux=2"], ["--x=data", "--y=N"]]:
        texts = drawn(study, "--map=log10_field_error", *options)
        assert set(FORMULAS[:3]) <= set(texts)
        shortened = [text for text in texts if "…" in text]
        assert sorted(text[:6] for text in shortened) == ["4: x*y", "5: x*y"]
        assert max(map(len, shortened)) < 70
    assert "data = -x^2*y" in drawn(study, "--panels=data")
    along = drawn(study, "--map=field", "--select=N=40", "--select=rho_aux=2")
    assert {"index of the point", "total field", "-x^2*y"} <= set(along)


def test_both_polarizations_share_a_figure(conductor):
    for options in [[], ["--map=echo_width", "--select=N=60"]]:
        texts = drawn(conductor, *options)
        assert {"tm", "te"} <= set(texts)
        assert "wall = pec" in "".join(texts)


def test_the_report_shows_formulas_and_the_field(page, study):
    run("report", study, "-o", "r.html")
    page.browser.get(Path("r.html").absolute().as_uri())
    header, *rows = page.rows("#best")
    labels = [row[header.index("data")] for row in rows]
    assert "log10_field_error" in header
    assert labels[:3] == FORMULAS[:3]
    assert len(set(labels)) == 5
    assert max(map(len, labels)) <= 60
    page.choose("#select-data", labels[4])
    for measure in ["log10_field_error", "field"]:
        page.choose("#measure", measure)
        command = shlex.split(page.find("#command").get_property("textContent"))
        assert f"data={FORMULAS[4]}" in command
        run("plot", study, *command[3:])
    page.point_at(0.9, 0.9).perform()
    value = xr.load_dataset(study).field.sel(N=40, rho_aux=2, data=FORMULAS[4], point=0).item()
    assert float(dict(page.rows("#tooltip"))["field"]) == pytest.approx(value, rel=1e-5)


def test_tune_leaves_the_amoebas_nearest_circle_and_gives_up_on_a_growing_error():
    words = ["tune", ROOT / "jobs/amoeba.toml", "--field-error", 1e-9]
    (row,) = run_json(*words, *sets("solution=exp(3*x)*cos(3*y)", "at=8"))
    assert row["N"] <= 62  # the least on a grid of 20 radii and every third N
    assert row["rho_aux"] > 6
    assert "the error grows with N" in run(*words, "--set=data=x^2*y^3").stderr
