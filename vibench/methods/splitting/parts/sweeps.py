"""The Gauss-Seidel sweep of ADMM and PADM."""

from collections.abc import Iterator, Sequence

from vibench.core.counting import CountedSeparable
from vibench.core.result import Step
from vibench.methods.splitting.parts.subproblem import BlockSolver, inner_iterations


def alternating(
    vi: CountedSeparable, beta: float, rs: Sequence[float], inner_ratio: float, inner_tol: float
) -> Iterator[Step]:
    solvers = [BlockSolver(block, inner_ratio, inner_tol) for block in vi.blocks]
    xs, lam = vi.split(vi.x0)
    while True:
        for i, (solve, r) in enumerate(zip(solvers, rs)):
            xs[i] = solve(xs[i], solve.block.At(lam - beta * vi.violation(xs)), beta, r)
        lam = lam - beta * vi.violation(xs)
        yield Step(vi.join(xs, lam), inner=inner_iterations(*solvers))
