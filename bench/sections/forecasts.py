"""The processor time that `plan` forecasts, over the real one."""

import json
from collections.abc import Iterator

from harness import Bench, Row, execute

# For each row of `forecast`: N, the N of quick mode, and the other keys of its job.
ELLIPSE = 'aux_depth = 0.2\nshape = { kind = "ellipse", a = 2, b = 1 }\n'
KITE = 'aux_depth = 0.02\nshape = { kind = "kite", size = 1 }\n'
LONG_CELLS: dict[str, tuple[int, int, str]] = {
    "a force by LU": (2000, 200, ELLIPSE + 'fil_ratio = 1.05\nmeasure = ["force"]\n'),
    "a million sources": (10**6, 10**4, ELLIPSE + "fil_ratio = 1.5\n"),
    "a wave's reference": (600, 300, KITE + "fil_ratio = inf\nwavenumber = 150\n"),
}
MAX_FORECAST_FACTOR = 3


def forecast(bench: Bench) -> Iterator[Row]:
    job = bench.scratch / "long_cell.toml"
    for name, (n, quick_n, keys) in LONG_CELLS.items():
        job.write_text(f"N = {quick_n if bench.options.quick else n}\n{keys}")
        plan = execute([bench.program, "plan", job, "--threads", 1, "--json"])
        run = bench.best_sweep(job, [], threads=1)
        ratio = json.loads(plan.output)["core_seconds"] / run.processor_seconds
        yield f"{name}: mfsweep", run.processor_seconds, "s"
        yield f"{name}: plan itself", plan.processor_seconds, "s"
        yield f"{name}: forecast of plan over mfsweep", ratio, "ratio"
        if not bench.options.quick and max(ratio, 1 / ratio) > MAX_FORECAST_FACTOR:
            bench.faults.append(f"{name}: plan forecasts {ratio:.2g} of the real time")
