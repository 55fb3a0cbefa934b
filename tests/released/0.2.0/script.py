"""Uses every public name of the Python package 0.2.0, and prints lines of "case quantity value...".

It stands for scripts that we cannot edit: if it fails, mend the package. It writes into the current
folder.
"""

import pickle
import re
from pathlib import Path

import numpy as np

import mfsweep
from mfsweep import Cell, Field, InputError, __version__, solve, sweep, tune

EGG = {"kind": "ellipse", "a": 2, "b": 1}
MEASURES = [
    "log10_cond", "log10_cond_eff", "log10_error", "log10_residual", "log10_current_max",
    "log10_current_mean", "log10_current_swing", "oscillation", "log10_offset",
]
NUMBERS = [
    "N", "shift", "log10_reference_error", "force_x", "force_y", "sources", "collocation_points",
    "currents", "swing", "far_angle", "far_field", "echo_width", "observe",
    "log10_roundoff_current", "log10_roundoff_potential", "log10_potential_gain",
]


def show(case, quantity, values):
    values = np.ravel(values)
    if np.iscomplexobj(values):
        show(case, quantity, values.real)
        show(case, f"{quantity}_imag", values.imag)
    elif values.size:
        print(case, quantity, *(v if isinstance(v, str) else f"{v:.12g}" for v in values))


def show_cell(case, cell, points):
    assert isinstance(cell, Cell) and isinstance(cell.notes, list) and cell.status in repr(cell)
    assert cell.digits >= 16 and cell.path in ("dense", "fourier", "circle")
    cell = pickle.loads(pickle.dumps(cell))
    for name in ["shape", "status", "cond_status", "cap", *MEASURES, *NUMBERS]:
        show(case, name, getattr(cell, name))
    show(case, "matrix", [*cell.matrix().shape, *cell.matrix()[1]])
    show(case, "rhs", cell.rhs())
    field = cell.field(z=points)
    assert isinstance(field, Field) and field.total.shape == np.shape(points)
    for name in ["status", "scattered", "total", "reference", "Hx", "Hy"]:
        show(case, name, getattr(field, name))


def show_maps(case, maps):
    show(case, "dims", [f"{name}={maps.sizes[name]}" for name in maps.status.dims])
    for name in ["status", "N", "aux_ratio", *MEASURES]:
        show(case, name, maps[name].values)


assert set(mfsweep.__all__) >= {"Cell", "Field", "InputError", "solve", "sweep", "tune"}
assert re.match(r"\d+\.\d+\.\d+", __version__)
job = Path("egg.toml")
job.write_text(
    'N = 12\naux_ratio = 0.8\nfil_ratio = 2\n[[shape]]\nkind = "ellipse"\na = 2\nb = 1\n'
)

measures = {"measure": ["force", "insensitivity"], "observe": [1, 2]}
show_cell("laplace", solve(job=job, phi_fil=30, N=None, **measures, **{"shape.b": 1.5}), [[3j, 0]])
wave = {"wavenumber": 1.5, "wall": "dirichlet", "measure": ["far_field"], "far_angle": [0, 120]}
show_cell("wave", solve(shape=EGG, N=12, aux_depth=0.3, fil_ratio=np.inf, **wave), 2 + 2j)
turns = np.exp(2j * np.pi * np.arange(40) / 40)
outline = solve(job, shape={"kind": "points", "points": 10 + 2 * turns})
show("outline", "status", outline.status)
show("outline", "shift_to_a_thousandth", np.round(outline.shift, 3) + 0)

sizes = {"N": range(12, 21, 8), "aux_ratio": {"from": 0.7, "to": 1.1, "count": 3}}
show_maps("first", sweep(job=job, output="a.h5", fresh=True, progress=False, **sizes))
sizes["N"] = np.array([12, 16, 20])
show_maps("extended", sweep(job, output=Path("a.h5"), extend=True, progress=False, **sizes))
show_maps("reused", sweep(shape=[EGG], fil_ratio=2, reuse=["a.h5"], progress=False, **sizes))

# A later search may find another setting, but it must meet the goal with about as few sources.
(row,) = tune(job=job, error=1e-6, max_cond=1e10, max_oscillation=0.9, max_n=200, progress=False)
assert row.keys() >= {"shape", "N", "aux_depth", "fil_ratio", "status", "digits", *MEASURES}
assert row["log10_error"] <= -6 and row["log10_cond"] <= 10 and row["oscillation"] <= 0.9
show("tuned", "least_n", row["N"])
(row,) = tune(error=1e-10, max_n=8, progress=False, shape=EGG, fil_ratio=1.1)
assert row["N"] is None and row["closest"]["log10_error"] > -10

try:
    solve(job, N=2)
except InputError as error:
    show("refused", "is_value_error", int(isinstance(error, ValueError)))
