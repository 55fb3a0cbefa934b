"""Jobs with a wavenumber, from the job file to the pictures."""

import csv
import io
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from conftest import run, run_json, write_job
from drawing import Drawing
from sweeps import INVALID_FILAMENT, OK, assert_same_bits, running, wait_for_work
from test_report import browser, page  # noqa: F401

# ruff: noqa: F811

# 216 cells. The first filament is in the body, and the last is a plane wave.
WAVES = """
wall = "dirichlet"
wavenumber = [2, 0.5]
N = [16, 24, 33]
aux_ratio = [0.7, 0.8, 1.1]
fil_ratio = [0.5, 2, inf]
phi_fil = [0, 50]
keep = ["currents"]
measure = ["far_field", "insensitivity"]
far_angle = { from = 0, to = 315, step = 45 }

[[shape]]
kind = "circle"
radius = 1

[[shape]]
name = "egg"
kind = "ellipse"
a = 1.2
b = 1
"""

CELL = ("shape", "wavenumber", "N", "aux_ratio", "fil_ratio", "phi_fil")
FAR = ["far_field", "far_field_imag", "echo_width"]


def sets(*settings):
    return [word for setting in settings for word in ("--set", setting)]


def solve(result, *settings, options=(), **more):
    return run_json("run", write_job(WAVES), "-o", result, *sets(*settings), *options, **more)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("waves")
    run("run", write_job(WAVES, folder / "job.toml"), "-o", folder / "whole.h5")
    return folder / "whole.h5"


@pytest.fixture(scope="module")
def data(whole):
    return xr.load_dataset(whole)


def test_the_result_has_the_dimensions_of_waves(data):
    assert data.status.dims == CELL
    assert list(data.wavenumber) == [2, 0.5]
    assert list(data.far_angle) == list(range(0, 360, 45))
    assert data.log10_cond.dims == CELL[:4]
    assert data.rate_cond.dims == ("shape", "wavenumber", "aux_ratio")
    assert data.log10_reference_error.dims == ("shape", "wavenumber", "fil_ratio", "phi_fil")
    assert data.critical_aux.dims == ("shape", "fil_ratio", "phi_fil")
    assert data.depth.dims == ("shape", "N", "aux_ratio")
    for name in FAR:
        assert data[name].dims == (*CELL, "far_angle")
        assert (data[name].notnull() == (data.status == OK)).all()
    for name in ["currents", "currents_imag", "swing", "swing_imag"]:
        assert data[name].dims == (*CELL, "source")
        assert (data[name].notnull() == (data.status == OK) & (data.source < data.N)).all()
    assert data.currents.long_name.startswith("real part of")
    assert (data.status.sel(aux_ratio=[0.7, 0.8], fil_ratio=[2, np.inf]) == OK).all()
    assert (data.status.sel(aux_ratio=0.8, fil_ratio=0.5) == INVALID_FILAMENT).all()
    assert data.log10_offset.isnull().all()
    assert 'scheme = "traditional"' in data.job


def test_the_far_field_is_that_of_the_stored_currents(data):
    ring = data.isel(shape=0).sel(N=24, aux_ratio=0.7, fil_ratio=[2, np.inf], source=slice(23))
    x = ring.currents + 1j * ring.currents_imag
    k, theta = ring.wavenumber, np.radians(ring.phi_fil + ring.far_angle)
    phases = np.exp(-1j * k * 0.7 * np.cos(2 * np.pi * ring.source / 24 - theta))
    far = np.exp(1j * np.pi / 4) / np.sqrt(8 * np.pi * k) * (x * phases).sum("source")
    assert abs(far).min() > 1e-3
    assert abs(ring.far_field + 1j * ring.far_field_imag - far).max(skipna=False) < 1e-9
    assert abs(ring.echo_width - 2 * np.pi * abs(far) ** 2).max(skipna=False) < 1e-8
    swing = x - x.mean("source")
    swing /= abs(swing).max("source")
    assert abs(ring.swing + 1j * ring.swing_imag - swing).max(skipna=False) < 1e-6


def test_one_wavenumber_is_no_dimension_and_gives_the_same_cells(data):
    solve("one.h5", "wavenumber=0.5")
    one = xr.load_dataset("one.h5")
    assert "wavenumber" not in one.dims
    assert one.attrs["wavenumber"] == 0.5
    xr.testing.assert_equal(one, data.sel(wavenumber=0.5, drop=True))


