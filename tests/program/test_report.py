"""The report, used in headless Chromium as a local file."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from conftest import IS_ROOT, ROOT, run, run_json
from made_result import AWKWARD_NAMES, MEASURES, PENDING, made_result, save

webdriver = pytest.importorskip("selenium.webdriver")


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not chromium or not driver:
        pytest.skip("needs chromium and chromedriver on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    flags = """headless disable-gpu disable-quic no-first-run disable-background-networking
        disable-component-update disable-sync disable-dev-shm-usage window-size=1280,1400"""
    for flag in flags.split() + ["no-sandbox"] * IS_ROOT:
        options.add_argument(f"--{flag}")
    options.add_argument(f"--user-data-dir={tmp_path_factory.mktemp('profile')}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=webdriver.chrome.service.Service(driver), options=options) as it:
        yield it


class Page:
    def __init__(self, browser):
        self.browser = browser

    def open(self, data, *options):
        run("report", save(data), "-o", "r.html", *options)
        self.browser.get(Path("r.html").absolute().as_uri())

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def rows(self, selector):
        script = """return [...document.querySelectorAll(arguments[0] + " tr")]
            .map((row) => [...row.cells].map((cell) => cell.textContent))"""
        return self.browser.execute_script(script, selector)

    def choose(self, selector, text):
        options = self.browser.find_elements("css selector", f"{selector} option")
        next(option for option in options if option.get_property("textContent") == text).click()

    def point_at(self, across, up):
        """Moves the mouse to these fractions of the map's frame."""
        script = "return picture.point(...arguments)"
        x, y = self.browser.execute_script(script, across, up)
        canvas = self.find("#map")
        offset = (round(x - canvas.size["width"] / 2), round(y - canvas.size["height"] / 2))
        return webdriver.ActionChains(self.browser).move_to_element_with_offset(canvas, *offset)

    def colour_at(self, across, up):
        script = "return [...picture.pen.getImageData(...picture.point(...arguments), 1, 1).data]"
        return self.browser.execute_script(script, across, up)[:3]


@pytest.fixture
def page(browser):
    yield Page(browser)
    assert [line for line in browser.get_log("browser") if line["level"] == "SEVERE"] == []


def assert_shows_cell(rows, data):
    shown = dict(rows)
    cell = data.sel(shape=shown["shape"])
    cell = cell.sel({name: float(shown[name]) for name in cell["status"].dims})
    for name in MEASURES:
        assert float(shown[name]) == pytest.approx(float(cell[name]), abs=0.00051)
    return shown


def test_selectors_hover_and_click(page):
    data = made_result(n=[60, 20, 40, 80], aux=[0.9, 0.8, 0.7, 0.6])
    page.open(data)
    assert page.find("#counts").text == "128 cells 96 ok 32 invalid_filament"
    assert "fil_ratio=1.2" in page.find("#command").text  # the first filament that is valid
    page.choose("#select-shape", "pebble")
    page.choose("#select-fil_ratio", "1.5")
    page.choose("#measure", "oscillation")
    assert page.find("#legend").text == "critical_aux"

    page.point_at(0.6, 0.1).perform()
    shown = assert_shows_cell(page.rows("#tooltip"), data)
    assert page.find("#tooltip").is_displayed()
    assert list(shown.values())[:5] == ["pebble", "60", "0.6", "1.5", "ok"]

    page.point_at(0.1, 0.9).click().send_keys(webdriver.Keys.ARROW_RIGHT).perform()
    shown = assert_shows_cell(page.rows("#pinned"), data)
    assert (shown["N"], shown["aux_ratio"]) == ("40", "0.9")


