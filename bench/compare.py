#!/usr/bin/env python3
"""Sets two files of bench/measure side by side."""

import argparse
from pathlib import Path

from figures import Measurement, load, number, table


def comparison(a: Measurement, b: Measurement) -> str:
    facts = [
        [key, a.machine.get(key, "-"), b.machine.get(key, "-")] for key in a.machine | b.machine
    ]
    old, new = ({(f.section, f.name, f.unit): f.value for f in m.figures} for m in (a, b))
    rows = []
    for key in old | new:
        values = [number(side[key]) if key in side else "-" for side in (old, new)]
        ratio = f"{new[key] / old[key]:.2f}" if old.get(key) and key in new else "-"
        rows.append([*key, *values, ratio])
    text = table(["", "A", "B"], facts) + "\n"
    text += table(["section", "figure", "unit", "A", "B", "B / A"], rows)
    if a.machine.get("mode") != b.machine.get("mode"):
        text += "\nThe modes differ, so the times are of different work.\n"
    for label, measurement in (("A", a), ("B", b)):
        text += "".join(f"Fault in {label}: {fault}\n" for fault in measurement.faults)
    return text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("a", type=Path, metavar="A.json")
    parser.add_argument("b", type=Path, metavar="B.json")
    arguments = parser.parse_args()
    try:
        print(comparison(load(arguments.a), load(arguments.b)), end="")
    except ValueError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
