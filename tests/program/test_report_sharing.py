"""The report as something to share: its address, views, files and explanations, in a browser."""

import csv
import io
import shlex
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, run, run_json
from made_result import AWKWARD_NAMES, PENDING, made_result
from sweeps import wait_until
from test_report import browser, page, webdriver  # noqa: F401
from test_whole_method import study  # noqa: F401

# ruff: noqa: F811


def script(page, text):
    return page.browser.execute_script(text)


def view(page):
    """What the selectors say, and what is drawn."""
    chosen = "return [...document.querySelectorAll('select')].map((s) => s.selectedOptions[0].text)"
    drawn = script(page, "return pictures.map((shown) => shown.canvas.toDataURL())")
    return script(page, chosen), drawn, page.rows("#best"), page.rows("#pinned")


def command(page, selector):
    return shlex.split(page.find(selector).get_property("textContent"))[1:]


def saved(page, button, name):
    behaviour = {"behavior": "allow", "downloadPath": str(Path.cwd())}
    page.browser.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)
    page.find(button).click()
    wait_until(lambda: Path(name).exists() and Path(name).stat().st_size > 0)
    return Path(name).read_bytes()


def test_the_address_holds_the_view(page):
    page.open(made_result(shape=["oval", "a&b=#c"]))
    first = view(page)
    page.choose("#select-shape", "a&b=#c")
    second = view(page)
    page.choose("#goal", "1e-8")
    page.choose("#compare", "fil_ratio")
    page.point_at(0.3, 0.5).click().perform()
    last, link = view(page), page.browser.current_url
    assert first != second != last
    page.browser.refresh()
    assert view(page) == last
    page.browser.get("about:blank")
    page.browser.back()
    assert view(page) == last
    for _ in range(3):
        page.browser.back()
    assert view(page) == second
    page.browser.back()
    assert view(page) == first
    page.browser.get(link)
    assert view(page) == last
    page.browser.get(link.split("#")[0] + "#map=floor&x=N&y=N&at.shape=gone&compare=N&error=7")
    assert view(page) == first


def test_two_maps_share_a_scale_and_curves_pass_through_the_values(page):
    data = made_result(n=[20, 40], aux=[0.8, 0.9], fil=[2.0])
    page.open(data)
    page.choose("#measure", "log10_cond")
    page.choose("#compare", "shape")
    ends = [float(data.log10_cond.min()), float(data.log10_cond.max())]
    scales = script(page, "return pictures.map(({ low, high }) => [low, high])")
    assert np.array(scales) == pytest.approx(np.array([ends, ends]), abs=1e-3)
    assert page.find("#map").rect["y"] == page.find("#second-map").rect["y"]
    page.choose("#view", "curves against N")
    assert page.find("#legend").text == "aux_ratio = 0.8 aux_ratio = 0.9"
    up = 0.04 + 0.92 * (float(data.log10_cond[0, 1, 0]) - ends[0]) / (ends[1] - ends[0])
    assert page.colour_at(0.75, up) == [0, 114, 178]
    page.point_at(0.75, up).perform()
    assert page.rows("#tooltip")[:3] == [["shape", "oval"], ["N", "40"], ["aux_ratio", "0.8"]]
    assert {"--curves", "--panels"} <= set(command(page, "#command"))
    run(*command(page, "#command"))


def test_buttons_save_a_captioned_picture_and_csv(page):
    data = made_result(shape=[AWKWARD_NAMES[2]], n=[20, 40], aux=[0.8, 1.05], fil=[2.0])
    page.open(data)
    name = "r_log10_error_map_N_aux_ratio"
    rows = list(csv.DictReader(io.StringIO(saved(page, "#save-csv", f"{name}.csv").decode())))
    exported = csv.DictReader(io.StringIO(run("export", "r.h5", "--map", "log10_error").stdout))
    for row, right in zip(sorted(rows, key=lambda row: row["N"]), exported, strict=True):
        value = pytest.approx(float(right.pop("log10_error")), abs=0.00051, nan_ok=True)
        assert float(row.pop("log10_error")) == value
        assert row == right
    script(
        page,
        """const pen = CanvasRenderingContext2D.prototype, fill = pen.fillText;
        window.written = [];
        pen.fillText = function (...words) { written.push(words[0]); fill.apply(this, words); }""",
    )
    assert saved(page, "#save-picture", f"{name}.png").startswith(b"\x89PNG")
    written = " ".join(script(page, "return written"))
    for part in ["the log10_error", f"shape = {AWKWARD_NAMES[2]}", "fil_ratio = 2", "invalid"]:
        assert part in written


