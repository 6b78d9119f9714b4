import numpy as np
import pytest
from scipy import sparse

from vibench.methods.reference.parts import quasidefinite


@pytest.mark.parametrize(("links", "by_blocks"), [(1, 0), (5, 2)])
def test_sparse_and_filled_factors_solve_the_same_systems(links, by_blocks, monkeypatch):
    calls, splu = [], quasidefinite.splu
    monkeypatch.setattr(quasidefinite, "splu", lambda *a, **k: calls.append(1) or splu(*a, **k))
    rng, n, m = np.random.default_rng(0), 1200, 1000
    at = np.arange(m).repeat(links), rng.integers(n, size=links * m)
    A = sparse.csr_array((rng.normal(size=links * m), at), (m, n))
    factors, v = quasidefinite.Quasidefinite(), rng.normal(size=n + m)
    for _ in range(3):
        P, R = (sparse.diags_array(10 ** rng.uniform(-2, 2, size)) for size in (n, m))
        K = sparse.block_array([[P, A.T], [A, -R]])
        solve = factors.factorise(sparse.csc_matrix(sparse.triu(K)))
        assert np.allclose(solve(K @ v), v, atol=1e-7)
    assert len(calls) == by_blocks
