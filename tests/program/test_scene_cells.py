"""Cells with several bodies, materials or corners, against values that were computed separately."""

import pytest
from stored_cells import check_right_or_roundoff, stored_cells

CELLS = {
    f"{name}-{index}": case
    for name in ("bodies", "corners")
    for index, case in enumerate(stored_cells(name))
}


@pytest.mark.parametrize("precision", ["auto", "double", "dd"])
@pytest.mark.parametrize("name", CELLS)
def test_a_cell_is_right_or_roundoff(name, precision):
    check_right_or_roundoff(CELLS[name], precision)
