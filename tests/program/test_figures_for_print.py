"""`plot` for a journal: size, type, labels, and curves that differ in grey."""

import re
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from conftest import run, write_job
from drawing import Drawing
from made_result import AWKWARD_NAMES, made_result, save


def plot(*options, output="p.svg", status=0):
    save(made_result(n=[20, 40, 60], aux=[0.6, 0.7, 0.8, 1.05], fil=[2.0]))
    return run("plot", "r.h5", *options, "-o", output, status=status)


@pytest.mark.parametrize("options", [[], ["--curves"], ["--panels", "shape"]])
def test_the_picture_has_the_size_and_the_type_asked_for(options):
    plot("--size", "8.5cm,60mm", "--font-size", 9, *options)
    svg = Path("p.svg").read_text()
    assert re.search(r'width="321" height="227"', svg)  # at 96 an inch
    assert max(float(size) for size in re.findall(r'font-size="([\d.]+)"', svg)) == 9 * 96 / 72
    assert all(0 < x < 321 and 0 < y < 227 for _, x, y, _ in Drawing("p.svg").labels)


def test_a_png_and_a_pdf_state_their_size():
    plot("--size", "3in,144pt", output="p.png")
    png = Path("p.png").read_bytes()
    assert struct.unpack(">II", png[16:24]) == (900, 600)
    assert struct.unpack(">4sIIBI", png[37:54]) == (
        b"pHYs",
        11811,
        11811,
        1,
        zlib.crc32(png[37:50]),
    )
    plot("--size", "3in,144pt", output="p.pdf")
    pdf = Path("p.pdf").read_bytes()
    streams = re.findall(rb"stream\n(x.*?)endstream", pdf, re.S)
    pdf += b"".join(zlib.decompressobj().decompress(stream) for stream in streams)
    assert re.search(rb"MediaBox \[ 0 0 216 144 \]", pdf)


def test_labels_are_words_and_may_be_replaced():
    plot("--panels", "shape", "--title", "")
    texts = Drawing("p.svg").texts
    assert {"(a)", "(b)", "number of sources N"} <= set(texts)
    assert "_" not in " ".join(texts)
    plot("--xlabel", AWKWARD_NAMES[0], "--ylabel", AWKWARD_NAMES[2])
    texts = Drawing("p.svg").texts
    assert {AWKWARD_NAMES[0], AWKWARD_NAMES[2]} <= set(texts)
    assert "number of sources N" not in texts


def test_curves_differ_in_line_and_marker_and_an_empty_one_is_named():
    assert "aux_ratio = 1.05" in plot("--curves").stderr
    svg = Path("p.svg").read_text().split("</defs>")[1]
    assert len(set(re.findall(r"href='#gpPt(\d+)'", svg))) == 3
    assert len(set(re.findall(r"stroke-dasharray='(.*?)'", svg))) >= 2
    assert "(no valid cell: 1.05)" in Drawing("p.svg").texts


@pytest.mark.parametrize(("points", "curves", "markers"), [(40, 1, 40), (41, 1, 0), (41, 2, 28)])
def test_a_long_curve_has_markers_only_beside_others(points, curves, markers):
    save(made_result(n=list(range(20, 20 + points)), aux=[0.7, 0.8][:curves], fil=[2.0]))
    run("plot", "r.h5", "--map=oscillation", "--x=N", "--curves", "-o", "p.svg")
    assert Path("p.svg").read_text().split("</defs>")[1].count("#gpPt") == markers


@pytest.mark.parametrize("turned", [False, True])
def test_one_dataset_is_drawn_against_another(turned):
    names = ["log10_error", "log10_cond"][:: -1 if turned else 1]
    plot("--map", names[0], "--against", names[1], "--select", "aux_ratio=0.8")
    drawing = Drawing("p.svg")
    cells = made_result(n=[20, 40, 60], aux=[0.8], fil=[2.0]).sel(shape="oval").squeeze()
    tics = [(t, side) for t, _, _, side in drawing.labels if re.fullmatch(r"-?[\d.]+", t)]
    line = drawing.lines_of((0, 114, 178))[0]
    for k, (anchor, place) in enumerate([("middle", drawing.x_of), ("end", drawing.y_of)]):
        own = [text for text, side in tics if side == anchor]
        fit = np.polyfit([float(text) for text in own], [place(text) for text in own], 1)
        assert line[:, k] == pytest.approx(np.polyval(fit, cells[names[1 - k]].values), abs=0.3)


