"""Solves a saved LCP with Siconos. It runs in the peer's own environment, without vibench.

Usage: python lcp_peer.py DATA.npz. Prints "x=[...]" for each solver that ends within 10 s.
"""

import json
import multiprocessing
import sys

import numpy as np
import siconos.numerics as sn

DATA = np.load(sys.argv[1])
M, q = DATA["M"].astype(float), DATA["q"].astype(float).ravel()
FREE = np.isinf(DATA["lower"]).ravel() if "lower" in DATA else np.full(q.size, False)
PLAIN = ["LCP_LEMKE", "LCP_NEWTON_FB_FBLSA", "LCP_NEWTON_MIN_FBLSA", "LCP_PGS", "LCP_ENUM"]
MIXED = ["MLCP_FB", "MLCP_PGS", "MLCP_ENUM", "MLCP_LCP_LEMKE", "MCP_NEWTON_FB_FBLSA"]


def solve(name: str) -> None:
    order, equations = np.argsort(~FREE, kind="stable"), int(FREE.sum())
    A, b, z, w = M[np.ix_(order, order)], q[order], np.zeros(q.size), np.zeros(q.size)
    options = sn.SolverOptions(getattr(sn, f"SICONOS_{name}"))
    options.dparam[sn.SICONOS_DPARAM_TOL] = 1e-10
    options.iparam[sn.SICONOS_IPARAM_MAX_ITER] = 10**6 if "ENUM" in name else 10**4
    if name.startswith("LCP"):
        sn.linearComplementarity_driver(sn.LCP(A, b), z, w, options)
    elif name.startswith("MLCP"):
        problem = sn.MLCP(equations, A, b)
        sn.mlcp_driver_init(problem, options)
        sn.mlcp_driver(problem, z, w, options)
    else:
        functions = lambda n, x, out: np.copyto(out, A @ x + b), lambda n, x, out: np.copyto(out, A)
        sn.mcp_driver(sn.MCP(equations, q.size - equations, *functions), z, w, options)
    print(f"\nx={json.dumps(z[np.argsort(order)].tolist())}", flush=True)


if __name__ == "__main__":
    for solver in MIXED if FREE.any() else PLAIN:
        child = multiprocessing.Process(target=solve, args=(solver,))
        child.start()
        child.join(10)
        child.kill()
