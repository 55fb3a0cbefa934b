"""Parameter studies of the method of fundamental solutions.

`sweep` maps a grid of cells, `tune` finds the least N that reaches an error, and `solve` gives one
cell with its currents, matrix and field, or with `error` an answer that needs no settings.
`eigenvalues` gives those of a cavity, with their modes. Their keywords are the keys of a job file.
`best` picks from the maps of `sweep` the cells that reach an error with the least N.
"""

from ._best import best
from ._cell import Cell, Field, solve
from ._core import InputError
from ._core import version as __version__
from ._eigenvalues import Modes, eigenvalues
from ._sweep import sweep
from ._tune import tune

__all__ = [
    "Cell",
    "Field",
    "InputError",
    "Modes",
    "__version__",
    "best",
    "eigenvalues",
    "solve",
    "sweep",
    "tune",
]
