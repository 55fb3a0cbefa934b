"""All singular values of some matrices, by the definitions in the manual and mpmath's SVD.

It needs mpmath, takes a minute, and is the generator of the file beside it:

    python spectra.py > spectra.json
"""

import json
from typing import Any

import mpmath as mp

PEBBLE = [[1, 2.0, 0.0], [-1, 0.25, 0.125], [2, 0.0, 0.125]]
ELLIPSE = [[1, 4.5, 0.0], [-1, 1.5, 0.0]]
STAR = [[1, 1.0, 0.0], [-2, 0.125, 0.0]]
SWIRL = [[1, 1.0, 0.0], [-2, 0.125, 0.0], [4, 0.0, 0.03125]]
CIRCLE = [[1, 0.5, 0.0]]
CAVITY = {"problem": "interior", "placement": "scaled"}
HELD = {"wall": "dirichlet"}

# Each has the modes of its bodies, which stand 3 apart on the x axis, and the job's keys.
CASES: dict[str, tuple[list[Any], dict[str, Any]]] = {
    "pebble": ([PEBBLE], {"N": 31, "aux_depth": 0.3}),
    "ellipse": ([ELLIPSE], {"N": 72, "aux_depth": 0.53, "scheme": "bounded"}),
    "two limbs": ([PEBBLE], CAVITY | {"N": 31, "aux_depth": 20}),
    "three limbs": ([STAR], CAVITY | HELD | {"N": 36, "aux_depth": 100}),
    "four limbs": ([SWIRL], CAVITY | {"N": 36, "aux_depth": 1000, "oversampling": 1.5}),
    "past limbs": ([PEBBLE], CAVITY | HELD | {"N": 33, "aux_depth": 1e5, "scheme": "invariant"}),
    "past doubles": ([ELLIPSE], CAVITY | {"N": 36, "aux_depth": 1e10}),
    "waves": ([PEBBLE], {"N": 28, "aux_depth": 0.9375, "placement": "scaled", "wavenumber": 1.5}),
    "two bodies": ([CIRCLE, CIRCLE], HELD | {"N": 15, "aux_depth": 22, "wavenumber": 2}),
}


def singular_values(bodies: list[Any], keys: dict[str, Any]) -> list[float]:
    n, k = keys["N"], keys.get("wavenumber")
    depth = mp.mpf(keys["aux_depth"]) * (-1 if keys.get("problem") == "interior" else 1)
    walls: list[tuple[Any, Any]] = []
    sources: list[Any] = []
    for number, modes in enumerate(bodies):

        def curve(t: Any, order: int = 0, modes: Any = modes) -> Any:
            return sum(mp.mpc(x, y) * (1j * q) ** order * mp.expj(q * t) for q, x, y in modes)

        rows = int(keys.get("oversampling", 1) * n + 0.5)
        for t in (2 * mp.pi * p / rows for p in range(rows)):
            walls.append((3 * number + curve(t), -1j * mp.sign(curve(t, 1))))
        for t in (2 * mp.pi * p / n for p in range(n)):
            is_scaled = keys.get("placement") == "scaled"
            sources.append(
                3 * number + ((1 - depth) * curve(t) if is_scaled else curve(t + 1j * depth))
            )

    def entry(w: Any, normal: Any) -> Any:
        if keys.get("wall") == "dirichlet":
            return 0.25j * mp.hankel1(0, k * abs(w)) if k else -mp.log(abs(w)) / (2 * mp.pi)
        radial = 0.5j * mp.pi * k * abs(w) * mp.hankel1(1, k * abs(w)) if k else 1
        return radial * (normal / w).real

    matrix = []
    for z, normal in walls:
        row = [entry(z - s, normal) for s in sources]
        less = entry(z, normal) if keys.get("scheme") == "bounded" else 0
        if keys.get("scheme") == "invariant":
            less = (sum(row) - 1) / n
        matrix.append([value - less for value in row])
    sigma = mp.svd(mp.matrix(matrix), compute_uv=False)
    return sorted((round(float(mp.log10(value)), 6) for value in sigma), reverse=True)


def main() -> None:
    lines = []
    for name, (bodies, keys) in CASES.items():
        mp.mp.dps = 450 if name == "past doubles" else 130
        case = {"bodies": bodies, "keys": keys, "true": singular_values(bodies, keys)}
        lines.append(f"{json.dumps(name)}: {json.dumps(case)}")
    print("{\n" + ",\n".join(lines) + "\n}")


if __name__ == "__main__":
    main()
