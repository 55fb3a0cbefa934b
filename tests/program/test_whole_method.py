"""Walls, uniform fields, regularisation, depth, force and outlines, in the commands that answer."""

import csv
import io
import math
import re
import shlex
import shutil

import h5py
import numpy as np
import pytest
import xarray as xr
from conftest import ROOT, run, run_json, write_job
from drawing import Drawing
from made_result import made_result, save

RED, BLUE = (232, 38, 43), (0, 114, 178)
STUDY = """wall = "dirichlet"
N = [20, 40]
aux_depth = [0.1, 0.3, 0.5]
fil_ratio = [1.2, 1.3, inf]
tikhonov = [0, 1e-12, 1e-8, 1e-4]
noise = [0, 1e-3]
measure = ["force"]
probes = 30
[[shape]]
kind = "ellipse"
a = 6
b = [3, 4, 5.5]
[[shape]]
kind = "points"
file = "cam.csv"
"""
CIRCLE = ("shape.kind=circle", "shape.radius=2", "N=41")


def sets(*settings):
    return [word for setting in settings for word in ("--set", setting)]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    shutil.copy(ROOT / "jobs/cam.csv", folder)
    run("run", write_job(STUDY, folder / "study.toml"), "-o", folder / "study.h5", threads=1)
    return folder / "study.h5"


def plot(*words):
    run("plot", *words, "-o", "p.svg")
    return Drawing("p.svg")


def test_best_gives_a_row_for_each_problem_and_the_closest_cell(study):
    rows = run_json("best", study, "--error", 1e-5)
    data = xr.load_dataset(study, engine="h5netcdf")
    assert len(rows) == 4 * 2 * 3
    assert {row["fil_ratio"] for row in rows} == {1.2, 1.3, "inf"}
    assert {row["N"] is None for row in rows} == {True, False}
    for row in rows:
        cells = data.sel(shape=row["shape"], noise=row["noise"], fil_ratio=float(row["fil_ratio"]))
        assert (row["N"] is None) == (cells.log10_error.min() > -5) == (row["closest"] is not None)
        if row["closest"]:
            assert row["closest"]["log10_error"] == cells.log10_error.min()
        assert (row["closest"] or row)["path"] == "dense"
    assert "closest" in run("best", study, "--error", 1e-5).stdout


def test_a_best_row_has_the_keys_that_solve_needs(study):
    rows = run_json("best", study, "--error", 1e-2, "--select", "shape_b=4")
    for row in rows[-2:]:
        keys = ["N", "aux_depth", "fil_ratio", "tikhonov", "noise"]
        fixed = ["wall=dirichlet", "probes=30", "measure=[force]", "shape.kind=ellipse"]
        shape = [f"shape.{key}={row[f'shape_{key}']}" for key in "ab"]
        cell = run_json("solve", *sets(*fixed, *shape, *(f"{key}={row[key]}" for key in keys)))
        for key in [*keys, "path", "log10_error", "force_x", "depth", "critical_depth"]:
            assert cell[key] == pytest.approx(row[key], abs=1e-7), key


def test_best_warns_of_probes_and_of_outlines(study):
    def notes(*select):
        return run("best", study, "--error", 1e-9, *(f"--select={s}" for s in select)).stderr

    assert "probes = 30" in notes()
    (only_note,) = notes("N=20", "shape=ellipse").splitlines()
    assert "the error is over 1% of the incident field" in only_note
    deviation = run_json("shape", study.with_suffix(".toml"))[-1]["deviation"]
    assert f"deviation from the outline is {deviation:.2e}" in notes("shape=cam")
    job = sets("N=300", "aux_ratio=0.9", "fil_ratio=2")
    for probes, warns in [("257", True), ("auto", False)]:
        run("run", ROOT / "jobs/double_and_true.toml", *job, *sets(f"probes={probes}"), "--fresh")
        assert ("probes" in run("best", "double_and_true.h5", "--error", 1).stderr) == warns


def test_an_older_result_has_its_shape_keys_and_probes_in_its_job(study):
    with h5py.File(shutil.copy(study, "old.h5"), "r+") as file:
        file.attrs.pop("checksums")
        for name in [name for name in file if re.search("^shape_|^depth|critical_depth", name)]:
            del file[name]
    done = run("best", "old.h5", "--error", 1e-9, "--select", "shape_b=4")
    assert set(re.findall(r"ellipse\S+", done.stdout)) == {"ellipse(a=6,b=4)"}
    assert "probes = 30" in done.stderr


