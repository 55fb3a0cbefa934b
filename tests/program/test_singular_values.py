"""`keep = ["singular_values"]`: its values, its status, and its way through files and pictures."""

import csv
import json

import numpy as np
import pytest
import xarray as xr
from conftest import ROOT, run, run_json, write_job
from drawing import Drawing
from scenes import sets
from scipy import special
from sweeps import OK, ROUNDOFF, SMALL, assert_same_bits, maps, stopped_run

NAME = "log10_singular_values"
KEEP = 'keep = ["singular_values"]\n'
SPECTRA = json.loads((ROOT / "tests/data/spectra.json").read_text())


def job_of(case, **more):
    keys = case["keys"] | {"error_floor": 1e-3} | more
    text = KEEP + "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())
    text += f"rho_fil = {0.25 if 'problem' in keys else 20}\n[[shape]]\n"
    if len(case["bodies"]) == 1:
        return write_job(text + f'kind = "fourier"\nmodes = {case["bodies"][0]}\n')
    for number, modes in enumerate(case["bodies"]):
        text += f'[[shape.body]]\nkind = "fourier"\nmodes = {modes}\nx = {3 * number}\n'
    return write_job(text)


def circle_cell(*settings):
    circle = ("shape={kind=circle,radius=2}", "fil_ratio=3", "keep=[singular_values]")
    return run_json("solve", *sets(*circle, *settings))


def assert_spectrum(cell, true):
    assert cell["cond_status"] == "ok"
    np.testing.assert_allclose(cell[NAME], true, atol=0.002, rtol=0)


@pytest.mark.parametrize("name", SPECTRA)
def test_values_agree_with_an_independent_svd(name):
    cell, true = run_json("solve", job_of(SPECTRA[name])), SPECTRA[name]["true"]
    assert_spectrum(cell, true)
    assert cell["log10_cond"] == pytest.approx(true[0] - true[-1], abs=0.01)


@pytest.mark.parametrize(
    "method",
    [{"tikhonov": 1e-6}, {"solver": "svd", "cutoff": 1e-6}, {"solver": "lu"}, {"precision": 100}],
    ids=str,
)
def test_values_are_those_of_the_matrix_whatever_solves_it(method):
    case = SPECTRA["two limbs"]
    assert_spectrum(run_json("solve", job_of(case, **method)), case["true"])


def test_too_low_a_precision_shows_its_own_roundoff():
    case = SPECTRA["three limbs"]
    cell = run_json("solve", job_of(case, precision="double"))
    values, true = np.array(cell[NAME]), np.array(case["true"])
    assert cell["cond_status"] == "roundoff"
    np.testing.assert_allclose(values[true > -12], true[true > -12], atol=0.01)
    assert np.median(values[true < -22]) > -20


@pytest.mark.parametrize(("n", "ratio", "more"), [(40000, 0.5, []), (161, 0.1, ["oversampling=2"])])
def test_a_neumann_circle_has_its_closed_form(n, ratio, more):
    # With M rows, mode m has √(MN) (a^m + a^(N−m)) / 2ρ. Other aliases are negligible here.
    m = np.minimum(np.arange(n), n - np.arange(n))
    rows = 2 * n if more else n
    lead, alias = m * np.log(ratio), (n - m) * np.log(ratio)
    sizes = np.logaddexp(2 * lead, 2 * alias) / 2 if more else np.logaddexp(lead, alias)
    sizes[0] = np.log(2)
    true = np.sort(sizes + np.log(np.sqrt(rows * n) / 4))[::-1] / np.log(10)
    assert_spectrum(circle_cell(f"N={n}", f"aux_ratio={ratio}", *more), true)


@pytest.mark.parametrize("wall", ["dirichlet", "neumann"])
@pytest.mark.parametrize("solver", ["auto", "fft"])
def test_waves_on_a_circle_have_their_closed_form(wall, solver):
    n, k = 21, 1.5
    orders = np.arange(-3 * n, 3 * n)
    row = special.hankel1(orders, 2 * k)
    if wall == "neumann":
        row = -2 * np.pi * k * special.h1vp(orders, 2 * k)
    terms = 0.25j * n * row * special.jv(orders, k)
    true = np.sort(np.log10(np.abs(terms.reshape(-1, n).sum(axis=0))))[::-1]
    keys = (f"N={n}", "aux_ratio=0.5", f"wavenumber={k}", f"wall={wall}", f"solver={solver}")
    assert_spectrum(circle_cell(*keys), true)


@pytest.mark.parametrize(
    "keys",
    [
        ["scheme=bounded", "aux_ratio=0.3"],
        ["wall=dirichlet", "aux_ratio=0.3"],
        ["wall=dirichlet", "problem=interior", "aux_ratio=3", "fil_ratio=0.5"],
        ["wavenumber=2", "problem=interior", "aux_ratio=3", "fil_ratio=0.5"],
    ],
    ids=" ".join,
)
def test_a_circles_two_routes_agree(keys):
    # A measured field needs the dense matrix.
    dense = circle_cell("N=70", *keys, "measure=[field]", "at=3")
    closed = circle_cell("N=70", *keys)
    assert (dense["path"], closed["path"]) == ("dense", "circle")
    assert_spectrum(closed, dense[NAME])


