"""`tune`, against fine grids and against the `solve` commands that it prints."""

import json
import os
import pty
import shutil
import subprocess

import pytest
from conftest import PROGRAM, ROOT, environment, run, run_json, start, write_job
from made_result import AWKWARD_NAMES

EGG = '[[shape]]\nkind = "ellipse"\na = 6\nb = 3\n'
KITE = '[[shape]]\nkind = "kite"\nsize = 1\n'
CIRCLE = '[[shape]]\nkind = "circle"\nradius = 2\n'
CAVITY = 'problem = "interior"\n'
DIRICHLET = 'wall = "dirichlet"\n'


def pasted_cells(text):
    """What bash makes of each `solve` command in the text."""
    lines = [line for line in text.splitlines() if line.startswith("mfsweep solve")]
    script = 'mfsweep() { "$PROGRAM" "$@" --json; }\n'
    env = environment(PROGRAM=str(PROGRAM))
    return [
        json.loads(subprocess.check_output(["bash", "-c", script + line], env=env))
        for line in lines
    ]


@pytest.mark.parametrize(
    ("job", "goal", "depths"),
    [
        ("fil_ratio = 1.6\nphi_fil = 23\n" + EGG, ["1e-4"], (0.1, 0.54)),
        ("fil_ratio = 1.6\nphi_fil = 23\n" + EGG, ["1e-4", "--max-oscillation", 0.2], (0.1, 0.54)),
        ("fil_ratio = 2\nphi_fil = 50\n" + EGG, ["1e-5", "--max-cond", 1e3], (0.1, 0.54)),
        (
            CAVITY + 'fil_ratio = 0.22\nplacement = "scaled"\noversampling = 2\n' + KITE,
            ["4e-4"],
            (0.2, 1.2),
        ),
        (DIRICHLET + 'fil_ratio = inf\nplacement = "offset"\n' + EGG, ["1e-3"], (0.5, 3)),
        (
            DIRICHLET + "fil_ratio = inf\nphi_fil = 30\nwavenumber = 1\n" + EGG,
            ["1e-3"],
            (0.1, 0.54),
        ),
    ],
)
def test_n_is_within_a_tenth_of_a_fine_grid(job, goal, depths):
    job = write_job('probes = "auto"\n' + job)
    (row,) = run_json("tune", job, "--error", *goal)
    assert row["status"] == "ok" and row["matrices"] <= 150
    assert 10 ** row["log10_error"] <= float(goal[0])
    grid = [
        f"--set=N={{from=3,to={int(row['N'] * 1.2)},step=1}}",
        f"--set=aux_depth={{from={depths[0]},to={depths[1]},count=40}}",
    ]
    run("run", job, *grid)
    (least,) = run_json("best", "job.h5", "--error", *goal)
    assert row["N"] <= 1.1 * least["N"]
    assert set(row) == set(least) | {"aux_ratio", "matrices"}


@pytest.mark.parametrize(
    ("job", "most"),
    [
        (DIRICHLET + "wavenumber = 10\nfil_ratio = inf\n" + KITE, 130),
        ("wavenumber = 10\nfil_ratio = 1.5\n" + EGG, 150),
        (CAVITY + DIRICHLET + "wavenumber = 10\nfil_ratio = 0.5\n" + EGG, 150),
    ],
)
def test_sizes_that_do_not_resolve_a_wave_do_not_mislead(job, most):
    """Under two sources to a wavelength, the shallowest curve has the least error."""
    (row,) = run_json("tune", write_job(job), "--error", 1e-6, "--max-n", 400)
    assert row["N"] <= most and row["log10_error"] <= -6


def test_an_unresolved_wave_does_not_pass_for_the_floor_of_noise():
    job = write_job("wavenumber = 10\nfil_ratio = 1e4\nnoise = 1e-5\n" + EGG)
    (row,) = run_json("tune", job, "--error", 1e-5, "--max-n", 400)
    assert row["N"] <= 150


def test_a_source_on_the_image_is_found():
    """With phi_fil = 20, every 18th N has one, and no grid of depths meets it."""
    job = write_job('fil_ratio = 1.25\nphi_fil = 20\nscheme = "bounded"\n' + CIRCLE)
    (row,) = run_json("tune", job, "--error", 1e-10)
    assert (row["N"], row["aux_ratio"]) == (18, pytest.approx(0.8, rel=1e-12))


def test_the_printed_commands_give_the_very_cells():
    shutil.copy(ROOT / "jobs/cam.csv", "it's a cam.csv")
    job = (
        'N = "many"\nrho_aux = -1\nfil_ratio = 9\nplacement = ["scaled", "continuation"]\n'
        f'[[shape]]\nname = {json.dumps(AWKWARD_NAMES[0])}\nkind = "ellipse"\na = 6\nb = [3, 4]\n'
        '[[shape]]\nkind = "points"\nfile = "it\'s a cam.csv"\n'
    )
    arguments = [write_job(job, "a $job.toml"), "--error", 1e-2, "--set", "fil_ratio=[2, inf]"]
    arguments += ["--set", "aux_spacings=2", "--set", "wall = 'dirichlet'"]
    rows = run_json("tune", *arguments, threads=1)
    assert rows == run_json("tune", *arguments, threads=3)
    cells = pasted_cells(run("tune", *arguments).stdout)
    assert len(cells) == 6 and not os.path.exists("ran")
    for row, cell in zip(rows, cells, strict=True):
        keys = ["shape", "fil_ratio", "placement", "N", "depth", "status", "digits", "log10_error"]
        assert {key: cell[key] for key in keys} == {key: row[key] for key in keys}
        assert cell["wall"] == "dirichlet" and row["matrices"] <= 2 * 150


