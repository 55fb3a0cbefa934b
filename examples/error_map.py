"""From a sweep to a figure: an ellipse's error, with the condition number as contours.

Usage: python3 error_map.py [FIGURE.png]
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import mfsweep

maps = mfsweep.sweep(
    shape={"kind": "ellipse", "a": 6, "b": 3},
    N=range(10, 121, 10),
    aux_ratio=np.linspace(0.3, 0.95, 14),
    fil_ratio=1.3,
).squeeze()

error = maps.log10_error.where(maps.status == 0)  # only the cells that are ok
error.plot(x="N", vmin=-11, vmax=0, cmap="viridis")
lines = plt.contour(maps.N, maps.aux_ratio, maps.log10_cond.T, [4, 8, 12], colors="white")
plt.clabel(lines, fmt=lambda level: f"κ = $10^{{{level:.0f}}}$")
plt.title("An ellipse of 6 by 3, with fil_ratio = 1.3")
plt.savefig(sys.argv[1] if len(sys.argv) > 1 else "error_map.png", bbox_inches="tight")