def test_a_sweep_stores_them_for_each_matrix_and_changes_nothing_else():
    run("run", write_job(SMALL, "plain.toml"))
    run("run", write_job(KEEP + SMALL))
    plain, kept = maps("plain.h5"), maps("job.h5")
    assert set(kept) - set(plain) == {NAME, "source"}
    for name, values in plain.items():
        np.testing.assert_array_equal(kept[name], values, name)
    with xr.open_dataset("job.h5") as result:
        spectra = result[NAME]
        assert spectra.dims == ("shape", "N", "aux_ratio", "source")
        assert (spectra.count("source") == result.N * (result.cond_status == OK)).all()
        assert not (spectra.diff("source") > 0).any()
        valid = result.isel(aux_ratio=slice(3))
        span = valid[NAME].max("source") - valid[NAME].min("source")
        np.testing.assert_allclose(span, valid.log10_cond, atol=0.01)


def test_ranks_shards_resuming_extending_and_reuse_give_the_same_bits():
    both = 'keep = ["currents", "singular_values"]\nnoise = [0, 1e-3]\n'
    run("run", write_job(both + SMALL), "-o", "whole.h5")
    run("run", "job.toml", "-o", "ranks.h5", ranks=2)
    for shard in ("1/2", "0/2"):
        run("run", "job.toml", "-o", "shards.h5", "--shard", shard)
    stopped_run("job.toml")
    run("run", "job.toml")
    run("run", "job.toml", "-o", "grown.h5", *sets("N=[12,20]", "fil_ratio=[0.5,3]"))
    run("run", "job.toml", "-o", "grown.h5", "--extend")
    for result in ("ranks.h5", "shards.h5", "job.h5", "grown.h5"):
        assert_same_bits(result, "whole.h5")
    for word in ("currents", "singular_values"):
        only = sets(f"keep=[{word}]")
        run("run", "job.toml", "-o", f"{word}.h5", *only)
        run("run", "job.toml", "-o", f"cut_{word}.h5", *only, "--reuse", "whole.h5")
        assert_same_bits(f"cut_{word}.h5", f"{word}.h5")
    refusal = run("run", "job.toml", "-o", "more.h5", "--reuse", "currents.h5", status=2)
    assert "keep was" in refusal.stderr


@pytest.mark.parametrize(("cap", "low", "code"), [("max_digits", 32, 1), ("max_minutes", 1e-9, 2)])
def test_a_cap_takes_away_the_ok_until_it_is_raised(cap, low, code):
    case = SPECTRA["past limbs"]
    job = job_of(case, tikhonov=1e-3)
    assert cap in run("run", job, *sets(f"{cap}={low}")).stderr
    assert "are not vouched for" in run("solve", job, *sets(f"{cap}={low}")).stdout
    capped = maps("job.h5")
    assert (capped["cond_status"].item(), capped["cond_cap"].item()) == (ROUNDOFF, code)
    run("run", job, "--extend")
    raised = maps("job.h5")
    assert (raised["cond_status"].item(), raised["cond_cap"].item()) == (OK, 0)
    np.testing.assert_allclose(raised[NAME].ravel(), case["true"], atol=0.002, rtol=0)


def test_plan_counts_them_and_refuses_too_many():
    egg = "N = 600\naux_ratio = 0.8\nfil_ratio = 2\n[[shape]]\nkind = 'kite'\nsize = 1\n"
    plain = run_json("plan", write_job(egg, "plain.toml"))
    kept = run_json("plan", write_job(KEEP + egg))
    assert kept["output_bytes"] > plain["output_bytes"] + 8 * 600
    assert kept["bytes_per_rank"] > plain["bytes_per_rank"]
    refusal = run("plan", "job.toml", *sets("N=30000"), status=2).stderr
    assert "N = 30000 is over the limit of 20724 for keep singular_values" in refusal


def test_export_plot_report_and_solve_show_them():
    job = ROOT / "jobs/spectrum.toml"
    run("run", job)
    stored = maps("spectrum.h5")[NAME]
    rows = list(csv.DictReader(run("export", "spectrum.h5", "--map", NAME).stdout.splitlines()))
    assert [float(row[NAME]) for row in rows] == list(stored.ravel())
    assert {row["cond_status"] for row in rows} == {"ok"}
    run("plot", "spectrum.h5", "--map", NAME, "--panels", "shape", "-o", "p.svg")
    assert {"index, largest first", "d/d*:", "1.5"} <= set(Drawing("p.svg").texts)
    run("report", "spectrum.h5")
    text = run("solve", ROOT / "jobs/paper/circle.toml", *sets("keep=[singular_values]")).stdout
    assert "log10_singular_values fall from 0.54 to -12.18; --json lists all 81" in text
    assert NAME not in run_json("solve", ROOT / "jobs/paper/circle.toml")


def test_the_fourier_form_keeps_its_cells_beside_them():
    keys = ("N=600", "rho_aux=5.5", "keep=[singular_values]")
    cell = run_json("solve", ROOT / "jobs/paper/ellipse.toml", *sets(*keys))
    values = cell[NAME]
    assert (cell["path"], cell["cond_status"], len(values)) == ("fourier", "ok", 600)
    assert cell["digits"] < cell["log10_cond"] == pytest.approx(values[0] - values[-1], abs=0.01)
