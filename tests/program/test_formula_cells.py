"""Cells with formulas, against values that were computed separately with many digits."""

import pytest
from conftest import run, write_job
from stored_cells import check_right_or_roundoff, stored_cells

CELLS = stored_cells("formulas")


@pytest.mark.parametrize("precision", ["auto", "double", "dd"])
@pytest.mark.parametrize("case", CELLS, ids=range(len(CELLS)))
def test_a_cell_is_right_or_roundoff(case, precision):
    floor = -45 if "solution" in case["cell"] and precision == "auto" else -11
    check_right_or_roundoff(case, precision, floor)


def test_a_run_names_the_point_at_which_a_formula_has_no_value():
    job = write_job(
        'problem = "interior"\nwall = "dirichlet"\ndata = ["sin(x)/x", "x"]\nN = [40, 41]\n'
        'aux_ratio = 1.5\nshape = { kind = "ellipse", a = 2, b = 1 }\n'
    )
    done = run("run", job, status=1)
    assert "has no value at the collocation point (0, 1)" in done.stderr
    assert "3 ok" in done.stdout
