"""`vibench init`."""

from pathlib import Path

import click

from vibench.core.errors import InputError

_STARTER = Path(__file__).parent / "starter"


@click.command()
@click.argument("folder", default=".", type=click.Path(file_okay=False, path_type=Path))
@click.option(
    "--language",
    type=click.Choice(["python", "matlab", "octave"], case_sensitive=False),
    default="python",
    help="That of the method. The last two write the same file.",
)
def init(folder: Path, language: str) -> None:
    """Write a working config and plug-in to edit. Existing files are never replaced.

    \b
    Example:
      vibench init
    """
    method = "my_method.py" if language == "python" else "mine.m"
    names = {"experiment.yaml": "experiment.yaml", method: method.replace(".py", ".py.txt")}
    if taken := [str(folder / name) for name in names if (folder / name).exists()]:
        raise InputError(f"{taken[0]} exists; move it, or name another folder")
    folder.mkdir(parents=True, exist_ok=True)
    for name, source in names.items():
        text = (
            (_STARTER / source)
            .read_bytes()
            .replace(b"[my_method.py]", f"[{method}]".ljust(14).encode())
        )
        (folder / name).write_bytes(text)
    click.echo(f"Wrote {' and '.join(str(folder / name) for name in names)}.")
    click.echo(f"Next: vibench run {folder / 'experiment.yaml'}")
