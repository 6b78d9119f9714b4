"""`vibench reproduce`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import click

from vibench.cli import options

if TYPE_CHECKING:
    from typing_extensions import Unpack


@click.command()
@click.argument(
    "names", nargs=-1, metavar="[NAME]...", shell_complete=options.completing("configs", "files")
)
@click.option("--quick", is_flag=True, help="Leave out the larger rows; takes under a minute.")
@options.format_option()
@click.option(
    "--plots",
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    help="Draw the theorems there.",
)
@options.resources
def reproduce(names: tuple[str, ...], quick: bool, **flags: "Unpack[options.Flags]") -> None:
    """Show published tables beside what we measure, with a verdict for each cell.

    A NAME is a table (kou-2), a paper (kou), `theorems`, or a config file with a `published`
    section. With none, all are run, on two cores unless --jobs says otherwise.

    \b
    Example:
      vibench reproduce tao-yuan-2
    """
    from vibench.api import progress
    from vibench.cli import output
    from vibench.report import reproduction
    from vibench.studies import reproduce as tables

    paths, theorems = tables.find(list(names))
    studies = [tables.prepare(path, quick) for path in paths]
    if len(studies) > 1 and not flags["jobs"]:
        flags["jobs"] = min(2, os.cpu_count() or 1)
    with progress.resources(flags["jobs"], flags["scheduler"]) as resources:
        report = tables.reproduce(studies, theorems, resources, quick, options.command_line())
    click.echo(reproduction.render(report, flags["form"]), nl=False)
    if folder := flags["plots"]:
        click.echo(f"Saved {reproduction.save_plots(report, folder)} figures in {folder}", err=True)
    output.exit_on_errors(report["errors"])
