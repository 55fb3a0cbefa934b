#!/usr/bin/env python3
"""Fails if a test was skipped that allowed_skips.toml does not list for its build.

Usage: .ci/check_skips.py BUILD FOLDER     (FOLDER holds the XML reports of pytest and GoogleTest)
"""

import sys
import tomllib
from pathlib import Path
from xml.etree import ElementTree


def reason_of_skip(case: ElementTree.Element) -> str | None:
    """None for a test that ran. pytest reports an expected failure as a skip too."""
    if case.get("status") == "notrun":
        return "it is disabled"
    skipped = case.find("skipped")
    return None if skipped is None else (skipped.text or skipped.get("message") or "").strip()


def main(build: str, folder: str) -> int:
    allowed = tomllib.loads(Path(__file__).with_name("allowed_skips.toml").read_text())[build]
    cases = [
        case
        for report in sorted(Path(folder).glob("*.xml"))
        for case in ElementTree.parse(report).iter("testcase")
    ]
    if not cases:
        print(f"{folder} holds no report of a test.", file=sys.stderr)
        return 1
    status = 0
    for case in cases:
        # pytest's class is the module's path; GoogleTest's is the suite. Parameters follow "[".
        name = f"{case.get('classname', '').rpartition('.')[2]}.{case.get('name')}".lstrip(".")
        reason = reason_of_skip(case)
        if reason is not None and name.partition("[")[0] not in allowed:
            print(f"{name} was skipped, and is not in .ci/allowed_skips.toml: {reason}")
            status = 1
    return status


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    sys.exit(main(*sys.argv[1:]))
