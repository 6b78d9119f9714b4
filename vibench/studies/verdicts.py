"""The fixed rules by which cells, claims and whole tables are judged."""

import statistics
from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import Any

from vibench.files.records import TIMES, Record, value_of
from vibench.files.reproduction import (
    DEFAULT,
    JudgedClaim,
    Outcome,
    PublishedCell,
    Share,
    is_evidence,
    under,
)
from vibench.files.results import shown
from vibench.report.runs import solved
from vibench.studies import published
from vibench.studies.published import Claim, Published, Reading

_REPRODUCED, _PARTLY = 0.9, 0.5  # shares of cells that match
_TIME_TIE = 0.1  # two times this close do not differ


def count_verdict(printed: float, measured: float | None) -> str:
    if measured is not None and abs(measured - printed) <= 0.25 * printed:
        return "matches"
    return "near" if measured is not None and printed / 2 <= measured <= 2 * printed else "differs"


def digit_verdict(printed: float, measured: float | None, half_unit: float) -> str:
    agrees = measured is not None and abs(measured - printed) <= half_unit * (1 + 1e-9)
    return "matches" if agrees else "differs"


def count_cells(
    table: Published, labels: list[str], runs: list[Record], reading: Reading
) -> Iterator[PublishedCell]:
    def facts(run: Record) -> dict[str, Any]:
        names = reading.same_as or {}
        return {
            k: names.get(v, v) if isinstance(v, str) else v
            for k, v in (dict(run) | run["problem"]).items()
        }

    described = [(run, facts(run)) for run in runs]
    for row in table.rows:
        keys = dict(zip(table.keys, row))
        in_row = [run for run, about in described if published.selects(keys, about)]
        for (metric, label), printed in zip(product(table.metrics, labels), row[len(keys) :]):
            own = [run for run in in_row if run["method"] == label]
            if not own or (metric == "inner_iterations" and not printed):
                continue
            failures = [run["status"] for run in own if not solved(run)]
            values = [value for run in own if (value := value_of(run, metric)) is not None]
            measured = statistics.median(values) if values and not failures else None
            yield {
                "row": ", ".join(f"{key}={shown(value)}" for key, value in keys.items()),
                "column": f"{label} {metric}",
                "published": printed,
                "measured": measured,
                "verdict": None if metric in TIMES else count_verdict(printed, measured),
                "note": "Times are judged only as orderings, in the claims."
                if metric in TIMES
                else "",
                "keys": keys,
                "method": label,
                "metric": metric,
                "status": failures[0] if failures else own[0]["status"],
            }


def link_cells(table: Published, run: Record) -> Iterator[PublishedCell]:
    solution = (run.get("solution") if solved(run) else None) or {}

    def cell(metric: str, texts: list[str], links: list[int], judged: bool = True) -> PublishedCell:
        """A sum over links; a negative number subtracts that link."""
        found = solution.get("link_flows" if metric == "flow" else "tolls", [])
        sign = 1 if metric == "flow" else table.toll_sign
        terms = [(abs(link) - 1, 1 if link > 0 else -1) for link in links]
        printed = round(sum(s * float(texts[i]) for i, s in terms), 10)
        is_there = len(found) == len(texts)
        measured = sign * sum(s * found[i] for i, s in terms) + 0.0 if is_there else None
        digits = [_decimals(texts[i], texts) for i, _ in terms]
        half_unit = sum(0.5 * 10.0**-count for count in digits)
        name = " ".join(f"{'+' if s > 0 else '-'} {i + 1}" for i, s in terms).removeprefix("+ ")
        return {
            "row": f"link {name}",
            "column": metric,
            "published": printed,
            "measured": measured,
            "verdict": digit_verdict(printed, measured, half_unit) if judged else None,
            "note": "" if judged else "Not unique: judged by its sums along paths.",
            "keys": {"link": name},
            "method": run["method"],
            "metric": metric,
            "status": run["status"],
            "decimals": max(digits),
        }

    not_unique = {abs(link) for links in table.toll_sums for link in links}
    for link in range(1, len(table.flows) + 1):
        yield cell("flow", table.flows, [link])
        if link <= len(table.tolls):
            yield cell("toll", table.tolls, [link], judged=link not in not_unique)
    for links in table.toll_sums:
        yield cell("toll", table.tolls, links)


def _decimals(text: str, column: list[str]) -> int:
    """A bare 0 or 40 has the digits that are usual in its column."""
    counts = [len(entry.partition(".")[2]) for entry in ([text] if "." in text else column)]
    return statistics.mode([count for count in counts if count] or [0])


def claim_verdict(table: str, claim: Claim, cells: list[PublishedCell]) -> JudgedClaim:
    chosen = [c for c in cells if c["metric"] == claim.metric]
    chosen = [c for c in chosen if published.selects(claim.where, c["keys"])]
    rivals = {cell["row"]: cell for cell in chosen if cell["method"] == claim.than}
    pairs = [(c, rivals[c["row"]]) for c in chosen if c["method"] == claim.method]

    def evaluate(values: list[list[float | None]], margin: float) -> Outcome:
        """A method that failed loses to one that did not."""
        wins = ties = 0
        for a, b in values:
            if a is not None and b is not None and abs(a - claim.ratio * b) <= margin * b:
                ties += 1
            elif a is not None and (b is None or a < claim.ratio * b):
                wins += 1
        holds = wins == len(values) if values else None
        return {"holds": holds, "rows_holding": wins, "rows_tied": ties, "rows": len(values)}

    def measured(reading: str) -> Outcome:
        """A reading that reruns one of the two is set against the default run of the other."""
        rerun = [p for p in pairs if reading == DEFAULT or any(reading in c["readings"] for c in p)]
        values = [[under(cell, reading)["measured"] for cell in pair] for pair in rerun]
        return evaluate(values, _TIME_TIE * (claim.metric in TIMES))

    readings = dict.fromkeys(name for pair in pairs for cell in pair for name in cell["readings"])
    return {
        "table": table,
        "claim": claim.text,
        **measured(DEFAULT),
        "published": evaluate([[cell["published"] for cell in pair] for pair in pairs], 0.0),
        "readings": {name: measured(name) for name in readings},
    }


def share(cells: list[PublishedCell], name: str, reading: Reading) -> Share:
    tally = Counter(under(cell, name)["verdict"] for cell in cells if is_evidence(cell, name))
    rerun = {cell["row"] for cell in cells if name == DEFAULT or name in cell["readings"]}
    return {
        "text": reading.text,
        "fitted": reading.fitted,
        "whole": rerun == {cell["row"] for cell in cells},
        "matches": tally["matches"],
        "near": tally["near"],
        "differs": tally["differs"],
    }


def table_verdict(shares: dict[str, Share]) -> tuple[str, str]:
    """The verdict, and the reading that earns it. Only a reading of the whole table can."""

    def fraction(name: str) -> float:
        found = shares[name]
        return found["matches"] / (found["matches"] + found["near"] + found["differs"] or 1)

    best = max((name for name in shares if shares[name]["whole"]), key=fraction)
    if fraction(DEFAULT) >= _REPRODUCED:
        return "under a reading" if shares[DEFAULT]["text"] else "as printed", DEFAULT
    if fraction(best) >= _REPRODUCED:
        return "under a reading", best
    return "partly" if fraction(best) >= _PARTLY else "not reproduced", best
