"""The verified peaks of given dampers, and what they come to: J, and the limits."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from femdamp.arrays import Flags, Floats
from femdamp.dynamics.devices.device import Device
from femdamp.dynamics.modal import ModalSystem
from femdamp.dynamics.peaks.solver import SuiteSolver
from femdamp.dynamics.system import Places, System
from femdamp.errors import InputError
from femdamp.placement.checks import doubts
from femdamp.placement.objectives.peak.assessment import FrameOutputs, PeakAssessor
from femdamp.placement.objectives.peak.verifier import Accuracy, PeakVerifier, VerifiedPeaks
from femdamp.placement.outcome import Assessment, Outcome
from femdamp.placement.peak_figures import HeldOut, LimitCheck
from femdamp.placement.problem import Objective

_EACH_PEAK = 8  # times the tolerance on J: that on any other peak
_BASIS_CUT = 0.05  # the share of an RMS that may be left out in comparing two bases
CORRECTABLE = 0.015  # a basis's error in J that is put up with: limits are kept by verified peaks anyway
_KEPT = 4  # verified designs, each with its bases


@dataclass(frozen=True, eq=False)
class VerifiedDesign:
    value: float
    error: float  # relative
    how: str
    found: VerifiedPeaks


class PeakEvaluation:
    def __init__(
        self, system: System, objective: Objective, tolerance: float, frame: FrameOutputs | None
    ) -> None:
        self.system, self.objective, self.tolerance, self._frame = system, objective, tolerance, frame
        self.verifier = PeakVerifier(system, objective.scenarios, min(_EACH_PEAK * tolerance, 0.1))
        self.reference = self.verifier.reference
        self._verified: dict[object, VerifiedDesign] = {}
        if not (system.loads.any() and any(motion.values.any() for motion in self.verifier.suite.motions)):
            remedy = "Check the motions' components against the supports and the plane"
            raise InputError("No motion shakes anything that can move", remedy, place="[suite]")

    def _squares(self, peaks: Floats) -> Floats:
        """(scenarios, weighted outputs). The peaks are those of all rows, or of the weighted outputs alone."""
        weighted = self.verifier.weighted
        own = peaks if peaks.shape[2] == len(weighted) else peaks[:, :, weighted]
        return (self.verifier.statistics(own) * self.system.outputs.weights[weighted]) ** 2

    def value(self, peaks: Floats) -> float:
        """J, from every motion's peaks."""
        return self.objective.value(self._squares(peaks))

    @cached_property
    def bare(self) -> VerifiedDesign:
        return self._verify(self.system.nowhere, ())

    @cached_property
    def spare(self) -> SuiteSolver:
        """Of the motions that no design has seen."""
        return SuiteSolver(self.verifier.suite.held_out)

    def check_devices(self, exponents: Sequence[float]) -> None:
        """Histories serve for any."""

    def verify(self, places: Places, devices: Sequence[Device]) -> VerifiedDesign:
        if not devices:
            return self.bare
        if (key := (places.key, tuple(devices))) not in self._verified:
            self._verified = dict([*self._verified.items(), (key, self._verify(places, devices))][-_KEPT:])
        return self._verified[key]

    bounded = verify  # a motion ends, so no peak is infinite

    def _verify(self, places: Places, devices: Sequence[Device]) -> VerifiedDesign:
        accuracy = Accuracy(self.verifier.tolerance, "outputs", self.value, self.tolerance)
        found = self.verifier.verify(places, devices, accuracy)
        return VerifiedDesign(self.value(found.peaks), found.value_error, found.how, found)

    def value_on(self, modal: ModalSystem, places: Places, devices: Sequence[Device]) -> float:
        """The verified peaks, scaled by what this basis changes in those with equivalent linear dampers.

        A small change does not count: it would move the best sizes too little to repay a larger basis.
        """
        found, solver = self.verify(places, devices).found, self.verifier.solver
        linear = solver.equivalent(found.damped)
        exact, rough = (
            self.verifier.damped(each, places, linear).only(self.verifier.weighted)
            for each in (found.modal, modal)
        )
        top = solver.top(exact, _BASIS_CUT)
        ratios = solver.peaks(rough, top) / (solver.peaks(exact, top) + 1e-300)
        verified, value = (
            self.value(found.peaks),
            self.value(found.peaks[:, :, self.verifier.weighted] * ratios),
        )
        return verified if abs(value - verified) <= CORRECTABLE * verified else value

    def limits(
        self, design: VerifiedDesign, new: Flags, even: VerifiedPeaks | None = None
    ) -> tuple[LimitCheck, ...]:
        """``new`` marks the dampers for which the bounds on force and stroke hold."""
        limits, outputs, checks = self.objective.limits, len(self.system.outputs.order), []
        own, bare = (self.verifier.statistics(each.found.peaks).max(axis=0) for each in (design, self.bare))
        spread = self.verifier.statistics(even.peaks).max(axis=0) if even else None
        if limits.objective:
            governing, value = (
                int(self.verifier.weighted[self._squares(design.found.peaks).max(axis=0).argmax()]),
                design.value,
            )
            evenly = self.value(even.peaks) if even else None
            checks.append(
                LimitCheck("objective", None, governing, limits.objective, self.bare.value, evenly, value)
            )
        for entry, limit in dict.fromkeys(zip(limits.entries, limits.responses, strict=True)):
            if math.isfinite(limit):
                rows = np.flatnonzero(np.equal(limits.entries, entry) & np.equal(limits.responses, limit))
                at, evenly = (
                    int(rows[own[rows].argmax()]),
                    None if spread is None else float(spread[rows].max()),
                )
                checks.append(
                    LimitCheck("response", entry, at, limit, float(bare[rows].max()), evenly, float(own[at]))
                )
        force, stroke, _ = own[outputs:].reshape(3, -1) * new
        if limits.force and new.any():
            checks.append(
                LimitCheck("force", None, int(force.argmax()), limits.force, None, None, float(force.max()))
            )
        if limits.stroke and new.any():
            checks.append(
                LimitCheck(
                    "stroke", None, int(stroke.argmax()), limits.stroke, None, None, float(stroke.max())
                )
            )
        return tuple(checks)

    def outcome(self, places: Places, devices: Sequence[Device], verified: object = None) -> Outcome:
        return self.compared(places, devices, np.ones(len(devices), bool), None)

    def compared(
        self,
        places: Places,
        devices: Sequence[Device],
        new: Flags,
        candidates: Places | None,
        held_out: Callable[[VerifiedPeaks], HeldOut | None] = lambda even: None,
        benefit: Callable[[], Floats] = lambda: np.empty(0),
    ) -> Outcome:
        """The outcome, beside that of spreading the ``new`` dampers evenly over the candidates."""
        design, bare = self.verify(places, devices), self.bare
        assessor = PeakAssessor(self.verifier, design.found, bare.found, places, self.value)

        def assess(duration: float) -> Assessment:
            even = assessor.even(new, candidates) if candidates else None
            assessment = assessor.assessment(even, self._frame)
            assert assessment.peaks is not None
            by_scenario = self.objective.by_scenario(self._squares(design.found.peaks))
            return replace(
                assessment,
                scenario_objectives=tuple(by_scenario.tolist()),
                limits=self.limits(design, new, even),
                peaks=replace(assessment.peaks, held_out=held_out(even) if even and new.any() else None),
            )

        warnings = [
            f"{name} is uncertain by {each.error:.2g}, which exceeds the tolerance {self.tolerance:g}."
            for name, each in (("J", design), ("J without dampers", bare))
            if each.error > self.tolerance
        ]
        warnings += doubts(assessor.checks, "peak")
        if short := assessor.cut_short():
            warnings.append(
                f"A response peaks as its motion ends ({', '.join(short)}), and the swing after that does not "
                "count. Add zeros to the record."
            )
        checks = self.limits(design, new)
        return Outcome(
            candidates=(),
            devices=(),
            objective=design.value,
            objective_bare=bare.value,
            objective_before=design.value,
            objective_reduced=design.value,
            error_estimate=design.error,
            verification=design.how,
            basis_size=len(design.found.modal.mass),
            assess=assess,
            curves=lambda: assessor.curves(benefit()),
            converged=design.error <= self.tolerance,
            limit_met=all(check.met for check in checks) if checks else None,
            warnings=(*warnings, *(check.shortfall for check in checks if not check.met)),
        )
