"""Printing results."""

from typing import TYPE_CHECKING

import click

from vibench.cli import options
from vibench.files.records import Record
from vibench.report.formats import plain, render_tables
from vibench.report.tables.table import Table

if TYPE_CHECKING:
    from vibench.api.results import Results


def show_tables(tables: list[Table], form: str = "terminal") -> None:
    click.echo(render_tables(tables, form), nl=False)


def show_results(results: "Results", flags: options.Flags) -> None:
    click.echo(results.table(flags["form"], **options.changes(flags).get("table", {})), nl=False)
    if folder := flags["plots"]:
        from vibench.report import document

        count = document.save_plots(
            results.document, folder, options.changes(flags).get("plot", {})
        )
        click.echo(f"Saved {count} figures in {folder}", err=True)


def exit_on_errors(runs: list[Record]) -> None:
    """A method that fails to converge is a result. An error is not."""
    errors = dict.fromkeys((r["method"], r["message"]) for r in runs if r["status"] == "error")
    for method, message in list(errors)[:10]:
        click.echo(plain.one_line(f"Error in {method}: {message}"), err=True)
    if errors:
        click.get_current_context().exit(1)
