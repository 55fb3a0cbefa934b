"""Cells with several bodies, materials or corners, against values that were computed separately."""

import pytest
from stored_cells import FLOORED, check_right_or_roundoff, stored_cells

CELLS = {
    f"{name}-{index}": case
    for name in ("bodies", "corners")
    for index, case in enumerate(stored_cells(name))
}


@pytest.mark.parametrize("precision", ["auto", "double", "dd"])
@pytest.mark.parametrize("name", CELLS)
def test_a_cell_is_right_or_roundoff(name, precision):
    # A floor a decade below the cell's errors hides none of them, and keeps its reference cheap.
    least = min(CELLS[name]["true"].get(measure, 0) for measure in FLOORED)
    check_right_or_roundoff(CELLS[name], precision, max(least - 1, -11))
