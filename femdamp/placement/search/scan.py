"""J for one more damper, or one moved damper, at many candidates at once.

The scan works in single precision and only ranks moves: a search confirms each before it makes it. It
takes the candidates in chunks, one to a thread, so that no array grows with both model and candidates.
"""

import math
from collections.abc import Sequence

import numpy as np

from femdamp.arrays import Complexes, Floats, Indices
from femdamp.dynamics.devices.kinds import KINDS
from femdamp.dynamics.frequency.evaluator import squared
from femdamp.placement.reduced_problem import ReducedProblem
from femdamp.placement.search.scan_factors import Factors, ScanFactors
from femdamp.placement.search.scan_kernel import changes
from femdamp.progress import tick
from femdamp.threads import threaded

_CHUNK = 256  # candidates, or fewer if their responses would take more than
_CHUNK_BYTES = 1e8
_WORTH_SHARING = 3e6  # bytes of responses below which a second thread only gets in the way
_KEPT_BYTES = 4e8  # up to this, the candidates' responses are kept for the next scan
_BLOCK = 2**17  # elements in an array for one block of frequencies, so that it stays in the processor's cache


class Scan:
    """Over some of the candidates, or by default over all. Without ``keep`` it is meant for one use."""

    def __init__(self, reduced: ReducedProblem, candidates: Indices | None = None, keep: bool = True) -> None:
        self.reduced = reduced
        self.candidates = np.arange(len(reduced.problem.candidates)) if candidates is None else candidates
        evaluator, count = reduced.evaluator, reduced.rules.count
        points = len(evaluator.grid.omega) * len(self.candidates)
        size = 8 * points * (evaluator.outputs.shape[1] + evaluator.loads.shape[1] + count)
        pairs = math.ceil(max(len(self.candidates) / _CHUNK, size / _CHUNK_BYTES) / 2)
        pieces = 2 * pairs if size > _WORTH_SHARING else 1
        self._parts = np.array_split(self.candidates, min(pieces, len(self.candidates)))
        self._keep = keep and size < _KEPT_BYTES
        self._chunks: dict[int, _Chunk] = {}

    def __call__(self, question: ScanFactors) -> Floats:
        """Predicted J, (rows, trials, candidates)."""

        def squares(index: int) -> Floats:
            chunk = self._chunks.get(index) or _Chunk(self.reduced, self._parts[index])
            if self._keep:
                self._chunks[index] = chunk
            with np.errstate(all="ignore"):  # a move that overflows is simply never chosen
                return chunk.squares(question)

        tick(f"Trying dampers at {len(self.candidates):,} places")
        table = np.concatenate(threaded(squares, range(len(self._parts))), axis=2)
        return question.value * np.sqrt(np.where(np.isfinite(table), np.maximum(table, 0), np.inf))


class _Chunk:
    """Some candidates, with their response in the structure without dampers."""

    def __init__(self, reduced: ReducedProblem, candidates: Indices) -> None:
        self._reduced = reduced
        evaluator = reduced.evaluator
        self._single = single = evaluator.sampled.single
        self._columns = single.rounded(reduced.columns[:, candidates])
        ends = single.rounded(np.hstack([evaluator.outputs, evaluator.loads]))
        self._ends = single.between(ends, self._columns)
        self._own = single.sums(self._columns**2) + reduced.flexibility[candidates].astype(np.float32)
        self._positions: list[int] = []
        self._reach = np.empty((len(self._own), 0, len(candidates)), np.complex64)
        shaken = KINDS[reduced.problem.product.kind].shaken
        self._ground = reduced.places.ground[candidates].T.astype(np.float32) if shaken else None

    def _reach_of(self, positions: Sequence[int]) -> Complexes:
        """FᵀΛf for dampers at these positions, (frequencies, dampers, candidates). It keeps the last ones."""
        single, known, reach = self._single, self._positions, self._reach
        if new := [position for position in positions if position not in known]:
            rows = single.between(single.rounded(self._reduced.columns[:, new]), self._columns)
            known, reach = known + new, np.concatenate([reach, rows], axis=1) if known else rows
        if known != list(positions):
            reach = np.take(reach, np.array([known.index(position) for position in positions], int), axis=1)
        self._positions, self._reach = list(positions), reach
        return reach

    def squares(self, question: ScanFactors) -> Floats:
        """Predicted J² over the present one, (rows, trials, candidates)."""
        reach = self._reach_of(question.positions)
        rows, width = len(question.leaving), reach.shape[2]
        step = max(8, _BLOCK // (max(rows, self._ends.shape[1] // 2) * width))
        total = np.zeros((*question.trials.allowed.shape, width))
        for factors in question.factors:
            total += factors.removed[:, None, None]
            for start in range(0, len(reach), step):
                block = slice(start, start + step)
                products = self._products(question, factors, reach[block], block)
                total += changes(
                    *products, np.ascontiguousarray(factors.rows[:, block]), factors.compliances[block]
                )
        return total

    def _products(
        self, question: ScanFactors, factors: Factors, t: Complexes, block: slice
    ) -> tuple[tuple, tuple]:
        outputs, rows = factors.a.shape[1], len(question.leaving)
        u = factors.to_outputs[block] * self._ends[block, :outputs] - _times(factors.a[block], t)
        v = _times(factors.from_loads[block], self._ends[block, outputs:]) - _times(factors.b[block], t)
        if self._ground is not None:
            v += factors.shaking[block] * self._ground
        tau, g = _times(factors.inverse[block], t), factors.to_g[block] @ u
        d = (self._own[block] - (t * tau).sum(axis=1)) * np.float32(1 / question.unit)
        each = (g * v).sum(axis=1), squared(u).sum(axis=1), squared(v).sum(axis=1), d
        if not question.moving:
            return (np.zeros_like(d[:, None]),) * 4, each
        mixed = factors.to_mixed[block] @ np.concatenate([v, g], axis=1)
        au, bv = factors.to_au[block] @ u, _times(factors.to_bv[block], v)
        return (np.ascontiguousarray(tau[:, :rows]), au, bv, mixed), each


def _times(left: Complexes, right: Complexes) -> Complexes:
    """Stacked matrix products. NumPy's are slow for an inner size of one."""
    return left * right if left.shape[2] == 1 else left @ right
