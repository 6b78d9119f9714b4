"""GP on the TNTP networks: accuracy, memory, and CPU time against AequilibraE on one core.

Usage: python roads.py FOLDER [--aequilibrae PYTHON] [--against CHECKOUT]
CHECKOUT is commit f811a95, with which the whole command is compared.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from common import banner, medians, verdict

import vibench
from vibench.roads.link_flows import LinkFlows

UNIT = 1 if sys.platform == "darwin" else 1024  # of ru_maxrss
# Toll and distance weights, the best-known objective, and the speed-up to reach.
NETWORKS = {
    "Braess": (0, 0, 386.00000008, None),
    "SiouxFalls": (0, 0, 4231335.28710744, 5),
    "Anaheim": (0, 0, 1286032.171096, 2),
    "Chicago-Sketch": (0.02, 0.04, 17313018.7387478, 5),
    "Berlin-Friedrichshain": (0, 0, 618038.8807, None),
}


def peer(problem: LinkFlows, python: str) -> tuple[float, float]:
    """Its CPU seconds to a gap of 1e-6, and the true gap of its flows."""
    network = problem.network
    origins, destinations = network.names[network.origins], network.names[network.destinations]
    trips = np.zeros((max(origins.max(), destinations.max()),) * 2)
    trips[origins - 1, destinations - 1] = network.demands
    ends = {"tails": network.names[network.tails], "heads": network.names[network.heads]}
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder, "network.npz")
        np.savez(data, trips=trips, closed=network.closed.any(), **ends, **network.costs._asdict())
        command = [python, Path(__file__).resolve().with_name("roads_peer.py"), data]
        quiet = os.environ | {"OPENBLAS_NUM_THREADS": "1", "AEQ_SHOW_PROGRESS": "FALSE"}
        done = subprocess.run(command, env=quiet, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    seconds, flows = json.loads(done.stdout.splitlines()[-1])
    return seconds, problem.relative_gap(np.array(flows))


def measure(folder: Path, name: str, python: str | None) -> None:
    toll, distance, objective, speed_up = NETWORKS[name]
    problem = vibench.instance(
        "tntp", net=folder / name, toll_weight=toll, distance_weight=distance
    )
    assert isinstance(problem, LinkFlows)
    result = vibench.solve(problem, "GP", rule="relative-gap", tol=1e-10)
    verdict(f"{name} ({result.cpu_time:.3f} s): gap", result.residual, most=1e-10)
    verdict("  error of the objective", abs(result.metrics["objective"] / objective - 1), most=1e-9)
    if python and speed_up:
        # The whole call, with the driver's own shortest paths, as the peer's includes its gap.
        (ours,) = medians(lambda: vibench.solve(problem, "GP", rule="relative-gap"), rounds=3)
        seconds, gap = peer(problem, python)
        what = f"  AequilibraE ({seconds:.2f} s, true gap {gap:.1e}) / GP ({ours:.3f} s) to 1e-6"
        verdict(what, seconds / ours, least=speed_up)


def whole_command(checkout: Path, net: Path, weights: tuple[float, float]) -> tuple[float, float]:
    """Seconds and peak GB of `vibench solve`, with the code of that checkout."""
    settings = {"net": net.resolve(), "toll_weight": weights[0], "distance_weight": weights[1]}
    words = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
    command = [sys.executable, "-m", "vibench", "solve", "tntp", "--tol", "1e-10", *words]
    caching = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    began = time.perf_counter()
    child = subprocess.Popen(command, cwd=checkout, env=caching, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0
    return time.perf_counter() - began, UNIT * usage.ru_maxrss / 1e9


def against(folder: Path, old: Path) -> None:
    checkouts = Path(__file__).resolve().parents[1], old
    # The first round fills the caches of Python and Numba.
    for name, weights, rounds in (("Chicago-Sketch", (0.02, 0.04), 6), ("Austin", (0, 0), 1)):
        samples = [
            [whole_command(checkout, folder / name, weights) for checkout in checkouts]
            for _ in range(rounds)
        ]
        now, then = np.median(samples[-5:], axis=0)
        verdict(f"{name}: {now[0]:.1f} s over {then[0]:.1f} s", now[0] / then[0], most=0.5)
    verdict(f"  {now[1]:.2f} GB over {then[1]:.2f} GB", now[1] / then[1], most=0.5)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--aequilibrae", metavar="PYTHON")
    parser.add_argument("--against", metavar="CHECKOUT", type=Path)
    arguments = parser.parse_args()
    banner()
    if arguments.against:
        against(arguments.folder, arguments.against)
    for network_name in NETWORKS:
        measure(arguments.folder, network_name, arguments.aequilibrae)
    verdict("peak GB", UNIT * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9, most=1)
