"""The reproduction report: published beside measured."""

from collections import Counter
from operator import itemgetter
from typing import Any

from vibench.files.records import TIMES
from vibench.files.results import dumps, shown
from vibench.report import citations, document
from vibench.report import runs as r
from vibench.report.formats import plain
from vibench.report.tables.table import Cell, Table, simple

Record = Any
TITLE = "Published tables beside our runs"
PREFACE = (
    "These figures come from our reading of each paper's text, not from its authors' code. A "
    "count matches within 25% of the published one, is near within a factor of 2, and otherwise "
    "differs. Flows and tolls must agree to the printed digit. Published times are shown, not "
    "judged. Verdicts are for the default reading; other readings stand beside it."
)
_VERDICTS = ("matches", "near", "differs")


def render(report: Record, form: str) -> str:
    if form == "json":
        return dumps(report)
    if form == "csv":
        fields = ["table", "row", "column", "published", "measured", "verdict", "note"]
        return plain.as_csv(fields, ([cell[f] for f in fields] for cell in report["cells"]))
    by_table = r.group(report["cells"], itemgetter("table"))
    details = [_detail(table, by_table.get(table["table"], [])) for table in report["tables"]]
    overview = [
        _tally(report, by_table),
        *([_claims(report["claims"])] if report["claims"] else []),
    ]
    # On a terminal, what comes last stays in view.
    tables = details + overview if form == "terminal" else overview + details
    return document.render_page(report | {"title": TITLE}, tables, form, PREFACE)


def _counts(verdicts: list[str | None]) -> list[Cell]:
    tally = Counter(verdicts)
    return [Cell(str(tally[verdict]), value=tally[verdict]) for verdict in _VERDICTS]


def _tally(report: Record, by_table: dict[str, list[Record]]) -> Table:
    rows = []
    for name, cells in by_table.items():
        rows.append([name, "default", *_counts([cell["verdict"] for cell in cells])])
        for reading in _readings(cells):
            rerun = [cell["readings"][reading] for cell in cells if reading in cell["readings"]]
            rows.append([name, reading, *_counts([cell["verdict"] for cell in rerun])])
    rows.append(["all", "default", *_counts([cell["verdict"] for cell in report["cells"]])])
    table = simple("Tally", ["Table", "Reading", *map(str.capitalize, _VERDICTS)], rows, stubs=2)
    table.notes.append(("", "Another reading is counted on the cells that it reruns."))
    if report["quick"]:
        table.notes.append(("", "--quick leaves out the larger rows."))
    return table


def _claims(claims: list[Record]) -> Table:
    def outcome(found: Record) -> str:
        if found["holds"] is None:
            return "not run"
        word = "holds" if found["holds"] else "does not hold"
        return f"{word} ({found['rows_holding']} of {found['rows']})"

    rows = [
        [
            claim["table"], claim["claim"], outcome(claim["published"]), outcome(claim),
            "; ".join(f"{name}: {outcome(found)}" for name, found in claim["readings"].items()),
        ]
        for claim in claims
    ]  # fmt: skip
    headings = ["Table", "Claim", "As published", "In our runs", "Under other readings"]
    table = simple("The papers' claims", headings, rows)
    table.prose = (1, 2, 3, 4)
    table.notes.append(("", "A claim holds if it does so in every row that it is about."))
    return table


def _readings(cells: list[Record]) -> list[str]:
    return list(dict.fromkeys(name for cell in cells for name in cell["readings"]))


def _number(cell: Record, value: Any, status: str = "") -> Cell:
    if value is None:
        return Cell(status, status=status)
    if "decimals" in cell:
        return Cell(f"{round(value, cell['decimals']) + 0.0:.{cell['decimals']}f}", value=value)
    return Cell(f"{value:.3f}" if cell["metric"] in TIMES else shown(float(value)), value=value)


def _detail(about: Record, cells: list[Record]) -> Table:
    is_network = any("decimals" in cell for cell in cells)
    stubs = [*(cells[0]["keys"] if cells else ["row"]), *([] if is_network else ["method"])]
    remarks = dict.fromkeys(cell["note"] for cell in cells if cell["verdict"] == "differs")
    marks = {note: f"[{number}]" for number, note in enumerate(remarks, 1)}
    grid: dict[tuple[str, ...], dict[tuple[str, str], Cell]] = {}
    for cell in cells:
        name = (*map(shown, cell["keys"].values()), cell["method"])[: len(stubs)]
        row, group = grid.setdefault(name, {}), r.heading(cell["metric"])
        row[group, "published"] = _number(cell, cell["published"])
        row[group, "measured"] = _number(cell, cell["measured"], cell["status"])
        if cell["metric"] in TIMES:
            continue
        verdict = cell["verdict"] or "see sums"
        row[group, "verdict"] = Cell(f"{verdict} {marks.get(cell['note'], '')}".rstrip())
        for reading, other in cell["readings"].items():
            row[group, reading] = _number(cell, other["measured"], other["status"])
            row[group, reading].detail = other["verdict"] or ""
    groups = list(dict.fromkeys(r.heading(cell["metric"]) for cell in cells))
    columns = sorted(
        dict.fromkeys(column for row in grid.values() for column in row),
        key=lambda column: groups.index(column[0]),
    )
    rows = [
        [*map(Cell, name), *(row.get(c, Cell()) for c in columns)] for name, row in grid.items()
    ]
    notes = [("", f"Source: {citations.cite(about['source'])}")] if about["source"] else []
    if about["seeds"] > 1:
        notes.append(("", f"Measured: the median over {about['seeds']} seeds."))
    notes += [("", f"Assumed: {assumption}") for assumption in about["assumptions"]]
    notes += [("", f"{mark} {note}") for note, mark in marks.items()]
    prose = [len(stubs) + i for i, column in enumerate(columns) if column[1] == "verdict"]
    headings: list[tuple[str, ...]] = [*((stub,) for stub in stubs), *columns]
    return Table(f"{about['table']}: {about['title']}", headings, rows, len(stubs), notes, prose)
