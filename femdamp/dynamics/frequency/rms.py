"""The RMS response to a stated accuracy: choosing the grid, refining it, and knowing when there is none."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from femdamp.arrays import Floats, Numbers
from femdamp.dynamics.devices.device import Device
from femdamp.dynamics.frequency.evaluator import DampedResponse, Evaluator
from femdamp.dynamics.frequency.linearisation import respond_all
from femdamp.dynamics.frequency.quadrature import Features, make_grid
from femdamp.dynamics.frequency.resolution import features_of, peaks_of, with_devices
from femdamp.dynamics.frequency.sharp_poles import FEW_POLES, SHARP, Couple, PoleProbe
from femdamp.dynamics.modal import ModalSystem
from femdamp.dynamics.spectra.harmonic import largest
from femdamp.dynamics.system import Places, Scenario, System
from femdamp.errors import UnboundedError
from femdamp.progress import tick

_DENSITIES = (1, 2, 4, 8)  # the first is good to about 1e-3
_MOST_POINTS = 200_000  # beyond them a grid is not refined, lest memory run out
_KEPT = 4  # grids
_PASSES = 6  # of finding the poles, which move as nonlinear dampers settle
_ENDLESS = 1e-3  # an integral with more than this share in the grid's last stretch does not exist


@dataclass(frozen=True, eq=False)
class Rms:
    """A response in every scenario, on the grid that resolved it."""

    evaluator: Evaluator
    responses: list[DampedResponse]
    features: Features
    error: float = 0.0  # relative, of the weighted RMS values
    even: bool = True  # the grid follows neither the poles of these particular dampers, nor harmonic loads

    @property
    def variances(self) -> Floats:
        """(scenarios, outputs), without weights."""
        return np.array([response.variances for response in self.responses])

    @property
    def rules(self) -> Floats:
        """Weights (3, frequencies) for an integral, its change on a coarser grid, and its last stretch."""
        grid = self.evaluator.grid
        last = grid.omega > math.exp(self.features.high + self.features.tails[1] - 2)
        return np.stack(
            [grid.weights, grid.weights - grid.coarse, grid.weights * last * (not self.features.bands)]
        )

    def totals(self, spectra: Floats) -> Floats:
        """The variances of spectra (frequencies, k), their change on a coarser grid, and their last stretch."""
        grid = self.evaluator.grid
        if not grid.swept:
            return self.rules @ spectra
        fine, coarse = (
            largest(grid.omega[kept], spectra[kept])[0] for kept in (slice(None), grid.coarse > 0)
        )
        return np.stack([fine, fine - coarse, 0 * fine])

    def amplitudes(self, spectra: Floats) -> Floats:
        """Under harmonic loads, the peaks of spectra (frequencies, k). Those of different frequencies add up."""
        return (
            np.sqrt(2 * self.totals(spectra)[0])
            if self.evaluator.grid.swept
            else np.sqrt(2 * spectra).sum(axis=0)
        )

    def integrals(self, spectra: Floats) -> tuple[Floats, Floats]:
        """The RMS values of spectra (frequencies, k), infinite if they never fall off, and their errors."""
        total, change, last = self.totals(spectra)
        scale = total + 1e-12 * total.max(initial=0.0) + 1e-300  # what stands still is all rounding
        endless = last > _ENDLESS * scale
        return np.where(endless, np.inf, np.sqrt(total)), np.where(endless, 0, _error(np.abs(change) / scale))


def _error(change: Floats) -> Floats:
    """Of an RMS value. The coarse rule's error is about the square root of the fine one's."""
    return change / 2 * np.minimum(1.0, 15 * change + 0.01)


def _alike(one: Device, other: Device) -> bool:
    """Whether exchanging them moves no pole by more than a part of its own width."""
    same = one == replace(other, coefficient=one.coefficient) and not one.mass
    return same and math.isclose(one.coefficient, other.coefficient, rel_tol=0.2)


class Integrator:
    """Integrates the response of one modal system, and keeps the grids that may serve again.

    The tolerance holds for the weighted responses together, and for each of the ``details``.
    """

    def __init__(
        self,
        modal: ModalSystem,
        system: System,
        scenarios: Sequence[Scenario],
        tolerance: float,
        details: Callable[[DampedResponse], Sequence[Floats]] = lambda response: (),
    ) -> None:
        self.modal, self.system, self.scenarios = modal, system, scenarios
        self.features = features_of(modal, system, scenarios)
        self.tolerance, self._details = tolerance, details
        self._kept: dict[tuple[float, ...], Evaluator] = {}
        self._last: tuple[object, Rms] | None = None

    def rms(self, places: Places, devices: Sequence[Device]) -> Rms:
        """Raises ``UnboundedError`` if the response is infinite."""
        columns = self.modal.project(places.columns)
        key = columns.tobytes(), places.ground.tobytes(), tuple(devices)
        if self._last is None or self._last[0] != key:  # a design is often asked for twice in a row
            couple = lru_cache(2)(lambda evaluator: evaluator.couple_once(columns, places.ground))
            self._last = key, self._integrate(columns, couple, devices)
        return self._last[1]

    def at(self, columns: Numbers, ground: Floats) -> Callable[[Sequence[Device]], Rms]:
        """``rms`` for sizing devices at the same places, given by their modal columns.

        A grid that follows the poles serves for sizes near its own, and its error is then not checked again.
        """
        couple = lru_cache(2)(lambda evaluator: evaluator.couple(columns, ground))
        last: tuple[Rms, Sequence[Device]] | None = None

        def rms(devices: Sequence[Device]) -> Rms:
            nonlocal last
            if last and len(last[0].features.poles) > FEW_POLES and all(map(_alike, devices, last[1])):
                evaluator = last[0].evaluator
                return replace(last[0], responses=respond_all(evaluator, couple(evaluator), devices))
            last = self._integrate(columns, couple, devices), devices
            return last[0]

        return rms

    def shares(self, response: DampedResponse) -> Floats:
        """Each frequency's share of the weighted variances, (frequencies,)."""
        by_input = self.system.outputs.weights**2 @ response.squares
        return np.einsum("fm,fm->f", by_input, response.excitation.power)

    def _integrate(self, columns: Numbers, couple: Couple, devices: Sequence[Device]) -> Rms:
        """On an even grid where that will do, since finding the poles costs far more."""
        features = with_devices(self.features, self.modal, columns, devices)
        nonlinear = not all(device.linear for device in devices)
        linear: list[Sequence[Device]] = [[d.scaled(s.dampers) for d in devices] for s in self.scenarios]
        if features.width >= SHARP:
            rms, settled = self._refined(features, couple, devices, even=True)
            if settled or np.iscomplexobj(columns):
                return rms
            linear = [response.devices for response in rms.responses]
        elif nonlinear:
            blurred = make_grid(replace(features, width=4 * SHARP), 1, checked=False)
            evaluator = Evaluator(self.modal, self.system, blurred, self.scenarios, extra=4 * SHARP)
            linear = [response.devices for response in respond_all(evaluator, couple(evaluator), devices)]
        for _ in range(_PASSES):
            following = self._with_poles(features, columns, couple, linear)
            rms, settled = self._refined(following, couple, devices, even=False)
            if settled or not nonlinear:
                break
            linear = [response.devices for response in rms.responses]
        return rms

    def _refined(
        self, features: Features, couple: Couple, devices: Sequence[Device], even: bool
    ) -> tuple[Rms, bool]:
        """The response on ever denser grids, and whether they came to agree."""
        weights = self.system.outputs.weights**2
        for density in _DENSITIES[self.tolerance < 2e-3 :]:
            tick("Integrating the response over frequency")
            evaluator = self._evaluator(features, density, even)
            rms = Rms(
                evaluator,
                respond_all(evaluator, couple(evaluator), devices),
                features,
                even=even and not features.bands,
            )
            total, change, last = (np.abs([rms.totals(each.spectra) for each in rms.responses]) @ weights).T
            tail = np.max(last / (total + 1e-300))
            if tail > _ENDLESS:
                raise never_decays()
            error = float(_error(change / (total + 1e-300)).max())
            details = (rms.integrals(part)[1] for each in rms.responses for part in self._details(each))
            worst = max([error, *(errors.max(initial=0.0) for errors in details)])
            settled = worst <= max(self.tolerance, tail)
            if settled or len(evaluator.grid.omega) > _MOST_POINTS:
                break
        return replace(rms, error=max(error, float(tail))), settled

    def _evaluator(self, features: Features, density: int, even: bool) -> Evaluator:
        key = features.low, features.high, features.width, *features.tails, density
        if even and key in self._kept:
            return self._kept[key]
        evaluator = Evaluator(self.modal, self.system, make_grid(features, density), self.scenarios)
        if even:
            self._kept = dict([*self._kept.items(), (key, evaluator)][-_KEPT:])
        return evaluator

    def _with_poles(
        self, features: Features, columns: Numbers, couple: Couple, linear: Sequence[Sequence[Device]]
    ) -> Features:
        """The peaks are as sharp as the dampers leave them. ``linear`` has those of each scenario."""
        found = [peaks_of(self.system, self.scenarios)]
        for scenario, devices in zip(self.scenarios, linear, strict=True):
            found.append(
                PoleProbe(self.modal, self.system, scenario, couple, devices).poles(columns, self.tolerance)
            )
        return replace(features, width=0.5, poles=np.concatenate(found))


def never_decays() -> UnboundedError:
    return UnboundedError(
        "The response is unbounded: it does not fall off at high frequencies, as with an acceleration under "
        "white noise, or a force on a freedom without mass",
        "Limit the load to a band of frequencies, or give it another spectrum. For the accelerations of "
        'a frame under ground motion, mass_matrix = "lumped" may do',
    )
