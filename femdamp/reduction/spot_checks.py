"""Checks of a reduced model that do not rest on another one."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from femdamp.arrays import Flags, Floats
from femdamp.dynamics.frequency.evaluator import squared
from femdamp.dynamics.modal import ModalSystem
from femdamp.reduction.residuals import Focus, Receptances, sample_grid, unbalanced
from femdamp.reduction.subspace import Subspace
from femdamp.threads import threaded

_MOST_WORK = 5e8  # operations of a factor, whose complex one by SuperLU then takes a third of a second
_FEWEST, _MOST = 2, 60  # frequencies, as many as make up that work: a wave may pass in only a narrow band
_LIGHTEST = 0.015  # damping ratio of the full model in these solves, as in the samples that they check
_NEARBY = 0.1  # in ln ω: over which the size of the reduced response is taken
_SLOW = 0.05  # of the first frequency: so far below every pole a basis is exact to rounding
_ROUNDING = 1e-9


def is_affordable(space: Subspace) -> bool:
    return space.analysis.factor.work <= _MOST_WORK


def unseen(space: Subspace, focus: Focus) -> Floats:
    """The relative error of each output's RMS and each damper's, from responses that the basis cannot show.

    The full sparse model is solved for the residual at a few frequencies, drawn where that is largest. This finds
    what two bases both lack, such as a wave that reaches a far output; it is too rough for small errors. A
    response of the right size but the wrong phase differs by twice its square, so only what exceeds that counts.
    """
    from scipy.sparse.linalg import splu

    system, analysis, random = focus.system, space.analysis, np.random.default_rng(space.size)
    modal = space.modal(system.damping)
    solver = Receptances(modal, focus, *sample_grid(modal, focus))
    loaded, omega = solver.to_loads(random), solver.omega
    variances, shown = solver.variances(loaded), solver.squares(loaded)
    # Half of the draws go by the figures' shares, and half evenly, for the frequencies at which they show none.
    high = omega > solver.anchor
    shares = np.sum(shown / variances, axis=1) / (1 + (solver.anchor / omega) ** 2)
    chances = shares / (shares.sum() + 1e-300) + high / max(int(high.sum()), 1)
    chances[solver.loaded :] = 0
    chances /= chances.sum() + 1e-300
    count = int(np.clip(_MOST_WORK / (2 * analysis.factor.work), _FEWEST, _MOST))
    drawn = np.searchsorted(np.cumsum(chances), (np.arange(count) + random.random()) / count)
    drawn = drawn[drawn < len(omega)]
    picks = np.eye(len(omega))[drawn]
    forces = unbalanced(space, solver, loaded, picks) + 1j * unbalanced(space, solver, loaded, -1j * picks)
    columns, shown = focus.places.columns, shown[: solver.loaded]

    def squares(draw: int) -> Floats:
        index, force = drawn[draw], forces[:, draw]
        own = system.damping.coefficients(omega[index : index + 1] ** -2)[0] * omega[index]
        devices = 1 / solver.compliances[index]
        matrix = (1 + 1j * max(own, 2 * _LIGHTEST)) * analysis.stiffness - omega[index] ** 2 * analysis.mass
        matrix = sparse.csc_array(matrix + (columns * devices) @ columns.T)
        motion = splu(matrix, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}).solve(force)
        outputs = squared(system.outputs.rows @ motion) * omega[index] ** (2 * system.outputs.order)
        demands = solver.gains[index] * squared(devices * (columns.T @ motion))
        nearby = shown[np.abs(np.log(omega[: solver.loaded] / omega[index])) < _NEARBY].mean(axis=0)
        return np.maximum(np.append(outputs, demands) - 2 * nearby, 0) / (chances[index] * count)

    errors = sum(threaded(squares, range(len(drawn))), np.zeros(len(variances)))
    outputs, demands = np.split(errors / (2 * variances + 1e-300), [len(system.outputs.order)])
    return np.append(outputs, demands.reshape(3, -1).max(axis=0))


def unmoved(modal: ModalSystem, focus: Focus) -> Flags:
    """The outputs and dampers that slow loads do not move at all: as a rule, symmetry keeps them still."""
    system, omega = focus.system, _SLOW / np.sqrt(modal.mass[:1])
    receptances = replace(modal, damping=0 * modal.damping).receptances(omega)[0][:, None]
    columns, rows = modal.project(focus.places.columns), modal.project(system.outputs.rows.T)
    compliances = [device.compliance(omega)[0] for device in focus.devices]
    between = columns.T @ (receptances * columns) + np.diag(compliances)
    free = receptances * modal.project(system.loads)
    motions = free - receptances * (columns @ np.linalg.solve(between, columns.T @ free))
    members = np.hstack([rows, columns])
    most = np.outer(np.linalg.norm(members, axis=0), np.linalg.norm(motions, axis=0))
    still = np.all(
        np.abs(members.T @ motions) <= (_ROUNDING + min(system.analysis.roundoff, 1e-7)) * most, axis=1
    )
    return still & ~np.vstack([system.outputs.ground, focus.shaken]).any(axis=1)
