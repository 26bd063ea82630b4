"""Growing a basis until every figure stays.

J can be right while a damper's force, or a small response among large ones, is far off. So each is followed on its
own. The structure with dampers and the one without share their bases, since each needs most of the other's vectors.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from femdamp.dynamics.devices.device import Device
from femdamp.dynamics.system import Places
from femdamp.errors import UnboundedError
from femdamp.placement.checks import MOST_ERROR
from femdamp.placement.verification.basis_errors import Step
from femdamp.placement.verification.figures import Figures, figures_on, relative_sizes
from femdamp.placement.verification.verifier import Verified, Verifier
from femdamp.reduction.residuals import Focus
from femdamp.reduction.spot_checks import unmoved
from femdamp.reduction.subspace import Subspace

_ERRATIC = 0.1  # a figure that nothing moves comes out as noise, with a larger error than this
# It is taken for zero below a share of the largest of its kind.
# A damper far from the others can truly have a tiny force, so that is followed further.
_NO_RESPONSE, _NO_FORCE = 1e-4, 1e-6
_MINOR = 1e-3  # a figure below this share does not justify a costly basis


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
        self._latest = figures_on(start, places, devices)  # with the errors of its integrals alone
        self.figures = self._latest
        self.done = start.space is None
        if self.done:
            return
        self._aim = min(MOST_ERROR, 10 * verifier.tolerance + start.floor)
        self._resting = unmoved(start.integrator.modal, verifier.focus(start, places))
        self._asked = (np.arange(len(self._resting)) < self.figures.outputs) | dampers
        self._wanted = self._asked & ~self._resting
        self._step: Step | None = None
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
        earlier, self._step = self._step, Step.between(verifier, coarse, fine, ~self._resting)
        hurried = space.costly or not verifier.reference.can_grow(space)
        left = self._step.errors if hurried else self._step.errors_after(earlier)
        sizes = relative_sizes(fine, ~self._resting)
        nothing = np.where(np.arange(len(sizes)) < fine.outputs, _NO_RESPONSE, _NO_FORCE)
        still = self._resting & (left[:-1] > _ERRATIC) & (sizes < (_MINOR if hurried else nothing))
        errors = np.where(still, 0.0, fine.errors + left[:-1])
        verified = replace(fine.verified, error=fine.verified.floor + left[-1])
        self.figures = replace(fine, verified=verified, errors=errors, still=still)
        self._wanted = self._asked & ~still & ~((sizes < _MINOR) & space.costly)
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
