"""The section `waits` of bench/measure, which needs the Python package. No time is judged here."""

import pytest
from package import FOLDER
from test_bench import quick_figures


def test_each_wait_is_a_ratio_of_two_times_of_one_run():
    values = quick_figures("waits", "--build", FOLDER.parent)
    for name, wait, other in (
        ("N = 200, 100 points", "field", "solve"),
        ("N = 3, a filament near the wall", "field", "reference"),
        ("3 cells of the kite", "a loop over rho_fil", "a loop over aux_depth"),
    ):
        ratio = values[f"{name}: {wait}"] / values[f"{name}: {other}"]
        assert values[f"{name}: {wait} over {other}"] == pytest.approx(ratio)
    name = "tune, a wave on the kite"
    speed_up = values[f"{name}: one thread"] / values[f"{name}: all cores"]
    assert values[f"{name}: all cores over one thread"] == pytest.approx(speed_up)
