"""Growing a basis until every figure stays.

J can be right while a damper's force, or a small response among large ones, is far off. So each is followed on its
own. The structure with dampers and the one without share their bases, since each needs most of the other's vectors.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from femdamp.arrays import Floats
from femdamp.dynamics.devices.device import Device
from femdamp.dynamics.spectra.spectrum import UnitWhite
from femdamp.dynamics.system import Places
from femdamp.errors import UnboundedError
from femdamp.placement.checks import MOST_ERROR
from femdamp.placement.figures import Figures, figures_on, minor, spectra_of
from femdamp.placement.verifier import MARGIN, Verified, Verifier
from femdamp.reduction.residuals import Focus
from femdamp.reduction.spot_checks import unmoved
from femdamp.reduction.subspace import Subspace

_ERRATIC = 0.5  # a figure that nothing moves comes out as noise, which changes by more than this
_FASTEST = 0.3  # no error is believed to have fallen below this share of itself from one basis to the next
_STALLED = 0.4  # a drift in the same direction that has not fallen to this share of the last
_CREEP = 2.5  # counts so many times
_DURATION = 20.0  # s: for comparing peak factors, whose errors hardly depend on it


def verified_outputs(verifier: Verifier, places: Places, devices: Sequence[Device]) -> Figures:
    """Where only the outputs matter, and not what each damper goes through."""
    return _Case(verifier, verifier.first(places, devices), places, devices, dampers=False).finished()


def verified_figures(
    verifier: Verifier, start: Verified, places: Places, devices: Sequence[Device]
) -> tuple[Figures, Figures | None]:
    """With the dampers, and without them unless that is unbounded. The basis grows on from that of ``start``."""
    damped = _Case(verifier, start, places, devices)
    if not devices:
        return damped.finished(), damped.figures
    try:
        bare = _Case(verifier, verifier.bare_beside(start), verifier.system.nowhere, ())
        while not (damped.done or bare.done):
            space = verifier.grown(damped.figures.verified, replace(damped.focus, bare=bare.focus.figures))
            damped.follow(space)
            bare.follow(space)
        without = bare.finished()
    except UnboundedError:  # if it is the one with dampers, that is raised again
        without = None
    return damped.finished(), without


class _Case:
    """The figures of one set of dampers, followed from each basis to the next."""

    def __init__(
        self,
        verifier: Verifier,
        start: Verified,
        places: Places,
        devices: Sequence[Device],
        dampers: bool = True,
    ) -> None:
        self._verifier, self._places, self._devices = verifier, places, devices
        self.figures = self._latest = figures_on(
            start, places, devices
        )  # the latter without errors of its basis
        self.done = start.space is None
        if self.done:
            return
        self._aim = min(MOST_ERROR, 10 * verifier.tolerance + start.floor)
        self._resting = unmoved(start.integrator.modal, verifier.focus(start, places))
        self._asked = (np.arange(len(self._resting)) < self.figures.outputs) | dampers
        self._wanted = self._asked & ~self._resting
        self._step = _Step(np.full(len(self._asked) + 1, np.inf), np.zeros(len(self._asked) + 1))
        if start.coarser:
            self._judge(figures_on(start.coarser, places, devices))

    @property
    def focus(self) -> Focus:
        return replace(self._verifier.focus(self._latest.verified, self._places), figures=self._wanted)

    def finished(self) -> Figures:
        while not self.done:
            self.follow(self._verifier.grown(self._latest.verified, self.focus))
        return self.figures

    def follow(self, space: Subspace | None) -> None:
        coarse = self._latest
        verified = self._verifier.finer(coarse.verified, space, self._places, self._devices)
        self.figures = self._latest = figures_on(verified, self._places, self._devices)
        self.done = space is None
        if not self.done:
            self._judge(coarse)

    def _judge(self, coarse: Figures) -> None:
        verifier, fine, space = self._verifier, self._latest, self._latest.verified.space
        assert space is not None
        earlier, self._step = self._step, _Step.between(verifier, coarse, fine)
        hurried = space.costly or not verifier.reference.can_grow(space)
        left = self._step.change if hurried else self._step.to_come(earlier)
        still = self._resting & (self._step.change[:-1] > _ERRATIC)
        errors = np.where(still, 0.0, fine.errors + left[:-1])
        verified = replace(fine.verified, error=fine.verified.floor + left[-1])
        self.figures = replace(fine, verified=verified, errors=errors, still=still)
        self._wanted = self._asked & ~still & ~(minor(self.figures) & space.costly)
        excess = max(verified.error / verifier.tolerance, errors[self._wanted].max(initial=0.0) / self._aim)
        last = not verifier.reference.can_grow(space, excess if np.isfinite(excess) else 0.0)
        if last or self._settled:
            verified, unseen = verifier.spot_checked(verified, self._places)
            self.figures = replace(self.figures, verified=verified, errors=np.hypot(errors, ~still * unseen))
            self.done = last or self._settled

    @property
    def _settled(self) -> bool:
        errors = self.figures.errors[self._wanted]
        return self._verifier.settled(self.figures.verified) and bool(np.all(errors <= self._aim))


@dataclass(frozen=True, eq=False)
class _Step:
    """What became of the members, and then of J, from one basis to the next. Both are relative, with a margin."""

    change: Floats
    drift: Floats  # signed, of the figure as a whole

    @classmethod
    def between(cls, verifier: Verifier, coarse: Figures, fine: Figures) -> Self:
        old, new = (
            np.nan_to_num(np.r_[each.responses, each.demands[0, 0], each.verified.value], posinf=0)
            for each in (coarse, fine)
        )
        change = np.append(_changes(verifier, coarse, fine), fine.verified.error - fine.verified.floor)
        return cls(change, MARGIN * (new - old) / (np.maximum(new, old) + 1e-300))

    def to_come(self, earlier: Self) -> Floats:
        """The errors. One step alone proves little: small bases can agree by luck, or creep one way for long."""
        creeping = self.drift * earlier.drift > _STALLED * earlier.drift**2
        return np.max(
            [self.change, _FASTEST * earlier.change, _CREEP * creeping * np.abs(self.drift)], axis=0
        )


def _changes(verifier: Verifier, coarse: Figures, fine: Figures) -> Floats:
    """From one basis to the next, (members,). Each band of frequencies counts apart, lest errors cancel."""

    def shares(figures: Figures) -> Floats:
        demands = [part for each in figures.rms.responses for part in spectra_of(each)[1:]]
        return verifier.banded(figures.rms, np.hstack([figures.nominal.spectra, *demands]))

    before, after = shares(coarse), shares(fine)
    changes = MARGIN * np.abs(after - before).sum(axis=0) / (2 * after.sum(axis=0) + 1e-300)
    values = [np.append(each.responses, each.demands) for each in (coarse, fine)]
    changes = np.where(np.isinf(values).all(axis=0), 0.0, changes)  # both unbounded
    demands = changes[fine.outputs :].reshape(fine.demands.shape)
    if UnitWhite() not in verifier.system.spectra:  # or else peaks mean nothing
        old, new = (
            np.nan_to_num(each.demands * each.peak_factors(_DURATION), posinf=0) for each in (coarse, fine)
        )
        demands = np.maximum(demands, np.abs(old - new) / (new + 1e-300))
    return np.append(changes[: fine.outputs], demands.max(axis=(0, 1)))
