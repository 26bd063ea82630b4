"""The promising few of many candidates, which a survey of them all renews."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from femdamp.arrays import Floats, Indices
from femdamp.placement.layout import Layout
from femdamp.placement.reduced_problem import MARKED, ReducedProblem
from femdamp.placement.search.moves import Neighbourhood, predictions
from femdamp.placement.search.scan import Scan
from femdamp.placement.search.scan_factors import ScanFactors

_ALL = 300  # up to so many candidates, the working set is all of them
_PROMISING = 15  # for each damper, up to four
_STRETCHES = 10  # likewise; the best of each stretch of the candidate list joins too, for variety
_POOL = 30  # for each damper: the candidates that stay in view, where a survey of them all is costly,
_STALE = 0.05  # until J has fallen by so much
_WHOLE = 6e6  # frequencies × candidates × dampers, up to which a survey takes every other frequency
_SURVEY = 1.5e6  # and beyond which it takes this much: about a tenth of a second,
_FEWEST_FREQUENCIES = 16  # but fewer than these would miss whole modes
_RIVALS = 8  # and the best few places for each single damper, which a rough survey cannot tell apart
_BESIDE = 12  # in all, the candidates next to the dampers in that list, where a better basis often moves them


class WorkingSet:
    def __init__(self, hint: Iterable[int]) -> None:
        self._used = set(hint)  # every place that a damper has had stays in the set
        self._promising: set[int] = set()
        self._surveyed = Layout()  # where the last survey was made,
        self._pool = np.empty(0, int)
        self._pooled = Layout()  # where all candidates were last surveyed
        self._terms = 0  # and on how large a basis
        self._every = lru_cache(1)(Scan)  # a scan keeps the candidates' responses for the next survey

    def renew(self, reduced: ReducedProblem, layout: Layout, last: bool) -> bool:
        """Survey the candidates. False if the last survey still holds. It is the ``last`` if it finds nothing."""
        outgrown = len(reduced.columns) > 2 * self._terms
        if not _many(reduced):
            return False
        stale = outgrown or reduced.advanced(layout, self._pooled, MARKED if last else _STALE)
        if not (stale or reduced.advanced(layout, self._surveyed)):
            return False
        count, every = reduced.rules.count, np.arange(len(reduced.problem.candidates))
        if len(every) * count * len(reduced.evaluator.grid.omega) < _WHOLE:
            self._promising = _survey(self._every(reduced.coarser), layout)[0]
            self._pooled = layout
        elif stale:
            self._promising, merit = _survey(_affordable_scan(reduced, layout, every, _SURVEY), layout)
            self._pool = np.union1d(np.argsort(merit)[: _POOL * count], [*self._promising])
            self._pooled = layout
        else:
            self._promising = _survey(_affordable_scan(reduced, layout, self._pool, _SURVEY / 2), layout)[0]
        self._surveyed, self._terms = layout, len(reduced.columns)
        return True

    def moves(self, reduced: ReducedProblem, layout: Layout) -> Neighbourhood:
        if not _many(reduced):
            return Neighbourhood(Scan(reduced))
        self._used.update(layout.positions)
        reach = _BESIDE // max(len(layout), 1) // 2
        beside = np.add.outer(np.array(layout.positions, int), np.arange(-reach, reach + 1))
        beside = beside.clip(0, len(reduced.problem.candidates) - 1)
        sites = reduced.rules.sites(sorted({*self._promising, *self._used, *beside.ravel().tolist()}))
        return Neighbourhood(Scan(reduced, np.concatenate(sites)))


def _many(reduced: ReducedProblem) -> bool:
    return len(reduced.problem.candidates) > _ALL


def _affordable_scan(reduced: ReducedProblem, layout: Layout, candidates: Indices, work: float) -> Scan:
    points = max(int(work / len(candidates) / reduced.rules.count), _FEWEST_FREQUENCIES)
    few = 2 * points < len(reduced.evaluator.grid.omega)
    return Scan(reduced.thinned(layout, points) if few else reduced.coarser, candidates, keep=False)


def _survey(every: Scan, layout: Layout) -> tuple[set[int], Floats]:
    """The promising ones among the scan's candidates, and the lowest J that a move to each of them gives."""
    reduced, rules = every.reduced, every.reduced.rules
    question = ScanFactors(reduced, layout, moving=len(layout) == rules.count and not rules.tied)
    table = every(question)
    values = predictions(reduced, question, table, every.candidates)[0]
    unruled = table.min(axis=(0, 1))
    merit: Floats = values.min(axis=0) if np.isfinite(values).any() else unruled
    few = min(rules.count, 4)
    chosen = [
        np.argsort(merit)[: max(few * _PROMISING, 2 * rules.count)],
        np.argsort(values)[:, :_RIVALS].ravel(),
    ]
    stretches = np.array_split(np.arange(len(merit)), min(few * _STRETCHES, len(merit)))
    chosen.append(np.array([stretch[merit[stretch].argmin()] for stretch in stretches]))
    for quota in reduced.problem.quotas:
        among = np.flatnonzero(np.isin(every.candidates, quota.candidates))
        chosen.append(among[np.argsort(unruled[among])[: quota.most + 1]])
    return set(every.candidates[np.concatenate(chosen)].tolist()), merit
