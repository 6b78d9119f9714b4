"""Tables for a terminal, in Markdown, and runs as CSV. A user's text stays text in each."""

import csv
import io
import json
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from vibench.files.records import MEASURES, Record
from vibench.report.tables.table import Cell, Table

_GAP = "  "
_NOTES = textwrap.TextWrapper(
    100, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
)


def one_line(text: str) -> str:
    """No line breaks, and nothing that a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+", " ", text)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    return len(text) + wide - sum(map(bool, map(unicodedata.combining, text)))


def _pad(text: str, width: int, align: str) -> str:
    room = width - _width(text)
    left = {"<": 0, "^": room // 2, ">": room}[align]
    return " " * left + text + " " * (room - left)


def _aligned(cells: Sequence[Cell], is_text: bool) -> list[str]:
    """Numbers line up on the right, with their marks and ranges hanging beside them."""
    if is_text:
        return [one_line(str(cell)) for cell in cells]
    tails = [str(cell).removeprefix(cell.text) for cell in cells]
    hang = max(map(len, tails), default=0)
    return [one_line(cell.text) + tail.ljust(hang) for cell, tail in zip(cells, tails)]


def terminal(table: Table) -> str:
    printed = list(table.printed_rows())
    count = len(table.columns)
    body = [_aligned([row[i] for _, row in printed], table.is_text(i)) for i in range(count)]
    last = [one_line(column[-1]) for column in table.columns]
    widths = [max(map(_width, [heading, *cells])) for heading, cells in zip(last, body)]

    def room(start: int, span: int) -> int:
        return sum(widths[start : start + span]) + len(_GAP) * (span - 1)

    upper = [list(table.spans(level)) for level in range(table.depth - 1)]
    for spans in reversed(upper):
        for heading, start, span in spans:
            for extra in range(_width(one_line(heading)) - room(start, span)):
                widths[start + extra % span] += 1

    def line(texts: Iterable[str]) -> str:
        sides = ("<" if table.is_text(i) else ">" for i in range(count))
        return _GAP.join(map(_pad, texts, widths, sides))

    lines = [one_line(table.title), ""] if table.title else []
    for spans in upper:
        lines.append(_GAP.join(_pad(one_line(h), room(s, n), "^") for h, s, n in spans))
        lines.append(_GAP.join(("-" if h else " ") * room(s, n) for h, s, n in spans))
    lines += [line(last), "-" * room(0, count)]
    for (opens_group, _), row in zip(printed, zip(*body)):
        is_long = len(printed) > 8
        lines += [""] * (opens_group and is_long) + [line(row)]
    lines += [""] * bool(table.notes)
    for note in _note_lines(table):
        names_a_line = ", line " in note  # keep 'file, line n' whole, for editors and grep
        lines += [one_line(note)] if names_a_line else _NOTES.wrap(one_line(note))
    return "\n".join(text.rstrip() for text in lines) + "\n"


def _note_lines(table: Table) -> list[str]:
    return [f"{mark}{':' * (len(mark) > 1)} {text}".lstrip() for mark, text in table.notes]


def escape_markdown(text: str) -> str:
    text = re.sub(r"([\\`*\[\]|$~]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", one_line(text))
    text = re.sub(r"<(?![ =])", "&lt;", re.sub(r"&(?=#?\w+;)", "&amp;", text))
    return re.sub(r"^([#>]|[+-](?= ))", r"\\\1", text)


def markdown(table: Table, level: int = 3) -> str:
    from tabulate import tabulate

    def text(cell: Cell) -> str:
        escaped = escape_markdown(str(cell))
        return f"**{cell.text}**{escaped.removeprefix(cell.text)}" if cell.best else escaped

    grid = tabulate(
        [list(map(text, row)) for row in table.rows],
        [escape_markdown(": ".join(filter(None, column))) for column in table.columns],
        tablefmt="pipe",
        disable_numparse=True,
        colalign=["left" if table.is_text(i) else "right" for i in range(len(table.columns))]
        if table.rows
        else None,
    )
    title = f"{'#' * level} {escape_markdown(table.title)}" if table.title else ""
    notes = "\n".join(_bullet(escape_markdown(note)) for note in _note_lines(table))
    return "\n\n".join(filter(None, [title, grid, notes])) + "\n"


def _bullet(text: str) -> str:
    """Wrapped, unless a new line would then start a list or a heading of its own."""
    lines = _NOTES.wrap(f"- {text}")
    is_safe = not any(re.match(r" *([-+>#]|\d+[.)] |=+$)", line) for line in lines[1:])
    return "\n".join(lines) if is_safe else f"- {text}"


def as_csv(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    def field(value: Any) -> Any:
        if isinstance(value, list | dict):
            return json.dumps(value)
        # A spreadsheet would run such text as a formula.
        if isinstance(value, str) and re.match(r"[\t\r]|\s*[=+\-@]", value):
            return "'" + value
        return value

    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(field, row) for row in [headings, *rows])
    return out.getvalue()


def run_rows(runs: list[Record]) -> tuple[list[str], list[list[Any]]]:
    """One row for each run, with unrounded numbers."""
    problem = list(dict.fromkeys(key for run in runs for key in run["problem"]))
    own = ["method", "seed", "tol", "rule", "perturbation", "status", *MEASURES]
    metrics = list(dict.fromkeys(name for run in runs for name in run["metrics"]))
    last = ["message", "params", "host"]
    rows = [
        [*map(run["problem"].get, problem), *map(run.get, own),
         *map(run["metrics"].get, metrics), *map(run.get, last)]
        for run in runs
    ]  # fmt: skip
    return [*problem, *own, *metrics, *last], rows


def table_csv(table: Table) -> str:
    headings = [": ".join(filter(None, column)) for column in table.columns]
    return as_csv(headings, ([str(cell) for cell in row] for row in table.rows))