def test_a_job_without_a_wavenumber_gains_nothing():
    run("run", write_job(WAVES.replace("wavenumber", "#")), *sets("measure=[]", "N=16"))
    plain = xr.load_dataset("job.h5")
    assert not [name for name in plain.variables if "imag" in name or "far_" in name]
    assert "wavenumber" not in plain.job
    assert "wavenumber" not in plain.attrs


def test_a_killed_run_resumes():
    longer = "N={from=20,to=60,step=2}"
    cells = solve("whole.h5", longer)["cells"]
    with running("job.toml", *sets(longer), threads=1):
        wait_for_work("job.h5")
    done = run_json("status", "job.h5")["done"]
    assert solve("job.h5", longer)["computed"] == cells - done
    assert_same_bits("job.h5", "whole.h5")


def test_extend_solves_only_new_wavenumbers_and_sizes(whole):
    solve("job.h5", "wavenumber=0.5", "N=[24, 16]")
    summary = solve("job.h5", options=["--extend"])
    assert (summary["reused"], summary["computed"]) == (72, 144)
    assert_same_bits("job.h5", whole)


def test_reuse_cuts_out_a_part(whole):
    part = ["wavenumber=[0.5, 1]", "N=[24, 16]"]
    solve("plain.h5", *part)
    assert solve("job.h5", *part, options=["--reuse", whole])["reused"] == 72
    assert_same_bits("job.h5", "plain.h5")


def test_shards_and_ranks_give_the_bits_of_a_plain_run(whole):
    first = solve("job.h5", options=["--shard", "1/2"])["cells"]
    assert run_json("status", "job.h5")["done"] == first
    shutil.copytree("job.h5.journal", "ranks.h5.journal")
    assert solve("job.h5", options=["--shard", "0/2"])["written"]
    assert solve("ranks.h5", ranks=2, threads=1)["computed"] == 216 - first
    assert_same_bits("job.h5", whole)
    assert_same_bits("ranks.h5", whole)


def test_plan_counts_each_wavenumber_and_vector(whole):
    plan = run_json("plan", write_job(WAVES))
    assert (plan["cells"], plan["matrices"]) == (216, 36)
    assert plan["output_bytes"] == pytest.approx(whole.stat().st_size, rel=0.1)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["wavenumber=0"], "--set wavenumber=0: wavenumber must be above 0 (leave it out"),
        (["wavenumber=[1, -1]"], "not -1"),
        (["wavenumber=inf"], "wavenumber must be a finite number"),
        (["wavenumber=[1, 450]"], "--set wavenumber=[1, 450]: .*1000.*egg"),
        (["scheme=[traditional, invariant]"], "--set scheme=.*: .*invariant"),
        (["wall=neumann", "scheme=bounded"], "--set scheme=bounded: .*bounded"),
        (["measure=force"], "--set measure=force: .*force"),
        (["problem=interior"], "job.toml:9: .*far_field"),
        (["problem=interior", "measure=[]", "fil_ratio=inf"], "inf is a plane wave"),
        (["far_angle=[0, nan]"], "far_angle must be a number, not nan"),
        (["far_angle={from=0,to=360,count=10001}"], "10001 values, over the limit of 10000"),
    ],
)
def test_refusals_name_their_key(settings, words):
    message = run("run", write_job(WAVES), *sets(*settings), status=2).stderr
    for part in words.split(".*"):
        assert part in message
    assert not Path("job.h5.journal").exists()


def test_the_far_field_needs_a_wavenumber_and_its_angles_need_the_far_field():
    laplace = run("plan", write_job(WAVES.replace("wavenumber", "#")), status=2).stderr
    assert "job.toml:9: " in laplace
    assert "wavenumber" in laplace
    unused = run("plan", write_job(WAVES), "--set", "measure=[]").stderr
    assert 'far_angle has no effect without measure = ["far_field"]' in unused


def test_other_angles_or_another_equation_are_another_job(whole):
    def refusal(text, *options):
        return run("run", write_job(text), "--reuse", whole, *options, status=2).stderr

    assert "far_angle was [0, 45, " in refusal(WAVES, "--set", "far_angle=[0, 50]")
    solve("job.h5", "wavenumber=2", "measure=[]", "N=16")
    laplace = write_job(WAVES.replace("wavenumber", "#"))
    answer = run("run", laplace, "--extend", *sets("measure=[]", "N=16"), status=2)
    assert "wavenumber was 2 and is now none" in answer.stderr