def test_best_can_consider_roundoff_cells():
    save(made_result(shape=["oval"], n=[200, 300], aux=[0.6], fil=[2.0]))
    (row,) = run_json("best", "r.h5", "--error", 1e-6, "--unvouched")
    assert (row["N"], row["status"]) == (200, "roundoff")
    done = run("best", "r.h5", "--error", 1e-6, "--unvouched")
    assert done.stdout.split()[-1] == "roundoff"
    assert "may be wrong" in done.stderr
    assert run_json("best", "r.h5", "--error", 1e-6)[0]["closest"] is None


def test_export_puts_new_columns_last(study):
    text = run("export", study, "--select=fil_ratio=inf", "--select=shape_b=3:4").stdout
    rows = list(csv.DictReader(io.StringIO(text)))
    assert ",digits,cond_status,path,force_x,force_y,depth,critical_depth," in text
    assert {(row["shape_b"], row["fil_ratio"], row["path"]) for row in rows} == {
        ("3", "inf", "dense"),
        ("4", "inf", "dense"),
    }
    assert all(row["depth"] == row["aux_depth"] for row in rows)
    assert float(rows[0]["critical_depth"]) == pytest.approx(math.atanh(0.5))


def test_infinity_and_zero_stand_apart_on_an_axis(study):
    drawing = plot(study, "--x", "fil_ratio", "--y", "tikhonov")
    assert drawing.x_of("1.2") < drawing.x_of("1.3") < drawing.x_of("inf")
    steps = np.diff([drawing.y_of(tic) for tic in ["0", "1e-12", "1e-08", "0.0001"]])
    assert steps == pytest.approx(steps[0], rel=0.01)
    assert "wall = dirichlet" in " ".join(drawing.texts)
    drawing = plot(study, "--x", "fil_ratio", "--curves", "--select", "aux_depth=0.1")
    assert drawing.lines_of(BLUE)[0][:, 0].max() == pytest.approx(drawing.x_of("1.3"), abs=0.3)
    assert "dense" in plot(study, "--map", "path").texts


@pytest.mark.parametrize("axis", ["shape_b", "shape"])
def test_a_family_lies_on_a_numeric_axis_under_one_critical_line(study, axis):
    drawing = plot(study, "--x", axis, "--select", "shape=ellipse")
    across = [drawing.x_of(tic) for tic in ["3", "4", "5.5"]]
    assert (across[2] - across[1]) / (across[1] - across[0]) == pytest.approx(1.5, rel=0.01)
    depths = xr.load_dataset(study, engine="h5netcdf").critical_depth[:3, 0]
    up = np.interp(depths, [0.1, 0.5], [drawing.y_of("0.1"), drawing.y_of("0.5")])
    assert drawing.lines_of(RED)[0] == pytest.approx(np.transpose([across, up]), abs=0.3)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--x shape_b", "cam has no such key"),
        ("--x shape_a --select shape=ellipse", "both have 6"),
        ("--select shape_c=1", "shape_a, shape_b"),
        ("--select shape_b=7", "3, 4, 5.5\n"),
        ("--select shape_b=3 --select shape=cam", "none of the other"),
    ],
)
def test_a_shape_key_that_cannot_serve_is_refused(study, options, cause):
    assert cause in run("plot", study, *shlex.split(options), status=2).stderr


@pytest.mark.parametrize(
    ("aux", "critical", "valid"),
    [
        ("aux_depth=0.1", math.atanh(0.5), math.log(3)),
        ("aux_critical=0.5", 1, 2),
        ("aux_spacings=1", None, math.log(3) * 20 / (2 * math.pi)),
    ],
)
def test_shape_gives_sizes_on_the_jobs_scale(aux, critical, valid):
    job = sets("shape.kind=ellipse", "shape.a=6", "shape.b=3", "N=[40,20]", "fil_ratio=inf", aux)
    (shape,) = run_json("shape", *job)
    assert shape["valid_aux"]["continuation"] == pytest.approx([0, valid])
    assert shape["critical"][0]["critical_aux"] == pytest.approx(critical)
    assert shape["critical"][0]["fil_ratio"] == "inf"


