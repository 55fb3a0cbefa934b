"""Shows that a run's memory does not grow with its grid, nor its time faster than the grid.

Each case runs 400,000 circle cells and then 4 million, by growing one axis. It fails if the larger
needs 100 MiB more, or over 12 times the time.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from figures import table
from harness import BENCH, Process, execute

JOB = """
N = {{ from = 5, to = 24, step = 1 }}
aux_ratio = {{ from = 0.5, to = 0.9, count = {auxes} }}
fil_ratio = {filaments}

[[shape]]
kind = "circle"
radius = 1
"""

# Auxiliary sizes and filaments of the smaller job, and then of the larger.
CASES = {
    "one filament, more matrices": [(20_000, 1), (200_000, 1)],
    "100 filaments, more matrices": [(200, 100), (2_000, 100)],
    "more filaments": [(2, 10_000), (2, 100_000)],
}


def run_circles(program: Path, auxes: int, filaments: int) -> Process:
    axis = f"{{ from = 1.5, to = 3, count = {filaments} }}" if filaments > 1 else "2"
    with tempfile.TemporaryDirectory() as scratch:
        job = Path(scratch, "circles.toml")
        job.write_text(JOB.format(auxes=auxes, filaments=axis))
        return execute([program, "run", job, "-o", job.with_suffix(".h5")])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=BENCH.parent / "build/release/mfsweep")
    program = parser.parse_args().program
    rows = []
    holds = True
    for name, sizes in CASES.items():
        small, large = (run_circles(program, *size) for size in sizes)
        more = (large.peak_bytes - small.peak_bytes) / 2**20
        ratio = large.seconds / small.seconds
        holds &= more < 100 and ratio <= 12
        peaks = [f"{run.peak_bytes / 2**20:.0f} MiB" for run in (small, large)]
        rows.append([name, *peaks, f"{large.seconds:.1f} s", f"{ratio:.1f}"])
    print(table(["Growth", "400,000 cells", "4 million", "Its time", "Time ratio"], rows), end="")
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main())
