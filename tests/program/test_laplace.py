"""Walls, uniform fields, regularisation, noise, depth and force, against formulas and NumPy."""

import cmath
import math

import h5py
import numpy as np
import pytest
import xarray as xr
from conftest import ROOT, run, run_json, write_job
from sweeps import INVALID_FILAMENT, OK, assert_same_bits

ELLIPSE = '[[shape]]\nkind = "ellipse"\na = 2\nb = 1\n'


def solve(*options, **keys):
    settings = [word for key, value in keys.items() for word in ("--set", f"{key}={value}")]
    answer = run_json("solve", *settings, *options)
    assert answer["status"] == "ok"
    return answer


def circle(radius):
    return f"{{kind=circle,radius={radius}}}"


def at(points):
    return [word for z in points for word in ("--at", f"{z.real},{z.imag}")]


def green(z):
    return -math.log(abs(z)) / (2 * math.pi)


@pytest.mark.parametrize("solver", ["auto", "lu"])
def test_the_images_of_a_dirichlet_circle(solver):
    common = {"shape": circle(2), "wall": "dirichlet", "N": 121, "phi_fil": 25, "solver": solver}
    turn = cmath.exp(1j * math.radians(25))
    points = [3 + 1j, -0.5 + 2.2j]
    body = solve(*at(points), rho_aux=1.4, rho_fil=5, **common)
    for z, field in zip(points, body["points"], strict=True):
        exact = green(z) - green(z - 4 / 5 * turn)
        assert [field["scattered"], field["reference"]] == pytest.approx([exact] * 2, abs=1e-9)

    points = [0j, -1 + 1.2j]
    for scheme in ("traditional", "invariant"):
        cavity = solve(
            *at(points), problem="interior", scheme=scheme, rho_aux=3, rho_fil=0.8, **common
        )
        for z, field in zip(points, cavity["points"], strict=True):
            exact = -green((z - 4 / 0.8 * turn) * 0.8 / 2)
            assert [field["scattered"], field["reference"]] == pytest.approx([exact] * 2, abs=1e-9)


@pytest.mark.parametrize("solver", ["auto", "lu"])
@pytest.mark.parametrize(("wall", "sign"), [("neumann", -1), ("dirichlet", 1)])
def test_the_force_on_a_filament_beside_a_circle(solver, wall, sign):
    cell = solve(
        shape=circle(2),
        wall=wall,
        solver=solver,
        measure="[force]",
        N=100,
        rho_aux=1.5,
        rho_fil=3,
        phi_fil=40,
    )
    force = sign * 4 / (2 * math.pi * 3 * (9 - 4)) * cmath.exp(1j * math.radians(40))
    assert complex(cell["force_x"], cell["force_y"]) == pytest.approx(force, abs=1e-9)


@pytest.mark.parametrize(("wall", "sign"), [("neumann", 1), ("dirichlet", -1)])
def test_an_ellipse_in_a_uniform_field(wall, sign):
    points = [2.5 + 0.3j, 0.2 - 1.1j]
    cell = solve(
        *at(points),
        shape="{kind=ellipse,a=2,b=1}",
        wall=wall,
        N=120,
        aux_depth=0.4,
        fil_ratio="inf",
        phi_fil=30,
    )
    turn = cmath.exp(1j * math.radians(30))
    for z, field in zip(points, cell["points"], strict=True):
        w = max(np.roots([1.5, -z, 0.5]), key=abs)  # z = 1.5 w + 0.5 / w
        total = (1.5 * (w / turn + sign * turn / w)).real
        assert field["total"] == pytest.approx(total, abs=1e-9)
        assert field["reference"] == pytest.approx(total - (z / turn).real, abs=1e-9)


def ellipse_system(n, m):
    """A and b of a Neumann ellipse 2 × 1, with aux_depth 0.5 and a filament at 3."""
    t = 2 * np.pi * np.arange(m) / m
    z, normal = 2 * np.cos(t) + 1j * np.sin(t), np.cos(t) + 2j * np.sin(t)
    normal /= abs(normal)
    t = 2 * np.pi * np.arange(n) / n + 0.5j
    sources = 2 * np.cos(t) + 1j * np.sin(t)
    return (normal[:, None] / (z[:, None] - sources)).real, -(normal / (z - 3)).real


SYSTEM = {"shape": "{kind=ellipse,a=2,b=1}", "N": 40, "aux_depth": 0.5, "rho_fil": 3}


@pytest.mark.parametrize("oversampling", [1, 2])
def test_cutoff_is_numpys_lstsq(oversampling):
    a, b = ellipse_system(40, 40 * oversampling)
    x, _, rank, sigma = np.linalg.lstsq(a, b, rcond=2e-3)
    assert rank < 35
    cell = solve(solver="svd", cutoff=2e-3, oversampling=oversampling, **SYSTEM)
    assert cell["currents"] == pytest.approx(x, abs=1e-11)
    assert cell["log10_cond"] == pytest.approx(math.log10(sigma[0] / sigma[rank - 1]), abs=1e-6)