def test_saved_files_are_named_after_their_view(page):
    page.open(made_result(shape=["oval", "../x*y", "../x/y"], n=[20, 40], aux=[0.8, 0.9]))
    start = "r_log10_error_map_N_aux_ratio"
    assert b"oval" in saved(page, "#save-csv", f"{start}_shape=oval_fil_ratio=1.2.csv")
    page.choose("#select-shape", "../x*y")
    assert b"x*y" in saved(page, "#save-csv", f"{start}_shape=2-..-x-y_fil_ratio=1.2.csv")
    page.choose("#select-shape", "../x/y")
    page.choose("#view", "curves against N")
    page.choose("#compare", "fil_ratio")
    name = "r_log10_error_curves_N_aux_ratio_shape=3-..-x-y_fil_ratio=1.2,1.5.png"
    assert saved(page, "#save-picture", name).startswith(b"\x89PNG")


@pytest.mark.parametrize("has_clipboard", [True, False])
def test_a_button_copies_the_link(page, has_clipboard):
    page.open(made_result(shape=["oval", "a&b=#c"]))
    if not has_clipboard:  # as on a page served by plain HTTP
        script(page, "Object.defineProperty(navigator, 'clipboard', {})")
    page.choose("#select-shape", "a&b=#c")
    page.choose("#measure", "oscillation" if has_clipboard else "log10_cond")
    shown = view(page)
    page.find("#copy-link").click()
    assert wait_until(lambda: page.find("#message").text) == "The link is copied."
    field = script(page, "return document.body.appendChild(document.createElement('textarea'))")
    field.send_keys(webdriver.Keys.CONTROL, "v")
    link = field.get_property("value")
    assert link.startswith(Path("r.html").absolute().as_uri() + "#")
    page.browser.get("about:blank")
    page.browser.get(link)
    assert view(page) == shown


def test_stored_results_and_the_links_of_an_earlier_release(page):
    stored = sorted((ROOT / "tests/data").glob("*/*.result"))
    assert len(stored) >= 6
    for path in stored:
        run("report", path, "-o", f"{path.stem}.html")
        page.browser.get(Path(f"{path.stem}.html").absolute().as_uri())
        assert "log10_error" in page.find("#command").text
        assert len(page.rows("#best")) > 1
    link = Path("waves.html").absolute().as_uri() + "#map=echo_width&x=N&y=far_angle&pinned=1"
    page.browser.get(link)
    assert command(page, "#command")[2:8] == ["--map", "echo_width", "--x", "N", "--y", "far_angle"]
    assert "--curves" not in command(page, "#command")
    assert "echo_width" in dict(page.rows("#pinned"))


def test_the_best_table_says_what_it_left_out(page):
    data = made_result()
    data["status"][0, 3, 0, 1] = PENDING
    page.open(data, "--select", "N=60:200", "--select", "fil_ratio=1.2:", "--error", "1e-7")
    note = page.find("#best-note").text
    for part in ["1 pending cell", "roundoff cells", "unvouched", "--select N=60:200"]:
        assert part in note
    rows = run_json(*command(page, "#best-command"))
    assert [row[2] for row in page.rows("#best")[1:]] == [str(row["N"] or "none") for row in rows]
    selected = [word for word in command(page, "#command") if "=" in word]
    assert selected == ["N=60:200", "shape=oval", "fil_ratio=1.2"]


