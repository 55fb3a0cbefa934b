"""Holds `solve` against cells in tests/data that were computed separately with many digits."""

import json
from pathlib import Path

import pytest
from conftest import run_json, write_job

FLOORED = ("log10_error", "log10_field_error", "log10_residual")


def stored_cells(name):
    return json.loads((Path(__file__).parents[1] / "data" / f"{name}.json").read_text())


def as_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {as_toml(part)}" for key, part in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_toml, value)) + "]"
    return "inf" if value == "inf" else json.dumps(value)


def check_right_or_roundoff(case, precision, floor=-11):
    keys = case["cell"] | {"precision": precision, "error_floor": 10.0**floor}
    measures = ["field"] * ("at" in keys) + ["charge"] * ("charge" in case["true"])
    if measures:
        keys["measure"] = measures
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
        elif name == "charge":
            # The stored list leaves out a cavity, which has no charge.
            found = cell[name][keys.get("problem") == "interior" :]
            assert found == pytest.approx(true, rel=1e-9, abs=1e-9), name
        elif name in FLOORED:
            assert max(cell[name], floor) == pytest.approx(max(true, floor), abs=0.02), name
        else:
            assert cell[name] == pytest.approx(true, abs=0.01), name
