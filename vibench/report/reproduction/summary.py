"""The first screen of the reproduction report."""

from collections import Counter

from vibench.files.reproduction import DEFAULT, Outcome, Report, Share, TableVerdict
from vibench.report.tables.table import Cell, Table, simple

TONES = {
    "as printed": "good", "under a reading": "good", "partly": "fair", "not reproduced": "poor",
    "matches": "good", "near": "fair", "differs": "poor",
    "holds": "good", "tie": "fair", "mixed": "fair", "fails": "poor",
}  # fmt: skip
_RULES = (
    "These figures come from our reading of each paper, not from its authors' code. A count "
    "matches within 25% of the published one, and is near within a factor of 2. A flow or toll "
    "must agree to the printed digit, and one that is zero in both is left out. A table is "
    "reproduced if 90% of its cells match under one reading of the whole table, and partly if "
    "half do."
)


def finding(report: Report) -> str:
    count = Counter(table["verdict"] for table in report["tables"])
    if not count:
        return "The theorems as experiments."
    return (
        f"Tables reproduced: {count['as printed']} as printed, {count['under a reading']} under a "
        f"stated reading, {count['partly']} partly, and {count['not reproduced']} not."
    )


def tables(report: Report) -> list[Table]:
    parts = {_verdicts: report["tables"], _claims: report["claims"], _theorems: report["theorems"]}
    return [make(report) for make, content in parts.items() if content]


def fraction(share: Share) -> str:
    return f"{share['matches']} of {share['matches'] + share['near'] + share['differs']}"


def sentence(about: TableVerdict, name: str) -> str:
    share = about["shares"][name]
    text = share["text"] or ("As printed" if name == DEFAULT else name)
    return text + " (fitted)" * share["fitted"]


def _verdicts(report: Report) -> Table:
    rows = [
        [
            about["table"],
            Cell(about["verdict"], tone=TONES[about["verdict"]]),
            sentence(about, about["reading"]),
            fraction(about["shares"][about["reading"]]),
            fraction(about["shares"][DEFAULT]),
        ]
        for about in report["tables"]
    ]
    table = simple(
        "Verdicts", ["Table", "Verdict", "Reading", "Match", "Without it"], rows, stubs=1
    )
    table.prose = (1, 2)
    notes = [_RULES, "A fitted reading was chosen because it fits, so it is weaker evidence."]
    notes += [
        f"{name} without any further reading: {n['matches']} match, {n['near']} are near and "
        f"{n['differs']} differ."
        for name, n in zip(("Counts and errors", "Flows and tolls"), report["tallies"].values())
        if any(n.values())
    ]
    if report["quick"]:
        notes.append(
            "--quick leaves out the larger rows, so a verdict may differ from the full one."
        )
    table.notes = [("", note) for note in notes]
    return table


def _outcome(found: Outcome | None) -> Cell:
    if not found or found["holds"] is None:
        return Cell()
    wins, ties = found["rows_holding"], found["rows_tied"]
    losses = found["rows"] - wins - ties
    word = "holds" if found["holds"] else "mixed" if wins else "fails" if losses else "tie"
    return Cell(word, f"{wins}-{ties}-{losses}", tone=TONES[word])


def _claims(report: Report) -> Table:
    reading = {about["table"]: about["reading"] for about in report["tables"]}
    rows = [
        [
            claim["table"],
            claim["claim"],
            _outcome(claim["published"]),
            _outcome(claim) if claim["rows"] else Cell("not run"),
            _outcome(claim["readings"].get(reading[claim["table"]])),
        ]
        for claim in report["claims"]
    ]
    table = simple(
        "The papers' claims", ["Table", "Claim", "Printed", "Ours", "With the reading"], rows
    )
    table.prose = (1, 2, 3, 4)
    table.notes.append(
        ("", "In parentheses: rows won, tied and lost. A claim holds if it wins every row. CPU "
             "times are compared within this one run, and tie within 10%.")
    )  # fmt: skip
    return table


def _theorems(report: Report) -> Table:
    rows = [
        [
            bound["title"],
            Cell(word := "holds" if bound["holds"] else "fails", tone=TONES[word]),
            f"{max(a / b for a, b in zip(bound['measured'], bound['bound'])):.2g}",
        ]
        for bound in report["theorems"]
    ]
    table = simple("The theorems", ["Theorem", "Bound", "Largest error / bound"], rows, stubs=1)
    table.notes = [("", bound["setting"]) for bound in report["theorems"]]
    table.notes.append(("", "--plots DIR draws each, and so does --format html."))
    return table
