"""What `vibench reproduce --format json` holds. docs/reports.md describes the keys."""

from typing import Any, TypedDict

from vibench.files.records import Record

DEFAULT = "default"
VERDICTS = ("matches", "near", "differs")


class Measured(TypedDict, total=False):
    measured: float | None
    verdict: str | None
    status: str


class PublishedCell(Measured, total=False):
    table: str
    row: str
    column: str
    keys: dict[str, Any]
    method: str
    metric: str
    published: float
    decimals: int  # of a flow or toll
    note: str
    readings: dict[str, Measured]


class Outcome(TypedDict):
    holds: bool | None
    rows_holding: int
    rows_tied: int
    rows: int


class JudgedClaim(Outcome):
    table: str
    claim: str
    published: Outcome
    readings: dict[str, Outcome]


class Share(TypedDict):
    """How a table fares under one reading. Cells that are zero in both are left out."""

    text: str
    fitted: bool
    whole: bool  # whether it was run on every row
    matches: int
    near: int
    differs: int


class TableVerdict(TypedDict):
    table: str
    title: str
    source: str
    assumptions: list[str]
    seeds: int
    kind: str  # counts or flows
    layout: dict[str, list[str]]
    verdict: str
    reading: str
    shares: dict[str, Share]
    tried: int


class Bound(TypedDict):
    """A theorem as an experiment."""

    name: str
    title: str
    setting: str
    quantity: str
    iterations: list[int]
    measured: list[float]
    bound: list[float]
    holds: bool


class Report(TypedDict):
    format: int
    command: str
    quick: bool
    environment: dict[str, Any]
    tally: dict[str, int]
    tallies: dict[str, dict[str, int]]
    cells: list[PublishedCell]
    claims: list[JudgedClaim]
    tables: list[TableVerdict]
    theorems: list[Bound]
    errors: list[Record]


def under(cell: PublishedCell, reading: str) -> Measured:
    """A reading leaves the cells that it does not rerun as they are."""
    return cell["readings"].get(reading, cell)


def is_evidence(cell: PublishedCell, reading: str) -> bool:
    """Most links carry no flow and no toll, and agreeing on that shows little."""
    verdict = under(cell, reading)["verdict"]
    return bool(verdict) and not (cell["published"] == 0 and verdict == "matches")
