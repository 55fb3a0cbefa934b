"""The command `eigenvalues`: none missed, none false, and no error understated."""

import csv
import io
from decimal import Decimal
from pathlib import Path

import cavities
import numpy as np
import pytest
from cavities import DISC, annulus_shape, rectangle_shape, sector_shape
from conftest import ROOT, run, run_json, write_job
from drawing import Drawing
from scipy import special

# The square of the first zero of J0.
DISC_FIRST = Decimal(
    "5.78318596294678452117599575845580703507144180642368558708712371445606430488554"
)


def arguments(shape, wall, span, *more):
    return [
        "eigenvalues",
        "--set",
        f"shape={shape}",
        "--set",
        f"wall={wall}",
        "--wavenumber",
        span,
        *more,
    ]


def find(shape, wall, span, error=1e-10, threads=1):
    return run_json(*arguments(shape, wall, span, "--error", error), threads=threads)


def assert_matches(rows, truth, error=1e-10, truth_error=1e-14):
    """Each distinct value has one row, with its multiplicity and an error that covers its own."""
    truth = np.array(truth)
    starts = np.flatnonzero(np.diff(truth, prepend=0) > 1e-13 * truth)
    assert [row["multiplicity"] for row in rows] == np.diff(starts, append=len(truth)).tolist()
    for row, start in zip(rows, starts, strict=True):
        assert row["index"] == start + 1
        assert row["reached"]
        assert row["error"] <= error
        for value in (row["eigenvalue"], float(row["eigenvalue_text"]), row["wavenumber"] ** 2):
            assert abs(value / truth[start] - 1) <= row["error"] + truth_error


@pytest.mark.parametrize("wall", ["dirichlet", "neumann"])
def test_disc(wall):
    assert_matches(find(DISC, wall, "0:12"), cavities.disc(wall, 12))


@pytest.mark.parametrize("threads", [1, 3])
def test_disc_off_centre_and_high_in_its_spectrum(threads):
    shape = "{kind=fourier,modes=[[0,0.3,0.2],[1,1,0]]}"
    truth = cavities.disc("dirichlet", 30)
    assert_matches(find(shape, "dirichlet", "27:30", threads=threads), truth[truth > 27**2])


@pytest.mark.parametrize(
    ("outer", "inner"),
    [("dirichlet", "dirichlet"), ("neumann", "neumann"), ("dirichlet", "neumann")],
)
def test_annulus_has_nothing_at_the_resonances_of_its_hole(outer, inner):
    """The hole's own begin at k = 3.7 and 4.8."""
    rows = find(annulus_shape(0.5, inner), outer, "0:11")
    assert_matches(rows, cavities.annulus(outer, inner, 0.5, 11))


def test_a_hole_that_resonates_with_the_cavity():
    """Here the hole, the annulus and the whole disc share an eigenvalue."""
    first, second = special.jn_zeros(0, 2)
    rows = find(annulus_shape(first / second, "dirichlet"), "dirichlet", "0:6")
    assert_matches(rows, cavities.annulus("dirichlet", "dirichlet", first / second, 6))
    assert rows[0]["wavenumber"] == pytest.approx(second, rel=1e-10)


@pytest.mark.parametrize("width", [1, 1.00001, 1.00000001])
def test_square_and_nearly_square_rectangles(width):
    rows = find(rectangle_shape(width, 1), "dirichlet", "0:10")
    assert_matches(rows, cavities.rectangle(width, 1, 10))


def test_a_triple_eigenvalue():
    """50 is 1 + 49 and 25 + 25."""
    rows = find(rectangle_shape(1, 1), "dirichlet", "22:22.4", 1e-6)
    assert_matches(rows, [50 * np.pi**2] * 3, 1e-6)


def test_rectangles_with_neumann_and_mixed_walls():
    rows = find(rectangle_shape(2, 1), "neumann", "0:4", 1e-8)
    assert_matches(rows, cavities.rectangle(2, 1, 4, 0, 0), 1e-8)
    shape = rectangle_shape(2, 1, ",wall=[neumann,neumann,neumann,dirichlet]")
    assert_matches(find(shape, "neumann", "0:4", 1e-8), cavities.rectangle(2, 1, 4, 0.5, 0), 1e-8)


def test_sectors():
    assert_matches(find(sector_shape(270), "dirichlet", "0:5.5"), cavities.sector(270, 5.5))
    shape = sector_shape(200, ",wall=[neumann,dirichlet,dirichlet]")
    assert_matches(find(shape, "dirichlet", "0:5", 1e-7), cavities.sector(200, 5, True), 1e-7)


def test_ellipse():
    rows = find("{kind=ellipse,a=2,b=1}", "dirichlet", "0:3.2")
    assert_matches(rows, cavities.ELLIPSE, truth_error=1e-11)


def test_l_shape():
    rows = run_json("eigenvalues", ROOT / "jobs/drum.toml", "--wavenumber", "0:5.7")
    assert_matches(rows, cavities.L_SHAPE, truth_error=1e-13)


def test_many_digits():
    rows = find("{kind=fourier,modes=[[0,0.25,0],[1,1,0]]}", "dirichlet", "2:5.2", 1e-30)
    assert [row["multiplicity"] for row in rows] == [1, 2, 2]
    assert max(row["error"] for row in rows) <= 1e-30
    error = abs(Decimal(rows[0]["eigenvalue_text"]) - DISC_FIRST) / DISC_FIRST
    assert error <= rows[0]["error"]


