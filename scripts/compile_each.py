#!/usr/bin/env python3
"""Checks that each C++ file compiles by itself, which a unity build does not show.

Usage: scripts/compile_each.py [FOLDER]...     (the whole tree if none is named)
"""

import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def errors_of(entry: dict[str, str]) -> str:
    """What the compiler says against one entry of compile_commands.json. It writes no file."""
    words = [*shlex.split(entry["command"]), "-fsyntax-only", "-O0", "-DHWY_COMPILE_ONLY_STATIC"]
    result = subprocess.run(words, cwd=entry["directory"], capture_output=True, text=True)
    return f"{entry['file']} does not compile:\n{result.stderr}" if result.returncode else ""


def main() -> int:
    folders = [Path(name).resolve() for name in sys.argv[1:]] or [ROOT]
    configure = ["cmake", "--preset", "each-file", "--log-level=WARNING"]
    subprocess.run(configure, cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
    commands = json.loads((ROOT / "build/each-file/compile_commands.json").read_text())
    entries = [
        entry
        for entry in commands
        if any(Path(entry["file"]).resolve().is_relative_to(folder) for folder in folders)
    ]
    if not entries:
        print(f"There is no C++ source of the build in {' '.join(sys.argv[1:])}.", file=sys.stderr)
        return 2
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        failures = [text for text in pool.map(errors_of, entries) if text]
    print(*failures, sep="\n", end="", file=sys.stderr)
    print(f"{len(entries) - len(failures)} of {len(entries)} files compile one by one.")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
