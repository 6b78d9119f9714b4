"""NEWTON against CompEcon and Siconos on `ncp` at n = 600, with the peers' residuals recomputed.

Usage: python newton.py --compecon PYTHON --siconos PYTHON, naming each peer's interpreter.
"""

import argparse
import json
import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from common import banner, medians, verdict

import vibench

TARGETS = {"compecon": 10, "siconos": 5}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for peer in TARGETS:
        parser.add_argument(f"--{peer}", metavar="PYTHON")
    interpreters = vars(parser.parse_args())
    banner()
    problem = vibench.instance("ncp", n=600)
    assert problem.jacobian and vibench.solve(problem, "NEWTON", tol=1e-7).converged
    M, zero = problem.jacobian(np.full(600, np.inf)), np.zeros(600)
    a = np.diag(problem.jacobian(zero) - M)
    for peer, target in TARGETS.items():
        if not interpreters[peer]:
            print(f"not run: {peer}")
            continue
        with tempfile.TemporaryDirectory() as folder:
            np.savez(data := Path(folder, "ncp.npz"), M=M, q=problem.F(zero), a=a, x0=problem.x0)
            command = [interpreters[peer], Path(__file__).with_name("ncp_peer.py"), peer, data]
            single = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
            lines = subprocess.check_output(command, env=single, text=True).splitlines()
        found = json.loads(next(line for line in lines if line.startswith("{")))
        (ours,) = medians(lambda: vibench.solve(problem, "NEWTON", tol=1e-7))
        solved = []
        for variant, (seconds, x) in found.items():
            residual = problem.residual(np.array(x))
            print(f"  {peer} {variant}: {seconds:.3f} s, residual {residual:.1e}")
            solved += [seconds] * (residual <= 1e-7)
        verdict(f"{peer}'s fastest / NEWTON ({ours:.4f} s)", min(solved) / ours, least=target)
