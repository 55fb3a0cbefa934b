"""The guide's examples run, and give what its text says."""

import re
import sys
import tomllib
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from conftest import PROGRAM, ROOT, run_json
from scenes import L_VALUE, LINE_CHARGE, sets
from scipy import special

sys.path.insert(0, str(ROOT / "scripts"))
import manual

PAGES = {page.stem: page for page in manual.GUIDE}
NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"


def same_word(quoted, printed):
    """Numbers must agree to the last quoted decimal. Those under 1e-10 vary with the roundoff."""
    if not (re.fullmatch(NUMBER, quoted) and re.fullmatch(NUMBER, printed)):
        return quoted == printed
    decimals = re.fullmatch(r".*\.(\d+)", quoted)
    last_place = 10.0 ** -len(decimals[1]) if decimals else 0
    return float(printed) == pytest.approx(float(quoted), rel=1e-10, abs=max(last_place, 1e-10))


def is_printed(line, output):
    """Whether some line of the output starts with the words of this one."""
    words = line.split()
    rows = [row.split() for row in output.splitlines()]
    return any(len(row) >= len(words) and all(map(same_word, words, row)) for row in rows)


def follow(name):
    """Runs a page's commands, checks its quoted outputs and pictures, and returns the outputs."""
    page = PAGES[name]
    printed = manual.run_examples(page, PROGRAM, Path.cwd())
    blocks = [*manual.code_blocks(page), ("", "")]
    followers = [after for (language, _), after in pairwise(blocks) if language == "sh"]
    for output, (language, text) in zip(printed, followers, strict=True):
        if language == "text":
            assert [line for line in text.splitlines() if not is_printed(line, output)] == [], (
                output
            )
    assert [each.name for each in manual.pictures(page) if not Path(each.name).exists()] == []
    return printed


def quoted(name, before, after=""):
    """The number that stands between two pieces of a page's text."""
    text = " ".join(PAGES[name].read_text().split())
    (number,) = re.findall(f"{re.escape(before)}(−?{NUMBER}){re.escape(after)}", text)
    return number.replace("−", "-")


def assert_quoted(value, name, before, after=""):
    assert same_word(quoted(name, before, after), f"{value:.15g}"), value


def result(file):
    maps = xr.load_dataset(file).squeeze()
    assert (maps.status == 0).all()
    return maps


def solve(*settings, at=()):
    points = [f"--at={point}" for point in at]
    return run_json("solve", *sets(*settings), "--error=1e-10", *points)


def total(point):
    return point["total"] + 1j * point["total_imag"]


def test_a_wrong_quotation_is_noticed():
    assert is_printed("a 1.23 80", "b\n a  1.2349  80  more")
    assert not any(is_printed(line, "a 1.25 80") for line in ["a 1.23", "a 1.25 81", "a 1.25 80 b"])


@pytest.mark.parametrize("name", ["README", "bodies", "answers", "eigenvalues", "fields", "tune"])
def test_the_commands_of_a_page(name):
    assert follow(name)


@pytest.mark.parametrize("name", ["commands", "pictures", "report", "outlines"])
def test_the_commands_of_a_reference_page(name):
    assert manual.run_examples(ROOT / "docs" / f"{name}.md", PROGRAM, Path.cwd())


@pytest.mark.parametrize("name", ["README", "eigenvalues"])
def test_the_python_of_a_page(name):
    from package import run_python

    Path("jobs").symlink_to(ROOT / "jobs")
    blocks = [*manual.code_blocks(PAGES[name]), ("", "")]
    ((code, (language, text)),) = [(a[1], b) for a, b in pairwise(blocks) if a[0] == "python"]
    assert run_python(code)[0] == (text if language == "text" else "")


def test_a_job_that_is_shown_is_the_one_in_its_file():
    blocks = [block for page in manual.GUIDE for block in manual.code_blocks(page)]
    jobs = [(manual.job_name(text), text) for language, text in blocks if language == "toml"]
    shipped = [(name, text) for name, text in jobs if name.startswith("jobs/")]
    assert shipped
    for name, text in shipped:
        assert tomllib.loads(text) == tomllib.loads((ROOT / name).read_text())
    readme, first_study = (tomllib.loads(text) for name, text in jobs if name == "egg.toml")
    assert readme == first_study


