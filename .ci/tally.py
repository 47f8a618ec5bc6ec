"""Sums the TAP test cases in meson's JSON test logs, and names each failure and skip.

Usage: tally.py [--passed N] [--failed N] LOG...   (the options add checks counted elsewhere)
"""

import argparse
import json
import re
import sys
from collections import Counter
from pathlib import Path

CASE = re.compile(r"^(not )?ok\b *\d* *(.*)$", re.MULTILINE)
SKIP = re.compile(r"# *SKIP", re.IGNORECASE)


def outcomes(name: str, result: str, output: str) -> list[tuple[str, str]]:
    """The outcome and description of each case of one test program."""
    cases = [
        ("failed" if failed else "skipped" if SKIP.search(text) else "passed", f"{name}: {text}")
        for failed, text in CASE.findall(output)
    ]
    if result not in ("OK", "SKIP"):
        # A crash, a time-out or a sanitiser's report at exit leaves no "not ok" line.
        if all(outcome != "failed" for outcome, _ in cases):
            cases.append(("failed", f"{name}: {result}"))
    elif not cases:
        cases.append(("passed" if result == "OK" else "skipped", name))
    return cases


def read_log(log: Path) -> list[tuple[str, str]]:
    lines = log.read_text(encoding="utf-8").splitlines() if log.is_file() else []
    if not lines:
        return [("failed", f"{log}: no tests ran")]
    programs = [json.loads(line) for line in lines]
    return [case for p in programs for case in outcomes(p["name"], p["result"], p["stdout"])]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--passed", type=int, default=0)
    parser.add_argument("--failed", type=int, default=0)
    parser.add_argument("logs", type=Path, nargs="*")
    arguments = parser.parse_args()
    counts = Counter(passed=arguments.passed, failed=arguments.failed)
    for log in arguments.logs:
        for outcome, description in read_log(log):
            counts[outcome] += 1
            if outcome != "passed":
                print(f"{outcome.upper()} {description}")
    skipped = f", {counts['skipped']} skipped" if counts["skipped"] else ""
    print(f"{counts['passed']} passed, {counts['failed']} failed{skipped}")
    return 1 if counts["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
