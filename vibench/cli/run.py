"""`vibench run` and `vibench compare`."""

from contextlib import ExitStack, closing
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from vibench.cli import options
from vibench.core.errors import InputError, canonical, choose, located

if TYPE_CHECKING:
    from vibench.config.plan import Experiment

# What `compare` runs when it is not told: the four cases of the traffic papers.
_PAPER_CASES = {"network": ["nagurney-7.4", "nagurney-7.5"], "capacity": [30, 40]}


_sweep_options = options.stacked(
    options.plugin,
    options.stopping,
    click.option("--seeds", metavar="N", help="How many seeds, or a list of them."),
    click.option(
        "--sensitivity", is_flag=False, flag_value="5", metavar="[N]",
        help="Rerun from N slightly perturbed starts (5 if N is left out).",
    ),
    click.option(
        "--reduced", is_flag=True, help="Give general methods a split problem in x alone."
    ),
    options.format_option(),
    options.table,
    click.option("--output", "-o", metavar="PATH", help="The results file, or its folder."),
    click.option("--overwrite", is_flag=True, help="Replace an earlier results file."),
    click.option("--resume", is_flag=True, help="Do only the runs that are not saved yet."),
    click.option("--dry-run", is_flag=True, help="Print the plan and its size; run nothing."),
    options.resources,
)  # fmt: skip


def _methods_option(**settings: Any) -> options.Decorator:
    return click.option(
        "--methods", "-m", metavar="A,B", shell_complete=options.completing("methods"), **settings
    )


@click.command()
@click.argument("config", shell_complete=options.completing("configs", "files"))
@_methods_option(help="Run these methods, with the config's parameters if it has them.")
@click.option("--quick", is_flag=True, help="Apply the config's `quick` section.")
@_sweep_options
def run(config: str, quick: bool, **flags: Any) -> None:
    """Run an experiment, print its table and save its results.

    CONFIG is a YAML file or the name of a shipped config. The results go into vibench-results/,
    never over earlier ones.

    \b
    Example:
      vibench run traffic --format markdown
    """
    from vibench.config import reader as configs

    path, changes = configs.find(config), options.changes(flags)
    if "methods" in changes:
        changes["methods"] = configs.entries_named(configs.read_tree(path), changes["methods"])
    _carry_out(configs.load(path, changes, flags["plugins"], quick), flags, True)


@click.command()
@_methods_option(required=True, help="The methods to compare.")
@click.option(
    "--problem", "-p", metavar="FAMILY", default="traffic", show_default=True,
    shell_complete=options.completing("problems", "configs"),
    help="A problem family, or a shipped config whose problems to take.",
)  # fmt: skip
@options.settings
@click.option(
    "--param", "params", multiple=True, metavar="METHOD.KEY=VALUE",
    help="A parameter of one of the methods. a,b is a grid axis.",
)  # fmt: skip
@_sweep_options
def compare(problem: str, settings: tuple[str, ...], **flags: Any) -> None:
    """Compare methods without writing a config.

    With no problem named, it runs Examples 7.4 and 7.5 at capacities 30 and 40. Results are saved
    only with --output or --resume.

    \b
    Examples:
      vibench compare --methods NEW,TY,HLQ
      vibench compare --methods TY,HLQ --set network=nagurney-7.4 --set capacity=25,35
      vibench compare --methods FB,RFB --problem lasso --param RFB.alpha=1.2,1.5
    """
    from vibench.catalog import FAMILIES
    from vibench.config import reader as configs
    from vibench.files.yaml_tree import Keys

    given: dict[str, Any] = options.assignments("--set", settings)
    named = set(map(canonical, given))
    if canonical(problem) == "traffic" and "network" not in named:
        given = {key: value for key, value in _PAPER_CASES.items() if key not in named} | given
    entries = [{"family": name, **given} for name in options.split("--problem", problem)]
    tree = Keys(problems=entries, recommended=True)
    if problem not in FAMILIES and (path := configs.problem_set(problem)):
        borrowed = configs.read_tree(path)
        tree.update(
            {key: borrowed[key] for key in ("stop", "seeds", "table", "reduced") if key in borrowed}
        )
    tree = configs.overridden(tree, options.changes(flags))
    tree["methods"] = _with_parameters(tree["methods"], flags["params"])
    experiment = configs.build(tree, "compare", Path(), flags["plugins"])
    _carry_out(experiment, flags, bool(flags["output"] or flags["resume"]))


def _with_parameters(names: list[str], params: tuple[str, ...]) -> list[dict[str, Any]]:
    entries: list[dict[str, Any]] = [{"name": name} for name in names]
    for key, values in options.assignments("--param", params).items():
        name, dot, parameter = key.rpartition(".")
        with located("--param"):
            if not dot:
                raise InputError(f"say which method '{key}' belongs to, as in {names[0]}.{key}")
            entry = entries[names.index(choose("method", name, names))]
        entry[options.flagged("--param", parameter)] = values
    return entries


def _carry_out(experiment: "Experiment", flags: dict[str, Any], save: bool) -> None:
    from vibench.cli import output, plan, progress
    from vibench.execution import perform, preflight, store

    if flags["jobs"] and flags["scheduler"]:
        raise InputError("--jobs and --scheduler exclude each other")
    experiment = preflight.checked(experiment)
    if flags["dry_run"]:
        plan.show_plan(experiment, flags)
        return
    context = click.get_current_context()
    with ExitStack() as stack:
        kept = None
        if save:
            kept = store.Store(
                experiment.name, flags["output"], flags["overwrite"], flags["resume"]
            )
            stack.enter_context(closing(kept))
            context.meta["advice"] = "Finished runs are saved; add --resume to do the rest."
        resources = stack.enter_context(progress.resources(flags))
        results = perform.perform(experiment, resources, options.command_line(), kept)
    context.meta.pop("advice", None)
    if kept:
        reused = sum(run["key"] in kept.saved for run in results["runs"])
        detail = f" ({reused} of {len(results['runs'])} runs reused)" if reused else ""
        click.echo(f"Saved {kept.path}{detail}", err=True)
    output.show_results(results, asdict(experiment.table), flags)
    output.exit_on_errors(results["runs"])
