"""What the objectives of RMS responses to stationary loads share: their evaluation and their search."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from femdamp.arrays import Indices
from femdamp.dynamics.devices.device import Device
from femdamp.dynamics.frequency.resolution import features_of
from femdamp.dynamics.system import Places, System
from femdamp.errors import UnboundedError
from femdamp.placement.checks import doubts
from femdamp.placement.evaluation import Evaluation
from femdamp.placement.even_spread import even_spread
from femdamp.placement.layout import GAIN, Layout, best
from femdamp.placement.methods import named
from femdamp.placement.objectives.expected_limits import peak_checks, with_peak_limits
from femdamp.placement.outcome import Assessment, Outcome
from femdamp.placement.problem import Designer, Objective, Problem, Settings
from femdamp.placement.protocols import DesignEvaluation, VerifiedValue
from femdamp.placement.reduced_problem import LIGHTEST, ReducedProblem
from femdamp.placement.rules import Rules
from femdamp.placement.search import exhaustive
from femdamp.placement.search.benefit import benefit
from femdamp.placement.search.protocol import Search
from femdamp.placement.sizing.rms_sizes import rms_sizer, sizer
from femdamp.placement.verification.verifier import Verified
from femdamp.progress import Progress
from femdamp.reduction.basis import Basis

_FEW_DAMPERS = 12  # with more, J is too flat in their sizes for a finer grid to repay its cost
_FINE = 1e-9  # the last sizing's tolerance on J, which leaves about four digits of a size
_USUAL_POINTS = 4000  # frequencies × inputs, from which an evaluation's cost grows with them
_FEW_POLES = 200  # degrees of freedom, whose poles take a tenth of a second
_FALLING = 3e-3  # a round that lowered J by more is followed by several others
_NEGLIGIBLE = 0.3  # of the tolerance: a smaller gain is within the error of a large model's basis
_FREE_PROOF = 1500  # evaluations that the default search spends on trying every choice: about a second,
_TINY = 60  # or twice as many on up to so many degrees of freedom


class StationaryObjective(Objective):
    def evaluation(self, system: System, tolerance: float) -> Evaluation:
        return Evaluation(system, self, tolerance)

    def designer(self, problem: Problem, settings: Settings, evaluation: DesignEvaluation) -> Designer:
        assert isinstance(evaluation, Evaluation)
        return StationaryDesigner(problem, settings, evaluation)

    def evaluated(
        self,
        evaluation: DesignEvaluation,
        places: Places,
        devices: Sequence[Device],
        new: Sequence[bool],
        candidates: Callable[[], Places | None],
    ) -> Outcome:
        return with_peak_limits(evaluation.outcome(places, devices), self.limits, new)


def _new(problem: Problem, layout: Layout) -> list[bool]:
    return [False] * len(problem.existing) + [True] * len(layout)


class StationaryDesigner(Designer):
    """Runs the study's search on a ``ReducedProblem``."""

    def __init__(self, problem: Problem, settings: Settings, evaluation: Evaluation) -> None:
        self._settings, self._evaluation, self._verifier = settings, evaluation, evaluation.verifier
        self._search: Search = named("search", settings.search)(settings)
        self._first_try: Search = named("search", "swap")(settings)  # gives a proof its start
        self._proof_follows = False
        self._used: dict[Verified, float] = {}  # of the limits on peaks

    @property
    def explores(self) -> bool:
        return self._search.explores and not self._proof_follows

    def search(
        self,
        problem: Problem,
        basis: Basis,
        starts: Sequence[Layout],
        thorough: bool,
        check: Callable[[Layout], None],
    ) -> Layout:
        def watch(layout: Layout) -> None:
            check(layout)
            self.leader = best([self.leader, layout])

        self._proof_follows = self._can_prove(problem)
        flexibility = basis.missing_flexibility()
        falling = len(starts) < 3 or starts[-1].beats(starts[-2], _FALLING)
        rough = not thorough and (self.explores or (falling and bool(flexibility.any())))
        self._reduced = ReducedProblem(problem, basis.modal, flexibility, starts[-1], rough)
        # Without damping every verification must find all the poles, which on a frame takes seconds.
        self.checks_early = not (self._reduced.blur and problem.system.analysis.dofs > _FEW_POLES)
        self.leader = start = best(map(self._reduced.evaluate, starts))
        self._reduced.watch = watch
        if self._proof_follows:
            return self._first_try(self._reduced, start, thorough=False)
        found = self._search(self._reduced, start, thorough)
        return found if self._repays(found, start) else start

    def _repays(self, found: Layout, start: Layout) -> bool:
        """On a large model other places cost a round or a verification, too much for a gain far within its error."""
        costly = self._settings.method == "adaptive" and not self._verifier.reference.complete
        moved = {*found.positions} != {*start.positions}
        return not (costly and moved) or found.beats(start, _NEGLIGIBLE * self._settings.tolerance)

    def enrichment(self, layout: Layout) -> tuple[Indices, Sequence[Device]]:
        positions, devices = self._reduced.acting(layout)
        if not all(device.linear for device in devices):
            devices = self._reduced.respond(layout)[0].devices
        return np.array([*positions, *sorted(self._reduced.requested - {*positions})], int), devices

    def is_plausible(self, problem: Problem, layout: Layout) -> bool:
        if self._verifier.reference.complete:
            return False
        value = self._verifier.first(*problem.acting(layout.ordered())).value
        return abs(layout.value - value) <= self._settings.tolerance / 2 * value

    def refine(self, problem: Problem, basis: Basis, layout: Layout) -> Layout:
        if problem.product.fixed or (len(layout) > _FEW_DAMPERS and not self._reduced.blur):
            return layout
        places = problem.candidates.take(list(layout.positions)).joined(problem.existing)
        respond = self._verifier.integrator(basis.modal).at(
            basis.modal.project(places.columns), places.ground
        )
        fine = rms_sizer(
            problem,
            Rules(problem),
            lambda trial: respond(trial.devices + problem.existing_devices).responses,
            problem.system.outputs.weights,
            tolerance=(_FINE if len(layout) <= 8 else 1e-6) if self.checks_early else GAIN,
        )
        try:
            return fine.size(layout)
        except UnboundedError:  # for verification to confirm
            return layout

    def utilisation(self, problem: Problem, layout: Layout, verified: VerifiedValue) -> float:
        limits, used = problem.objective.limits, super().utilisation(problem, layout, verified)
        if not limits.on_peaks:
            return used
        assert isinstance(verified, Verified)
        if verified not in self._used:
            found = self._evaluation.outcome(*problem.acting(layout), verified).assess(limits.duration)
            checks = peak_checks(limits, found, _new(problem, layout))
            self._used[verified] = max((check.value / check.limit for check in checks), default=0.0)
        return max(used, self._used[verified])

    def _can_prove(self, problem: Problem) -> bool:
        settings, reference, system = self._settings, self._verifier.reference, problem.system
        if settings.method not in ("adaptive", "full") or settings.search == "nelder-mead":
            return False
        if not reference.complete:
            return False
        features = features_of(reference.full, system, problem.objective.scenarios)
        if features.width < LIGHTEST or settings.search == "exhaustive":
            return features.width >= LIGHTEST
        points = 2 * (features.high - features.low) / features.width * (2 if problem.product.tuned else 1)
        dearer = max(points * len(system.spectra) / _USUAL_POINTS, 1.0)
        free = _FREE_PROOF * (2 if system.analysis.dofs <= _TINY else 1)
        return exhaustive.effort(problem, settings) * dearer <= free

    def prove(self, problem: Problem, layout: Layout, progress: Progress) -> tuple[Layout, bool] | None:
        if not self._proof_follows:
            return None
        settings, reduced = self._settings, ReducedProblem(problem, self._verifier.reference.full)
        progress("Trying every choice of places on the full model")
        layout = exhaustive.ExhaustiveSearch(settings)(reduced, reduced.evaluate(layout), thorough=True)
        if exhaustive.tries_every_size(problem, settings):
            return layout, True
        return sizer(reduced, _FINE).size(layout), False

    def completed(self, problem: Problem, basis: Basis, layout: Layout, outcome: Outcome) -> Outcome:
        outcome = with_peak_limits(outcome, problem.objective.limits, _new(problem, layout))
        even = even_spread(problem, self._verifier, layout.devices)

        def assess(duration: float) -> Assessment:
            found = outcome.assess(duration)
            checks = found.checks + even.checks
            return replace(found, objective_even=even.objective, responses_even=even.responses, checks=checks)

        return replace(
            outcome,
            assess=assess,
            warnings=outcome.warnings + doubts(even.checks),
            curves=lambda: replace(outcome.curves(), benefit=benefit(problem, basis, layout)),
        )
