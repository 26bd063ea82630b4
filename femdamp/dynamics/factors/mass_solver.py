"""Solving with a mass matrix, which is as a rule too near its diagonal to be worth a factor."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from scipy import sparse

from femdamp.arrays import Floats, Sparse
from femdamp.dynamics.factors.factorise import factorise

_STEPS = 100  # of conjugate gradients: a frame takes about 40. Constraints can make it far more
_RESIDUAL = 1e-13


def mass_solver(matrix: Sparse) -> Callable[[Floats], Floats]:
    """For a positive definite matrix. The function takes and gives (dofs, k)."""
    from scipy.sparse.linalg import cg

    scale = sparse.diags_array(matrix.diagonal() ** -0.5)
    scaled, factored = scale @ matrix @ scale, cache(partial(factorise, matrix))

    def solve(loads: Floats) -> Floats:
        shapes = []
        for load in (scale @ loads).T:
            shape, failed = cg(scaled, load, rtol=_RESIDUAL, maxiter=_STEPS)
            if failed:
                return factored().backward(factored().forward(loads))
            shapes.append(shape)
        return scale @ np.transpose(shapes)

    return solve
