from collections.abc import Iterator

from vibench.core import needs
from vibench.core.counting import CountedSeparable
from vibench.core.registry import method
from vibench.core.result import Step
from vibench.methods.splitting.parts import parameters as p
from vibench.methods.splitting.parts.sweeps import alternating


@method("PADM", needs=[needs.blocks(1, 2)], source="he2002")
def padm(
    vi: CountedSeparable,
    *,
    beta: p.Penalty = 1.0,
    r: p.ProximalR = 1.0,
    s: p.ProximalS = 1.0,
    inner_ratio: p.InnerRatio = 0.01,
    inner_tol: p.InnerTol = 0.0,
) -> Iterator[Step]:
    """Proximal alternating direction method.

        x+ solves  0 in f(x+) - A'[lam - H(Ax+ + By - b)] + r (x+ - x) + N(x+)   (Bnouhachem's 1.5)
        y+ solves  0 in g(y+) - B'[lam - H(Ax+ + By+ - b)] + s (y+ - y) + N(y+)  (1.6)
        lam+ = lam - H(Ax+ + By+ - b)                                            (1.7)

    H, r and s stay constant.
    """
    return alternating(vi, beta, [r, s], inner_ratio, inner_tol)
