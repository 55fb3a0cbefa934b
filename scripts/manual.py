#!/usr/bin/python3
"""Redraws the pictures in docs/ by running the examples of the pages that show them.

Usage: scripts/manual.py [PROGRAM]     (by default build/release/mfsweep)

It needs Pillow, which comes with matplotlib. The tests of the guide import it to run the examples.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TOPICS = "first-study physics bodies corners formulas answers eigenvalues waves fields tune studies"
GUIDE = [ROOT / "README.md", *(ROOT / "docs" / f"{topic}.md" for topic in TOPICS.split())]
MAX_PIXELS_ACROSS = 1200


def code_blocks(page: Path) -> list[tuple[str, str]]:
    """The language and the text of each fenced block."""
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.M | re.S)


def pictures(page: Path) -> list[Path]:
    """The files of the pictures that a page shows."""
    return [page.parent / name for name in re.findall(r"!\[.*?\]\((.*?)\)", page.read_text())]


def job_name(toml: str) -> str | None:
    """The file that a block of TOML names in its first line, as in `# egg.toml`."""
    match = re.match(r"# ([\w/]+\.toml)\b", toml)
    return match[1] if match else None


def run_examples(page: Path, program: Path, folder: Path) -> list[str]:
    """Follows a page in an empty folder, and returns what each of its shell blocks printed.

    Commands that build the program or set the path are left out.
    """
    (folder / "jobs").symlink_to(ROOT / "jobs")
    variables = os.environ | {"PATH": f"{program.parent}{os.pathsep}{os.environ['PATH']}"}
    printed = []
    for language, text in code_blocks(page):
        if language == "toml" and (name := job_name(text)) and not name.startswith("jobs/"):
            (folder / name).write_text(text)
        elif language == "sh":
            commands = re.sub(r"^(scripts/|export ).*", "", text, flags=re.M)
            words = ["bash", "-e", "-c", commands]
            done = subprocess.run(words, cwd=folder, env=variables, capture_output=True, text=True)
            if done.returncode != 0:
                raise RuntimeError(f"an example of {page.name} failed:\n{text}\n{done.stderr}")
            printed.append(done.stdout)
    if ROOT / "docs/sketch.png" in pictures(page):
        subprocess.run(["gnuplot", ROOT / "scripts/sketch.gp"], cwd=folder, check=True)
    return printed


def save_small(drawn: Path, target: Path) -> None:
    """Saves a picture with few enough pixels and colours to keep the repository small."""
    from PIL import Image

    picture = Image.open(drawn).convert("RGB")
    picture.thumbnail((MAX_PIXELS_ACROSS, MAX_PIXELS_ACROSS), Image.Resampling.LANCZOS)
    picture.quantize(256, Image.Quantize.MAXCOVERAGE).save(target, optimize=True)


def main() -> None:
    program = Path(sys.argv[1] if len(sys.argv) > 1 else ROOT / "build/release/mfsweep").resolve()
    if not program.is_file():
        sys.exit(f"There is no program {program}. Build it with scripts/study.")
    for page in filter(pictures, GUIDE):
        with tempfile.TemporaryDirectory() as folder:
            run_examples(page, program, Path(folder))
            for picture in pictures(page):
                save_small(Path(folder, picture.name), picture)
                print(picture.relative_to(ROOT))


if __name__ == "__main__":
    main()
