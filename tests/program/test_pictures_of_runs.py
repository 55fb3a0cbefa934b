"""Pictures of what the solver itself gives: the paper's laws, one cell, and the paper's figures."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from conftest import run, run_json, write_job
from drawing import Drawing
from made_result import AWKWARD_NAMES

BLUE, RED, GREEN, BLACK = (0, 114, 178), (213, 94, 0), (0, 158, 115), (0, 0, 0)
CIRCLE = 'N = [101, 121, 141, 161]\n{}\n[[shape]]\nkind = "circle"\nradius = {}\n'
CURRENTS = ["log10_current_max", "log10_current_mean", "log10_current_swing"]


@pytest.mark.parametrize(
    ("settings", "radius", "maps"),
    [
        ('scheme = "bounded"\nrho_aux = 4\nrho_fil = 10', 8, ["log10_cond", *CURRENTS]),
        ("aux_ratio = 0.5\nfil_ratio = 1.25\nphi_fil = 180", 8, ["log10_cond", *CURRENTS]),
        ('problem = "interior"\nrho_aux = 9\nrho_fil = 4', 5, [CURRENTS[2], "log10_offset"]),
    ],
)
def test_circles_follow_the_drawn_laws(settings, radius, maps):
    run("run", write_job(CIRCLE.format(settings, radius)), "-o", "r.h5")
    for name in maps:
        run("plot", "r.h5", "--map", name, "-o", "p.svg")
        drawing = Drawing("p.svg")
        assert "large-N law" in drawing.texts
        (law,) = [line for line in drawing.lines_of(BLACK) if len(line) == 4]
        # The curves rise by some 300 units. A law has the exact rate, and nearly the size.
        gaps = drawing.lines_of(BLUE)[0][:, 1] - law[:, 1]
        assert np.ptp(gaps) < 1, name
        assert abs(gaps[0]) < 15, name


def test_every_kind_of_dataset_of_a_run_can_be_drawn_and_exported():
    job = """N = [12, 16, 20]\naux_ratio = [0.7, 0.8]\nfil_ratio = 2\nkeep = ["currents"]
        measure = ["insensitivity"]\nobserve = [1, 2]\n[[shape]]\nkind = "ellipse"\na = 2\nb = 1"""
    run("run", write_job(job), "-o", "r.h5")
    with xr.open_dataset("r.h5", engine="h5netcdf") as data:
        for variable in {v.dims: v for v in data.data_vars.values()}.values():
            name = variable.name
            run("plot", "r.h5", "--map", name, "-o", "p.svg")
            texts = Drawing("p.svg").texts
            assert variable.attrs["long_name"] in " ".join(texts)
            assert "large-N law" not in texts
            assert run("export", "r.h5", "--map", name).stdout.count("\n") == variable.size + 1
        (best,) = run_json("best", "r.h5", "--error", "1")
        assert best["log10_cond"] == data["log10_cond"].sel(N=12).min()
    run("report", "r.h5")
    assert "rate_error_misfit" in Path("r.html").read_text()


def test_one_cell_has_four_panels_and_field_lines_that_meet_the_iron_squarely():
    job = f"N = 40\naux_ratio = 0.6\nfil_ratio = 1.5\n[[shape]]\nname = '{AWKWARD_NAMES[0]}'\n"
    run("solve", write_job(job + 'kind = "circle"\nradius = 1'), "--plot", "p.svg")
    drawing = Drawing("p.svg")
    text = " ".join(drawing.texts)
    for part in ["geometry", "currents", "potential along", "field lines", AWKWARD_NAMES[0]]:
        assert part in text
    assert not Path("ran").exists()

    wall = [box for colour, box in drawing.boxes if colour == (228, 228, 228)][-1]
    centre, radius = (wall.min(0) + wall.max(0)) / 2, np.ptp(wall[:, 0]) / 2
    cosines = []
    for line in drawing.lines_of(BLUE):
        distances = np.linalg.norm(line - centre, axis=1)
        for k in np.flatnonzero(np.diff(distances > radius)):
            if (step := np.linalg.norm(line[k + 1] - line[k])) > 0.5:
                cosines.append(abs(distances[k + 1] - distances[k]) / step)
    assert len(cosines) >= 6
    assert np.median(cosines) > 0.98


def test_the_papers_figures():
    names = ["circle", "ellipse", "cavity"]
    done = run("figures", "-o", "new/folder", "--format", "svg")
    assert done.stdout.split() == [f"new/folder/{name}.svg" for name in names]
    circle, ellipse, cavity = (Drawing(f"new/folder/{name}.svg") for name in names)
    assert min(len(tics) for each in (circle, ellipse, cavity) for _, tics in each.axes()) >= 3
    for drawing in (circle, ellipse):
        currents = next(line for line in drawing.lines_of(BLUE) if len(line) > 80)
        rises = np.diff(currents[:20, 1])
        assert all(rises[1:] * rises[:-1] < 0)
    # The cavity's three potentials differ by constants.
    lines = [np.concatenate(cavity.lines_of(colour))[-100:] for colour in (BLUE, RED, GREEN)]
    for other in lines[1:]:
        gaps = np.interp(lines[0][5:, 0], *other.T) - lines[0][5:, 1]
        assert np.ptp(gaps) < 0.1 < abs(gaps[0])
    assert "png, svg and pdf" in run("figures", "--format", "jpg", status=2).stderr