def test_tikhonov_is_least_squares_on_the_stack():
    a, b = ellipse_system(40, 40)
    stack = np.vstack([a, 1e-3 * np.linalg.norm(a) * np.eye(40)])
    x = np.linalg.lstsq(stack, np.concatenate([b, np.zeros(40)]), rcond=None)[0]
    for precision in ("double", "dd", 80):
        cell = solve(tikhonov=1e-3, precision=precision, **SYSTEM)
        assert cell["currents"] == pytest.approx(x, abs=1e-11)
        assert cell["log10_cond"] == pytest.approx(math.log10(np.linalg.cond(stack)), abs=0.01)


def test_the_noise_of_seed_zero():
    a, b = ellipse_system(40, 40)
    added = (a @ solve(noise=0.01, **SYSTEM)["currents"] - b) / (0.01 * abs(b).max())
    assert added[:2] == pytest.approx([0.7666216164272852, -0.13694400590298006], abs=1e-8)
    other = (a @ solve(noise=0.01, seed=1, **SYSTEM)["currents"] - b) / (0.01 * abs(b).max())
    assert abs(other).max() < 1 < abs(other - added).max()


@pytest.mark.parametrize(
    "problem", [{"fil_ratio": 1.02}, {"problem": "interior", "fil_ratio": 0.98}]
)
def test_auto_probes_find_what_few_miss(problem):
    cell = {"shape": "{kind=kite,size=1}", "N": 500, "aux_depth": 0.02} | problem
    few, many, whole = (solve(probes=probes, **cell) for probes in (257, 50_001, "auto"))
    for name in ("log10_error", "log10_residual"):
        assert whole[name] == pytest.approx(many[name], abs=0.004)
    assert few["log10_error"] < whole["log10_error"] - 0.03


@pytest.mark.parametrize(
    "keys", [{"problem": "interior", "fil_ratio": 0.7}, {"wall": "dirichlet", "fil_ratio": 2}]
)
def test_many_probes_go_on_where_tabled_ones_end(keys):
    cell = {"shape": "{kind=kite,size=1}", "N": 30, "aux_depth": 0.1} | keys
    tabled, streamed = (solve(probes=probes, **cell) for probes in (4096, 4097))
    for name in ("log10_error", "log10_residual"):
        assert streamed[name] == pytest.approx(tabled[name], abs=1e-3)


def test_a_circle_needs_no_matrix_for_any_of_it():
    job = "N = 65536\naux_spacings = 3\n"
    job += 'fil_ratio = [1.001, inf]\nwall = "dirichlet"\nprobes = "auto"\n'
    job += 'tikhonov = [0, 1e-9]\nnoise = [0, 1e-6]\nmeasure = ["force"]\n'
    job += '[[shape]]\nkind = "circle"\nradius = 2\n'
    run("run", write_job(job))
    with h5py.File("job.h5") as result:
        assert (result["status"][()] == OK).all()
        words = result["path"].attrs["flag_meanings"].split()
        assert {
            str(words[code], "ascii") if isinstance(words[code], bytes) else words[code]
            for code in result["path"][()].flat
        } == {"circle"}


def test_the_dimensions_and_the_depths():
    job = 'problem = "interior"\nnoise = [0, 0.1]\ntikhonov = [0, 1e-4]\n'
    job += "N = [20, 40]\naux_spacings = [1, 2]\nfil_ratio = [0.5, inf]\n"
    run("run", write_job(job + ELLIPSE.replace("b = 1", "b = [1, 1.5]")))
    maps = xr.load_dataset("job.h5")
    assert maps.status.dims == ("shape", "tikhonov", "noise", "N", "aux_spacings", "fil_ratio")
    assert maps.log10_cond.dims == ("shape", "tikhonov", "N", "aux_spacings")
    assert list(maps.shape_b) == [1, 1.5]
    assert (maps.status.sel(fil_ratio=0.5) == OK).all()
    assert (maps.status.sel(fil_ratio=math.inf) == INVALID_FILAMENT).all()
    assert abs(maps.depth - maps.aux_spacings * 2 * math.pi / maps.N).max() < 1e-15
    assert maps.critical_aux.isnull().all()


