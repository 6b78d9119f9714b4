"""A table, before it is written in any format."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby


@dataclass
class Cell:
    """`detail` follows the text in parentheses; `mark` refers to a note; `value` sorts the cell."""

    text: str = ""
    detail: str = ""
    mark: str = ""
    value: float | None = None
    best: bool = False
    status: str = ""  # of a cell whose runs all failed
    tone: str = ""  # good, fair or poor: its colour on a page

    def __str__(self) -> str:
        return self.text + (f" ({self.detail})" if self.detail else "") + self.mark


@dataclass
class Table:
    """Each column has one heading for each header row. The first `stubs` columns name the rows."""

    title: str
    columns: list[tuple[str, ...]]
    rows: list[list[Cell]]
    stubs: int = 1
    notes: list[tuple[str, str]] = field(default_factory=list)  # (mark, text)
    prose: Sequence[int] = ()  # further columns of text, which align left

    def __post_init__(self) -> None:
        self.depth = max(map(len, self.columns))
        self.columns = [("",) * (self.depth - len(column)) + column for column in self.columns]

    def is_text(self, column: int) -> bool:
        return column < self.stubs or column in self.prose

    def spans(self, level: int) -> Iterator[tuple[str, int, int]]:
        """(heading, first column, width) for one header row."""
        start = 0
        for _, group in groupby(self.columns, key=lambda column: column[: level + 1]):
            width = len(list(group))
            yield self.columns[start][level], start, width
            start += width

    def printed_rows(self) -> Iterator[tuple[bool, list[Cell]]]:
        """Rows without the names repeated from the row above, and whether each opens a group."""
        above: list[Cell] = []
        grouped = self.stubs > 1 and len({row[0].text for row in self.rows}) < len(self.rows)
        for row in self.rows:
            same = 0
            while above and same < self.stubs - 1 and row[same].text == above[same].text:
                same += 1
            yield grouped and bool(above) and not same, [Cell()] * same + row[same:]
            above = row


def simple(
    title: str, headings: Sequence[str], rows: Sequence[Sequence[object]], stubs: int = 1
) -> Table:
    """A table with one header row, from cells or anything that prints."""
    cells = [[c if isinstance(c, Cell) else Cell(str(c)) for c in row] for row in rows]
    return Table(title, [(heading,) for heading in headings], cells, stubs)
