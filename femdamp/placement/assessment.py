"""The figures behind J: what each damper goes through, and what becomes of each response and mode."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from femdamp.arrays import Complexes, Flags, Floats
from femdamp.dynamics.devices.device import Device
from femdamp.dynamics.frequency.evaluator import Evaluator
from femdamp.dynamics.frequency.linearisation import respond_all
from femdamp.dynamics.frequency.quadrature import make_grid
from femdamp.dynamics.frequency.resolution import features_of, with_devices
from femdamp.dynamics.frequency.rms import Integrator
from femdamp.dynamics.modes import LISTED_MODES
from femdamp.dynamics.poles import ratios
from femdamp.dynamics.spectra.spectrum import UnitWhite
from femdamp.dynamics.system import Places, Scenario
from femdamp.errors import UnboundedError
from femdamp.placement.checks import Check
from femdamp.placement.complex_modes import complex_modes
from femdamp.placement.outcome import Assessment, Curves, Demand
from femdamp.placement.verification.convergence import verified_figures
from femdamp.placement.verification.figures import QUADRATURE, Figures
from femdamp.placement.verification.verifier import Verified, Verifier
from femdamp.progress import tick
from femdamp.threads import threaded

_NOMINAL = (Scenario(),)


@dataclass(frozen=True, eq=False)
class Findings:
    """The verified figures that do not depend on the duration."""

    damped: Figures
    bare: Figures | None  # None if that response is unbounded
    without: list[float]  # J with each damper taken out alone
    poles: Complexes
    checks: tuple[Check, ...]

    @property
    def still(self) -> Flags:
        """The outputs and dampers that are given as zero, with the dampers or without."""
        still = self.damped.still.copy()
        still[: self.damped.outputs] |= self.bare.still if self.bare else False
        return still


def examine(verifier: Verifier, start: Verified, places: Places, devices: Sequence[Device]) -> Findings:
    damped, bare = verified_figures(verifier, start, places, devices)
    verified, system = damped.verified, verifier.system
    levels = [verified, verified.coarser] if verified.space and verified.coarser and devices else [verified]
    found = threaded(lambda level: _without_each(verifier, level, places, devices), levels)
    without, pairs = found[0], zip(found[-1], found[0], strict=True)
    losses = verified.floor + np.array([old != new and abs(old / (new + 1e-300) - 1) for old, new in pairs])
    poles, of_poles = complex_modes(system, verified, places, damped.nominal.devices)
    checks = [Check("objective", verified.error, verified.error <= verifier.tolerance, verified.how)]
    checks += [Check.of("responses", damped.errors[: damped.outputs], verified.how)]
    if bare:
        checks.append(Check.of("responses_bare", bare.errors, bare.verified.how))
    if devices:
        checks.append(Check.of("demands", damped.errors[damped.outputs :], verified.how))
        checks.append(Check.of("loss", np.nan_to_num(losses, nan=np.inf), verified.how))
    return Findings(damped, bare, without, poles, (*checks, of_poles))


def assess(verifier: Verifier, found: Findings, devices: Sequence[Device], duration: float) -> Assessment:
    system, responses = verifier.system, found.damped.responses
    inertia = system.analysis.lowest(LISTED_MODES).inertia[:LISTED_MODES]
    variances = found.damped.verified.rms.variances * system.outputs.weights**2
    peaks = peaks_bare = None
    if not (any(system.shaken) or UnitWhite() in system.spectra):  # an earthquake's peaks come from histories
        peaks = _response_peaks(found.damped, duration)
        peaks_bare = _response_peaks(found.bare, duration) if found.bare else math.inf + peaks
    return Assessment(
        demands=_demands(found, devices, duration),
        responses_bare=found.bare.responses if found.bare else math.inf + responses,
        responses=responses,
        scenario_objectives=tuple(verifier.objective.by_scenario(variances).tolist()),
        objective_even=None,
        damped_frequencies=np.abs(found.poles) / (2 * np.pi),
        damped_ratios=np.maximum(ratios(found.poles), 0),
        bare_ratios=system.damping.coefficients(inertia) / (2 * np.sqrt(inertia)),
        checks=found.checks,
        expected_peaks=peaks,
        expected_peaks_bare=peaks_bare,
    )


def _response_peaks(figures: Figures, duration: float) -> Floats:
    responses = figures.rms.responses[: len(figures.verified.integrator.scenarios)]
    peaks = [
        figures.rms.integrals(each.spectra)[0] * figures.peak_factors_of(each, each.spectra, duration)
        for each in responses
    ]
    return np.where(figures.still[: figures.outputs], 0.0, np.max(peaks, axis=0))


def _without_each(
    verifier: Verifier, verified: Verified, places: Places, devices: Sequence[Device]
) -> list[float]:
    """J with each damper taken out alone: from the response in hand, where its grid resolves that too."""
    tick("Working out the loss of each damper")
    integrator, rms, weights = verified.integrator, verified.rms, verifier.system.outputs.weights**2

    def afresh(leaving: int) -> float:
        staying = [index for index in range(len(devices)) if index != leaving]
        try:
            own = Integrator(integrator.modal, integrator.system, integrator.scenarios, QUADRATURE)
            return verifier.value(own.rms(places.take(staying), [devices[i] for i in staying]))
        except UnboundedError:
            return math.inf

    if not rms.even or any(device.exponent != 1 for device in devices):
        return threaded(afresh, range(len(devices)))
    removals = np.abs([response.removals(rms.rules) for response in rms.responses]) * weights[:, None]
    total, change, last = removals.sum(axis=2).transpose(1, 0, 2)  # each (scenarios, dampers)
    resolved = np.all(change + 100 * last <= 100 * QUADRATURE * total, axis=0)
    return [
        verifier.objective.value(removals[:, 0, :, index]) if resolved[index] else afresh(index)
        for index in range(len(devices))
    ]


def _demands(found: Findings, devices: Sequence[Device], duration: float) -> tuple[Demand, ...]:
    """The largest over the scenarios, since the hardware must serve in each."""
    scenarios = found.damped.verified.integrator.scenarios
    values = found.damped.demands[: len(scenarios)].copy()  # (scenarios, 3, dampers)
    factors = found.damped.peak_factors(duration)[: len(scenarios)]
    peaks = values * factors
    for at, (index, device) in product(range(len(scenarios)), enumerate(devices)):
        if not device.linear:
            values[at, 0, index], peaks[at, 0, index] = device.true_force(
                values[at, 0, index], factors[at, 2, index]
            )
    linear = [device.coefficient for device in found.damped.nominal.devices]
    figures = np.vstack([values.max(axis=0), peaks.max(axis=0), linear, found.without]).T.tolist()
    governing = peaks.argmax(axis=0).T if len(scenarios) > 1 else [()] * len(devices)
    return tuple(
        replace(Demand(*each), governing=tuple(scenarios[at].name for at in worst))
        for each, worst in zip(figures, governing, strict=True)
    )


def curves(verifier: Verifier, verified: Verified, places: Places, devices: Sequence[Device]) -> Curves:
    """The response spectra over the frequencies that carry all but a thousandth of either."""
    integrator, modal = verified.integrator, verified.integrator.modal
    if verified.rms.evaluator.harmonic:  # which has no spectral density
        return Curves(*[np.empty(0)] * 4)
    features = with_devices(
        features_of(modal, verifier.system, _NOMINAL), modal, modal.project(places.columns), devices
    )
    features = replace(features, width=float(np.clip(features.width, 1e-3, 0.02)))
    evaluator = Evaluator(modal, verifier.system, make_grid(features, 2, checked=False), _NOMINAL)

    def shares_with(at: Places, acting: Sequence[Device]) -> Floats:
        coupling = evaluator.couple_once(modal.project(at.columns), at.ground)
        return integrator.shares(respond_all(evaluator, coupling, acting)[0])

    shares = np.array([shares_with(verifier.system.nowhere, ()), shares_with(places, devices)])
    omega = evaluator.grid.omega
    below = np.cumsum(shares, axis=1) <= 0.999 * shares.sum(axis=1, keepdims=True)
    top = 1.5 * omega[min(below.sum(axis=1).max(), len(omega) - 1)]
    shown = (omega >= min(np.exp(features.low), top) / 4) & (omega <= top)
    density = 2 * np.pi * shares[:, shown] / evaluator.grid.weights[shown]
    return Curves(omega[shown] / (2 * np.pi), density[0], density[1], benefit=np.empty(0))