def test_extending_along_the_new_axes_gives_the_bits_of_a_direct_run():
    job = write_job(
        'wall = "dirichlet"\nprobes = "auto"\n'
        'measure = ["force", "insensitivity"]\nN = [20, 45]\naux_depth = 0.4\n' + ELLIPSE
    )
    small = ["--set", "noise=[1e-3]", "--set", "tikhonov=[1e-6]", "--set", "fil_ratio=[2]"]
    large = [
        "--set",
        "noise=[0,1e-3]",
        "--set",
        "tikhonov=[0,1e-6]",
        "--set",
        "fil_ratio=[inf,1.01,2]",
    ]
    run("run", job, *small)
    assert run_json("run", job, *large, "--extend")["reused"] == 2
    assert run_json("run", job, *large)["reused"] == 24
    run("run", job, *large, "-o", "direct.h5")
    assert_same_bits("job.h5", "direct.h5")
    assert run_json("plan", job, *large)["cells"] == 24


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("wall=dirichlet scheme=bounded", "bounded dirichlet"),
        ("wall=dirichlet scheme=traditional", "traditional invariant"),
        ("scheme=invariant", "invariant neumann"),
        ("tikhonov=1e-3 solver=lu", "tikhonov solver"),
        ("cutoff=1e-3", "cutoff svd"),
        ("cutoff=1e-3 solver=svd tikhonov=1e-3", "cutoff tikhonov"),
        ("aux_critical=1 placement=scaled", "aux_critical continuation"),
        ("aux_critical=1 fil_ratio=[2,3]", "aux_critical filament"),
    ],
)
def test_a_pairing_that_cannot_work_is_refused_by_name(settings, words):
    job = write_job("N = 20\naux_depth = 0.2\nfil_ratio = 2\n" + ELLIPSE)
    message = run(
        "run", job, *(word for one in settings.split() for word in ("--set", one)), status=2
    ).stderr
    assert all(word in message for word in words.split()), message


def test_run_warns_where_n_passes_the_probes():
    job = write_job("N = 258\naux_depth = 0.05\nfil_ratio = 2\n" + ELLIPSE)
    assert "probes" in run("run", job).stderr
    assert "probes" not in run("run", job, "--fresh", "--set", "probes=auto").stderr
    assert "probes" not in run("run", job, "--fresh", "--set", "N=257").stderr


def maps_of(name):
    run("run", ROOT / "jobs" / f"{name}.toml", "-o", "maps.h5")
    maps = xr.load_dataset("maps.h5")
    assert (maps.status == OK).all()
    return maps


def test_the_onset_is_at_the_critical_depth_for_every_shape():
    maps = maps_of("onset").squeeze("fil_ratio")
    law = (maps.aux_critical - 1) * maps.critical_depth / (2 * math.log(10))
    assert maps.rate_current.sel(aux_critical=0.7).max() < 1e-4
    assert abs(maps.rate_current / law - 1).sel(aux_critical=1.3).max() < 0.1


def test_the_invariant_scheme_has_no_degenerate_scale():
    cond = maps_of("degenerate_scale").log10_cond.sel(N=40)
    rise = cond.sel(rho_aux=1) - cond.sel(rho_aux=0.99)
    assert rise.sel(scheme="traditional") > 3
    assert rise.sel(scheme="invariant") < 0.1


def test_tikhonov_trades_the_currents_against_the_error():
    maps = maps_of("tikhonov").sel(N=400, aux_critical=2).squeeze()
    assert (maps.log10_current_max.diff("tikhonov") < 0).all()
    assert (maps.log10_error.diff("tikhonov") > 0).all()


@pytest.mark.parametrize("probes", [1000, 4000, 20000])
def test_a_huge_free_constant_does_not_leak_into_the_error(probes):
    cell = {"shape": circle(3.64), "problem": "interior", "N": 33, "aux_ratio": 2.7065}
    for phi in range(160, 166):
        cell |= {"fil_ratio": 0.8275, "phi_fil": phi, "probes": probes}
        exact = solve(**cell)["log10_error"]
        assert solve(solver="lu", **cell)["log10_error"] == pytest.approx(exact, abs=0.012)


def test_plan_gives_the_valid_range_on_the_jobs_own_scale():
    def highest(*settings):
        job = write_job("N = [20, 40]\nfil_ratio = 1.2\n" + ELLIPSE)
        return run_json("plan", job, *settings)["shapes"][0]["aux_range"][1]

    depth = highest("--set", "aux_depth=0.1")
    critical = solve(shape="{kind=ellipse,a=2,b=1}", N=20, fil_ratio=1.2, aux_depth=0.1)
    assert highest("--set", "aux_critical=1") == pytest.approx(depth / critical["critical_depth"])
    assert highest("--set", "aux_spacings=1") == pytest.approx(depth * 20 / (2 * math.pi))


def test_currents_that_are_exactly_zero_have_no_relative_roundoff():
    keys = {"problem": "interior", "wall": "dirichlet", "scheme": "invariant", "rho_fil": 0}
    cell = solve(shape=circle(2), N=24, aux_depth=0.5, measure="[insensitivity]", **keys)
    assert cell["log10_roundoff_current"] == [None]
    assert cell["log10_roundoff_potential"][0] < -13