def test_an_error_under_the_floor_lowers_the_floor():
    job = write_job("fil_ratio = 3\nerror_floor = 1e-3\n" + EGG)
    done = run("tune", job, "--error", 1e-13)
    assert "error_floor=1e-14" in done.stdout and "error_floor" in done.stderr
    (cell,) = pasted_cells(done.stdout)
    assert cell["status"] == "ok" and -14 < cell["log10_error"] <= -13


def test_a_reference_that_falls_short_gives_no_answer():
    job = write_job("fil_ratio = 1.0000001\n" + KITE)
    done = run("tune", job, "--error", 1e-11, "--max-n", 10, "--json")
    (row,) = json.loads(done.stdout)
    assert row["N"] is None and row["below_floor"] and "reference" in done.stderr


def test_the_closest_cell_predicts_the_n_that_is_needed():
    job = write_job("fil_ratio = inf\nphi_fil = 30\n" + EGG)
    needed = run_json("tune", job, "--error", 1e-10)[0]["N"]
    run("run", job, "--set", "N=[16,20,24,28]", "--set", "aux_depth=[0.3,0.52]")
    for command in (["tune", job, "--max-n", 28], ["best", "job.h5"]):
        (row,) = run_json(*command, "--error", 1e-10)
        closest = row["closest"]
        assert row["N"] is None and closest["N"] == 28 and closest["status"] == "ok"
        assert closest["predicted_N"] == pytest.approx(needed, rel=0.15)
        table = run(*command, "--error", 1e-10).stdout.split("predicted_N\n")[1]
        assert table.splitlines()[0].split()[-1] == str(closest["predicted_N"])


def test_noise_ends_the_search_early_and_an_invalid_filament_has_an_empty_row():
    job = write_job(DIRICHLET + "fil_ratio = [0.5, 2]\nnoise = [0, 1e-5]\n" + EGG)
    invalid, clean, _, noisy = run_json("tune", job, "--error", 1e-8)
    assert (invalid["N"], invalid["closest"], invalid["matrices"]) == (None, None, 0)
    assert clean["status"] == "ok" and noisy["N"] is None
    assert noisy["closest"]["N"] < 500 and noisy["closest"]["predicted_N"] is None


def test_a_lack_of_memory_is_named():
    job = write_job('fil_ratio = 1.01\nphi_fil = 7\nsolver = "lu"\n' + KITE)
    done = run("tune", job, "--error", 1e-10, env={"SLURM_MEM_PER_NODE": "100"}, status=1)
    assert "MiB" in done.stderr and "closest" in done.stdout


def test_a_terminal_gets_a_bar():
    job = write_job("fil_ratio = {from = 1.1, to = 2, count = 5000}\n" + EGG)
    screen, terminal = pty.openpty()
    shown = b""
    with start("tune", job, "--error", 1e-8, stderr=terminal, env={"TERM": "xterm"}) as process:
        try:
            os.close(terminal)
            while b" rows" not in shown:
                shown += os.read(screen, 1000)
        finally:
            process.kill()
    os.close(screen)
    assert b"\r[" in shown and b"of 5000 rows" in shown


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "--error is required"),
        (["--error=-8"], "not its logarithm"),
        (["--error=nan"], "above 0"),
        (["--error=1e-200"], "under 1e-100"),
        (["--error=1", "--max-cond=0.5"], "1 or more"),
        (["--error=1", "--max-oscillation=2"], "between 0 and 1"),
        (["--error=1", "--max-n=2"], "from 3 to"),
        (["--error=1", "--max-n=40000", "--set=solver=lu"], "--max-n 40000: N = 40000 is over"),
        (["--error=1", "--set=fil_ratio=0.5"], "no fil_ratio puts the filament outside"),
        (["--error=1", "--set=solver=lu", "--set=oversampling=1.1"], "needs a square system"),
        (["--error=1", "--set=sheme=bounded"], 'did you mean "scheme"'),
    ],
)
def test_bad_input_is_refused(arguments, cause):
    done = run("tune", write_job("fil_ratio = 2\n" + EGG), *arguments, status=2)
    assert cause in done.stderr and done.stdout == ""


@pytest.mark.parametrize(
    "job",
    [
        "fil_ratio = 1.5\n" + KITE,
        'fil_ratio = 2\nphi_fil = 20\nplacement = ["continuation", "circle"]\n' + EGG,
        CAVITY + DIRICHLET + 'data = "x^3"\n[[shape]]\nkind = "vertices"\n'
        "vertices = [[-1, -1], [1, -1], [0, 1]]\n",
    ],
)
def test_one_row_is_the_same_on_any_number_of_threads(job):
    arguments = ["tune", write_job(job), "--error", 1e-4]
    (row,) = run_json(*arguments, threads=1)
    assert row["N"] and row["matrices"] > 10
    for threads in (2, 5):
        assert run_json(*arguments, threads=threads) == [row]