def test_export_puts_the_far_field_and_the_widths_last(whole, data):
    text = run("export", whole, "--select", "far_angle=135:180").stdout
    rows = list(csv.DictReader(io.StringIO(text)))
    assert list(rows[0])[:7] == [*CELL, "status"]
    assert list(rows[0])[-8:-2] == [f"{name}_at_{angle}" for name in FAR for angle in (135, 180)]
    assert list(rows[0])[-2:] == ["scattering_width", "extinction_width"]
    for name in FAR:
        column = [float(row[f"{name}_at_180"]) for row in rows]
        np.testing.assert_array_equal(column, data[name].sel(far_angle=180).values.ravel())
    lines = run("export", whole, "--map", "echo_width").stdout.splitlines()
    assert lines[0] == ",".join([*CELL, "far_angle", "status", "echo_width"])
    assert len(lines) == 1 + 216 * 8


def test_best_has_a_row_for_each_wavenumber(whole, data):
    chosen = ["--select", "shape=egg", "--select", "fil_ratio=inf", "--select", "phi_fil=0"]
    rows = run_json("best", whole, "--error", "1e-4", *chosen)
    assert [row["wavenumber"] for row in rows] == [2, 0.5]
    errors = data.log10_error.sel(shape="egg", fil_ratio=np.inf, phi_fil=0).min("aux_ratio")
    for row in rows:
        assert row["N"] == data.N[errors.sel(wavenumber=row["wavenumber"]) <= -4].min()


def plot(result, *options):
    run("plot", result, *options, "-o", "p.svg")
    return Drawing("p.svg")


def test_plot_draws_the_far_field_against_its_angle_or_the_wavenumber(whole, data):
    wave = ["--select", "fil_ratio=inf", "--select", "N=33"]
    curves = plot(whole, "--map", "echo_width", *wave, "--y", "wavenumber", "--curves").texts
    assert {"angle from backscatter (°)", "echo width", "k:", "180"} <= set(curves)
    decades = plot(whole, "--map", "echo_width", *wave, "--log", "echo_width")
    assert "log₁₀ |echo width|" in decades.texts
    tics = [float(text) for text, _, _, side in decades.labels if side == "end"]
    widths = data.echo_width.isel(shape=0, wavenumber=0, aux_ratio=0, phi_fil=0)
    shown = np.log10(widths.sel(fil_ratio=np.inf, N=33).values)
    assert (min(tics), max(tics)) == pytest.approx((min(shown), max(shown)), abs=0.1)
    over = plot(whole, "--map", "far_field_imag", *wave, "--y", "wavenumber")
    assert {"wavenumber k", "far field Im F"} <= set(over.texts)
    assert over.colour_at("0", "2") != over.colour_at("180", "2")
    assert over.colour_at("90", "2") == over.colour_at("270", "2")
    against = plot(whole, "--map", "echo_width", *wave[:2], "--against", "log10_error")
    assert "along N" in " ".join(against.texts)
    assert "logarithms" in run("plot", whole, "--log", "log10_error", status=2).stderr


def test_the_laws_of_laplace_are_not_drawn_for_waves():
    circle = "N = [11, 21]\naux_ratio = 0.7\nfil_ratio = 2\nshape = {kind = 'circle', radius = 1}"
    run("run", write_job(circle), "-o", "static.h5")
    run("run", "job.toml", "--set", "wavenumber=1.5", "-o", "waves.h5")
    assert "large-N law" in plot("static.h5", "--map", "log10_cond").texts
    texts = plot("waves.h5", "--map", "log10_cond").texts
    assert "large-N law" not in texts
    assert "wavenumber = 1.5" in " ".join(texts)


def test_the_report_shows_the_far_field_for_each_wavenumber(page, whole, data):
    shutil.copy(whole, "r.h5")
    run("report", "r.h5", "-o", "r.html")
    page.browser.get(Path("r.html").absolute().as_uri())
    assert page.rows("#best")[0][:2] == ["shape", "wavenumber"]
    page.choose("#select-wavenumber", "0.5")
    page.choose("#measure", "echo_width")
    page.choose("#axis-x", "far_angle")
    page.point_at(0.55, 0.1).click().perform()
    shown = dict(page.rows("#pinned"))
    assert (shown["wavenumber"], shown["far_angle"], shown["status"]) == ("0.5", "180", "ok")
    cell = data.isel(shape=0).sel({name: float(shown[name]) for name in [*CELL[1:], "far_angle"]})
    for name in FAR:
        assert float(shown[name]) == pytest.approx(float(cell[name]), rel=1e-5)
    run(*shlex.split(page.find("#command").text)[1:])
    assert Path("map.pdf").exists()
    page.choose("#measure", "log10_offset")
    assert "not for waves" in page.find(".remark").text