def test_the_first_study():
    printed = follow("first-study")
    maps = result("egg.h5")
    assert maps.N.max() == 400
    assert result("dirichlet.h5").fil_ratio.size == 2
    late = maps.sel(N=200)
    assert ((late.oscillation > 0.5) == (late.aux_ratio < maps.critical_aux)).all()
    assert (maps.log10_error.sel(N=slice(20, 120)).diff("N") < 0).all()
    largest = 10 ** maps.log10_current_max.sel(N=120, aux_ratio=0.5).item()
    assert round(largest) == int(quoted("first-study", "reach ", " times"))
    assert int(re.search(r"--set N=(\d+)", printed[-2])[1]) < 80
    at_the_point = printed[-2].splitlines()[-1].split()
    assert same_word(quoted("first-study", "prints u = "), at_the_point[4])


def test_the_physics_page():
    printed = follow("physics")
    widths = result("pec_cylinder.h5").echo_width.sel(far_angle=0)
    n, k = np.arange(-40, 41), 2 * np.pi
    tm = special.jv(n, k) / special.hankel1(n, k)
    te = special.jvp(n, k) / special.h1vp(n, k)
    series = [4 / k * abs(np.sum(terms * (-1.0) ** n)) ** 2 for terms in (tm, te)]
    np.testing.assert_allclose(widths, series, rtol=1e-8)
    assert_quoted(series[0], "physics", "σ_2D/λ is ", " for TM")
    assert_quoted(series[1], "physics", "for TM and ", " for TE")
    assert_quoted(LINE_CHARGE, "physics", "capacitance per length is ")

    (guide,) = [output for output in printed if "WR-90" in output]
    assert [row.split()[1] for row in guide.splitlines()[1:]] == ["te"] * 4 + ["tm"]
    assert is_printed(f"WR-90 te 1 {quoted('physics', 'k_c = ')}", guide)
    assert_quoted(np.pi / 22.86, "physics", "k_c = ")

    assert_quoted(L_VALUE, "physics", "u(0.99, 0.99) = ")
    assert is_printed(f"0.99 0.99 1.40007 {quoted('physics', 'u(0.99, 0.99) = ')}", printed[-1])
    kite = [quoted("physics", "at k = 1 | "), quoted("physics", " + ", "i | [Colton")]
    assert is_printed(f"180 {' '.join(kite)}", printed[-1])
    assert is_printed(f"L 1 3.10479 {quoted('physics', 'k² = ')}", printed[-1])


def test_the_shield_has_the_classical_factor():
    cell = run_json("solve", ROOT / "jobs/magnetic_shield.toml", "--error=1e-10", "--at=0,0")
    factor = 4 * 20 / (21**2 - 19**2 * (1.5 / 2) ** 2)
    assert cell["points"][0]["Hy"] == pytest.approx(-factor / (6 * np.pi), rel=1e-8)
    assert_quoted(cell["points"][0]["Hy"], "physics", "`Hy` is ")
    assert round(100 * factor) == int(quoted("physics", "which is ", "% of"))
    assert cell["force_x"] < 0


def test_the_barrier_casts_its_shadow():
    job = ROOT / "jobs/sound_barrier.toml"
    (point,) = run_json("solve", job, "--error=1e-8", "--at=1.5,0")["points"]
    incident = total(point) - point["scattered"] - 1j * point["scattered_imag"]
    assert incident == pytest.approx(0.25j * special.hankel1(0, 6 * np.pi))
    assert_quoted(20 * np.log10(abs(incident / total(point))), "physics", "the total is ", " dB")


DISC = "shape={kind=circle,radius=1}"


def test_the_signs_of_static_fields_and_forces():
    (far,) = solve(DISC, "rho_fil=inf", "phi_fil=90", at=["1e6,0"])["points"]
    assert (far["Hx"], far["Hy"]) == pytest.approx((1, 0), abs=1e-9)

    # In a dielectric rod, E is 2 / (eps + 1) of the applied field.
    rod = [DISC, "wall=penetrable", "eps=4", "rho_fil=inf", "phi_fil=180"]
    inside, far = solve(*rod, at=["0.3,0", "1e6,0"])["points"]
    assert (far["Hy"], inside["Hy"]) == pytest.approx((1, 4 * 2 / 5))

    # Iron and a conductor both attract. The images are at 1/2 and at 0.
    attraction = -(1 / 1.5 - 1 / 2) / (2 * np.pi)
    assert solve(DISC, "rho_fil=2", "measure=[force]")["force_x"] == pytest.approx(attraction)
    metal = solve(DISC, "rho_fil=2", "wall=dirichlet", "data=0", "measure=[force,charge]")
    assert -metal["force_x"] == pytest.approx(attraction)
    assert metal["charge"] == pytest.approx([0], abs=1e-9)


