"""One published table in its paper's layout, with published beside measured."""

from itertools import zip_longest

from vibench.files.records import TIMES
from vibench.files.reproduction import DEFAULT, PublishedCell, TableVerdict, under
from vibench.files.results import shown
from vibench.report import citations
from vibench.report import runs as r
from vibench.report.reproduction.summary import TONES, fraction, sentence
from vibench.report.tables.layout import nested
from vibench.report.tables.table import Cell, Table, simple

_MARKS = {"near": "~", "differs": "!"}
_WIDTH = 100  # characters for the columns of numbers; a wider table is split


def tables(about: TableVerdict, everything: list[PublishedCell]) -> list[Table]:
    cells = [cell for cell in everything if cell["table"] == about["table"]]
    if not cells:
        return []
    made = [_links(cells, about["reading"])] if about["kind"] == "flows" else _counts(about, cells)
    made[0].title = f"{about['table']}: {about['title']}"
    made[-1].notes = [("", note) for note in _notes(about, cells)]
    return made


def _number(cell: PublishedCell, value: float) -> str:
    if "decimals" in cell:
        return (
            f"{round(value, cell['decimals']) + 0.0:.{cell['decimals']}f}"
            if round(value, cell["decimals"])
            else "0"
        )
    if cell["metric"] in TIMES:
        return f"{value:.2g}" if value < 10 else f"{value:.0f}"
    return f"{value:.0f}" if value >= 1 else f"{value:.2e}".replace("e-0", "e-")


def _pair(cell: PublishedCell, reading: str) -> Cell:
    ours = under(cell, reading)
    measured = ours["status"] if ours["measured"] is None else _number(cell, ours["measured"])
    text, verdict = f"{_number(cell, cell['published'])} / {measured}", ours["verdict"] or ""
    tone = "" if text == "0 / 0" else TONES.get(verdict, "")
    return Cell(text, mark=_MARKS.get(verdict, ""), tone=tone)


def _counts(about: TableVerdict, cells: list[PublishedCell]) -> list[Table]:
    keys, layout = [*cells[0]["keys"], "metric", "method"], about["layout"]
    down = [key for key in layout["rows"] if key in keys]
    across = [key for key in layout["across"] if key in keys and key not in down]
    down += [key for key in cells[0]["keys"] if key not in down + across]
    across += [key for key in ("metric", "method") if key not in down + across]
    if len({cell["metric"] for cell in cells}) == 1 and len(across) > 1 and "metric" in across:
        across.remove("metric")

    def label(cell: PublishedCell, key: str) -> str:
        if key in ("metric", "method"):
            return r.heading(cell["metric"]) if key == "metric" else cell["method"]
        return f"{key} = " * (key in across) + shown(cell["keys"][key])

    grid = {
        (tuple(label(cell, key) for key in down), tuple(label(cell, key) for key in across)): _pair(
            cell, about["reading"]
        )
        for cell in cells
    }
    rows, columns = (nested([position[side] for position in grid]) for side in (0, 1))
    widths = {
        c: 4 + max(len(str(cell)) for (_, at), cell in grid.items() if at == c) for c in columns
    }
    return [
        Table(
            "",
            [*((key,) for key in down), *panel],
            [[*map(Cell, row), *(grid.get((row, c), Cell()) for c in panel)] for row in rows],
            len(down),
        )
        for panel in _panels(widths)
    ]


def _panels(widths: dict[tuple[str, ...], int]) -> list[list[tuple[str, ...]]]:
    """Whole groups of columns, as many as fit."""
    panels: list[list[tuple[str, ...]]] = [[]]
    for first in dict.fromkeys(column[:1] for column in widths):
        group = [column for column in widths if column[:1] == first]
        room = [max(widths[c], len(": ".join(c)) + 3) for c in (*panels[-1], *group)]
        if panels[-1] and sum(room) > _WIDTH:
            panels.append([])
        panels[-1] += group
    return panels


def _links(cells: list[PublishedCell], reading: str) -> Table:
    """In two halves, side by side."""
    links: dict[str, list[Cell]] = {}
    for cell in cells:
        row = links.setdefault(
            cell["row"], [Cell(cell["keys"]["link"].replace(" ", "")), Cell(), Cell()]
        )
        row[1 + (cell["metric"] == "toll")] = _pair(cell, reading)
    rows = list(links.values())
    half = (len(rows) + 1) // 2
    pairs = zip_longest(rows[:half], rows[half:], fillvalue=[Cell()] * 3)
    return simple("", ["Link", "Flow", "Toll"] * 2, [a + b for a, b in pairs], stubs=0)


def _notes(about: TableVerdict, cells: list[PublishedCell]) -> list[str]:
    notes = [
        f"Published / measured. Reading: {sentence(about, about['reading'])}. ~ is near; ! differs."
    ]
    notes += [f"Measured: the median over {about['seeds']} seeds."] * (about["seeds"] > 1)
    if any(cell["metric"] == "toll" and not cell["verdict"] for cell in cells):
        notes.append("Tolls that are not unique are judged by their sums along paths.")
    notes += [f"Assumed: {assumption}" for assumption in about["assumptions"]]
    if len(about["shares"]) > 1:
        for name, share in about["shares"].items():
            part = "" if share["whole"] else ", rerun on some rows only"
            start = "The config as it stands" if name == DEFAULT else sentence(about, name)
            notes.append(f"{start}{part}: {fraction(share)} match.")
        notes.append(f"Readings tried in all: {about['tried']}.")
    notes += dict.fromkeys(cell["note"] for cell in cells if cell["verdict"] == "differs")
    return notes + [f"Source: {citations.cite(about['source'])}"] * bool(about["source"])
