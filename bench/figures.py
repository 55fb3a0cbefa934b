"""The file that a measurement writes, and its table."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Figure:
    section: str
    name: str
    value: float
    unit: str


@dataclass
class Measurement:
    machine: dict[str, str]
    figures: list[Figure]
    faults: list[str]

    def save(self, path: Path) -> None:
        draft = path.with_name(path.name + ".part")
        content = {"format_version": FORMAT_VERSION} | asdict(self)
        draft.write_text(json.dumps(content, indent=1) + "\n")
        draft.replace(path)


def load(path: Path) -> Measurement:
    """Raises ValueError, which names the file, unless it holds a measurement."""
    try:
        content = json.loads(path.read_text())
        if content["format_version"] > FORMAT_VERSION:
            raise ValueError("its format is a later one")
        figures = [
            Figure(str(row["section"]), str(row["name"]), float(row["value"]), str(row["unit"]))
            for row in content["figures"]
        ]
        return Measurement(dict(content["machine"]), figures, list(content["faults"]))
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise ValueError(f"cannot read {path} as a file of bench/measure: {error}") from error


def number(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"


def table(header: list[str], rows: list[list[str]]) -> str:
    """Markdown, aligned so that it reads on a terminal too."""
    widths = [max(3, *map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = [header, ["-" * width for width in widths], *rows]
    return "".join("| " + " | ".join(map(str.ljust, line, widths)) + " |\n" for line in lines)