def test_many_digits_part_a_pair_that_doubles_cannot():
    """The ellipse's pair is apart by the difference of its axes, to the first order."""
    low, high = find(f"{{kind=ellipse,a={1 + 2**-52},b=1}}", "dirichlet", "3:4", 1e-25)
    gap = Decimal(high["eigenvalue_text"]) - Decimal(low["eigenvalue_text"])
    assert float(gap) / low["eigenvalue"] == pytest.approx(2**-52, rel=1e-6, abs=0)


@pytest.mark.parametrize("radius", [1e-9, 1e6])
def test_any_unit_of_length(radius):
    rows = find(f"{{kind=circle,radius={radius}}}", "neumann", f"0:{4 / radius}")
    assert_matches(rows, cavities.disc("neumann", 4) / radius**2)


def test_the_ends_of_the_range_count():
    first, second = special.jn_zeros(0, 1)[0], special.jn_zeros(1, 1)[0]
    assert len(find(DISC, "dirichlet", f"{first}:{second}")) == 2
    assert find(DISC, "dirichlet", f"{first + 1e-7}:{second - 1e-7}") == []


def test_a_range_of_shapes_gives_a_table():
    job = [ROOT / "jobs/elliptic_guide.toml", "--wavenumber", "0:2"]
    rows = list(csv.DictReader(io.StringIO(run("eigenvalues", *job, "--csv").stdout)))
    lowest = [row for row in rows if (row["index"], row["polarization"]) == ("1", "tm")]
    assert [float(row["shape_b"]) for row in lowest] == [1, 1.25, 1.5, 1.75, 2]
    assert float(lowest[0]["eigenvalue"]) == pytest.approx(cavities.ELLIPSE[0], rel=1e-10)
    circle = [
        r for r in run_json("eigenvalues", *job) if (r["shape_b"], r["polarization"]) == (2, "te")
    ]
    assert_matches(circle, cavities.disc("neumann", 4) / 4)
    heading, *lines = run("eigenvalues", *job).stdout.splitlines()
    assert heading.split() == list(rows[0])
    assert len(lines) == len(rows)


def test_other_keys_get_a_notice():
    job = write_job('wall = "dirichlet"\nN = [20, 40]\nfil_ratio = 0.5\nwavenumber = 3\n')
    done = run("eigenvalues", job, "--set", f"shape={DISC}", "--wavenumber", "2:3")
    assert done.stderr == "N, fil_ratio, wavenumber have no effect on eigenvalues\n"
    assert "5.7831859629" in done.stdout


def test_an_error_out_of_reach():
    words = arguments(DISC, "dirichlet", "2:3", "--error", 1e-30, "--set", "max_digits=16")
    assert (
        "1 row does not reach the error 1e-30: it needs more digits" in run(*words, status=3).stderr
    )
    (row,) = run_json(*words, status=3)
    assert not row["reached"]
    assert abs(row["eigenvalue"] / float(DISC_FIRST) - 1) <= row["error"] < 1e-6


def test_max_minutes_stops_short_of_slow_digits():
    words = arguments(DISC, "dirichlet", "2:3", "--error", 1e-80, "--set", "max_minutes=0.1")
    (row,) = run_json(*words, status=3, threads=1)
    assert abs(Decimal(row["eigenvalue_text"]) - DISC_FIRST) / DISC_FIRST <= row["error"] < 1e-30


def test_a_count_that_strays_from_weyls_law():
    """A thin ring has no Dirichlet mode until half a wavelength fits across it."""
    done = run(*arguments(annulus_shape(0.8, "dirichlet"), "dirichlet", "0:15.5"))
    assert "the count of eigenvalues is 0, and Weyl's law expects about 8" in done.stderr


def test_picture():
    run(*arguments(annulus_shape(0.3, "neumann"), "dirichlet", "0:4", "--plot", "modes.svg"))
    truth = np.sqrt(cavities.annulus("dirichlet", "neumann", 0.3, 4))
    titles = [text.strip() for text in Drawing("modes.svg").texts if "k =" in text]
    assert titles == [f"{i}: k = {k:.7g}" for i, k in enumerate(truth, 1)]
    done = run(*arguments(DISC, "dirichlet", "0:1", "--plot", "none.svg"))
    assert "no mode to draw" in done.stderr
    assert not Path("none.svg").exists()


@pytest.mark.parametrize(
    ("wall", "span", "more", "cause"),
    [
        (
            "dirichlet",
            "0:400",
            [],
            "about 39800 eigenvalues by Weyl's law, over the limit of 10000",
        ),
        ("dirichlet", "600:601", [], "times the diameter 2 is over the limit of 1000"),
        ("dirichlet", "5", [], "must be a range K1:K2"),
        ("dirichlet", "1:inf", [], "must be a range K1:K2"),
        ("dirichlet", "3:2", [], "needs 0 <= K1 < K2"),
        ("dirichlet", "0:3", ["--error", 0], "error must be at least"),
        ("dirichlet", "0:3", ["--set", "problem=exterior"], "those of a cavity"),
        ("dirichlet", "0:3", ["--set", "walls=neumann"], "did you mean"),
        ("dirichlet", "0:3", ["--plot", "modes.txt"], ".png"),
        ("dirichlet", "0:3", ["--json", "--csv"], "not both"),
        ("impedance", "0:3", [], "need dirichlet, neumann or pec walls"),
        (
            "neumann",
            "0:3",
            ["--set", f"shape={annulus_shape(0.5, 'penetrable')}"],
            "body 2 is penetrable",
        ),
    ],
)
def test_bad_input(wall, span, more, cause):
    done = run(*arguments(DISC, wall, span, *more), status=2)
    assert cause in done.stderr
    assert done.stdout == ""
