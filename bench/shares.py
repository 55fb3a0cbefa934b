"""Measures the slowest of four shards over their mean, in processor time. It fails above 1.2."""

import argparse
import resource
import statistics
import sys
import tempfile
from pathlib import Path

from figures import table
from harness import BENCH, execute

SHARES = 4


def processor_seconds(program: Path, job: Path, shard: int) -> float:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    with tempfile.TemporaryDirectory() as scratch:
        execute([program, "run", job, "-o", Path(scratch, "out.h5"), f"--shard={shard}/{SHARES}"])
    return used() - before


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=BENCH.parent / "build/release/mfsweep")
    program = parser.parse_args().program
    rows = []
    holds = True
    for name in ("study.toml", "asymmetric.toml", "true_map.toml"):
        seconds = [processor_seconds(program, BENCH / name, shard) for shard in range(SHARES)]
        ratio = max(seconds) / statistics.mean(seconds)
        holds &= ratio <= 1.2
        rows.append([name, ", ".join(f"{each:.2f}" for each in seconds), f"{ratio:.2f}"])
    print(table(["Job", "Seconds", "Slowest over mean"], rows), end="")
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main())
