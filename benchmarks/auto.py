"""AUTO's f-evaluations against the published ones, against HLQ, and against the whole field.

Give it the results of `vibench run leaderboard`, or it runs that config itself.
"""

import statistics
import sys
from pathlib import Path

from common import banner, verdict

import vibench
from vibench.config import reader as config
from vibench.execution import perform, sweep
from vibench.files import results
from vibench.files.records import Record
from vibench.report import runs as r

# The least in Tao and Yuan's Table 1 at 1e-6.
PUBLISHED = {("7.4", 30): 544, ("7.4", 40): 560, ("7.5", 30): 967, ("7.5", 40): 1082}
SECOND_ORDER = {"NEWTON", "IPM"}
NOT_MONOTONE = {"kojima-shindo", "josephy", "mathiesen"}


def evaluations(method: str, network: str, capacity: float | None) -> int:
    problem = vibench.instance("traffic", network=f"nagurney-{network}", capacity=capacity)
    result = vibench.solve(problem, method, rule="tao-yuan", tol=1e-6)
    assert result.converged
    return result.f_evals


def against_hlq(network: str, capacity: float) -> None:
    problem = vibench.instance("traffic", network=f"nagurney-{network}", capacity=capacity)
    auto, hlq = (vibench.solve(problem, name) for name in ("AUTO", "HLQ"))
    rounds = [
        [vibench.solve(problem, name).cpu_time for name in ("AUTO", "HLQ")] for _ in range(15)
    ]
    ours, theirs = map(statistics.median, zip(*rounds))
    print(f"{network}, {capacity}: HLQ / AUTO: f-evaluations {hlq.f_evals / auto.f_evals:.1f}")
    verdict("  products", hlq.products / auto.products, least=2)
    verdict("  CPU time", theirs / ours, least=3)


def traffic() -> None:
    for case in PUBLISHED:
        against_hlq(*case)
    for case, published in PUBLISHED.items():
        count = evaluations("AUTO", *case)
        verdict(f"{case}: {count} evaluations / published", count / published, most=1 / 3)
    others = [(network, b) for network in ("7.4", "7.5") for b in (*range(3, 120, 4), None)]
    worst = max(evaluations("AUTO", *case) / evaluations("HLQ", *case) for case in others)
    verdict(f"the worst of {len(others)} other capacities, AUTO / HLQ", worst, most=0.5)


def field(runs: list[Record]) -> None:
    """Every method but NEWTON and IPM counts as first-order, the implicit ones too."""
    runs = [
        x
        for x in runs
        if x["method"] not in SECOND_ORDER and x["problem"]["family"] not in NOT_MONOTONE
    ]
    names, missed, wins, cases = r.Names(runs), 0, 0, r.group(runs, r.case)
    for rivals in cases.values():
        counts = {run["method"]: run["f_evals"] for run in rivals if r.solved(run)}
        missed += bool(counts) and "AUTO" not in counts
        if counts and counts.get("AUTO") == min(counts.values()):
            wins += 1
        else:
            leaders = sorted(counts.items(), key=lambda count: count[1])[:2]
            print(f"  not first on {names.case(rivals[0])}: {leaders}")
    verdict("problems that another solves and AUTO does not", missed, most=0)
    verdict(f"share of {len(cases)} with the fewest evaluations", wins / len(cases), least=0.8)


if __name__ == "__main__":
    banner()
    traffic()
    if sys.argv[1:]:
        field(results.load(Path(sys.argv[1]))["runs"])
    else:
        field(perform.perform(config.load(config.find("leaderboard")), sweep.Resources(2))["runs"])