def test_two_maps_are_two_panels_on_one_axis():
    plot(
        "--map=log10_error",
        "--map=log10_cond",
        "--select=aux_ratio=0.8",
        "--range=auto",
        "--range=0:8",
    )
    drawing = Drawing("p.svg")
    cells = made_result(n=[20, 40, 60], aux=[0.8], fil=[2.0]).sel(shape="oval").squeeze()
    curves = [line for line in drawing.lines_of((0, 114, 178)) if len(line) == 3]
    for row, name in enumerate(["log10_error", "log10_cond"]):
        n, values = drawing.values_of(curves[row], row)
        assert n == pytest.approx([20, 40, 60], abs=0.1)
        assert values == pytest.approx(cells[name].values, abs=0.02)
    assert [anchor for anchor, _ in drawing.axes()] == ["end", "end", "middle"]
    assert [number for number, _ in drawing.axes()[1][1]] == [0, 2, 4, 6, 8]
    assert drawing.texts.count("number of sources N") == 1
    assert {"(a)", "(b)", "log₁₀ error", "log₁₀ condition number κ"} <= set(drawing.texts)


def test_two_colour_maps_have_a_bar_each():
    plot("--map=log10_error", "--map=oscillation", "--panels=shape")
    drawing = Drawing("p.svg")
    errors, oscillations = [tics for anchor, tics in drawing.axes() if anchor == "start"]
    assert errors[0][0] < 0
    assert (oscillations[0][0], oscillations[-1][0]) == (0, 1)
    assert "(d)" in drawing.texts


def test_a_label_has_subscripts_if_all_its_markup_is_well_formed():
    plain = ["log10_error, 10^{-3}", "a_{/Symbol b}", "x_{1} @a", "x_{1"]
    plot("--ylabel", "σ_{2D} < 10^{-3}", "--xlabel", plain[0], "--title", plain[1])
    assert {"σ2D < 10-3", *plain[:2]} <= {text.strip() for text in Drawing("p.svg").texts}
    plot("--xlabel", plain[2], "--ylabel", plain[3])
    assert set(plain[2:]) <= set(Drawing("p.svg").texts)


@pytest.mark.parametrize("size", ["8.5cm,6cm", "6cm,4.5cm"])
@pytest.mark.parametrize(
    ("n", "aux", "options"),
    [
        (range(21, 60, 2), np.linspace(0.61, 0.89, 15), []),
        (range(110, 290, 10), np.geomspace(0.02, 0.9, 12), ["--range=-14.9:-0.1"]),
        (np.geomspace(12, 900, 14).astype(int), np.geomspace(0.31, 0.69, 9), ["--log=aux_ratio"]),
        ([20, 40], [0.7, 0.8], []),
        ([20, 21, 500], [0.7], []),
        (range(21, 60, 2), [0.8], ["--against=log10_cond"]),
        (range(21, 60, 2), [0.8], ["--map=log10_error", "--map=log10_cond"]),
    ],
)
def test_every_axis_has_three_tics_that_do_not_overlap(size, n, aux, options):
    run("plot", save(made_result(n=n, aux=aux, fil=[2.0])), *options, "--size", size, "-o", "p.svg")
    axes = Drawing("p.svg").axes()
    assert len(axes) >= 2
    for _, tics in axes:
        assert len(tics) >= 3
        assert min(abs(np.diff([place for _, place in tics]))) > 8


@pytest.mark.parametrize(
    ("options", "told"),
    [
        ("--size 8,6", "8.5cm,6cm"),
        ("--size 8cm", "WIDTH,HEIGHT"),
        ("--size 3cm,3cm --panels N --font-size 20", "no room"),
        ("--font-size 0", "points"),
        ("--range 0:1 --range 1:2", "once for each --map"),
        ("--map digits " * 5, "at most 4"),
        ("--against cond", "log10_cond"),
        ("--against status", "words"),
        ("--against log10_cond --log N", "--against"),
    ],
)
def test_a_bad_request_is_named(options, told):
    assert told in plot(*options.split(), status=2).stderr
    assert not Path("p.svg").exists()


def test_an_outline_shows_only_the_singular_points_that_count():
    Path("T.csv").write_text("-3,2\n3,2\n3,1\n.5,1\n.5,-3\n-.5,-3\n-.5,1\n-3,1\n")
    shape = '[[shape]]\nkind = "points"\nfile = "T.csv"\ntolerance = 0.01'
    run(
        "solve", write_job("N = 60\naux_critical = 0.9\nfil_ratio = 3\n" + shape), "--plot", "p.svg"
    )
    crosses = Path("p.svg").read_text().split("</defs>")[1].count("href='#gpPt1'")
    assert 1 <= crosses - 1 <= 6  # one is in the key
