"""An experiment from start to finish."""

from vibench.config.plan import Experiment
from vibench.execution import environment
from vibench.execution.store import Store
from vibench.execution.sweep import Resources, sweep
from vibench.files.results import FORMAT, Results


def header(experiment: Experiment, command: str) -> Results:
    return {
        "format": FORMAT,
        "title": experiment.title,
        "command": command,
        "environment": environment.describe(experiment.timing.blas_threads),
        "config": experiment.resolved(),
    }


def perform(
    experiment: Experiment, resources: Resources, command: str = "", store: Store | None = None
) -> Results:
    """Run the experiment and return its results, saving them as they come if there is a store."""
    results = header(experiment, command)
    if store is None:
        return results | {"runs": sweep(experiment, experiment.runs(), resources)}
    store.append(results)
    results["runs"] = sweep(experiment, experiment.runs(), resources, store.saved, store.append)
    store.finish(results)
    return results
