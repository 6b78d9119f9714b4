"""Published tables, run under each of their readings and judged."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from vibench.config import reader as config
from vibench.config.plan import Experiment
from vibench.core.errors import canonical
from vibench.execution import environment, preflight
from vibench.execution.sweep import Resources, sweep
from vibench.files import shipped
from vibench.files.records import AXES, MEASURES, Record
from vibench.files.reproduction import (
    DEFAULT,
    VERDICTS,
    PublishedCell,
    Report,
    TableVerdict,
    is_evidence,
)
from vibench.files.results import FORMAT
from vibench.studies import published, verdicts
from vibench.studies.published import Note, Paper, Reading
from vibench.studies.theorems import THEOREMS


@dataclass(frozen=True)
class Study:
    """One published table: its default reading first, then the alternatives."""

    paper: Paper
    readings: dict[str, Experiment]


def find(names: list[str]) -> tuple[list[Path], list[str]]:
    """Tables and theorems. A name is a config, `theorems`, or a paper such as `kou`."""
    tables = {n: p for n, p in shipped.configs().items() if "published" in config.read_tree(p)}
    if not names:
        return list(tables.values()), list(THEOREMS)
    paths, theorems = [], []
    for name in map(canonical, names):
        own = [
            n for n in THEOREMS if name == "theorems" or f"{canonical(n)}_".startswith(f"{name}_")
        ]
        by_paper = [path for n, path in tables.items() if canonical(n).startswith(f"{name}_")]
        given = next(typed for typed in names if canonical(typed) == name)
        paths += by_paper if by_paper or own else [config.find(given)]
        theorems += own
    return list(dict.fromkeys(paths)), list(dict.fromkeys(theorems))


def prepare(path: Path, quick: bool) -> Study:
    default = preflight.checked(config.load(path, quick=quick))
    labels = [method.label for method in default.methods]
    metrics = [
        *MEASURES,
        *(preflight.metric_names(default.problems) or default.table.columns or ()),
    ]
    paper = published.read(default.tree, labels, [*default.problems[0].described, *AXES], metrics)
    readings = {DEFAULT: default}
    for name, reading in paper.readings.items():
        other = config.load(path, reading.changes, quick=quick)
        # A reading's own grid must not undo --quick.
        if quick and "problems" in reading.changes and not reading.same_as:
            wanted = {problem.identity for problem in default.problems}
            problems = [p for p in other.problems if p.identity in wanted] or other.problems[:1]
            other = replace(other, problems=problems)
        readings[name] = preflight.checked(other)
    return Study(paper, readings)


def reproduce(
    studies: list[Study], theorems: list[str], resources: Resources, quick: bool, command: str
) -> Report:
    batches = iter(_run(studies, resources))
    report: Report = {
        "format": FORMAT, "command": command, "quick": quick,
        "environment": environment.describe(1),
        "tally": {}, "tallies": {}, "cells": [], "claims": [], "tables": [], "errors": [],
        "theorems": [THEOREMS[name]() for name in theorems],
    }  # fmt: skip
    for study in studies:
        runs = {name: next(batches) for name in study.readings}
        cells, name = _cells(study, runs), study.readings[DEFAULT].name
        report["cells"] += cells
        report["claims"] += [verdicts.claim_verdict(name, c, cells) for c in study.paper.claims]
        report["errors"] += [r for own in runs.values() for r in own if r["status"] == "error"]
        report["tables"].append(_table(study, cells, len({r["seed"] for r in runs[DEFAULT]})))
    report["tally"] = _tally(report["cells"])
    evidence = [cell for cell in report["cells"] if is_evidence(cell, DEFAULT)]
    report["tallies"] = {
        "counts": _tally([cell for cell in evidence if "decimals" not in cell]),
        "flows": _tally([cell for cell in evidence if "decimals" in cell]),
    }
    return report


def _run(studies: list[Study], resources: Resources) -> list[list[Record]]:
    """One sweep for all tables, so that no worker waits for the last run of a table."""
    plans = [
        [
            replace(spec, history=False, keep="solution" if study.paper.table.flows else "")
            for spec in experiment.runs()
        ]
        for study in studies
        for experiment in study.readings.values()
    ]
    everything = [e for study in studies for e in study.readings.values()]
    if not everything:
        return []
    plugins = tuple(dict.fromkeys(path for e in everything for path in e.plugins))
    specs = [spec for plan in plans for spec in plan]
    timing = max((e.timing for e in everything), key=lambda timing: timing.repeats)
    records = iter(sweep(replace(everything[0], plugins=plugins, timing=timing), specs, resources))
    return [list(islice(records, len(plan))) for plan in plans]


def _tally(cells: list[PublishedCell]) -> dict[str, int]:
    tally = Counter(cell["verdict"] for cell in cells)
    return {verdict: tally[verdict] for verdict in VERDICTS}


def _readings(paper: Paper) -> dict[str, Reading]:
    return {DEFAULT: Reading(paper.table.reading)} | paper.readings


def _table(study: Study, cells: list[PublishedCell], seeds: int) -> TableVerdict:
    table, default = study.paper.table, study.readings[DEFAULT]
    shares = {n: verdicts.share(cells, n, reading) for n, reading in _readings(study.paper).items()}
    verdict, reading = verdicts.table_verdict(shares)
    return {
        "table": default.name,
        "title": default.title,
        "source": table.source,
        "assumptions": table.assumptions,
        "seeds": seeds,
        "kind": "flows" if table.flows else "counts",
        "layout": {"rows": default.table.rows or [], "across": default.table.across or []},
        "verdict": verdict,
        "reading": reading,
        "shares": shares,
        "tried": max(table.tried, len(shares)),
    }


def _cells(study: Study, runs: dict[str, list[Record]]) -> list[PublishedCell]:
    table, default = study.paper.table, study.readings[DEFAULT]
    labels = [method.label for method in default.methods]

    def measured(name: str, reading: Reading) -> dict[tuple[str, str], PublishedCell]:
        if table.flows:
            found = verdicts.link_cells(table, runs[name][0])
        else:
            found = verdicts.count_cells(table, labels, runs[name], reading)
        return {(cell["row"], cell["column"]): cell for cell in found}

    by_reading = {name: measured(name, reading) for name, reading in _readings(study.paper).items()}
    cells = by_reading.pop(DEFAULT)
    for position, cell in cells.items():
        if cell["verdict"] == "differs":
            facts = cell["keys"] | {"method": cell["method"], "metric": cell["metric"]}
            notes = (note for note in study.paper.notes if published.selects(note.where, facts))
            cell["note"] = str(next(notes, Note()))
        cell["table"] = default.name
        cell["readings"] = {
            name: {
                "measured": other["measured"],
                "verdict": other["verdict"],
                "status": other["status"],
            }
            for name, others in by_reading.items()
            if (other := others.get(position))
        }
    return list(cells.values())
