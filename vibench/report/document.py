"""All the tables of some results, and those tables in a chosen format."""

import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vibench.files import results as files
from vibench.files.records import Document, Layout
from vibench.report import runs as r
from vibench.report.figures import plots
from vibench.report.formats import plain, render_tables
from vibench.report.tables import comparisons, layout, merge
from vibench.report.tables.table import Table

if TYPE_CHECKING:
    from vibench.report.figures.drawing import Figures

_PANELS_IN_A_PAGE = 24


def tables(results: Document, choice: Layout) -> list[Table]:
    runs = results["runs"]
    made = [layout.results_table(runs, str(results.get("title") or ""), choice)]
    if baseline := choice.get("baseline"):
        made.append(comparisons.ratio_table(runs, baseline, choice.get("columns")))
    if choice.get("ranking"):
        made.append(comparisons.ranking_table(runs, choice.get("columns")))
    return made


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
    title, preface, origin = (textwrap.fill(text, 100) for text in (title, preface, origin))
    return "\n\n".join([title, preface, render_tables(made, form).rstrip(), origin]) + "\n"


def render(results: Document, choice: Layout, form: str, leading: Sequence[Table] = ()) -> str:
    if form == "json":
        return files.dumps(results)
    if form == "csv":
        return plain.as_csv(*plain.run_rows(results["runs"]))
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


def render_diff(old: Document, new: Document, form: str) -> str:
    table = merge.diff_table(old, new)
    if form != "json":
        return render_page({"title": table.title, "merged": [old, new]}, [table], form, "")
    headings = [column[-1].lower() for column in table.columns]
    return files.dumps({"changes": [dict(zip(headings, map(str, row))) for row in table.rows]})


def figures(results: Document, choice: Mapping[str, Any]) -> "Figures":
    from vibench.report.figures import drawing

    return drawing.figures(plots.plots_of(results["runs"]), r.methods(results["runs"]))


def save_plots(results: Document, folder: Path) -> int:
    from vibench.report.figures import drawing

    made = plots.plots_of(results["runs"])
    drawing.save(made, r.methods(results["runs"]), folder)
    return len(made)
