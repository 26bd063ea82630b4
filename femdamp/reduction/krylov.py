"""Growing a basis by block Krylov steps, from the residual forces that matter most.

A step turns forces into displacements by (K + σ²M)⁻¹. The shift σ is zero near the lowest modes. Higher up
it lies among the frequencies at which the residual arose, which plain steps would reach only after all below.
"""

import math
from dataclasses import replace

import numpy as np

from femdamp.arrays import Floats
from femdamp.errors import InputError
from femdamp.progress import tick
from femdamp.reduction.residuals import Focus, Residuals, residuals
from femdamp.reduction.subspace import Subspace

_WEAKEST = 0.02  # a direction with less than this share of the largest residual waits for a later turn
# The product of the residuals bounds an error, and far too high where modes are dense. So it counts in full only
_PLAUSIBLE = 5.0  # up to this many times the figures' own size in that band,
_UNSEEN = 0.003  # and beyond that by this share, for a response that the basis does not show yet
_EXACT = 1e-11  # a relative error that is only rounding
_TURN = 0.4  # the share by which the basis grows before its residuals are worked out again
_LEAST_DEPTH, _MOST_DEPTH = 2, 24  # steps in a turn
_PLAIN = 12  # vectors² over dofs: until then plain steps did as well as shifted ones, which need factors


def enlarged(space: Subspace, focus: Focus, size: int) -> Subspace:
    """A basis of about this size; a smaller one only if nothing is left unbalanced."""
    while space.size < 0.95 * size:
        before, space = space.size, turned(space, focus, min(size - space.size, max(_TURN * space.size, 30)))
        if space.size == before:
            break
    return space


def turned(space: Subspace, focus: Focus, count: float) -> Subspace:
    """One turn: about ``count`` vectors from the present residuals."""
    tick(f"Checking the basis of {space.size} vectors against the full model")
    found = residuals(space, focus)
    forces, errors = _principal(space, focus, found)
    # One shift serves two bands: it resolves their frequencies at least two thirds as finely as its own.
    best = np.where(
        found.bands > 0, space.analysis.listed_frequency * np.exp((found.bands + 1) // 2 * 2), 0.0
    )
    if not forces.size:
        return space
    if _repays(space, neediest := float(best[errors.argmax()])):
        space = replace(space, shifts=space.shifts | {neediest})
    depth = int(np.clip(math.ceil(count / forces.shape[1]), _LEAST_DEPTH, _MOST_DEPTH))
    return space.with_steps(forces, _schedule(sorted(space.shifts), best, errors, depth))


def _schedule(shifts: list[float], best: Floats, errors: Floats, depth: int) -> list[float]:
    """The shift of each step. A band's need goes to the highest shift that is not above its ``best``."""
    needs = np.sqrt(np.bincount(np.searchsorted(shifts, best, "right") - 1, errors**2))
    chosen = np.searchsorted(np.cumsum(needs), (np.arange(depth) + 0.5) / depth * needs.sum())
    return [shifts[each] for each in chosen]


def _principal(space: Subspace, focus: Focus, found: Residuals) -> tuple[Floats, Floats]:
    """The forces (dofs, k) that make up most of the residuals, and the error of each band.

    The residuals of the loads and of the figures are each weighted by the other. A vector that is part load and
    part output couples the two until it has converged. So the sides are never mixed, and the figures' side only
    gives weights unless it has few enough members to converge too.
    """
    sides = found.of_loads, found.of_figures
    forces = np.hstack([side.reshape(len(side), -1) for side in sides])
    widths = np.repeat([side.shape[2] for side in sides], len(found.bands))
    kinds = np.arange(len(widths)).repeat(widths)  # the side and band of each column
    energy, half = space.analysis.quick()[0].forward(forces), found.of_loads[0].size
    gram = energy.T @ energy
    gram[:half, half:] = gram[half:, :half] = 0
    norms = np.sqrt(np.bincount(kinds, gram.diagonal())).reshape(2, -1)
    products, most = norms.prod(axis=0), _PLAUSIBLE * found.sizes
    believed = _UNSEEN + most / (most + products + 1e-300)
    weights = (norms[::-1] * believed * [[1], [focus.two_sided]]).ravel()[kinds]
    squares, turn = np.linalg.eigh(gram * np.outer(weights, weights))
    strong = squares > max(_EXACT**2, _WEAKEST**2 * squares.max(initial=0.0))
    return forces @ (weights[:, None] * turn[:, strong]), believed * products


def _repays(space: Subspace, shift: float) -> bool:
    """A further factor is made only for a large basis, and only if there is room for it."""
    if not shift or space.size**2 < _PLAIN * space.analysis.dofs:
        return False
    try:
        space.analysis.shifted(shift)
    except InputError:
        return False
    return True
