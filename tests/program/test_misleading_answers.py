"""`ok` is not "converged": whatever shows an answer with a large error says so."""

import json
import re
import shutil

import h5py
import numpy as np
import pytest
from conftest import ROOT, run, run_json, write_job
from drawing import Drawing

LARGE = "over 1% of the incident field"
MEANING = "not that they have converged"
KITE = [ROOT / "jobs/kite.toml", "--set=wavenumber=15"]
# The unit disc resonates at k = 2.404826, the first zero of J0.
CAVITY = """
problem = "interior"
wall = "dirichlet"
wavenumber = 2.4048
N = 17
aux_depth = 1.399
fil_ratio = 0.3
probes = "auto"
shape = { kind = "circle", radius = 1 }
"""


def stated_error(notes, where):
    (note,) = [note for note in notes if f"the error {where} reaches" in note]
    return float(re.search(r"reaches (\S+)", note)[1])


def misses(cell):
    return [
        np.hypot(at["scattered"] - at["reference"], at["scattered_imag"] - at["reference_imag"])
        for at in cell["points"]
    ]


@pytest.mark.parametrize(("n", "is_large"), [(20, True), (200, False)])
def test_solve_says_so_on_the_page_in_json_and_in_the_picture(n, is_large):
    done = run("solve", *KITE, f"--set=N={n}", "--plot", "cell.svg")
    notes = run_json("solve", *KITE, f"--set=N={n}")["notes"]
    for text in (done.stdout, done.stderr, " ".join(notes), " ".join(Drawing("cell.svg").texts)):
        assert ("not converged" in text) == is_large
    assert (MEANING in done.stderr) == is_large


def test_plots_and_tables_of_a_far_field():
    run("run", *KITE, "--set=N=[20,200]", "-o", "k.h5")
    plot = ["plot", "k.h5", "-o", "p.svg", "--map"]
    for selection, is_large in [([], True), (["--select=N=200"], False)]:
        for view in (["echo_width"], ["far_field_imag", "--y=N"], ["far_field", "--title", ""]):
            assert (LARGE in run(*plot, *view, *selection).stderr) == is_large
            assert any("not converged" in text for text in Drawing("p.svg").texts) == is_large
        for command in (["export"], ["export", "--map=echo_width"], ["report"]):
            said = run(*command, "k.h5", *selection).stderr
            assert ("in 1 of these 2 cells" in said) == (MEANING in said) == is_large
    # Measures of the method are true at any error.
    assert run(*plot, "log10_cond").stderr == run("export", "k.h5", "--map=digits").stderr == ""


def test_best_and_tune_mark_a_cell_with_a_large_error():
    run("run", *KITE, "--set=N=[20,200]", "-o", "k.h5")
    for command in (["best", "k.h5"], ["tune", *KITE]):
        loose = run(*command, "--error=100", "--json")
        assert LARGE in loose.stderr and "not converged" in json.loads(loose.stdout)[0]["notes"][0]
        tight = run(*command, "--error=1e-3", "--json")
        assert LARGE not in tight.stderr and json.loads(tight.stdout)[0]["notes"] == []


def test_a_uniform_field_is_judged_alike_in_any_unit_of_length():
    job = 'N = [8, 60]\naux_ratio = 0.6\nfil_ratio = inf\nkeep = ["currents"]\n'
    job += 'shape = { kind = "circle", radius = [1e-9, 1, 1e15] }\n'
    run("run", write_job(job))
    assert "in 3 of these 6 cells" in run("export", "job.h5", "--map=currents").stderr


def test_the_force_from_a_distant_filament_is_judged_by_its_weak_field():
    job = 'N = [8, 60]\naux_ratio = 0.6\nfil_ratio = 1e4\nmeasure = ["force"]\n'
    run("run", write_job(job + 'shape = { kind = "circle", radius = 1 }\n'))
    with h5py.File("job.h5") as result:
        assert result["log10_error"][:].max() < -5
    assert "in 1 of these 2 cells" in run("export", "job.h5").stderr


def test_solve_measures_the_error_near_a_resonance():
    cell = run_json("solve", write_job(CAVITY), "--at=0.5,0", "--at=0,0", "--at=5,0")
    cell["points"].pop()
    assert cell["log10_error"] < -6 and max(misses(cell)) > 1e-2
    for where in ("at the points", "inside the cavity"):
        assert stated_error(cell["notes"], where) == pytest.approx(max(misses(cell)), rel=0.06)
    run("solve", "job.toml", "--plot", "cell.svg")
    assert any("inside the cavity" in text for text in Drawing("cell.svg").texts)
    assert run_json("solve", "job.toml", "--at=0.5,0", "--set=wavenumber=2")["notes"] == []


def test_every_point_of_a_field_file_counts():
    points = np.zeros((100_001, 2))
    points[:-1, 0] = 5
    np.savetxt("points.txt", points, fmt="%d")
    cell = run_json("solve", write_job(CAVITY), "--points=points.txt", "--field=f.h5")
    assert stated_error(cell["notes"], "at the points") > 1e-2


def test_a_free_constant_is_no_error():
    cell = run_json("solve", ROOT / "jobs/paper/cavity.toml", "--set=N=61", "--at=0,1")
    (point,) = cell["points"]
    assert abs(point["scattered"] - point["reference"]) > 100 * 10 ** cell["log10_error"]
    assert not any("the error" in note for note in cell["notes"])


def test_best_and_tune_measure_the_error_near_a_resonance():
    job = write_job(CAVITY.replace("2.4048", "[2, 2.4048]"))
    run("run", job)
    for command in (["best", "job.h5"], ["tune", job]):
        done = run(*command, "--error=1e-6", "--json")
        plain, resonant = json.loads(done.stdout)
        assert plain["notes"] == [] and done.stderr.count("near a resonance") == 1
        assert "wavenumber = 2.4048" in done.stderr
        keys = [f"--set={key}={resonant[key]}" for key in ("wavenumber", "N", "aux_depth")]
        (miss,) = misses(run_json("solve", job, *keys, "--at=0,0"))
        assert stated_error(resonant["notes"], "inside the cavity") == pytest.approx(miss, rel=0.1)


def test_best_says_which_cavities_it_has_left_unmeasured():
    run("run", write_job(CAVITY.replace("N = 17", "N = 4000").replace("1.399", "0.01")))
    shutil.copy("job.h5", "foreign.h5")
    with h5py.File("foreign.h5", "r+") as result:
        result.attrs["job"] = "lost"
    for name in ("job.h5", "foreign.h5"):
        done = run("best", name, "--error=1e-6", "--json")
        assert "has not measured it for 1 of" in done.stderr
        assert "not measured" in json.loads(done.stdout)[0]["notes"][0]
