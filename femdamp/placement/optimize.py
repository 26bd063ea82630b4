"""From a problem to its outcome."""

import math
from dataclasses import replace
from functools import cache, partial

from femdamp import memory
from femdamp.dynamics.modes import LISTED_MODES
from femdamp.errors import InputError
from femdamp.placement.layout import Layout
from femdamp.placement.least import LeastSearch
from femdamp.placement.loop import MOST_ROUNDS, Found, Loop
from femdamp.placement.outcome import Outcome
from femdamp.placement.problem import Problem, Settings
from femdamp.placement.rules import Rules
from femdamp.progress import Progress, silent

_USUAL_FREQUENCIES = 1000  # on a search's grid, for the estimate of its memory
_USUAL_VECTORS = 100  # in a basis before the dampers, likewise
_IDLE = 1e-6  # the share of the total coefficient below which sizing has taken a damper out


def optimize(problem: Problem, settings: Settings, progress: Progress = silent) -> Outcome:
    """The best design found, verified. After Ctrl-C it is the best so far, marked as unfinished."""
    Rules(problem)
    _require_memory(problem)
    evaluation = problem.objective.evaluation(problem.system, settings.tolerance)
    evaluation.check_devices(problem.exponents)
    progress("Finding the modes")
    loop = Loop(problem, settings, evaluation, progress)
    without_new = cache(partial(evaluation.bounded, problem.existing, problem.existing_devices))
    by_count: dict[int, float] | None = None
    limited = problem.least is not None or problem.limit is not None
    if limited and (problem.least == "mass" or not loop.designer.meets_limit):
        least = LeastSearch(loop, problem)
        before = without_new()
        found = least.answer(Found(Layout(value=before.value), before, loop.basis.size) if before else None)
        found = replace(found, every_place_tried=False, proven=False)
        if problem.least in (None, "count"):
            by_count = {count: each.verified.value for count, each in least.by_count.items()}
    else:
        found = loop.run(problem, Layout())
        blocked = not Rules(problem).open(found.layout.positions).any()  # else the missing ones have no size
        if len(found.layout) < problem.count and blocked and found.finished and not limited:
            raise InputError(
                f"Only {len(found.layout)} of the {problem.count} dampers could be placed within the quotas and ties",
                "Change the count or the quotas; tied candidates are taken whole",
                place="[design] count",
            )
    layout = _working(problem, found.layout)
    idle = (problem.count if found.finished and not limited else len(found.layout)) - len(layout)
    outcome = evaluation.outcome(
        *problem.acting(layout), found.verified if len(layout) == len(found.layout) else None
    )
    outcome = loop.designer.completed(problem, loop.basis, layout, outcome)
    value_before = outcome.objective_bare
    if len(problem.existing):
        value_before = before.value if (before := without_new()) else math.inf
    curve = sorted((by_count | {0: value_before}).items()) if by_count is not None else []
    met = _met(problem, outcome, settings)
    warnings = _warnings(problem, settings, found, outcome, met)
    return replace(
        outcome,
        candidates=layout.positions,
        devices=layout.devices,
        objective_before=value_before,
        objective_reduced=found.layout.value,
        basis_size=found.basis_size,
        converged=outcome.converged and found.settled,
        finished=found.finished,
        every_place_tried=found.every_place_tried,
        proven=found.proven and not idle,
        history=tuple(loop.history),
        count_curve=tuple(curve) or outcome.count_curve,
        limit_met=met,
        warnings=outcome.warnings + tuple(warnings),
        notes=outcome.notes + tuple(_notes(problem, idle)),
    )


def _met(problem: Problem, outcome: Outcome, settings: Settings) -> bool | None:
    """An objective with limits of its own has judged them all. A J that is not verified must clear it amply."""
    if outcome.limit_met is not None or problem.limit is None:
        return outcome.limit_met
    doubt = 0.0 if outcome.error_estimate <= settings.tolerance else 2 * outcome.error_estimate
    return outcome.objective * (1 + doubt) <= problem.limit


def _require_memory(problem: Problem) -> None:
    """All but the factor of K, which is refused in its turn once its fill is known."""
    system, dampers = problem.system, problem.count + len(problem.existing)
    vectors, responses = _USUAL_VECTORS + 4 * dampers, len(system.outputs.weights)
    basis = 8 * vectors * (3 * system.analysis.dofs + 2 * len(problem.candidates))
    frequencies = _USUAL_FREQUENCIES * len(problem.objective.scenarios)
    evaluator = 16 * frequencies * 4 * (dampers + responses) * (dampers + system.loads.shape[1])
    memory.require(
        system.analysis.memory_for(LISTED_MODES) + basis + evaluator,
        f"Placing {problem.count} dampers for {responses} responses on {system.analysis.dofs} degrees of freedom",
        "Ask for fewer responses or dampers, or use a coarser model or a machine with more memory",
    )


def _working(problem: Problem, layout: Layout) -> Layout:
    """Without the dampers that sizing has taken down to a lower bound of zero."""
    if problem.product.bounds[0] > 0 or problem.product.tuned or problem.product.stiffness:
        return layout
    pairs = zip(layout.positions, layout.devices, strict=True)
    return layout.without(
        [position for position, device in pairs if device.coefficient < _IDLE * layout.total]
    )


def _notes(problem: Problem, idle: int) -> list[str]:
    notes, masses = [], problem.product.masses
    if idle:
        notes.append(f"The best coefficient of {idle} of the dampers is zero, so they are left out.")
    if masses and masses[0] < masses[1] and problem.least != "mass":
        notes.append(
            'The heaviest mass that is allowed is used. least = "mass" finds the lightest for a limit.'
        )
    return notes


def _warnings(
    problem: Problem, settings: Settings, found: Found, outcome: Outcome, met: bool | None
) -> list[str]:
    warnings, value = [], outcome.objective
    if not found.finished:
        warnings.append("The search was interrupted: this is the best design so far, and it is unfinished.")
    elif not found.settled:
        warnings.append(f"The enrichment did not converge, and stopped at its limit of {MOST_ROUNDS} rounds.")
    if found.finished and found.mismatch > settings.tolerance:
        warnings.append(
            f"The reduced model gave J = {found.layout.value:.6g}, but the verified J is {value:.6g}. "
            "The verified one is reported; a better design may exist."
        )
    if problem.limit is not None and value > problem.limit and found.finished:
        warnings.append(
            f"No design of up to {problem.count} dampers that was found meets the limit {problem.limit:g}. "
            f"The best reaches J = {value:.6g}."
        )
    elif problem.limit is not None and not met and outcome.limit_met is None and found.finished:
        warnings.append(f"The limit {problem.limit:g} does not count as met, since J is too uncertain.")
    return warnings
