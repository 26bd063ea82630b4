"""Telling a stable structure from a mechanism, and finding what moves.

The measure is the relative stiffness xᵀKx / xᵀdiag(K)x of the softest shape. It is free of units. A mechanism
gives rounding noise, about 1e-16; a cantilever cut into 1000 elements gives 5e-13.
"""

import numpy as np
from scipy import sparse

from femdamp.arrays import Floats, Indices, Sparse
from femdamp.dynamics.factors.factor import Factor
from femdamp.dynamics.factors.factorise import factorise
from femdamp.errors import UnstableError

_FREE = 4e-15  # a few roundings: a shape of less relative stiffness meets none
_NEGATIVE = -1e-12  # further below zero than rounding can take it
_MOTIONS = 12  # the most that are reported


def stable_factor(stiffness: Sparse, nodes: Indices | None = None) -> tuple[Factor, float]:
    """The factor of K, and the relative error that rounding in K can cause in its lowest frequency."""
    diagonal = stiffness.diagonal()
    try:
        factor = factorise(stiffness, nodes)
    except np.linalg.LinAlgError:
        raise _diagnosis(stiffness) from None
    relative, _ = _softest(stiffness, diagonal, factor, count=2, sweeps=1)
    if not relative[0] > _FREE:
        raise _diagnosis(stiffness)
    return factor, float(np.finfo(float).eps / 4 / relative[0])


def _softest(
    stiffness: Sparse, diagonal: Floats, factor: Factor, count: int, sweeps: int
) -> tuple[Floats, Floats]:
    """Relative stiffnesses (count,) and their shapes (dofs, count), by inverse iteration."""
    root = np.sqrt(diagonal)[:, None]
    scaled = np.random.default_rng(0).standard_normal((len(root), min(count, len(root))))
    for _ in range(sweeps):
        scaled = np.linalg.qr(root * factor.backward(factor.forward(root * scaled))).Q
    shapes = scaled / root
    mixing = np.linalg.eigh(shapes.T @ (stiffness @ shapes)).eigenvectors
    shapes = shapes @ mixing
    return np.sum(shapes * (stiffness @ shapes), axis=0), shapes


def _diagnosis(stiffness: Sparse) -> UnstableError:
    diagonal = np.abs(stiffness.diagonal())
    diagonal[diagonal == 0] = diagonal.max() or 1.0
    shift = 1e-13
    while True:
        try:
            factor = factorise((stiffness + shift * sparse.diags_array(diagonal)).tocsr())
            break
        except np.linalg.LinAlgError:
            shift *= 10
    relative, shapes = _softest(stiffness, diagonal, factor, _MOTIONS, sweeps=8)
    buckles = bool(shift > -_NEGATIVE * 10 or relative[0] < _NEGATIVE)
    motions = shapes[:, relative <= max(relative[0], _NEGATIVE if buckles else _FREE)]
    share = np.linalg.norm(np.sqrt(diagonal)[:, None] * motions, axis=1)
    rows = ", ".join(str(row + 1) for row in np.argsort(-share)[: min(8, np.sum(share > 0.1 * share.max()))])
    if buckles:
        error = UnstableError(
            f"The stiffness matrix is not positive definite: the model buckles, mostly at rows {rows}",
            "Lower the axial load, or check the signs in the matrix",
        )
    else:
        error = UnstableError(
            f"The stiffness matrix is singular: the model can move freely, mostly at rows {rows}",
            "Add the missing supports or members",
        )
    error.motions, error.buckles = motions, buckles
    return error