def test_a_best_row_leads_to_its_cell(page):
    page.open(made_result(), "--error", "3e-7")
    answers = run_json("best", "r.h5", "--error", "3e-7")
    assert [row[2] for row in page.rows("#best")[1:]] == [str(a["N"] or "none") for a in answers]
    page.find("#best tr:last-child").click()
    shown = dict(page.rows("#pinned"))
    for name in ["N", "aux_ratio", "fil_ratio", "log10_error"]:
        assert float(shown[name]) == pytest.approx(answers[-1][name], abs=0.00051)
    page.choose("#goal", "1e-2")
    assert page.rows("#best")[-1][2] == str(run_json("best", "r.h5", "--error", "1e-2")[-1]["N"])


def test_colours_and_special_values(page):
    data = made_result(shape=["oval"], n=[20, 40, 60], aux=[0.95, 1.05], fil=[2.0])
    data["status"][0, 2, 0] = PENDING
    data["log10_current_mean"][0, :2, 0, 0] = [-np.inf, 123456.789]
    page.open(data)
    bottom = [page.colour_at(across, 0.25) for across in (0.2, 0.5, 0.8)]
    assert bottom == [[253, 231, 37], [68, 1, 84], [207, 207, 207]]
    assert page.colour_at(0.5, 0.75) == [255, 255, 255]
    for across, expected in [(0.2, "-∞"), (0.5, "123456.789")]:
        page.point_at(across, 0.25).perform()
        assert dict(page.rows("#tooltip"))["log10_current_mean"] == expected


def test_every_map_draws_and_names_stay_text(page):
    data = made_result(shape=AWKWARD_NAMES)
    page.open(data)
    assert not re.search(r"https?:|\bsrc=\"", Path("r.html").read_text())
    assert [row[0] for row in page.rows("#best")[1::4]] == AWKWARD_NAMES
    assert page.browser.execute_script("return document.images.length") == 0
    page.choose("#select-shape", AWKWARD_NAMES[1])
    command = shlex.split(page.find("#command").get_property("textContent"))
    assert f"shape={AWKWARD_NAMES[1]}" in command
    run(*command[1:])
    script = "measure.value = arguments[0]; measure.dispatchEvent(new Event('change'))"
    for k, name in enumerate(data.data_vars):
        page.browser.execute_script(script, k)
        assert page.find("#caption").text == f"the {name}"
    assert "--x fil_ratio --y aux_ratio" in page.find("#command").text  # a rate has no N
    page.choose("#measure", "oscillation")
    assert "--x N --y aux_ratio" in page.find("#command").text
    page.choose("#axis-x", "aux_ratio")
    assert "--x aux_ratio --y N" in page.find("#command").text


def test_a_long_axis_gets_a_slider_and_a_part_of_the_best_table(page):
    page.open(made_result(shape=["oval"], n=[20, 40], aux=[0.8], fil=np.linspace(1.5, 2.5, 1001)))
    assert "501 of 1,001" in page.find("#best-note").text
    page.find("#select-fil_ratio").send_keys(webdriver.Keys.END)
    page.point_at(0.8, 0.5).perform()
    assert dict(page.rows("#tooltip"))["fil_ratio"] == "2.5"


def test_answers_with_a_large_error_are_marked(page):
    kite = [ROOT / "jobs/kite.toml", "--set=wavenumber=15", "--set=N=[20,200]"]
    run("run", *kite, "-o", "k.h5")
    run("report", "k.h5")

    def legend(view):
        page.browser.get("about:blank")
        page.browser.get(f"{Path('k.html').absolute().as_uri()}#{view}")
        return page.find("#legend").text

    assert "not converged" not in legend("map=log10_error")
    assert "In 1 of these cells the error is over 1%" in page.find("#convergence").text
    for view in ("map=echo_width&x=far_angle&pinned=1", "map=echo_width&x=far_angle&curves=1"):
        assert "not converged" not in legend(view + "&at.N=200")
        assert "not converged" not in page.find("#pinned").text
        assert "not converged" in legend(view + "&at.N=20")
        assert ("not converged" in page.find("#pinned").text) == ("pinned" in view)
