"""Writes POTFILES, and scenarios.h with the scenario files' texts, which xgettext cannot read.

Usage: list-sources.py [--check]   (--check writes nothing, and fails if either is out of date)
"""

import json
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HEADING = "Written by ./dev translate."
MARK = re.compile(r'\b(N?C?_|g_dngettext|g_dpgettext2|ngettext) ?\(|translatable="(yes|true)"')
SCENARIO_TEXT = re.compile(r"""^(?:scenario|summary|group): *(["']?)(.+)\1$""", re.MULTILINE)


def potfiles() -> str:
    marked = [
        path
        for folder in ("app", "devices", "estimator", "ui", "widgets")
        for path in (ROOT / folder).rglob("*")
        if path.suffix in (".c", ".h", ".ui") and MARK.search(path.read_text(encoding="utf-8"))
    ]
    desktop = [*ROOT.glob("data/*.in"), *ROOT.glob("data/*.gschema.xml")]
    names = [str(path.relative_to(ROOT)) for path in marked + desktop] + ["po/scenarios.h"]
    return f"# {HEADING}\n" + "".join(f"{name}\n" for name in sorted(names))


def scenarios() -> str:
    texts = {
        text
        for path in ROOT.glob("data/scenarios/*.yaml")
        for _, text in SCENARIO_TEXT.findall(path.read_text(encoding="utf-8"))
    }
    lines = (f"N_ ({json.dumps(text, ensure_ascii=False)})\n" for text in sorted(texts))
    return f"/* {HEADING} Only xgettext reads it. */\n" + "".join(lines)


def main() -> int:
    for name, text in (("POTFILES", potfiles()), ("scenarios.h", scenarios())):
        path = ROOT / "po" / name
        if "--check" not in sys.argv:
            path.write_text(text, encoding="utf-8")
        elif path.read_text(encoding="utf-8") != text:
            print(f"po/{name} is out of date. Run ./dev translate.", file=sys.stderr)
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
