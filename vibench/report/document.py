"""All the tables of some results, and those tables in a chosen format."""

import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from vibench.files import results as files
from vibench.files.results import Results
from vibench.report import runs as r
from vibench.report.figures import plots
from vibench.report.formats import latex, plain
from vibench.report.tables import comparisons, layout
from vibench.report.tables.table import Table

_PANELS_IN_A_PAGE = 24


def tables(results: Results, choice: Mapping[str, Any]) -> list[Table]:
    runs = results["runs"]
    made = [layout.results_table(runs, str(results.get("title") or ""), choice)]
    if choice.get("baseline"):
        made.append(comparisons.ratio_table(runs, choice["baseline"], choice.get("columns")))
    if choice.get("ranking"):
        made.append(comparisons.ranking_table(runs, choice.get("columns")))
    return made


def render_tables(made: list[Table], form: str) -> str:
    if form == "csv":
        return "\n".join(map(plain.table_csv, made))
    writers = {"terminal": plain.terminal, "markdown": plain.markdown, "latex": latex.latex}
    return "\n".join(writers[form](table) for table in made)


def render_page(about: Mapping[str, Any], made: list[Table], form: str, preface: str) -> str:
    """Tables under one title, with the command and machine that `about` records."""
    if form == "html":
        from vibench.report.formats import html

        return html.page(about, made, preface=preface)
    if form in ("latex", "csv") or not preface:
        return render_tables(made, form)
    found = about["environment"]
    origin = (
        f"Made by `{about['command']}` with vibench {found['vibench']}, NumPy {found['numpy']} "
        f"and SciPy {found['scipy']}, on {found['cpu']} with {found['cores']} cores."
    )
    title = f"# {about['title']}" if form == "markdown" else about["title"]
    opening = [textwrap.fill(text, 100) for text in (title, preface, origin)]
    return "\n\n".join([*opening, render_tables(made, form)])


def render(
    results: Results, choice: Mapping[str, Any], form: str, leading: Sequence[Table] = ()
) -> str:
    if form == "json":
        return files.dumps(results)
    if form == "csv":
        return plain.runs_csv(results["runs"])
    if form != "html":
        return render_tables([*leading, *tables(results, choice)], form)
    from vibench.report.figures import drawing
    from vibench.report.formats import html

    *others, ranking = tables(results, {**choice, "ranking": True})
    methods = r.methods(results["runs"])
    figures = [
        (plot.caption, drawing.inline_svg(plot, methods))
        for plot in plots.plots_of(results["runs"], _PANELS_IN_A_PAGE)
    ]
    return html.page(results, [*leading, ranking, *others], figures)


def save_plots(results: Results, folder: Path) -> int:
    from vibench.report.figures import drawing

    made = plots.plots_of(results["runs"])
    drawing.save(made, r.methods(results["runs"]), folder)
    return len(made)
