"""Published cells beside measured ones, each with a verdict from one fixed rule."""

import statistics
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice, product
from pathlib import Path
from typing import Any

from vibench.config import reader as config
from vibench.config.plan import Experiment
from vibench.core.errors import canonical
from vibench.execution import environment, preflight
from vibench.execution.sweep import Resources, sweep
from vibench.files import shipped
from vibench.files.records import TIMES
from vibench.files.results import FORMAT, shown
from vibench.studies import published
from vibench.studies.published import Claim, Note, Paper, Published

Record = Any
DEFAULT = "default"
Cell = dict[str, Any]


def count_verdict(printed: float, measured: float | None) -> str:
    if measured is not None and abs(measured - printed) <= 0.25 * printed:
        return "matches"
    return "near" if measured is not None and printed / 2 <= measured <= 2 * printed else "differs"


def digit_verdict(printed: float, measured: float | None, half_unit: float) -> str:
    agrees = measured is not None and abs(measured - printed) <= half_unit * (1 + 1e-9)
    return "matches" if agrees else "differs"


@dataclass(frozen=True)
class Study:
    """One published table: its default reading first, then the alternatives."""

    paper: Paper
    readings: dict[str, Experiment]


def find(names: list[str]) -> list[Path]:
    """A name is a config, or the start of several shipped ones, such as `kou`."""
    tables = {n: p for n, p in shipped.configs().items() if "published" in config.read_tree(p)}
    found: list[Path] = []
    for name in names:
        by_paper = [p for n, p in tables.items() if canonical(n).startswith(canonical(name) + "_")]
        found += by_paper or [config.find(name)]
    return list(dict.fromkeys(found)) or list(tables.values())


def prepare(path: Path, quick: bool) -> Study:
    default = preflight.checked(config.load(path, quick=quick))
    labels = [method.label for method in default.methods]
    paper = published.read(default.tree, labels, list(default.problems[0].described))
    readings = {DEFAULT: default}
    for name, changes in paper.readings.items():
        other = config.load(path, changes, quick=quick)
        if quick and "problems" in changes:  # a reading's own grid must not undo --quick
            wanted = {problem.identity for problem in default.problems}
            problems = [p for p in other.problems if p.identity in wanted] or other.problems[:1]
            other = replace(other, problems=problems)
        readings[name] = preflight.checked(other)
    return Study(paper, readings)


def reproduce(studies: list[Study], resources: Resources, quick: bool, command: str) -> Record:
    plans = [
        [
            replace(spec, history=False, keep="solution" if study.paper.table.flows else "")
            for spec in experiment.runs()
        ]
        for study in studies
        for experiment in study.readings.values()
    ]
    everything = [e for study in studies for e in study.readings.values()]
    plugins = tuple(dict.fromkeys(path for e in everything for path in e.plugins))
    # One sweep for all tables, so that no worker waits for the last run of a table.
    specs = [spec for plan in plans for spec in plan]
    records = iter(sweep(replace(everything[0], plugins=plugins), specs, resources))
    batches = (list(islice(records, len(plan))) for plan in plans)
    report: Record = {"cells": [], "claims": [], "tables": [], "errors": []}
    for study in studies:
        runs = {name: next(batches) for name in study.readings}
        cells = _cells(study, runs)
        default = study.readings[DEFAULT]
        report["cells"] += cells
        report["claims"] += [_claim(default.name, claim, cells) for claim in study.paper.claims]
        report["errors"] += [r for own in runs.values() for r in own if r["status"] == "error"]
        table = study.paper.table
        report["tables"].append(
            {"table": default.name, "title": default.title, "source": table.source,
             "assumptions": table.assumptions, "seeds": len({r["seed"] for r in runs[DEFAULT]})}
        )  # fmt: skip
    tally = Counter(cell["verdict"] for cell in report["cells"])
    return {
        "format": FORMAT,
        "command": command,
        "quick": quick,
        "environment": environment.describe(everything[0].timing.blas_threads),
        "tally": {verdict: tally[verdict] for verdict in ("matches", "near", "differs")},
        **report,
    }


def _cells(study: Study, runs: dict[str, list[Record]]) -> list[Cell]:
    table, default = study.paper.table, study.readings[DEFAULT]
    labels = [method.label for method in default.methods]
    by_reading = {
        name: {
            (cell["row"], cell["column"]): cell
            for cell in (_link_cells(table, own[0]) if table.flows else _counts(table, labels, own))
        }
        for name, own in runs.items()
    }
    cells = []
    for position, cell in by_reading.pop(DEFAULT).items():
        if cell["verdict"] == "differs":
            facts = cell["keys"] | {"method": cell["method"], "metric": cell["metric"]}
            notes = (note for note in study.paper.notes if published.selects(note.where, facts))
            cell["note"] = str(next(notes, Note()))
        cell["readings"] = {
            name: {key: others[position][key] for key in ("measured", "verdict", "status")}
            for name, others in by_reading.items()
            if position in others
        }
        cells.append({"table": default.name} | cell)
    return cells


def _counts(table: Published, labels: list[str], runs: list[Record]) -> Iterator[Cell]:
    for row in table.rows:
        keys = dict(zip(table.keys, row))
        in_row = [run for run in runs if published.selects(keys, run["problem"] | run)]
        for (metric, label), printed in zip(product(table.metrics, labels), row[len(keys) :]):
            own = [run for run in in_row if run["method"] == label]
            if not own or (metric == "inner_iterations" and not printed):
                continue
            failures = [run["status"] for run in own if run["status"] != "converged"]
            measured = None if failures else statistics.median(run[metric] for run in own)
            yield {
                "row": ", ".join(f"{key}={shown(value)}" for key, value in keys.items()),
                "column": f"{label} {metric}",
                "published": printed,
                "measured": measured,
                "verdict": None if metric in TIMES else count_verdict(printed, measured),
                "note": "Times are shown, not judged." if metric in TIMES else "",
                "keys": keys,
                "method": label,
                "metric": metric,
                "status": failures[0] if failures else "converged",
            }


def _link_cells(table: Published, run: Record) -> Iterator[Cell]:
    solution = run["solution"] if run["status"] == "converged" else {}

    def cell(metric: str, texts: list[str], links: list[int], judged: bool = True) -> Cell:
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


def _claim(table: str, claim: Claim, cells: list[Cell]) -> Record:
    chosen = [c for c in cells if c["metric"] == claim.metric]
    chosen = [c for c in chosen if published.selects(claim.where, c["keys"])]
    rivals = {cell["row"]: cell for cell in chosen if cell["method"] == claim.than}
    pairs = [(c, rivals[c["row"]]) for c in chosen if c["method"] == claim.method]

    def evaluate(values: list[list[float | None]]) -> Record:
        """A method that failed loses to one that did not."""
        wins = [a is not None and (b is None or a < claim.ratio * b) for a, b in values]
        return {"holds": all(wins) if wins else None, "rows_holding": sum(wins), "rows": len(wins)}

    def under(reading: str) -> Record:
        """A reading that reruns one of the two is set against the default run of the other."""
        rerun = [pair for pair in pairs if any(reading in cell["readings"] for cell in pair)]
        return evaluate([[c["readings"].get(reading, c)["measured"] for c in p] for p in rerun])

    readings = dict.fromkeys(name for pair in pairs for cell in pair for name in cell["readings"])
    return {
        "table": table,
        "claim": claim.text,
        **evaluate([[cell["measured"] for cell in pair] for pair in pairs]),
        "published": evaluate([[cell["published"] for cell in pair] for pair in pairs]),
        "readings": {name: under(name) for name in readings},
    }
