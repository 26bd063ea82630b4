"""For comparison: J with the same total coefficient spread evenly over all the candidates.

Thousands of equal dampers act on r vectors just as r dampers do at the principal directions of FFᵀ. Those are
absorbed into the complex modes of a small basis, which grows from its residuals until J and the responses stay.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from femdamp.arrays import Floats
from femdamp.dynamics.devices.device import Device
from femdamp.dynamics.frequency.evaluator import squared
from femdamp.dynamics.frequency.rms import Integrator, Rms
from femdamp.dynamics.modal import ModalSystem
from femdamp.dynamics.modes import LISTED_MODES
from femdamp.dynamics.poles import absorbed
from femdamp.dynamics.system import Scenario
from femdamp.errors import UnboundedError
from femdamp.placement.checks import MOST_ERROR, Check
from femdamp.placement.problem import Problem
from femdamp.placement.verification.convergence import verified_outputs
from femdamp.placement.verification.verifier import Verifier
from femdamp.reduction.krylov import turned
from femdamp.reduction.residuals import Focus, Spread
from femdamp.reduction.subspace import Subspace

_FEW = 24  # candidates that are simply evaluated
_SETTLED = 3e-3  # a relative change: enough for a figure that only serves as a comparison
_USELESS = 0.1  # an error with which it is not given at all
_LARGEST = 300  # vectors, whose complex modes take about half a second
_GROWTH = 0.4  # from one basis to the next
_TAILS = (20.0, 10.0)  # short above, where the terms of an acceleration cancel only to rounding
_STEPS = 40  # of the linearisation


@dataclass(frozen=True, eq=False)
class EvenSpread:
    objective: float | None = (
        None  # None for tuned devices, which cannot be spread, and where J does not settle
    )
    responses: Floats | None = (
        None  # (outputs,), where the objective has the nominal structure among its scenarios
    )
    checks: tuple[Check, ...] = ()


def even_spread(problem: Problem, verifier: Verifier, placed: Sequence[Device]) -> EvenSpread:
    candidates = problem.candidates
    if problem.product.tuned or not placed:
        return EvenSpread()
    mean = problem.product.device(float(np.mean([device.coefficient for device in placed])))
    each = mean.scaled(len(placed) / len(candidates))
    if len(candidates) > _FEW:
        return _absorbed(problem, verifier, each)
    places, devices = (
        problem.existing.joined(candidates),
        problem.existing_devices + (each,) * len(candidates),
    )
    try:
        found = verified_outputs(verifier, places, devices)
    except UnboundedError:
        return EvenSpread(math.inf)
    verified = found.verified
    return _checked(
        verified.value, verified.error, found.responses, found.errors[: found.outputs], verified.how
    )


def _checked(value: float, error: float, responses: Floats | None, errors: Floats, how: str) -> EvenSpread:
    if not error <= _USELESS:
        return EvenSpread()
    checks = [Check.of("even", np.array([error]), how)]
    if responses is not None and errors.max() <= MOST_ERROR:  # they only add a curve to a chart
        return EvenSpread(value, responses, (*checks, Check.of("responses_even", errors, how)))
    return EvenSpread(value, None, tuple(checks))


def _absorbed(problem: Problem, verifier: Verifier, each: Device) -> EvenSpread:
    system, scenarios = problem.system, problem.objective.scenarios
    nominal = next((at for at, scenario in enumerate(scenarios) if scenario.nominal), None)
    space = verifier.reference.seed.with_static_shapes(problem.existing.columns.toarray())
    space = space.with_steps(_damping_forces(problem, space), [0.0])
    weights, every = (
        system.outputs.weights**2,
        np.ones(len(system.outputs.order) + len(problem.existing), bool),
    )
    found, before = EvenSpread(), None
    while True:
        modal = space.modal(system.damping)
        try:
            each_rms, spreads = zip(
                *(_response(problem, modal, each, scenario) for scenario in scenarios), strict=True
            )
        except UnboundedError:
            return found
        shares = np.array([verifier.banded(rms, rms.responses[0].spectra) for rms in each_rms])
        if before is not None:
            floor, total = max(rms.error for rms in each_rms), shares.sum(axis=1)
            error = floor + verifier.change(before * weights, shares * weights)
            errors = floor + np.max(np.abs(shares - before).sum(axis=1) / (2 * total + 1e-300), axis=0)
            how = f"by growing its own Krylov space to {space.size} vectors"
            responses = None if nominal is None else np.sqrt(total[nominal])
            found = _checked(problem.objective.value(total * weights), error, responses, errors, how)
            if (
                error <= _SETTLED and (errors.max() <= MOST_ERROR or space.size > _LARGEST / 3)
            ) or space.size > _LARGEST:
                return found
        focus = Focus(
            system, problem.existing, each_rms[0].responses[0].devices, scenarios[:1], every, spreads[0]
        )
        before, space = shares, turned(space, focus, _GROWTH * space.size)


def _damping_forces(problem: Problem, space: Subspace) -> Floats:
    """Those of the spread dampers in the listed modes."""
    columns = problem.candidates.columns
    return columns @ (columns.T @ space.shapes[:, :LISTED_MODES])


def _response(problem: Problem, modal: ModalSystem, each: Device, scenario: Scenario) -> tuple[Rms, Spread]:
    """Nonlinear dampers are linearised one by one, and differ from their mean by the scale of their columns."""
    columns, acting = modal.project(problem.candidates.columns), each.scaled(scenario.dampers)
    coefficients, power = np.full(columns.shape[1], acting.coefficient), None
    for _ in range(_STEPS):
        linear = replace(acting, coefficient=float(np.average(coefficients, weights=power)), exponent=1.0)
        strengths, directions = np.linalg.eigh((columns * (coefficients / linear.coefficient)) @ columns.T)
        kept = strengths > 1e-10 * strengths[-1]
        damped = absorbed(
            modal, directions[:, kept] * np.sqrt(strengths[kept]), [linear] * kept.sum(), scenario
        )
        integrator = Integrator(damped, problem.system, [scenario], _SETTLED)
        integrator.features = replace(integrator.features, tails=_TAILS)
        rms = integrator.rms(problem.existing, problem.existing_devices)
        scaled = problem.candidates.columns * np.sqrt(coefficients / linear.coefficient)
        spread = Spread(sparse.csc_array(scaled), linear, scenario, damped)
        if each.linear:
            return rms, spread
        velocities = _velocities(problem, rms, linear)
        updated = np.array([acting.linearised(velocity).coefficient for velocity in velocities])
        power = velocities**2 * coefficients  # a damper that hardly moves hardly matters
        if power @ np.abs(updated / coefficients - 1) < _SETTLED / 3 * power.sum():
            return rms, spread
        coefficients *= (updated / coefficients) ** (2 / (1 + each.exponent) if each.exponent > 1 else 1)
    return replace(rms, error=math.inf), spread


def _velocities(problem: Problem, rms: Rms, linear: Device) -> Floats:
    """The RMS velocity across the dashpot at each candidate."""
    evaluator, response, damped = rms.evaluator, rms.responses[0], rms.evaluator.modal
    omega, excitation = response.excitation.omega, response.excitation
    forces = excitation.driven(evaluator.loads) - damped.project(problem.existing.columns) @ response.pull
    stroking = squared(linear.core(omega) / (linear.core(omega) + linear.mounting(omega)))
    scale = np.sqrt(excitation.power * (stroking * omega**2)[:, None])
    terms = damped.receptances(evaluator.grid.omega)[:, :, None] * forces * scale[:, None, :]
    assert damped.mixing is not None
    rates = np.tensordot(damped.mixing, terms, (1, 1)).reshape(damped.shapes.shape[1], -1)
    stretches = problem.candidates.columns.T @ damped.shapes
    variances = np.sum(stretches @ (rates @ rates.conj().T).real * stretches, axis=1)
    return np.sqrt(np.maximum(variances, 1e-8 * variances.max()))