def test_numbers_stay_whole_and_names_distinct(page):
    names = [f"a rotor with a very long name, of {k} blades, as measured in spring" for k in "345"]
    data = made_result(shape=names, n=[110], aux=[0.9], fil=[2.0], scheme=["traditional"])
    data["oscillation"][:] = 1.2345e-5
    data["rate_current"][:] = np.reshape([1e3, 1.2345e-9, 1], data["rate_current"].shape)
    page.browser.set_window_size(960, 1400)
    try:
        page.open(data)
        lines = """return [...document.querySelectorAll("#best td + td")].map((cell) => {
            const range = new Range();
            range.selectNodeContents(cell);
            return range.getClientRects().length;
        })"""
        assert max(script(page, lines)) == 1
        assert "0.0000123" in page.rows("#best")[1]
        page.choose("#measure", "rate_current")
        page.choose("#axis-y", "shape")
        page.point_at(0.5, 0.5).perform()
        assert dict(page.rows("#tooltip"))["rate_current"] == "1.2345e-9"
        ticks = script(page, "return picture.fitted(picture.y.ticks(0.1), 144)")
        assert all(k in text and len(text) < 30 for k, (_, text) in zip("345", ticks, strict=True))
    finally:
        page.browser.set_window_size(1280, 1400)


def test_the_tooltip_follows_scrolling_and_the_keyboard(page):
    page.open(made_result(aux=[0.6, 0.7, 0.8, 0.9]))
    script(page, "document.body.style.paddingBottom = '2000px'")
    page.point_at(0.5, 0.6).perform()
    assert dict(page.rows("#tooltip"))["aux_ratio"] == "0.8"
    scroll = "addEventListener('scroll', () => arguments[0]()); scrollBy(0, picture.height / 4)"
    page.browser.execute_async_script(scroll)
    assert dict(page.rows("#tooltip"))["aux_ratio"] == "0.7"

    page.find("#best tr:last-child").send_keys(webdriver.Keys.ENTER)
    assert page.browser.switch_to.active_element == page.find("#map")
    before = int(dict(page.rows("#pinned"))["N"])
    page.browser.switch_to.active_element.send_keys(webdriver.Keys.ARROW_RIGHT)
    assert page.find("#tooltip").is_displayed()
    assert int(dict(page.rows("#tooltip"))["N"]) == before + 20


def test_the_page_explains_what_is_missing(page):
    page.open(made_result(fil=[0.9, 1.2, 2.0]))
    assert "may be wrong" in page.find("#roundoff").text
    assert page.find(".remark").text == ""
    page.choose("#select-fil_ratio", "2")
    assert page.find(".remark").text == "The critical curve is out of range, at aux_ratio = 0.5."
    page.choose("#select-fil_ratio", "0.9")
    assert "empty" in page.find(".remark").text
    assert "invalid_filament" in page.find(".remark").text


def test_a_study_of_the_whole_method(page, study):
    Path("study.h5").symlink_to(study)
    run("report", "study.h5", "-o", "r.html", "--select", "shape_b=3:6", "--error", "0.1")
    page.browser.get(Path("r.html").absolute().as_uri())
    assert "dirichlet" in page.find("#caption").text
    assert "probes" in page.find("#caveats").text
    page.find("#best tr:last-child").click()
    shown, best = dict(page.rows("#pinned")), run_json(*command(page, "#best-command"))[-1]
    assert (shown["fil_ratio"], shown["path"], shown["noise"]) == ("inf", "dense", "0.001")
    assert float(shown["critical_depth"]) == pytest.approx(best["critical_depth"], rel=1e-5)
    run(*command(page, "#command"))
    page.choose("#measure", "force_x")
    assert "uniform field" in page.find(".remark").text
    page.choose("#axis-x", "fil_ratio")
    page.choose("#axis-y", "shape")
    ticks = script(page, "return [picture.x, picture.y].map((axis) => axis.ticks(0.1))")
    assert [[text for _, text in side] for side in ticks] == [
        ["1.2", "1.3", "inf"],
        ["3", "4", "5.5"],
    ]
    run(*command(page, "#command"))
    page.choose("#measure", "path")
    assert page.find("#legend").text == "dense"
    run("report", "study.h5", "-o", "all.html")
    page.browser.get(Path("all.html").absolute().as_uri())
    assert "cam are those of the fitted boundary" in page.find("#caveats").text