@pytest.mark.parametrize(
    "settings",
    [
        [f"aux_depth={math.log(2)}"],
        ["aux_depth=1", "placement=offset"],
        [f"aux_spacings={0.5 * 41 / (2 * math.pi)}", "placement=scaled"],
        [f"aux_critical={math.log(2) / math.log(1.5)}"],
    ],
)
def test_the_circles_laws_take_any_scale(settings):
    plain = run_json("solve", *sets(*CIRCLE, "fil_ratio=1.5", "aux_ratio=0.5"))
    cell = run_json("solve", *sets(*CIRCLE, "fil_ratio=1.5", *settings))
    for key in ["regime", "log10_cond_law", "asymptotic_currents"]:
        assert cell[key] == pytest.approx(plain[key])


@pytest.mark.parametrize(
    "settings",
    ["wall=dirichlet", "tikhonov=1e-9", "noise=1e-9", "cutoff=1e-9 solver=svd", "fil_ratio=inf"],
)
def test_the_circles_laws_stay_with_the_papers_cases(settings):
    job = sets(*CIRCLE, "fil_ratio=1.5", "aux_ratio=0.5", *settings.split())
    assert not {"regime", "log10_cond_law"} & run_json("solve", *job).keys()
    assert "law" not in run("solve", *job).stdout
    run("run", write_job(""), *job, *sets("N=[21,41]"))
    assert "large-N law" not in plot("job.h5", "--map", "log10_current_max").texts


def test_a_uniform_field_flows_round_a_dirichlet_circle():
    job = sets(*CIRCLE, "wall=dirichlet", "aux_ratio=0.5", "fil_ratio=inf")
    cell = run_json("solve", *job, "--at", "4,0", "--plot", "p.svg")
    assert (cell["fil_ratio"], cell["filament"], cell["wall"]) == ("inf", None, "dirichlet")
    assert cell["points"][0]["total"] == pytest.approx(4 - 2**2 / 4)
    drawing = Drawing("p.svg")
    assert "dirichlet wall, uniform field" in " ".join(drawing.texts)
    assert "filament" not in drawing.texts
    wall = [box for colour, box in drawing.boxes if colour == (228, 228, 228)][-1]
    centre, radius = (wall.min(0) + wall.max(0)) / 2, np.ptp(wall[:, 0]) / 2
    lines = [(line - centre) @ [1, 1j] / radius for line in drawing.lines_of(BLUE)]
    lines = [z for z in lines if abs(z).min() > 1.1 and abs(z).max() < 2.9]
    assert len(lines) > 10
    assert max(np.ptp((z - 1 / z).real) for z in lines) < 0.02


@pytest.mark.parametrize("n", [81, 301])
def test_solve_says_when_rounded_currents_lose_the_field(n):
    cell = run_json("solve", ROOT / "jobs/paper/circle.toml", *sets(f"N={n}"), "--at", "0,9")
    sources = np.array(cell["sources"]) @ [1, 1j]
    total = np.dot(cell["currents"], -np.log(abs(1 - sources / 9j))) / (2 * np.pi)
    is_lost = abs(total - cell["points"][0]["scattered"]) > 1e-9
    assert is_lost == (n == 301) == any("rounded to double" in note for note in cell["notes"])


@pytest.mark.parametrize(
    ("words", "status", "told"),
    [
        ("--set precision=8", 0, "precision = 8 is double"),
        ("--at 3,0", 0, "on the filament"),
        ("--ray 0 --ray-range 2,4", 0, "on the filament"),
        ("--at 1 2", 2, "such as --at 1,2"),
        ("--ray 0 --ray-range 2 4", 2, "FROM,TO"),
        ("--set fil_ratio=0.9", 2, 'above 1, .* problem = "interior"'),
        ("--set rho_fil=1.9", 2, "above 2,"),
        ("--set problem=interior --set aux_ratio=2", 2, 'under 1, .* problem = "exterior"'),
        ("--set problem=interior --set aux_ratio=2 --set fil_ratio=inf", 2, "uniform field"),
    ],
)
def test_solve_names_the_cause_or_the_remedy(words, status, told):
    job = write_job('N = 20\naux_ratio = 0.5\nfil_ratio = 1.5\n[[shape]]\nkind="circle"\nradius=2')
    assert re.search(told, run("solve", job, *words.split(), status=status).stderr)


def test_solve_gives_an_outlines_deviation():
    shutil.copy(ROOT / "jobs/cam.csv", ".")
    job = sets("shape.kind=points", "shape.file=cam.csv", "N=40", "aux_ratio=0.9", "fil_ratio=2")
    deviation = run_json("shape", *job)[0]["deviation"]
    assert run_json("solve", *job)["outline_deviation"] == deviation
    assert "fitted boundary" in run("solve", *job).stderr
