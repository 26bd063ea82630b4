"""The verified response of given dampers."""

import math
from collections.abc import Sequence
from functools import cache, cached_property, partial

from femdamp.dynamics.devices.device import Device
from femdamp.dynamics.frequency.linearisation import sticking
from femdamp.dynamics.modal import ModalSystem
from femdamp.dynamics.system import Places, System
from femdamp.errors import UnboundedError
from femdamp.placement.assessment import assess, curves, examine
from femdamp.placement.checks import Check, doubts, zeros
from femdamp.placement.outcome import Outcome
from femdamp.placement.problem import Objective
from femdamp.placement.verification.refusals import check_devices
from femdamp.placement.verification.verifier import Verified, Verifier


class Evaluation:
    """Keeps the modes and the grid, so that each further design costs milliseconds."""

    def __init__(self, system: System, objective: Objective, tolerance: float) -> None:
        self.verifier = verifier = Verifier(system, objective, tolerance)
        self.reference, self.check_devices = verifier.reference, partial(check_devices, system)

    @cached_property
    def bare(self) -> Verified | None:
        """None if the response without dampers is unbounded."""
        return self.verifier.bounded(self.verifier.system.nowhere, ())

    def verify(self, places: Places, devices: Sequence[Device]) -> Verified:
        return self.bare if not devices and self.bare else self.verifier.verify(places, devices)

    def bounded(self, places: Places, devices: Sequence[Device]) -> Verified | None:
        return self.verifier.bounded(places, devices) if devices else self.bare

    def value_on(self, modal: ModalSystem, places: Places, devices: Sequence[Device]) -> float:
        try:
            return self.verifier.value(self.verifier.integrator(modal).rms(places, devices))
        except UnboundedError:
            return math.inf

    def outcome(self, places: Places, devices: Sequence[Device], verified: Verified | None = None) -> Outcome:
        verifier, tolerance = self.verifier, self.verifier.tolerance
        self.check_devices([device.exponent for device in devices])
        verified, checks = verified or verifier.first(places, devices), tuple[Check, ...]()
        findings = cache(partial(examine, verifier, verified, places, devices))
        if self.reference.complete:  # nothing is in doubt, so the further figures can wait
            bare, notes = self.bare, tuple[str, ...]()
        else:
            found = findings()
            verified, checks = found.damped.verified, found.checks
            bare = found.bare.verified if found.bare else None
            notes = zeros(found.still, found.damped.outputs)
        warnings = [
            f"{name} is uncertain by {result.error:.2g}, which exceeds the tolerance {tolerance:g}. "
            + self._why_uncertain()
            for name, result in (("J", verified), ("J without dampers", bare))
            if result and result.error > tolerance
        ]
        if stuck := sorted(
            {index + 1 for each in verified.rms.responses for index in sticking(each, devices)}
        ):
            warnings.append(
                f"Nonlinear dampers stick for much of the time (number {', '.join(map(str, stuck))}): they are "
                "strong for their braces or the structure. Linearisation then understates their peak force and "
                "velocity, so take those from `femdamp simulate`."
            )
        return Outcome(
            candidates=(),
            devices=(),
            objective=verified.value,
            objective_bare=bare.value if bare else math.inf,
            objective_before=verified.value,
            objective_reduced=verified.value,
            error_estimate=verified.error,
            verification=verified.how,
            basis_size=verified.integrator.modal.shapes.shape[1],
            assess=lambda duration: assess(verifier, findings(), devices, duration),
            curves=partial(curves, verifier, verified, places, devices),
            converged=verified.error <= tolerance and all(check.verified for check in checks),
            warnings=(*warnings, *doubts(checks)),
            notes=notes,
        )

    def _why_uncertain(self) -> str:
        if self.verifier.system.analysis.roundoff > self.verifier.tolerance / 2:
            return "The stiffness matrix is ill-conditioned: use fewer elements, or constraints for very stiff members."
        return "High frequencies carry too much of the response: limit the load to a band, or raise the tolerance."
