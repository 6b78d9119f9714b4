"""Rewrites the reference halves of methods.md and problems.md from the registry."""

import re
from collections.abc import Iterable
from pathlib import Path

from vibench.catalog import FAMILIES, METHODS
from vibench.core.registry import Entry
from vibench.report.tables import entries

MARKER = "<!-- The rest is made from the code by `make docs`. -->\n"
PAGES = {"methods.md": METHODS, "problems.md": FAMILIES}


def section(entry: Entry) -> str:
    paragraphs = [
        text if text.startswith("    ") else re.sub(r"([*_<|])", r"\\\1", text)
        for text in entry.doc.split("\n\n")
    ]
    parts = [f"### {entry.name}", *paragraphs, "\n".join(entries.facts(entry))]
    if entry.parameters:
        table = entries.parameter_table(entry)
        rows = [[column[-1] for column in table.columns], ["---"] * 4, *table.rows]
        lines = ("|".join(f" {cell} ".replace("|", r"\|") for cell in row) for row in rows)
        parts.append("\n".join(f"|{line}|" for line in lines))
    return "\n\n".join(filter(None, parts))


def page(name: str, registry: Iterable[Entry]) -> str:
    written = Path(__file__).with_name(name).read_text(encoding="utf-8").partition(MARKER)[0]
    return written + MARKER + "".join(f"\n{section(e)}\n" for e in registry if e.built_in)


if __name__ == "__main__":
    for page_name, found in PAGES.items():
        text = page(page_name, found)
        Path(__file__).with_name(page_name).write_text(text, encoding="utf-8", newline="\n")
