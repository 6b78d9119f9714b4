from pathlib import Path
from typing import Annotated

from vibench.core.errors import InputError
from vibench.core.parameters import Param
from vibench.core.problem import VI
from vibench.core.registry import problem
from vibench.core.sets import Orthant
from vibench.files.array_formats import arrays_in
from vibench.files.arrays import read_matrix, read_vector
from vibench.problems.affine import affine


@problem("lcp")
def lcp(
    *,
    matrix: Annotated[Path, Param("M, from .npy, .npz, .mtx, .mat or CSV")],
    vector: Annotated[Path | None, Param("q; none looks in the matrix's file")] = None,
) -> VI:
    """Your own linear complementarity problem: x >= 0, Mx + q >= 0 and x . (Mx + q) = 0.

    A sparse matrix stays sparse. The start is 0.
    """
    M = read_matrix(matrix, ["M", "A", "matrix"], square=True)
    if not vector and len(arrays_in(matrix)) == 1:
        raise InputError(f"{matrix.name} holds only M; give the file of q as `vector`")
    q = read_vector(vector or matrix, ["q", "b", "vector"], M.shape[0])
    return affine(M, q, Orthant(q.size))
