"""The default search: add the best damper until there are enough, then move them while that helps.

That ends in a local optimum, so it then starts again from seeded random layouts.
"""

from itertools import islice

import numpy as np

from femdamp.placement.layout import Layout, best
from femdamp.placement.problem import Settings
from femdamp.placement.reduced_problem import ReducedProblem
from femdamp.placement.search.moves import Neighbourhood
from femdamp.placement.search.protocol import furnished
from femdamp.placement.search.scan import Scan
from femdamp.placement.search.working_set import WorkingSet
from femdamp.placement.sizing.rms_sizes import sizer

_MOST_RESTARTS = 24  # three times what the hardest reference case needed
_FEWEST_RESTARTS = 10  # where they are cheap, or were cut down for their cost
_SMALL = 1e5  # frequencies × candidates × dampers, up to which a descent takes some hundredths of a second
_CONTENDERS = 3  # of their ends, found on a coarser grid, are followed up if they come
_DOUBT = 0.01  # this close
_MANY = 10  # dampers, from which restarts on a quarter of the frequencies ended about as well
_RUNNERS_UP = 10  # places that the basis takes in besides the chosen ones, which halves the rounds


class SwapSearch:
    explores = True

    def __init__(self, settings: Settings) -> None:
        self._hint = settings.start
        self._random = np.random.default_rng(settings.seed)
        self._working = WorkingSet(self._hint)
        self._restarted = Layout()  # the best that the last restarts found

    def __call__(self, reduced: ReducedProblem, start: Layout, thorough: bool) -> Layout:
        if len(start) < reduced.rules.count or reduced.flexibility.any():
            self._working.renew(
                reduced, start, last=False
            )  # on an exact basis, one after the descent is enough
        local = self._working.moves(reduced, start)
        if self._hint and not start.positions:
            start = best(map(local.fill, [start, furnished(reduced, self._hint)]))
        layout = local.descend(start)
        self.explores = _restarts(reduced, len(layout)) > 0
        while not reduced.is_rough(layout.positions):  # else the basis should first learn of the new places
            if self._working.renew(reduced, layout, last=True):
                local = self._working.moves(reduced, layout)
                layout = local.descend(layout)
            elif not (thorough and self.explores and reduced.advanced(layout, self._restarted)):
                break
            elif reduced.request(local.scan.candidates):
                break  # local optima differ by less than the error at places that the basis has not taken in
            else:
                layout = self._restarted = self._restart(local, layout)
        else:
            rough = (position for position in local.runners_up if reduced.is_rough([position]))
            reduced.request(np.array([*islice(rough, min(len(layout) // 2, _RUNNERS_UP))], int))
        return layout

    def _restart(self, local: Neighbourhood, layout: Layout) -> Layout:
        """The best of some descents from elsewhere."""
        quick = Neighbourhood(Scan(_hasty(local.reduced, layout), local.scan.candidates), hasty=True)
        count, ends = len(layout), [quick.descend(layout)]
        for attempt in range(_restarts(local.reduced, count)):
            leader = best(ends)
            moving = 3 if attempt % 3 == 2 or count > 12 else count
            shaken = self._shaken(local, leader, moving)
            if _small(local.reduced) and attempt % 2:
                shaken = sizer(quick.reduced).size_widely(quick.fill(shaken), starts=1, with_own=False)
            ends.append(quick.descend(shaken, rival=leader))
        others = {frozenset(end.positions): end for end in ends if {*end.positions} != {*layout.positions}}
        contenders = sorted(map(local.reduced.evaluate, others.values()), key=lambda end: end.value)
        close = [end for end in contenders[:_CONTENDERS] if not layout.beats(end, _DOUBT)]
        finalists = [layout, *map(local.descend, close)]
        return best(map(local.resize, finalists)) if _small(local.reduced) else local.resize(best(finalists))

    def _shaken(self, local: Neighbourhood, layout: Layout, moving: int) -> Layout:
        """With so many sites moved at random, but for the last, whose place a descent will choose."""
        rules, candidates = local.reduced.rules, local.scan.candidates
        sites = rules.sites(layout.positions)
        leaving = [sites[index] for index in self._random.permutation(len(sites))[:moving]]
        shaken = layout.without([position for site in leaving for position in site])
        for site in leaving[: max(len(leaving) - 1, 1)]:
            free = candidates[rules.open(shaken.positions)[candidates]]
            if len(free):
                device = layout.devices[layout.positions.index(site[0])]
                shaken = shaken.adding(rules.site(int(self._random.choice(free))), device)
        return shaken


def _hasty(reduced: ReducedProblem, layout: Layout) -> ReducedProblem:
    """On half the frequencies; or on a quarter, where the dampers are so many that all layouts respond alike."""
    if len(layout) < _MANY or reduced.problem.product.tuned or not reduced.smooth:
        return reduced.coarser
    return reduced.thinned(layout, len(reduced.evaluator.grid.omega) // 4)


def _small(reduced: ReducedProblem) -> bool:
    return len(reduced.evaluator.grid.omega) * len(reduced.problem.candidates) * reduced.rules.count <= _SMALL


def _restarts(reduced: ReducedProblem, count: int) -> int:
    """Few dampers need few, and many gain little by them. Scenarios and nonlinear dampers make each dearer."""
    problem, most = reduced.problem, min(_MOST_RESTARTS, 8000 // (count**3 + 1))
    cost = len(problem.objective.scenarios) * (1 if problem.linear else 2)
    wanted = max(count * (count - 1), _FEWEST_RESTARTS if _small(reduced) else 0)
    return min(wanted, most, max(_MOST_RESTARTS // cost, _FEWEST_RESTARTS))
