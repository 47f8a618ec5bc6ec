"""Renders README.md and docs/ as one folder of HTML pages: render.py CMARK_GFM FOLDER DEPFILE."""

import html
import re
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
PAGE = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="stylesheet" href="style.css">
<nav><a href="index.html#manual">Pelorus manual</a></nav>
<main>
{body}</main>
</html>
"""


def anchor(heading: str) -> str:
    """The name that Markdown viewers give to a heading with this plain text."""
    return re.sub(r"[^\w -]", "", heading.strip().lower()).replace(" ", "-")


def plain(markup: str) -> str:
    return html.unescape(re.sub(r"<[^>]+>", "", markup))


def rendered_name(name: str) -> str:
    name = Path(name).name
    return {"README.md": "index.html", "LICENSE": "licence.txt"}.get(name, re.sub(r"\.md$", ".html", name))


def render(cmark: str, page: Path) -> str:
    body = subprocess.run([cmark, "--extension", "table", str(page)], check=True,
                          stdout=subprocess.PIPE, encoding="utf-8").stdout
    body = re.sub(r"<(h\d)>(.*)</\1>", lambda m: f'<{m[1]} id="{anchor(plain(m[2]))}">{m[2]}</{m[1]}>', body)
    body = re.sub(r'\b(href|src)="([\w./-]+)(?=[#"])', lambda m: f'{m[1]}="{rendered_name(m[2])}', body)
    return PAGE.format(title=html.escape(plain(body.partition("\n")[0])), body=body)


def main(cmark: str, folder: Path, depfile: Path) -> None:
    docs = ROOT / "docs"
    pages = [ROOT / "README.md", *sorted(docs.glob("*.md"))]
    others = [ROOT / "LICENSE", HERE / "style.css", *sorted(docs.glob("*.png"))]
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for page in pages:
        (folder / rendered_name(page.name)).write_text(render(cmark, page), encoding="utf-8")
    for other in others:
        shutil.copyfile(other, folder / rendered_name(other.name))
    # With docs/ itself among them, a new page is noticed too.
    names = [re.sub(r"([ #])", r"\\\1", str(path)) for path in (folder, docs, *pages, *others)]
    depfile.write_text(f"{names[0]}: {' '.join(names[1:])}\n", encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]))
