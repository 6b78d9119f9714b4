"""IPM, NEWTON and AUTO on outside collections, against outside solvers: 1e-6 within 10 s.

Usage: python outside.py FOLDER [--siconos PYTHON] [--save RESULTS.json]
FOLDER holds maros-meszaros, netlib and siconos. With --save, finished runs are not made again.
"""

import argparse
import json
import subprocess
from pathlib import Path
from statistics import geometric_mean

import numpy as np
from common import banner, verdict

import vibench
from vibench.files.records import Record
from vibench.report import runs as r

METHODS = ["IPM", "NEWTON", "AUTO", "PIQP", "CLARABEL", "OSQP"]
LIMITS = {"time_limit": 10, "max_iter": 10**6}


def programs(folder: Path, save: str | None) -> None:
    files = [str(folder / name) for name in ("maros-meszaros", "netlib")]
    keep = {"output": save, "resume": True} if save else {}
    found = vibench.compare({"family": "qp", "file": files}, METHODS, jobs=2, **LIMITS, **keep)
    solved: dict[str, dict[str, Record]] = {
        name: {run["problem"]["file"]: run for run in runs if r.solved(run)}
        for name, runs in r.group(found.runs, lambda run: run["method"]).items()
    }
    everything = {run["problem"]["file"]: run["stems"]["file"] for run in found.runs}
    for name, runs in solved.items():
        counts = [sum(part in file for file in runs) for part in ("maros", "netlib")]
        failed = [stem for file, stem in everything.items() if file not in runs]
        off = {everything[f]: f"{e:.0e}" for f, run in runs.items() if (e := _error(run)) > 1e-5}
        print(f"{name} solves {counts} of {len(everything)}; not {failed[:12]}; optima off: {off}")
    rivals = max(len(solved["PIQP"]), len(solved["CLARABEL"]))
    verdict(
        "solved: IPM less the better of PIQP and Clarabel", len(solved["IPM"]) - rivals, least=0
    )
    verdict("solved: AUTO less OSQP", len(solved["AUTO"]) - len(solved["OSQP"]), least=0)
    both = [(run, solved["PIQP"][f]) for f, run in solved["IPM"].items() if f in solved["PIQP"]]
    ratios = [(a["cpu_time"] / b["cpu_time"], b["cpu_time"]) for a, b in both]
    slow = [ratio for ratio, seconds in ratios if seconds > 0.05]
    verdict(f"IPM's time over PIQP's, on {len(slow)} over 0.05 s", geometric_mean(slow), most=2)
    print(f"       on all {len(ratios)}: {geometric_mean(ratio for ratio, _ in ratios):.1f}")


def _error(run: Record) -> float:
    return run["metrics"].get("objective_error", 0.0)


def count(method: str, problems: list[vibench.VI]) -> int:
    return sum(vibench.solve(problem, method, **LIMITS).converged for problem in problems)


def circuits(folder: Path, python: str | None) -> None:
    files = sorted(folder.glob("*.npz"))
    problems = [vibench.instance("lcp", matrix=file) for file in files]
    ours = {name: count(name, problems) for name in ("NEWTON", "IPM", "AUTO", "LEMKE")}
    print(f"of {len(files)} Siconos problems: {ours}")
    if python:
        peer = [python, Path(__file__).with_name("lcp_peer.py")]
        theirs = 0
        for file, problem in zip(files, problems):
            lines = subprocess.run([*peer, file], capture_output=True, text=True).stdout.split("\n")
            points = (np.array(json.loads(line[2:])) for line in lines if line.startswith("x=["))
            theirs += any(problem.residual(x) <= 1e-6 for x in points)
        verdict(f"NEWTON less Siconos's {theirs}, by any solver", ours["NEWTON"] - theirs, least=0)


def badly_scaled(seed: int) -> vibench.VI:
    rng = np.random.default_rng(seed)
    A, d, q = rng.normal(size=(100, 100)), 10 ** rng.uniform(-4, 4, 100), rng.normal(size=100)
    rows, columns = (d, 1.0) if seed % 2 else (d**0.5, d**0.5)
    M = rows[:, None] * (A @ A.T / 100 + (A - A.T) / 10 + np.eye(100) / 10) * columns
    return vibench.VI(lambda x: M @ x + rows * q, vibench.sets.Orthant(100))


def generated() -> None:
    games = [vibench.instance("bimatrix", n=n, seed=s) for n in (3, 10, 20, 30) for s in range(15)]
    verdict("NEWTON: share of 60 bimatrix games", count("NEWTON", games) / 60, least=10 / 12)
    verdict("AUTO: of 8 badly scaled", count("AUTO", list(map(badly_scaled, range(8)))), least=8)
    for family in ("obstacle", "american-put"):
        sizes = (10, 30, 100, 300, 1000, 3000, 10**4, 30_000, 10**5)
        results = [vibench.solve(vibench.instance(family, n=n), "NEWTON", **LIMITS) for n in sizes]
        most = max(result.iterations if result.converged else np.inf for result in results)
        verdict(f"NEWTON: the most iterations on {family}", most, most=50)
    result = vibench.solve(vibench.instance("obstacle", n=10**5, dimension=2), "NEWTON")
    seconds = result.cpu_time if result.converged else np.inf
    verdict("NEWTON: seconds on the membrane at 100,000", seconds, most=60)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--siconos", metavar="PYTHON")
    parser.add_argument("--save")
    given = parser.parse_args()
    banner()
    circuits(given.folder / "siconos", given.siconos)
    generated()
    programs(given.folder, given.save)
