"""Holds `tune` against a plain grid at a few fixed depths, on random wave problems.

It fails if for any problem a cell of the grid reaches the error at an N that tune's exceeds by over
10%. So the grid needs only the N under tune's N / 1.1: the four largest, and steps of 5% down to
half of those.
"""

import argparse
import json
import math
import random
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

DEPTHS = [0.03, 0.06, 0.1, 0.15, 0.25, 0.4]
SHARES_OF_N = [percent / 100 for percent in range(50, 100, 5)]
MAX_N = 800
MAX_N_TIMES_DEPTH = 120  # past this, κ is over 1e26, and the digits are expensive


@dataclass
class Problem:
    keys: dict[str, object]
    error: float
    k_diameter: float

    def settings(self) -> list[str]:
        return [f"--set={key}={value}" for key, value in self.keys.items()]


def output(program: Path, *arguments: object) -> Any:
    done = subprocess.run([program, *map(str, arguments)], capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"{' '.join(map(str, arguments))}: {done.stderr}")
    return json.loads(done.stdout) if "--json" in arguments else None


def draw_shape(dice: random.Random) -> dict[str, object]:
    def between(low: float, high: float) -> float:
        return round(dice.uniform(low, high), 3)

    modes = [[k, between(-0.06, 0.06), between(-0.06, 0.06)] for k in (-2, -1, 2, 3)]
    shapes: list[dict[str, object]] = [
        {"kind": "circle", "radius": 1},
        {"kind": "ellipse", "a": 1, "b": between(0.3, 0.9)},
        {"kind": "kite", "size": 1},
        {"kind": "star", "radius": 1, "amplitude": between(0.05, 0.2), "arms": dice.randint(3, 5)},
        {
            "kind": "polygon",
            "radius": 1,
            "sides": dice.randint(3, 6),
            "sharpness": between(0.2, 0.6),
        },
        {"kind": "fourier", "modes": [[1, 1, 0], *modes]},
    ]
    return {f"shape.{key}": value for key, value in dice.choice(shapes).items()}


def draw_problem(dice: random.Random, program: Path) -> Problem:
    problem = Problem(draw_shape(dice), dice.choice([1e-2, 1e-3, 1e-4, 1e-6, 1e-8, 1e-10]), 0)
    (shape,) = output(program, "shape", *problem.settings(), "--json")
    problem.k_diameter = math.exp(dice.uniform(math.log(10), math.log(200)))
    side, ratio = dice.choice(
        [
            ("exterior", math.inf),
            ("exterior", dice.uniform(1.15, 3)),
            ("interior", dice.uniform(0.1, 0.8)),
        ]
    )
    # On other shapes, the other placements may pass a singular point, and converge at no depth.
    is_conic = problem.keys["shape.kind"] in ("circle", "ellipse")
    placements = ["continuation", "scaled", "offset"] if is_conic else ["continuation"]
    problem.keys |= {
        "wavenumber": round(problem.k_diameter / shape["diameter"], 3),
        "problem": side,
        "wall": dice.choice(["neumann", "dirichlet"]),
        "placement": dice.choice(placements),
        "fil_ratio": round(ratio, 3),
        "phi_fil": dice.randrange(360),
    }
    return problem


def better_grid_cell(program: Path, problem: Problem, tuned_n: int | None) -> Any:
    """The grid's best row, if tune's N is over 10% above that row's, or if tune has none."""
    top = MAX_N if tuned_n is None else (10 * tuned_n - 1) // 11
    wanted = {*range(top - 3, top + 1), *(round(share * top) for share in SHARES_OF_N)}
    sizes = sorted(n for n in wanted if n >= 3)
    depths = [depth for depth in DEPTHS if top * depth <= MAX_N_TIMES_DEPTH]
    if not sizes:
        return None
    with tempfile.TemporaryDirectory() as scratch:
        job, result = Path(scratch, "grid.toml"), Path(scratch, "grid.h5")
        job.write_text(f'N = {sizes}\naux_depth = {depths}\nprobes = "auto"\n')
        output(program, "run", job, *problem.settings(), "-o", result)
        (row,) = output(program, "best", result, "--error", problem.error, "--json")
    return row if row["N"] else None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    built = Path(__file__).resolve().parents[1] / "build/release/mfsweep"
    parser.add_argument("--program", type=Path, default=built)
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--count", type=int, default=100)
    options = parser.parse_args()
    dice = random.Random(options.seed)
    beaten = unreached = 0
    for index in range(options.count):
        problem = draw_problem(dice, options.program)
        goal = ["--error", problem.error, "--max-n", MAX_N, "--json"]
        (row,) = output(options.program, "tune", *problem.settings(), *goal)
        better = better_grid_cell(options.program, problem, row["N"])
        unreached += row["N"] is None
        print(
            f"{index:3} {row['shape']:45} k × diameter {problem.k_diameter:3.0f},",
            f"error {problem.error:.0e}: N = {row['N']} from {row['matrices']} matrices",
            flush=True,
        )
        if better:
            beaten += 1
            print(f"    the grid has N = {better['N']} at depth {better['aux_depth']}:")
            print("   ", *(f"'{word}'" for word in problem.settings()))
    print(f"{options.count} problems: tune is over 10% above the grid on {beaten},", end=" ")
    print(f"and finds no N up to {MAX_N} on {unreached}")
    return 1 if beaten else 0


if __name__ == "__main__":
    sys.exit(main())