@pytest.mark.parametrize("wall", ["impedance", "fluid"])
def test_the_acoustic_walls(wall):
    """The series comes from the pressure and the normal velocity, with rho = c = 1 outside."""
    n, k = np.arange(-30, 31), 3
    if wall == "impedance":
        impedance = 2
        settings = ["wall=impedance", f"impedance={1 / impedance}"]
        slope = -1j / impedance
    else:
        density, speed = 2, 0.8
        settings = ["wall=penetrable", f"mu={density}", f"eps={1 / (density * speed**2)}"]
        slope = special.jvp(n, k / speed) / special.jv(n, k / speed) / (density * speed)
    regular = special.jvp(n, k) - slope * special.jv(n, k)
    outgoing = special.h1vp(n, k) - slope * special.hankel1(n, k)
    scattered = -np.sum(1j**n * regular / outgoing * special.hankel1(n, 2 * k))
    wave = [DISC, f"wavenumber={k}", "rho_fil=inf", "phi_fil=180"]
    (point,) = solve(*wave, *settings, at=["2,0"])["points"]
    assert total(point) == pytest.approx(np.exp(2j * k) + scattered, abs=1e-8)


def test_the_corners_page():
    printed = follow("corners")
    maps = result("l_shape.h5")
    assert maps.log10_error.sel(N=480, grading=4) < -7
    assert 3 <= maps.log10_error.sel(N=480).idxmin() <= 5
    centre = float(printed[2].splitlines()[-1].split()[4])
    assert centre == pytest.approx(float(quoted("corners", "This gives ")), abs=1.5e-10)


def test_the_formulas_page_shows_that_the_data_decide_the_radius():
    printed = follow("formulas")
    amoeba = result("amoeba.h5")
    assert amoeba.status.shape == (10, 19, 2)
    assert (amoeba.log10_field_error.sel(solution="log(abs(z - 4))", rho_aux=4) < -11).all()

    radii = result("radii.h5")
    harmonic, other = radii.log10_field_error.transpose("data", ...)
    ends = {"rho_aux": [3, 12]}
    assert harmonic.sel(N=40, **ends).values == pytest.approx(np.log10([4e-2, 6e-11]), abs=0.1)
    assert radii.log10_cond.sel(N=40, rho_aux=12) > 24
    assert other.sel(N=60, **ends).values == pytest.approx(np.log10([6e5, 1e9]), abs=0.2)
    assert (other.diff("N") > 0).all()
    n, depth = re.search(r"--set N=(\d+) --set aux_depth=(\S+)", printed[-1]).groups()
    assert "closest" not in printed[-1]
    assert (int(n), float(depth)) == pytest.approx((300, 0.06), rel=0.2)


def test_the_waves_page_shows_a_resonance_in_the_currents():
    follow("waves")
    assert list(result("both.h5").polarization.values) == ["tm", "te"]
    assert Path("both.png").stat().st_size > 0
    maps = result("resonance.h5")
    table = PAGES["waves"].read_text().replace("−", "-")
    for label, values in [
        ("log10 κ at N = 20", maps.log10_cond.sel(N=20)),
        ("log10 κ at N = 80", maps.log10_cond.sel(N=80)),
        ("`log10_current_max` at N = 80", maps.log10_current_max.sel(N=80)),
    ]:
        assert f"| {label} | {' | '.join(f'{value:.1f}' for value in values.values)} |" in table


def test_a_far_line_source_gives_the_radar_cross_section_once_it_is_normalised():
    job = [ROOT / "jobs/pec_cylinder.toml", *sets("polarization=tm", "far_angle=0")]
    (plane,) = run_json("solve", *job)["echo_width"]
    (line,) = run_json("solve", *job, *sets("rho_fil=1000"))["echo_width"]
    assert line * 8 * np.pi * (2 * np.pi) * 1000 == pytest.approx(plane, rel=1e-3)


def test_the_studies_page():
    follow("studies")
    critical = result("onset.h5").oscillation.sel(N=480, aux_critical=1)
    np.testing.assert_allclose(critical, 0.5, atol=0.02)
    maps = xr.load_dataset("double_and_true.h5").squeeze()
    smooth = maps.sel(N=400).where(maps.aux_ratio > maps.critical_aux + 0.02, drop=True)
    assert (smooth.oscillation.sel(precision="auto") < 0.5).all()
    assert (smooth.status.sel(precision="double") == 1).any()
