"""The reproduction report: a verdict for each table, the papers' claims, and then every cell."""

from pathlib import Path

from vibench.files.reproduction import Bound, Report
from vibench.files.results import dumps
from vibench.report import document
from vibench.report.figures.shapes import Panel, Plot
from vibench.report.formats import plain
from vibench.report.reproduction import details, summary

TITLE = "Published tables beside our runs"
_CURVES = ["measured", "proven bound"]


def render(report: Report, form: str) -> str:
    if form == "json":
        return dumps(report)
    if form == "csv":
        fields = ["table", "row", "column", "published", "measured", "verdict", "note"]
        return plain.as_csv(fields, ([cell.get(f) for f in fields] for cell in report["cells"]))
    overview = summary.tables(report)
    cells = [
        table for about in report["tables"] for table in details.tables(about, report["cells"])
    ]
    about = {**report, "title": TITLE}
    if form == "html":
        from vibench.report.figures import drawing
        from vibench.report.formats import html

        figures = [(b["title"], drawing.inline_svg(_plot(b), _CURVES)) for b in report["theorems"]]
        return html.page(about, overview + cells, figures, summary.finding(report))
    # A long report scrolls its verdicts out of a terminal's view.
    again = overview[:1] if form == "terminal" and len(report["tables"]) > 1 else []
    return document.render_page(about, overview + cells + again, form, summary.finding(report))


def save_plots(report: Report, folder: Path) -> int:
    from vibench.report.figures import drawing

    drawing.save(list(map(_plot, report["theorems"])), _CURVES, folder)
    return len(report["theorems"])


def _plot(bound: Bound) -> Plot:
    ks = list(map(float, bound["iterations"]))
    series = dict(zip(_CURVES, [(ks, bound["measured"]), (ks, bound["bound"])]))
    panels, scale = [Panel(bound["title"], series)], "log" if ks[-1] > 10 * len(ks) else "linear"
    return Plot(
        bound["name"], "history", bound["title"], "Iterations", bound["quantity"], panels, scale
    )
