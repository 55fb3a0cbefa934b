"""Cells with formulas, against values that were computed separately with many digits."""

import json
from pathlib import Path

import pytest
from conftest import run, run_json, write_job

CELLS = json.loads((Path(__file__).parents[1] / "data" / "formulas.json").read_text())
FLOORED = ("log10_error", "log10_field_error", "log10_residual")


def as_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {as_toml(part)}" for key, part in value.items()) + "}"
    return json.dumps(value)


@pytest.mark.parametrize("precision", ["auto", "double", "dd"])
@pytest.mark.parametrize("case", CELLS, ids=range(len(CELLS)))
def test_a_cell_is_right_or_roundoff(case, precision):
    floor = -45 if "solution" in case["cell"] and precision == "auto" else -11
    keys = case["cell"] | {"precision": precision, "error_floor": 10.0**floor}
    if "at" in keys:
        keys["measure"] = ["field"]
    job = write_job("".join(f"{key} = {as_toml(value)}\n" for key, value in keys.items()))
    cell = run_json("solve", job, "--json")
    if cell["status"] == "roundoff" and precision != "auto":
        assert case["true"]["log10_cond"] > 8
        return
    assert cell["status"] == "ok"
    for name, true in case["true"].items():
        if name.startswith("field"):
            found = cell[name.replace("field", "field_at")]
            assert found == pytest.approx(true, rel=1e-9, abs=1e-9), name
        elif name in FLOORED:
            assert max(cell[name], floor) == pytest.approx(max(true, floor), abs=0.02), name
        else:
            assert cell[name] == pytest.approx(true, abs=0.01), name


def test_a_run_names_the_point_at_which_a_formula_has_no_value():
    job = write_job(
        'problem = "interior"\nwall = "dirichlet"\ndata = ["sin(x)/x", "x"]\nN = [40, 41]\n'
        'aux_ratio = 1.5\nshape = { kind = "ellipse", a = 2, b = 1 }\n'
    )
    done = run("run", job, status=1)
    assert "has no value at the collocation point (0, 1)" in done.stderr
    assert "3 ok" in done.stdout
