"""J on the full model, with an estimate of its error."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from femdamp.arrays import Floats
from femdamp.dynamics.devices.device import Device
from femdamp.dynamics.frequency.rms import Integrator, Rms
from femdamp.dynamics.modal import ModalSystem
from femdamp.dynamics.system import Places, System
from femdamp.errors import UnboundedError
from femdamp.placement.problem import Objective
from femdamp.placement.verification.refusals import check_loads
from femdamp.reduction.reference import Reference
from femdamp.reduction.residuals import Focus
from femdamp.reduction.spot_checks import is_affordable, unmoved, unseen
from femdamp.reduction.subspace import Subspace

_QUADRATURE = 1e-6  # the accuracy asked of every integral
_ROUGHER = 1e-5  # or this, where the basis has a larger error anyway
_LUCK = 10  # two grids can agree by chance, so no estimate is below this many times what was asked
MARGIN = 2  # on the last change: where a basis converges slowly, about as much again is still to come
_BANDS = np.arange(-1.0, 8.0)  # in ln ω from the last listed mode: where one band gives way to the next
_BLEND = 0.25  # and over what width, which every grid resolves


@dataclass(frozen=True, eq=False)
class Verified:
    value: float
    error: float  # relative; infinite on a first basis, with nothing to compare
    floor: float  # the part of it that no larger basis would lower
    how: str
    integrator: Integrator  # of the finest system that was used
    rms: Rms
    space: Subspace | None = None  # its basis; None for every mode
    coarser: "Verified | None" = None  # on the basis before


class Verifier:
    def __init__(self, system: System, objective: Objective, tolerance: float) -> None:
        self.system, self.objective, self.tolerance = system, objective, tolerance
        self.reference = Reference(system)
        self._quadrature = min(_QUADRATURE if self.reference.complete else _ROUGHER, tolerance / 100)
        self._latest: bytes | None = None  # the key of the places that were last verified,
        self._spaces: list[Subspace | None] = []  # and their last two bases
        self._integrators = lru_cache(3)(
            lambda modal: Integrator(modal, system, objective.scenarios, self._quadrature)
        )
        check_loads(system, reduced=not self.reference.complete)

    def integrator(self, modal: ModalSystem) -> Integrator:
        """The last three are kept, with their grids."""
        return self._integrators(modal)

    def value(self, rms: Rms) -> float:
        return self.objective.value(rms.variances * self.system.outputs.weights**2)

    def verify(self, places: Places, devices: Sequence[Device]) -> Verified:
        """On every mode if the model is small; otherwise the basis grows until J stays, or has become costly."""
        verified = self.first(places, devices)
        for space in self._spaces[1:]:
            verified = self.finer(verified, space, places, devices)
        while not self.settled(verified) and (
            (verified.space and not verified.coarser) or self.reference.can_grow(verified.space)
        ):
            focus = self.focus(verified, places)
            moving = ~unmoved(verified.integrator.modal, focus)
            focus = replace(focus, figures=moving, bare=moving[: len(self.system.outputs.order)])
            verified = self.finer(verified, self.grown(verified, focus), places, devices)
            if verified.space and verified.space.costly:  # the design that is reported goes on from here
                break
        if verified.coarser:
            self._spaces = [verified.coarser.space, verified.space]
        return verified

    def settled(self, verified: Verified) -> bool:
        return verified.error <= max(self.tolerance, verified.floor + self.tolerance / 2)

    def first(self, places: Places, devices: Sequence[Device]) -> Verified:
        """The same places are often verified again with other sizes, which then takes no new vectors."""
        if self.reference.complete:
            return self.on(None, places, devices)
        if places.key != self._latest:
            self._spaces, self._latest = [self.reference.start(places)], places.key
        return self.on(self._spaces[0], places, devices)

    def grown(self, coarse: Verified, focus: Focus) -> Subspace | None:
        assert coarse.space is not None
        return self.reference.grown(coarse.space, focus)

    def finer(
        self, coarse: Verified, space: Subspace | None, places: Places, devices: Sequence[Device]
    ) -> Verified:
        """On the next basis, with the change from the last as its error."""
        fine = self.on(space, places, devices)
        change = 0.0 if space is None else self.change(self._shares(coarse.rms), self._shares(fine.rms))
        return replace(fine, error=fine.floor + MARGIN * change, coarser=replace(coarse, coarser=None))

    def bare_beside(self, verified: Verified) -> Verified:
        """J without dampers on the same bases."""
        nowhere = self.system.nowhere
        if verified.space and verified.coarser:
            return self.finer(self.bare_beside(verified.coarser), verified.space, nowhere, ())
        return self.on(verified.space, nowhere, ())

    def spot_checked(self, verified: Verified, places: Places) -> tuple[Verified, Floats | float]:
        """With the errors of J, and of each output and damper, that solving the full model shows."""
        if verified.space is None or not is_affordable(verified.space):
            return verified, 0.0
        errors = unseen(verified.space, self.focus(verified, places))
        shares = verified.rms.variances * self.system.outputs.weights**2
        more = self.objective.value(shares * (1 + 2 * errors[: shares.shape[1]])) - verified.value
        how = f"{verified.how}, and by solving the full model at a few frequencies"
        return replace(verified, error=verified.error + more / (verified.value + 1e-300), how=how), errors

    def focus(self, verified: Verified, places: Places) -> Focus:
        return Focus(self.system, places, verified.rms.responses[0].devices, self.objective.scenarios)

    def on(self, space: Subspace | None, places: Places, devices: Sequence[Device]) -> Verified:
        integrator = self.integrator(self.reference.modal_of(space))
        rms = integrator.rms(places, devices)
        floor = max(rms.error + self.system.analysis.roundoff, _LUCK * self._quadrature)
        how = "on every mode of the model"
        if space is not None:
            how = f"by growing the Krylov space of the loads, dampers and responses to {space.size} vectors"
        return Verified(self.value(rms), math.inf if space else floor, floor, how, integrator, rms, space)

    def banded(self, rms: Rms, spectra: Floats) -> Floats:
        """The variances of spectra (frequencies, k), split into smooth bands of frequencies: (bands, k)."""
        grid = rms.evaluator.grid
        if grid.swept:
            return rms.totals(spectra)[:1]
        x = np.log(grid.omega / self.system.analysis.listed_frequency)
        above = (1 + np.tanh((x - _BANDS[:, None]) / (2 * _BLEND))) / 2
        return -np.diff(above, axis=0, prepend=1.0, append=0.0) * grid.weights @ spectra

    def _shares(self, rms: Rms) -> Floats:
        variances = np.array([self.banded(rms, each.spectra) for each in rms.responses])
        return variances * self.system.outputs.weights**2

    def change(self, before: Floats, after: Floats) -> float:
        """In any scenario's J, from variances (scenarios, bands, outputs). Bands count apart, lest errors cancel."""
        total = after.sum(axis=1)
        values = self.objective.by_scenario(total)
        swapped = (np.abs(total + band) for band in (before - after).swapaxes(0, 1))
        return float(
            np.max(
                sum(np.abs(self.objective.by_scenario(each) - values) for each in swapped) / (values + 1e-300)
            )
        )

    def bounded(self, places: Places, devices: Sequence[Device]) -> Verified | None:
        """None if the response is unbounded."""
        try:
            return self.verify(places, devices)
        except UnboundedError:
            return None
