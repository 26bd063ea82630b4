"""Choosing the factorisation by the size and band of the matrix."""

import numpy as np

from femdamp import memory
from femdamp.arrays import Indices, Sparse
from femdamp.dynamics.factors.envelope_cholesky import Envelope, envelope_factor
from femdamp.dynamics.factors.factor import Factor
from femdamp.progress import announce

_SMALL_ROWS, _SMALL_WORK = 1500, 3e8  # and operations: quicker than importing and finding a better order
_PARDISO_ROWS = 50_000  # with fewer, loading it takes longer than it saves


def factorise(matrix: Sparse, nodes: Indices | None = None) -> Factor:
    """A small matrix in its envelope; else by nested dissection, in PARDISO if that is installed."""
    if matrix.shape[0] <= _SMALL_ROWS and (envelope := Envelope.of(matrix)).work <= _SMALL_WORK:
        return envelope_factor(matrix, envelope)
    if not np.all(matrix.diagonal() > 0):
        raise np.linalg.LinAlgError("the matrix is not positive definite")
    if matrix.shape[0] >= _PARDISO_ROWS:
        announce(f"Factorising a matrix of {matrix.shape[0]:,} rows")
        try:
            from femdamp.dynamics.factors.pardiso import PardisoFactor
        except ImportError:
            pass
        else:
            return PardisoFactor(matrix)
    from femdamp.dynamics.factors.dissection import Dissection
    from femdamp.dynamics.factors.multifrontal import multifrontal_factor

    plan = Dissection.of(matrix, nodes)
    memory.require(plan.size, "Factorising the stiffness matrix", "Use a coarser model, or more memory")
    return multifrontal_factor(plan)
