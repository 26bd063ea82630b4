"""The RMS of each response and of what each damper goes through, each with an estimate of its own error."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from femdamp.arrays import Flags, Floats
from femdamp.dynamics.devices.device import Device
from femdamp.dynamics.frequency.evaluator import DampedResponse
from femdamp.dynamics.frequency.rms import Integrator, Rms
from femdamp.dynamics.spectra.compatible import clumped_peak_factors
from femdamp.dynamics.system import Places, Scenario
from femdamp.placement.verification.verifier import Verified

QUADRATURE = 1e-5  # the accuracy asked of each figure's integral
_ROUGHER = 50  # or so many times that of J, where the basis has a larger error anyway
_RIPPLE = 1.0  # in ln ω: far enough to keep the flank of a single mode, which sets its bandwidth


@dataclass(frozen=True, eq=False)
class Figures:
    """Its members are the outputs, and then the dampers."""

    verified: Verified
    rms: Rms  # in the objective's scenarios, and then in the nominal one if that is not among them
    errors: Floats  # (members,), relative: a damper's is the largest of all its figures
    still: Flags  # (members,): those that nothing moves, as in a plane of symmetry

    @cached_property
    def nominal(self) -> DampedResponse:
        return next(each for each in self.rms.responses if each.excitation.scenario.nominal)

    @property
    def outputs(self) -> int:
        return len(self.verified.integrator.system.outputs.order)

    @cached_property
    def responses(self) -> Floats:
        """(outputs,), of the nominal structure."""
        return np.where(self.still[: self.outputs], 0.0, _outputs(self.rms, self.nominal)[0])

    @cached_property
    def demands(self) -> Floats:
        """The RMS force, stroke and velocity, (scenarios, 3, dampers)."""
        values = [
            [self.rms.integrals(part)[0] for part in spectra_of(each)[1:]] for each in self.rms.responses
        ]
        return np.where(self.still[self.outputs :], 0.0, values)

    def peak_factors(self, duration: float) -> Floats:
        """The expected largest magnitude over the RMS, (scenarios, 3, dampers)."""
        parts = [
            [self.peak_factors_of(each, part, duration) for part in spectra_of(each)[1:]]
            for each in self.rms.responses
        ]
        return np.array(parts)

    def peak_factors_of(self, response: DampedResponse, spectra: Floats, duration: float) -> Floats:
        """Of any spectra (frequencies, k) of one scenario."""
        rms = self.rms
        if rms.evaluator.harmonic:
            return (rms.amplitudes(spectra) + 1e-300) / (rms.integrals(spectra)[0] + 1e-300)
        return _peak_factors(
            response.excitation.omega, spectra * rms.evaluator.grid.weights[:, None], duration
        )


def spectra_of(response: DampedResponse) -> tuple[Floats, ...]:
    """Of the outputs, and of the dampers' forces, strokes and velocities."""
    return response.spectra, *response.demands(response.excitation.density)


def _flexibilities(rms: Rms) -> Floats:
    """Each output's static response to its own row. Over its root, outputs in different units can be compared."""
    return np.sum(np.abs(rms.evaluator.outputs) ** 2, axis=0) + 1e-100


def _outputs(rms: Rms, response: DampedResponse) -> tuple[Floats, Floats]:
    scale = np.where(rms.evaluator.outputs.any(axis=0), _flexibilities(rms), 1.0)
    values, errors = rms.integrals(response.spectra / scale)
    return values * np.sqrt(scale), errors


def figures_on(verified: Verified, places: Places, devices: Sequence[Device]) -> Figures:
    """On one basis, with the errors of the integrals alone. A grid that resolves J need not resolve each figure."""

    def integrated(rms: Rms) -> Floats:
        demands = [rms.integrals(part)[1] for each in rms.responses for part in spectra_of(each)[1:]]
        return np.append(np.max([_outputs(rms, each)[1] for each in rms.responses], 0), np.max(demands, 0))

    rms, integrator = verified.rms, verified.integrator
    lacking = () if any(each.nominal for each in integrator.scenarios) else (Scenario(),)
    accuracy = max(QUADRATURE, _ROUGHER * integrator.tolerance) if verified.space else QUADRATURE
    if lacking or integrated(rms).max() > accuracy:
        scenarios = (*integrator.scenarios, *lacking)
        rms = Integrator(integrator.modal, integrator.system, scenarios, accuracy, spectra_of).rms(
            places, devices
        )
    errors = integrated(rms) + integrator.system.analysis.roundoff
    return Figures(verified, rms, errors, np.zeros(len(errors), bool))


def relative_sizes(figures: Figures, moving: Flags) -> Floats:
    """Of the members, over the largest of their kind that is ``moving``; zero if there is none."""
    sizes = figures.responses / np.sqrt(_flexibilities(figures.rms))
    sizes = np.append(np.where(figures.rms.evaluator.outputs.any(axis=0), sizes, 0.0), figures.demands[0, 0])
    order = figures.verified.integrator.system.outputs.order
    kinds = np.pad(order, (0, len(sizes) - len(order)), constant_values=3)
    largest = np.array([sizes[moving & (kinds == each)].max(initial=0.0) for each in range(4)])[kinds]
    with np.errstate(all="ignore"):
        return np.where(largest > 0, sizes / largest, 0.0)


def _peak_factors(omega: Floats, shares: Floats, duration: float) -> Floats:
    """Of Gaussian processes with these shares (frequencies, k) of their variance.

    A faint ripple far above the rest would multiply the crossings and yet add nothing to the peaks. So the
    frequencies fade out well beyond the mean of ln ω plus twice its deviation.
    """
    total = shares.sum(axis=0) + 1e-300
    x = np.log(omega)[:, None]
    x = x - np.sum(x * shares, axis=0) / total
    beyond = x - 2 * np.sqrt(np.sum(x**2 * shares, axis=0) / total) - _RIPPLE
    return clumped_peak_factors(omega / (2 * np.pi), (shares * (1 - np.tanh(4 * beyond)) / 2).T, duration)
