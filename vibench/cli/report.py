"""`vibench report`."""

from pathlib import Path
from typing import Any

import click

from vibench.cli import options
from vibench.core.errors import InputError, choose, located

_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command()
@click.argument("paths", nargs=-1, metavar="[RESULTS]...", type=_FILE)
@click.option("--diff", nargs=2, type=_FILE, metavar="OLD NEW", help="Show what changed.")
@click.option("--methods", "-m", metavar="A,B", help="Show only these methods, in this order.")
@options.format_option()
@options.table
def report(paths: tuple[Path, ...], diff: tuple[Path, Path] | None, **flags: Any) -> None:
    """Make tables, figures or a page from saved results, without solving again.

    Several files are merged. The layout is that of the first file's config, unless flags change it.

    \b
    Examples:
      vibench report vibench-results/traffic.json --format latex
      vibench report vibench-results/traffic.json --plots figures
    """
    from vibench.cli import output
    from vibench.files import results as files
    from vibench.report import document, runs
    from vibench.report.tables import merge

    if bool(paths) == bool(diff):
        raise InputError("give one or more results files, or else --diff OLD NEW")
    loaded = [files.load(path) for path in diff or paths]
    if diff:
        table = merge.diff_table(*loaded)
        if flags["form"] == "json":
            headings = [column[-1].lower() for column in table.columns]
            changes = [dict(zip(headings, map(str, row))) for row in table.rows]
            click.echo(files.dumps({"changes": changes}), nl=False)
        else:
            about = {"title": table.title, "merged": loaded}
            click.echo(document.render_page(about, [table], flags["form"], ""), nl=False)
        return
    results, changes_asked = merge.merge(loaded), options.changes(flags)
    if not runs.unperturbed(results["runs"]):
        raise InputError(f"{paths[0]}: there are no runs in it")
    saved = dict((results.get("config") or {}).get("table") or {})
    if "methods" in changes_asked:
        by_method = runs.group(results["runs"], lambda run: run["method"])
        with located("--methods"):
            wanted = dict.fromkeys(choose("method", m, by_method) for m in changes_asked["methods"])
        results["runs"] = [run for method in wanted for run in by_method[method]]
        saved["baseline"] = saved.get("baseline") if saved.get("baseline") in wanted else None
    output.show_results(results, saved | changes_asked.get("table", {}), flags)
