"""The report under a mouse, a finger and a keyboard, in windows from 320 to 1280 pixels wide."""

import shlex
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr
from conftest import ROOT, run, run_json
from made_result import AWKWARD_NAMES, FAILED, OK, PENDING, made_result, save
from sweeps import wait_until
from test_report import Page, browser, webdriver  # noqa: F401

# ruff: noqa: F811

WIDTHS = [320, 390, 600, 800, 1280]
LONG_NAMES = ["a rotor with a very long name, of 3 blades, as measured in spring", "W" * 70]
N = list(range(10, 301, 10))
AUX = [round(0.5 + 0.02 * k, 2) for k in range(25)]
FILAMENTS = [1.2, 2, 2.1, 2.3, 2.35, 23]

TICKS_ACROSS = "return picture.ticksAcross()"
# Records each text that is drawn, with its place.
RECORD_TEXTS = """const pen = CanvasRenderingContext2D.prototype, fill = pen.fillText;
    window.written = [];
    pen.fillText = function (text, x, y) {
      const width = this.measureText(text).width;
      written.push({ id: this.canvas.id, text, x, y, width, align: this.textAlign });
      fill.call(this, text, x, y);
    }"""


class Window(Page):
    """A page in a window of a chosen width. Positions are in CSS pixels of that window."""

    actions = 0

    def next_time(self):
        """A time for the events of one action, long after that of the one before."""
        self.actions += 1
        return self.script("return performance.timeOrigin") / 1000 + 10 * self.actions

    def send(self, command, **parameters):
        return self.browser.execute_cdp_cmd(command, parameters)

    def script(self, text, *arguments):
        return self.browser.execute_script(text, *arguments)

    def settle(self):
        """Returns when the events of the last action are handled and the page is painted."""
        wait = "requestAnimationFrame(() => requestAnimationFrame(() => arguments[0]()))"
        self.browser.execute_async_script(wait)

    def resize(self, width, height=700):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.send("Emulation.setDeviceMetricsOverride", **size)
        self.settle()

    def show(self, path, view="", width=1280):
        self.browser.get("about:blank")
        self.resize(width)
        self.browser.get(f"{Path(path).absolute().as_uri()}#{view}")

    def scroll_to(self, selector):
        self.script("arguments[0].scrollIntoView({ block: 'center' })", self.find(selector))

    def box(self, selector):
        return self.script("return arguments[0].getBoundingClientRect()", self.find(selector))

    def place_of(self, n, aux):
        """Where that cell is seen, also if the browser has stretched the drawing."""
        across, up = (N.index(n) + 0.5) / len(N), (AUX.index(aux) + 0.5) / len(AUX)
        x, y = self.script("return picture.point(...arguments)", across, up)
        box, canvas = self.box("#map"), self.find("#map")
        return {
            "x": box["x"] + x * box["width"] / canvas.get_property("width"),
            "y": box["y"] + y * box["height"] / canvas.get_property("height"),
        }

    def move(self, x, y):
        self.send("Input.dispatchMouseEvent", type="mouseMoved", x=x, y=y)

    def click(self, x, y):
        self.move(x, y)
        for kind in ("mousePressed", "mouseReleased"):
            self.send("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=1)
        self.settle()

    def tap(self, x, y):
        """The events carry their times, so a slow machine cannot make this a long press."""
        start = self.next_time()
        touch = "Input.dispatchTouchEvent"
        self.send(touch, type="touchStart", touchPoints=[{"x": x, "y": y}], timestamp=start)
        self.send(touch, type="touchEnd", touchPoints=[], timestamp=start + 0.05)

    def type(self, text):
        """Types a key every 0.1 s by the events' own times, however slow the machine is."""
        start = self.next_time()
        for k, key in enumerate(text):
            event = {"key": key, "timestamp": start + 0.1 * k}
            self.send("Input.dispatchKeyEvent", type="keyDown", text=key, **event)
            self.send("Input.dispatchKeyEvent", type="keyUp", **event)

    def pinned(self, *names):
        shown = dict(self.rows("#pinned"))
        return [float(shown[name]) for name in names]

    def command(self):
        return shlex.split(self.find("#command").get_property("textContent"))[1:]

    def shows(self, x, y):
        """Whether this point is in the window, with no tooltip over it."""
        tip = self.box("#tooltip")
        is_covered = tip["left"] <= x < tip["right"] and tip["top"] <= y < tip["bottom"]
        return 0 <= y <= self.script("return innerHeight") and not is_covered


@pytest.fixture
def window(browser):
    yield Window(browser)
    assert [line for line in browser.get_log("browser") if line["level"] == "SEVERE"] == []


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    data = made_result(shape=LONG_NAMES, n=N, aux=AUX, fil=FILAMENTS)
    data["log10_roundoff_potential"] = data["log10_error"]
    run("report", save(data, folder / "r.h5"), "-o", folder / "r.html", "--error", "1e-4")
    return folder / "r.html"


def solved(job, *settings):
    run("run", ROOT / "jobs" / job, *(f"--set={each}" for each in settings), "-o", "r.h5")
    run("report", "r.h5", "-o", "r.html")
    return xr.load_dataset("r.h5")


@pytest.mark.parametrize("width", WIDTHS)
def test_pointing_finds_the_cell_after_one_with_a_long_name_is_pinned(window, report, width):
    window.show(report, f"at.shape={LONG_NAMES[1]}&pinned=1", width)
    window.scroll_to("#map")
    window.settle()
    assert abs(window.find("#map").get_property("width") - window.box("#map")["width"]) < 1
    for n, aux in [(290, 0.9), (90, 0.6)]:
        window.click(**window.place_of(n, aux))
        assert window.pinned("N", "aux_ratio") == [n, aux]
    window.move(**window.place_of(170, 0.7))
    window.settle()
    assert window.find(".readout").text.startswith("N = 170, aux_ratio = 0.7: log10_error = ")


def test_a_canvas_that_changes_size_is_drawn_again(window, report):
    window.show(report)
    window.script("document.body.style.maxWidth = '500px'")
    window.scroll_to("#map")
    window.settle()
    window.click(**window.place_of(250, 0.8))
    assert window.pinned("N", "aux_ratio") == [250, 0.8]


@pytest.mark.parametrize("width", WIDTHS)
def test_two_pictures_are_stacked_in_a_narrow_window_and_keep_their_ticks(window, report, width):
    window.show(report, "compare=shape&with=" + LONG_NAMES[1], width)
    first, second = window.box("#map"), window.box("#second-map")
    assert second["top"] >= first["bottom"] if width <= 800 else second["top"] == first["top"]
    window.script(RECORD_TEXTS)
    for view in ["curves against N", "map"]:
        window.script("written.length = 0")
        window.choose("#view", view)
        assert window.script("return picture.width") >= 170
        numbers = [text for text in window.script("return written") if text["text"][-1].isdigit()]
        for canvas in ["map", "second-map"]:
            own = [text for text in numbers if text["id"] == canvas]
            assert sum(text["align"] == "right" for text in own) >= 3
            across = [text for text in own if text["align"] == "center"]
            assert len(across) >= 3
            for a, b in zip(across, across[1:], strict=False):
                assert a["x"] + a["width"] / 2 < b["x"] - b["width"] / 2


@pytest.mark.parametrize("width", WIDTHS)
def test_the_marked_cell_stays_in_view_after_a_tap_and_after_keys(window, report, width):
    window.show(report, width=width)
    window.scroll_to("#map")
    window.settle()
    window.tap(**window.place_of(150, 0.52))
    wait_until(lambda: window.rows("#pinned"))
    n, aux = window.pinned("N", "aux_ratio")
    assert (n, aux) == (150, 0.52)
    assert not window.find("#tooltip").is_displayed()

    window.script("scrollTo(0, 0)")
    webdriver.ActionChains(window.browser).send_keys(webdriver.Keys.ARROW_RIGHT).perform()
    window.settle()
    assert window.pinned("N", "aux_ratio") == [160, 0.52]
    assert window.shows(**window.place_of(160, 0.52))
    assert window.find("#tooltip").is_displayed() == (width >= 800)
    assert window.find(".readout").text.startswith("N = 160, aux_ratio = 0.52: log10_error = ")
    assert window.box(".readout")["bottom"] <= 701


@pytest.mark.parametrize("width", WIDTHS)
def test_nothing_scrolls_sideways(window, report, width):
    window.show(report, f"at.shape={LONG_NAMES[1]}&pinned=1", width)
    window.find("summary").click()
    extra = "const root = document.documentElement; return root.scrollWidth - root.clientWidth"
    assert window.script(extra) <= 0
    for selector, choice in [
        ("#compare", "shape"),
        ("#axis-y", "shape"),
        ("#view", "curves against N"),
    ]:
        window.choose(selector, choice)
        assert window.script(extra) <= 0


@pytest.mark.parametrize("width", WIDTHS)
def test_a_best_row_shows_its_cell_and_its_curve(window, report, width):
    rows = run_json("best", report.with_suffix(".h5"), "--error", "1e-4")
    window.show(report, "map=log10_cond&curves=1", width)
    window.script("document.body.style.paddingBottom = '1000px'")
    for k in [0, 2, 3]:
        row, selector = rows[k], f"#best tr:nth-child({k + 2}) td"
        window.scroll_to(selector)
        box = window.box(selector)
        x, y = box["right"] - 10, box["top"] + box["height"] / 2
        window.click(x, y)
        window.move(x + 2, y + 1)
        window.settle()
        assert f"aux_ratio = {row['aux_ratio']} " in window.find("#legend").text + " "
        assert not window.find("#tooltip").is_displayed()
        names = ["N", "aux_ratio", "fil_ratio", "log10_error"]
        assert window.pinned(*names) == pytest.approx([row[name] for name in names], abs=0.00051)
        assert window.find(".readout").text.startswith(f"N = {row['N']}, ")
        assert 0 <= window.box("#map")["top"] < window.box(".readout")["bottom"] <= 701


@pytest.mark.parametrize("width", [320, 1280])
def test_a_stopped_run_says_so_at_the_top(window, width):
    data = made_result(shape=["oval"], n=range(20, 501, 20), aux=[0.9], fil=[2.0])
    data["status"][0, 1:] = PENDING
    with h5py.File(save(data), "a") as file:
        file.attrs["finished"] = "2026-03-01T09:30:00Z"
    for selection in [[], ["--select", "N=20"]]:
        run("report", "r.h5", "-o", "r.html", *selection)
        window.show("r.html", width=width)
        assert "4% done; run the job again" in window.find("body").text.split("Summary")[0]
        assert window.box("#unfinished")["bottom"] < 300
        assert dict(window.rows("#facts")).keys() & {"finished", "stopped"} == {"stopped"}


def test_a_finished_run_has_a_notice_only_for_failed_cells(window):
    data = made_result(shape=["oval"], n=[20, 40], aux=[0.9], fil=[2.0])
    for status, notice in [(OK, ""), (FAILED, "1 cell failed; run the job again to retry.")]:
        data["status"][0, 1] = status
        window.open(data)
        assert window.find("#unfinished").text == notice
    assert "exact values of this discretization" in window.find("#convergence").text


@pytest.mark.parametrize("width", [320, 1280])
def test_a_value_can_be_typed_into_a_selector(window, report, width):
    window.show(report, width=width)
    window.script("document.getElementById('select-fil_ratio').focus()")
    for text in ["2.3", "2.3", "2.35", "23", "2"]:
        window.type(text)
        assert f"fil_ratio={text}" in window.command()
        assert window.script("return document.activeElement.selectedOptions[0].text") == text
    window.type("21e-1")
    assert "fil_ratio=2.1" in window.command()
    window.script("document.getElementById('measure').focus()")
    window.type("log10_res")
    assert "log10_residual" in window.command()


def test_a_far_field_is_drawn_as_curves_against_the_angle(window):
    settings = ["wavenumber=1", "fil_ratio=inf", "far_angle={from=0,to=360,step=15}"]
    solved("kite.toml", *settings, "N=40")
    for width in WIDTHS:
        window.show("r.html", width=width)
        assert window.command()[3:9] == ["echo_width", "--x", "far_angle", "--y", "N", "--curves"]
        assert {"0", "180", "360"} <= {text for _, text in window.script(TICKS_ACROSS)}
    assert "plane wave" in window.find("#caption").text
    titles = "return [...document.querySelectorAll('[title]')].map((each) => each.title)"
    assert "filament" not in " ".join([window.find("body").text, *window.script(titles)])
    run(*window.command())

    Path("r.h5").unlink()
    data = solved("kite.toml", *settings, "N=[30,40]", "aux_depth=[0.1,0.13]")
    window.show("r.html", "map=log10_error&x=N&y=aux_depth&at.N=40&at.far_angle=180&pinned=1")
    window.choose("#measure", "far_field")
    assert window.find("#legend").text.startswith("N = 30 N = 40")
    value = data.far_field.sel(N=40, aux_depth=0.1, far_angle=180).item()
    assert window.pinned("far_field") == pytest.approx([value], rel=1e-5)
    window.choose("#measure", "log10_error")
    assert window.command()[4:9] == ["--x", "N", "--y", "aux_depth", "--select"]


def test_singular_values_are_curves_against_their_index(window):
    data = solved("spectrum.toml", "N=[11,21]")
    window.show("r.html", "at.N=21&at.source=20&pinned=1")
    window.choose("#measure", "log10_singular_values")
    assert window.find("#legend").text == "N = 11 N = 21"
    last = data.log10_singular_values[0, 1, 0, 20].item()
    assert window.pinned("source", "log10_singular_values") == pytest.approx([20, last], abs=6e-4)
    run(*window.command())


def test_very_many_singular_values_are_thinned_and_the_maps_are_not(window):
    data = made_result(shape=["oval"], n=N, aux=AUX, fil=[2.0])
    data = data.assign_coords(source=np.arange(2700))
    data["log10_singular_values"] = 0 * data["log10_cond"] - data["source"] / 1000
    window.open(data)
    assert "the maps hold 1,350 of 2,700 source values." in window.find("#thinned").text
    window.show("r.html", "map=log10_singular_values&at.source=2699&pinned=1")
    assert window.pinned("log10_singular_values") == [-2.699]


def test_the_charges_of_several_bodies(window):
    charges = solved("two_wire_line.toml", "N=[20,30]").charge.sel(N=30).values.ravel()
    window.show("r.html", "map=charge&at.N=30&at.body=2&pinned=1")
    assert window.find("#legend").text == "body = 1 body = 2"
    assert window.pinned("charge") == pytest.approx(charges[1:], rel=1e-5)
    run(*window.command())
    header, row = window.rows("#best")
    listed = np.array(row[header.index("charge")].split(", "), dtype=float)
    assert listed == pytest.approx(charges, rel=1e-3)


def test_a_polygon_has_a_curve_for_each_grading(window):
    solved("l_shape.toml", "N=[30,60]", "grading=[2,3]")
    window.show("r.html")
    assert window.find("#legend").text == "grading = 2 grading = 3"
    run(*window.command())


def test_names_stay_text_in_every_view(window):
    window.open(made_result(shape=AWKWARD_NAMES, n=[20, 40], aux=[0.8, 0.9], fil=[2.0]))
    window.choose("#select-shape", AWKWARD_NAMES[4])
    window.choose("#compare", "shape")
    assert window.find(".title").text == f"shape = {AWKWARD_NAMES[4]}"
    window.choose("#axis-y", "shape")
    window.choose("#view", "curves against N")
    window.find("#map").send_keys(webdriver.Keys.ARROW_RIGHT)
    assert AWKWARD_NAMES[4] in window.find(".readout").text
    assert AWKWARD_NAMES[3] in window.find("#legend").text
    assert window.script("return document.images.length") == 0
