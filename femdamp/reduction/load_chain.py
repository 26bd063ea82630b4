"""The Krylov space of a few loads alone, which is grown apart from the bases that take it in.

Steps that mix the loads with the dampers put false resonances into the bands that the loads' own steps have not
reached. On a large frame they took three times the vectors to settle the dampers' forces.
"""

import math
from dataclasses import replace

from femdamp.reduction.subspace import Subspace

_FEW_LOADS = 2  # so many are all followed, without asking their residuals which matter most
_SHARE = 1 / 4  # of a basis that is theirs,
_MOST_VECTORS = 160  # up to so many: beyond them, wide blocks at a shift are quicker
_STEPS = 3  # at a time: always the same, so that a design's basis does not depend on earlier designs


def is_narrow(space: Subspace) -> bool:
    return 0 < space.size - space.front <= _FEW_LOADS


def extended(space: Subspace, size: int) -> Subspace:
    """To at least this size, by plain steps from its latest vectors."""
    return space.deepened(math.ceil((size - space.size) / (space.size - space.front)))


class LoadChain:
    """Goes on from ``base``, which has so many ``modes`` and then the loads' first steps."""

    def __init__(self, base: Subspace, modes: int) -> None:
        self._chain, self._modes, self._base = base, modes, base.size

    def added_to(self, space: Subspace, size: int) -> Subspace:
        """A basis that grew from ``base``, with as much of the chain as one of this size should hold."""
        held = max(space.chained, self._base)
        wanted = self._modes + min(int(_SHARE * size), _MOST_VECTORS)
        while wanted > self._chain.size and is_narrow(self._chain):
            self._chain = self._chain.deepened(_STEPS)
        added = self._chain.shapes[:, held:wanted]
        return replace(space.with_shapes(added), chained=held + added.shape[1]) if added.size else space
