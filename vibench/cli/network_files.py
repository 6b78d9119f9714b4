"""The files that `vibench solve` writes: a network's flows, and a drawing."""

from collections.abc import Callable, Sequence
from pathlib import Path

import click

from vibench.config.plan import ProblemSpec
from vibench.core.errors import InputError
from vibench.files import tntp
from vibench.files.records import Record
from vibench.files.results import write_atomically
from vibench.report.tables.solution import solution_csv


def prepare(
    problem: ProblemSpec, flows: Sequence[Path], drawing: Path | None
) -> Callable[[Record], None]:
    """Checks what it can before the run, and returns what writes the files after it."""
    for path in flows:
        if problem.family != "tntp" and (problem.family != "traffic" or not _is_csv(path)):
            raise InputError("--flows: only tntp has flow files; traffic can write a .csv")
        if path.resolve() in problem.files.values():
            raise InputError(f"--flows: {path} is one of the network's own files")
    if drawing and drawing.suffix.lower() not in (".pdf", ".svg", ".png"):
        raise InputError("--draw: the file's name must end in .pdf, .svg or .png")
    positions = _positions(problem) if drawing and problem.family in ("tntp", "traffic") else {}

    def write(run: Record) -> None:
        found = run["solution"] or {}
        for path in flows:
            columns = (found[key] for key in ("links", "link_flows", "link_costs"))
            write_atomically(
                path, [solution_csv(found) if _is_csv(path) else tntp.flow_file(*columns)]
            )
            click.echo(f"Wrote {path}", err=True)
        if drawing and not positions:
            from vibench.report.figures import drawing as figures

            figures.save_solution(run, drawing)
            click.echo(f"Wrote {drawing}", err=True)
        elif drawing:
            from vibench.report.figures import network_map

            name = problem.files["net"].stem.removesuffix("_net")
            network_map.draw(found, positions, f"{name}: link flows by {run['method']}", drawing)
            click.echo(f"Wrote {drawing}", err=True)

    return write


def _is_csv(path: Path) -> bool:
    return path.suffix.lower() == ".csv"


def _positions(problem: ProblemSpec) -> dict[int, tuple[float, float]]:
    if problem.family != "tntp" or "nodes" not in problem.files:
        raise InputError("--draw needs a tntp network and its node file: --set nodes=FILE")
    positions = tntp.read_nodes(problem.files["nodes"])
    if missing := set(tntp.read_net(problem.files["net"]).ends.ravel().tolist()) - set(positions):
        raise InputError(f"{problem.files['nodes']}: node {min(missing)} has no position")
    return positions
