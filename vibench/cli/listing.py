"""`vibench list`."""

from pathlib import Path

import click

from vibench.cli import options
from vibench.core.errors import InputError, canonical, unknown

_KINDS = ("methods", "problems", "configs")


@click.command("list")
@click.argument(
    "name", required=False, metavar="[methods|problems|configs|NAME]",
    shell_complete=options.completing(*_KINDS),
)  # fmt: skip
@click.option("--bibtex", is_flag=True, help="Print the citation of NAME.")
@options.plugin
def list_(name: str | None, bibtex: bool, plugins: tuple[Path, ...]) -> None:
    """Show the methods, problem families and shipped configs, or one of them in full.

    \b
    Examples:
      vibench list methods
      vibench list TY --bibtex
    """
    from vibench.cli import output
    from vibench.config import plugins as loader
    from vibench.config import reader as config
    from vibench.core.registry import FAMILIES, METHODS
    from vibench.files import shipped
    from vibench.files.text import read_text
    from vibench.report import citations
    from vibench.report.tables import entries

    loader.load(path.resolve() for path in plugins)
    if name is None or canonical(name) in _KINDS:
        if bibtex:
            raise InputError("--bibtex needs the name of a method or a problem")
        titles = {n: config.read_tree(p).get("title", "") for n, p in shipped.configs().items()}
        tables = {
            "methods": entries.overview("Method", METHODS),
            "problems": entries.overview("Problem", FAMILIES),
            "configs": entries.config_overview(titles),
        }
        output.show_tables([tables[canonical(name)]] if name else list(tables.values()))
        return
    found = [registry[name] for registry in (METHODS, FAMILIES) if name in registry]
    if found and bibtex:
        if not found[0].source:
            raise InputError(f"{found[0].name} names no source; its decorator takes `source=`")
        click.echo(citations.bibtex(found[0].source, found[0].name), nl=False)
    elif found:
        click.echo("\n".join(map(entries.described, found)), nl=False)
    elif (path := config.problem_set(name)) and not bibtex:
        click.echo(read_text(path), nl=False)
    else:
        names = [entry.name for entry in (*METHODS, *FAMILIES)]
        others = [] if bibtex else [*_KINDS, *shipped.configs()]
        raise InputError(unknown("name", name, names + others))
