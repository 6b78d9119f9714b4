"""`vibench reproduce`."""

import os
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
@options.resources
def reproduce(names: tuple[str, ...], quick: bool, **flags: "Unpack[options.Flags]") -> None:
    """Show published tables beside what we measure, with a verdict for each cell.

    A NAME is a table (kou-2), a paper (kou), or a config file with a `published` section. With
    none, all twelve shipped tables are run, on two cores unless --jobs says otherwise.

    \b
    Example:
      vibench reproduce tao-yuan-2
    """
    from vibench.api import progress
    from vibench.cli import output
    from vibench.report import reproduction
    from vibench.studies import reproduce as tables

    studies = [tables.prepare(path, quick) for path in tables.find(list(names))]
    if len(studies) > 1 and not flags["jobs"]:
        flags["jobs"] = min(2, os.cpu_count() or 1)
    with progress.resources(flags["jobs"], flags["scheduler"]) as resources:
        report = tables.reproduce(studies, resources, quick, options.command_line())
    click.echo(reproduction.render(report, flags["form"]), nl=False)
    output.exit_on_errors(report["errors"])
