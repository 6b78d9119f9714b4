"""Printing results."""

import logging
from collections.abc import Mapping
from typing import Any

import click

from vibench.files.results import Record, Results
from vibench.report import document
from vibench.report.formats import plain
from vibench.report.runs import warnings_of
from vibench.report.tables.table import Table


def show_tables(tables: list[Table], form: str = "terminal") -> None:
    click.echo(document.render_tables(tables, form), nl=False)


def show_results(results: Results, choice: Mapping[str, Any], flags: Mapping[str, Any]) -> None:
    click.echo(document.render(results, choice, flags["form"]), nl=False)
    for warning in warnings_of(results["runs"]):
        logging.getLogger("vibench").warning(plain.one_line(warning))
    if flags["plots"]:
        count = document.save_plots(results, flags["plots"])
        click.echo(f"Saved {count} figures in {flags['plots']}", err=True)


def exit_on_errors(runs: list[Record]) -> None:
    """A method that fails to converge is a result. An error is not."""
    errors = dict.fromkeys((r["method"], r["message"]) for r in runs if r["status"] == "error")
    for method, message in list(errors)[:10]:
        click.echo(plain.one_line(f"Error in {method}: {message}"), err=True)
    if errors:
        click.get_current_context().exit(1)
