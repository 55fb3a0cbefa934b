"""Holds `mfsweep solve` on random cells against tests/data/oracle.py.

    python tests/audit/against_oracle.py CELLS [SEED]

It needs what the oracle needs. The program is build/release/mfsweep, or $MFSWEEP.
"""

import collections
import json
import os
import random
import subprocess
import sys
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(TESTS / "data"))
import oracle  # noqa: E402

PROGRAM = os.environ.get("MFSWEEP", TESTS.parent / "build/release/mfsweep")
FLOOR = -11


def random_shape(dice):
    size = 10 ** dice.uniform(-0.5, 0.7)
    wobble = [
        [k, dice.uniform(-0.05, 0.05) * size, dice.uniform(-0.05, 0.05) * size] for k in (-2, -1, 2)
    ]
    return dice.choice(
        [
            {"kind": "circle", "radius": size},
            {"kind": "ellipse", "a": size, "b": size * dice.uniform(0.5, 0.9)},
            {
                "kind": "star",
                "radius": size,
                "amplitude": dice.uniform(0.03, 0.15),
                "arms": dice.randint(3, 5),
            },
            {
                "kind": "polygon",
                "radius": size,
                "sides": dice.randint(3, 5),
                "sharpness": dice.uniform(0.1, 0.4),
            },
            {"kind": "fourier", "modes": [[1, size, 0.0], *wobble]},
        ]
    )


def random_cell(dice):
    inside, dirichlet = dice.random() < 0.4, dice.random() < 0.6
    schemes = {
        (False, False): ["traditional", "bounded"],
        (True, False): ["traditional"],
        (False, True): ["invariant"],
        (True, True): ["traditional", "invariant"],
    }
    outside = "inf" if dice.random() < 0.3 else dice.uniform(1.1, 3)
    cell = {
        "shape": random_shape(dice),
        "problem": "interior" if inside else "exterior",
        "wall": "dirichlet" if dirichlet else "neumann",
        "scheme": dice.choice(schemes[inside, dirichlet]),
        "placement": dice.choice(["continuation", "continuation", "scaled", "offset"]),
        "N": dice.randint(8, 60),
        "fil_ratio": dice.uniform(0.1, 0.85) if inside else outside,
        "phi_fil": dice.uniform(0, 360),
        "oversampling": dice.choice([1.0, 1.0, 1.5]),
    }
    cell |= dice.choice(
        [{"aux_depth": dice.uniform(0.05, 0.8)}, {"aux_spacings": dice.uniform(0.5, 5)}]
    )
    if dice.random() < 0.4:
        size = abs(oracle.coefficients(cell["shape"])[1])
        cell |= {"wavenumber": 10 ** dice.uniform(-1, 0.8) / size, "scheme": "traditional"}
    if dice.random() < 0.3:
        cell["tikhonov"] = 10 ** dice.uniform(-10, -2)
    if dice.random() < 0.3:
        cell |= {"noise": 10 ** dice.uniform(-10, -2), "seed": dice.randrange(1000)}
    return cell


def solved(cell):
    """The program's answer, or None for an invalid cell."""
    keys = cell | {f"shape.{key}": value for key, value in cell["shape"].items()}
    if "wavenumber" not in cell:
        keys["measure"] = ["force"]
    elif cell["problem"] == "exterior":
        keys["measure"] = ["far_field"]
    del keys["shape"]
    settings = [
        word
        for key, value in keys.items()
        for word in ("--set", f"{key}={json.dumps(value)}".replace('"inf"', "inf"))
    ]
    result = subprocess.run([PROGRAM, "solve", "--json", *settings], capture_output=True, text=True)
    if result.returncode == 2 and "no valid cell" in result.stderr:
        return None
    assert result.returncode == 0, result.stderr
    answer = json.loads(result.stdout)
    for part in ("", "_imag") if "far_field" in answer else ():
        answer["far_field_back" + part] = answer["far_field" + part][0]
    return answer


def shares(answer, truth):
    """The share of its bound that each measure uses."""
    floors = dict.fromkeys(["log10_error", "log10_residual", "log10_offset"], FLOOR)
    floors["log10_current_mean"] = truth["log10_current_max"] - 5
    for name in truth.keys() & answer.keys():
        value = -99 if answer[name] is None else answer[name]
        floor = floors.get(name, -float("inf"))
        bound = 0.02 if name in floors else 0.01
        if name.startswith(("force", "far_field")):
            bound = 1e-9 * max(1, abs(truth[name]))
        yield name, abs(max(value, floor) - max(truth[name], floor)) / bound


def main():
    wanted, dice = int(sys.argv[1]), random.Random(int(sys.argv[2]) if len(sys.argv) > 2 else 1)
    worst, checked, wrong = collections.defaultdict(float), 0, 0
    while checked < wanted:
        cell = random_cell(dice)
        if (answer := solved(cell)) is None:
            continue
        used = dict(shares(answer, oracle.solve(cell)))
        checked += 1
        if answer["status"] != "ok" or not all(share <= 1 for share in used.values()):
            wrong += 1
            print(answer["status"], cell, used, flush=True)
        for name, share in used.items():
            worst[name] = max(worst[name], share)
    print(f"{checked} cells checked, {wrong} not ok or wrong")
    for name, share in sorted(worst.items()):
        print(f"  largest share of its bound, {name}: {share:.2g}")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
