"""Sweeps of several bodies, materials and corners: their results, and how they are continued."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import ROOT, run, run_json, write_job
from sweeps import INVALID_AUX, INVALID_FILAMENT, OK, assert_same_bits, maps, stopped_run

KEYS = """
wall = "dirichlet"
N = [24, 48]
aux_depth = 0.5
measure = ["charge"]
keep = ["currents"]
"""
WIRES = """
[[shape]]
name = "wires"
body = [
  { kind = "circle", radius = 1, x = -1.5, data = 0.5 },
  { kind = "circle", radius = 1, x = [1.5, 2.5], data = -0.5 },
]
"""
COATED = """
[[shape]]
name = "coated"
body = [
  { kind = "circle", radius = 1, x = -2, data = 1 },
  { kind = "circle", radius = 1.5, x = -2, wall = "penetrable", eps = 3 },
  { kind = "circle", radius = 1, x = 2, data = 0, n_factor = 0.5 },
]
"""
ROD = """
wavenumber = 2
polarization = ["tm", "te"]
wall = "dielectric"
eps = [2.25, 4]
eps_imag = [0, 0.5]
N = 40
rho_aux = 0.6
rho_fil = [2, inf]
measure = ["far_field"]
shape = { kind = "circle", radius = 1 }
"""
L_SHAPE = """
problem = "interior"
wall = "dirichlet"
data = "x^2"
N = [60, 120]
aux_depth = [0.75, 1.5]
grading = [3, 4]
shape = { kind = "vertices", file = "ell.csv" }
"""


def dimensions(name, result="job.h5"):
    with h5py.File(result) as file:
        return [dimension[0].name[1:] for dimension in file[name].dims]


def test_shapes_with_other_numbers_of_bodies_and_unknowns_share_a_result():
    run("run", write_job(KEYS + WIRES + COATED))
    result = maps("job.h5")
    assert (result["status"] == OK).all()
    assert dimensions("charge") == ["shape", "N", "aux_depth", "data", "body"]
    assert list(result["shape"]) == [b"wires(body2_x=1.5)", b"wires(body2_x=2.5)", b"coated"]
    assert list(result["data"]) == [b"0"]
    assert list(result["body"]) == [1, 2, 3]
    np.testing.assert_array_equal(result["shape_body2_x"], [1.5, 2.5, -2])
    np.testing.assert_array_equal(result["shape_body2_eps"], [np.nan, np.nan, 3])

    capacitance = np.pi / np.arccosh([1.5, 2])
    charge = result["charge"][:, 1, 0, 0]
    np.testing.assert_allclose(charge[:2, :2], np.outer(capacitance, [1, -1]), rtol=1e-8)
    assert np.isnan(charge[:2, 2]).all()
    assert np.isfinite(charge[2]).all()

    assert len(result["source"]) == 48 + 2 * 48 + 24
    counts = np.isfinite(result["currents"]).sum(axis=-1)[:, :, 0, 0]
    assert counts.tolist() == [[48, 96], [48, 96], [84, 168]]
    assert np.isnan(result["critical_aux"]).all()
    assert (result["depth"] == 0.5).all()


@pytest.mark.parametrize("from_journal", [False, True])
def test_an_extension_may_add_a_shape_with_more_bodies(from_journal):
    run("run", write_job(KEYS + COATED + WIRES, "whole.toml"))
    first = run_json("run", write_job(KEYS + WIRES), *(["--shard", "0/2"] if from_journal else []))
    summary = run_json("run", write_job(KEYS + COATED + WIRES), "--extend")
    assert summary["reused"] == first["computed"] > 0
    assert_same_bits("job.h5", "whole.h5")


@pytest.mark.parametrize(
    ("stored", "asked"), [(WIRES, COATED + WIRES), (COATED + WIRES, WIRES)], ids=["fewer", "more"]
)
def test_cells_are_reused_from_a_result_with_another_number_of_bodies(stored, asked):
    run("run", write_job(KEYS + stored, "other.toml"))
    run("run", write_job(KEYS + asked), "-o", "direct.h5")
    assert run_json("run", "job.toml", "--reuse", "other.h5")["reused"] == 4
    assert_same_bits("job.h5", "direct.h5")


def test_a_changed_body_is_named_and_not_reused():
    run("run", write_job(KEYS + COATED))
    for options in (["--extend"], ["-o", "new.h5", "--reuse", "job.h5"]):
        log = run("run", "job.toml", "--set", "shape.body2.eps=4", *options, status=2).stderr
        assert "for body 2" in log


def test_ranks_shards_and_a_resumed_run_give_the_same_bits():
    run("run", write_job(KEYS + WIRES + COATED), "-o", "whole.h5")
    run("run", "job.toml", "-o", "ranks.h5", ranks=2)
    for shard in ("2/3", "0/3", "1/3"):
        run("run", "job.toml", "-o", "shards.h5", "--shard", shard)
    stopped_run("job.toml")
    run("run", "job.toml")
    for result in ("ranks.h5", "shards.h5", "job.h5"):
        assert_same_bits(result, "whole.h5")


def test_materials_are_dimensions_and_a_plane_wave_has_widths():
    run("run", write_job(ROD))
    result = maps("job.h5")
    cell = ["shape", "polarization", "eps", "eps_imag", "N", "rho_aux", "rho_fil"]
    assert dimensions("scattering_width") == dimensions("extinction_width") == cell
    assert dimensions("log10_reference_error") == [*cell[:4], "rho_fil"]
    assert (result["status"] == OK).all()
    absorbed = result["extinction_width"] - result["scattering_width"]
    assert np.isnan(absorbed[..., 0]).all()
    assert np.abs(absorbed[:, :, :, 0, ..., 1]).max() < 1e-6
    assert absorbed[:, :, :, 1, ..., 1].min() > 0.1
    assert result["critical_aux"].tolist() == [[0.5, 0]]

    run("run", "job.toml", "--set", "rho_fil=2", "-o", "filament.h5")
    assert "scattering_width" not in maps("filament.h5")


def test_a_single_material_may_grow_into_an_axis():
    run("run", write_job(ROD), "-o", "whole.h5")
    run("run", "job.toml", "--set", "eps=4", "--set", "eps_imag=0")
    with h5py.File("job.h5") as result:
        assert (result.attrs["eps"], result.attrs["mu"]) == (4, 1)
    assert run_json("run", "job.toml", "--extend")["reused"] == 4
    assert_same_bits("job.h5", "whole.h5")


def test_a_released_result_with_a_plane_wave_gains_the_widths_of_its_new_cells():
    for file in (ROOT / "tests/data/release-0.2.0").glob("waves.*"):
        shutil.copyfile(file, file.name)
    job = ["waves.toml", "-o", "waves.result", "--set", "N=[24,40,48]", "--extend"]
    assert run_json("run", *job)["reused"] == 8
    widths = maps("waves.result")["scattering_width"]
    assert np.isfinite(widths).sum() == np.isfinite(widths[:, :, 2, 0, 1]).sum() == 2


@pytest.mark.parametrize("wall", ["dirichlet", "neumann"])
@pytest.mark.parametrize("shape", ["kind=circle,radius=1", "kind=ellipse,a=1.2,b=1"])
def test_a_wall_means_the_same_on_the_shape_as_on_the_job(wall, shape):
    job = [write_job("N = 24\naux_depth = 0.3\nrho_fil = 2\n"), "--set", f"shape={{{shape}}}"]
    other = "neumann" if wall == "dirichlet" else "dirichlet"
    run("run", *job, "--set", f"wall={wall}", "-o", "top.h5")
    run("run", *job, "--set", f"wall={other}", "--set", f"shape.wall={wall}", "-o", "own.h5")
    for name in ("status", "log10_cond", "log10_error", "log10_current_max"):
        np.testing.assert_allclose(maps("own.h5")[name], maps("top.h5")[name], atol=0.04)


def test_a_result_with_corners_needs_no_file_of_vertices():
    Path("ell.csv").write_text("x,y\n0,0\n2,0\n2,1\n1,1\n1,2\n0,2\n")
    run("run", write_job(L_SHAPE))
    Path("ell.csv").unlink()
    assert dimensions("status") == ["shape", "grading", "N", "aux_depth", "data"]
    status = maps("job.h5")["status"]
    assert (status[..., 0, :] == OK).all()
    assert (status[..., 1, :] == INVALID_AUX).all()
    with h5py.File("job.h5") as result:
        run("run", write_job(result.attrs["job"], "again.toml"))
    assert_same_bits("again.h5", "job.h5")


def test_a_filament_in_a_solid_body_is_invalid_and_one_in_a_coat_is_not():
    job = [write_job(KEYS + COATED), "--set", "phi_fil=180", "--set", "N=24"]
    run("run", *job, "--set", "rho_fil=[2,3.25,5]")
    assert maps("job.h5")["status"].ravel().tolist() == [INVALID_FILAMENT, OK, OK]
    log = run("run", *job, "--set", "rho_fil=2", "-o", "none.h5", status=2).stderr
    assert "inside body 1, which is solid" in log


def test_a_formula_that_cannot_be_read_is_named_by_its_body_and_side():
    body = "shape.body3={kind=vertices,vertices=[[0,3],[1,3],[0,4]],data=[1,w,0]}"
    log = run("run", write_job(KEYS + WIRES), "--set", body, status=2).stderr
    assert 'body 3: side 2: data: unknown name "w"' in log


def test_a_job_whose_rings_are_all_invalid_is_refused():
    job = write_job(KEYS + COATED)
    log = run("run", job, "--set", "placement=offset", "--set", "aux_depth=9", status=2).stderr
    assert "lower aux_depth" in log


def test_an_outline_among_the_bodies_goes_on_with_its_stored_fit():
    def write_egg(scale):
        t = np.linspace(0, 2 * np.pi, 60, endpoint=False)
        np.savetxt("egg.txt", scale * np.c_[np.cos(t) + 0.1 * np.cos(2 * t), 0.7 * np.sin(t)])

    job = [write_job(KEYS + WIRES), "--set", "aux_depth=0.2"]
    job += ["--set", "shape.body3={kind=points,file=egg.txt,y=3}"]
    write_egg(1)
    assert run("run", *job).stderr.count("points fitted") == 1
    assert (maps("job.h5")["outline_deviation"] < 1e-3).all()
    write_egg(1 + 2e-5)
    answer = run("run", *job, "--set", "N=[24,48,12]", "--extend", ranks=2)
    assert "going on with the stored boundary" in answer.stderr
    assert "4 cells done earlier" in answer.stderr


def test_plan_forecasts_a_thousand_bodies():
    bodies = "".join(
        f"[[shape.body]]\nkind = 'circle'\nradius = 1\nx = {3 * (i % 40)}\ny = {3 * (i // 40)}\n"
        for i in range(1000)
    )
    job = write_job("N = 6\naux_depth = 0.5\nrho_fil = inf\n[[shape]]\n" + bodies)
    plan = run_json("plan", job)
    assert plan["matrices"] == 1
    assert plan["least_bytes_per_rank"] > 8 * 6000**2
