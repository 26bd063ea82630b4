"""The lowest modes of the structure with its dampers, verified on ever larger bases."""

from collections.abc import Sequence

import numpy as np

from femdamp.arrays import Complexes, Floats
from femdamp.dynamics.devices.device import Device
from femdamp.dynamics.lanczos import orthonormal
from femdamp.dynamics.modal import ModalSystem
from femdamp.dynamics.modes import LISTED_MODES, without_noise
from femdamp.dynamics.poles import damped_poles, ratios
from femdamp.dynamics.system import Places, Scenario, System
from femdamp.placement.checks import MOST_ERROR, Check
from femdamp.placement.verification.verifier import Verified
from femdamp.reduction.subspace import Subspace

_MODES = (24, 48, 96, 192)  # at each try, with one more Krylov step from the dampers
_LEAST_RATIO = 1e-4  # the error of a smaller damping ratio is measured against this
_HELD = 1e-3  # a basis that lacks less of a mode has its frequency to a millionth
_MARGIN = 1.02  # the basis holds every true mode up to this many times the highest frequency that is listed


def complex_modes(
    system: System, verified: Verified, places: Places, linear: Sequence[Device]
) -> tuple[Complexes, Check]:
    """The poles that swing, slowest first."""
    coarser = verified.coarser.integrator.modal if verified.space and verified.coarser else None
    return modes_on(system, verified.integrator.modal, places, linear, verified.space, coarser)


def modes_on(
    system: System,
    modal: ModalSystem,
    places: Places,
    linear: Sequence[Device],
    space: Subspace | None = None,
    coarser: ModalSystem | None = None,
) -> tuple[Complexes, Check]:
    """The same, within a verified modal system; or beyond it, given the ``space`` that it came from."""
    columns = places.columns.toarray()
    poles = _poles(system, coarser or modal, columns, linear, 0)
    for effort in range(1, len(_MODES)):
        if space is not None:
            # A mode that neither the loads nor the dampers move is in no Krylov space of theirs.
            count = int(
                np.sum(modal.mass * (_MARGIN * np.abs(poles[:LISTED_MODES]).max(initial=0.0)) ** 2 > 1)
            )
            modes = system.analysis.lowest(min(max(count, 1), _MODES[effort])).shapes
            space = space.with_shapes(modes[:, LISTED_MODES:], least=_HELD)
            if effort > 1:
                space = space.with_shapes(_moments(system, columns, effort))
            modal = space.modal(system.damping)
        coarse, poles = poles, _poles(system, modal, columns, linear, effort)
        errors = _changes(coarse, poles[:LISTED_MODES])
        if errors.max(initial=0.0) <= MOST_ERROR / 2:
            break
    how = f"by doubling the modes to {_MODES[effort]}, with one more Krylov step from each damper"
    return poles[:LISTED_MODES], Check.of("complex_modes", errors, how)


def _moments(system: System, columns: Floats, steps: int) -> Floats:
    """The dampers' own block Krylov space, of so many steps after their static shapes."""
    return Subspace.of_modes(system.analysis, LISTED_MODES).with_static_shapes(columns, steps + 1).shapes


def _poles(
    system: System, modal: ModalSystem, columns: Floats, linear: Sequence[Device], effort: int
) -> Complexes:
    """On the lowest terms of a modal system, and the dampers' Krylov vectors among its other terms."""
    projected = modal.project(columns)
    basis = np.eye(len(modal.mass), min(max(_MODES[effort], system.damping.numbered), len(modal.mass)))
    block = projected
    for _ in range(effort + 2):
        block = orthonormal(block / (np.linalg.norm(block, axis=0) + 1e-300), basis, 1e-8)
        basis, block = np.hstack([basis, block]), modal.mass[:, None] * block
    inertia, turn = (part[..., ::-1] for part in np.linalg.eigh((basis.T * modal.mass) @ basis))
    smaller = ModalSystem.of_modes(without_noise(inertia), system.damping, basis, turn)
    poles = damped_poles(smaller, smaller.project(projected), linear, Scenario())
    return poles[poles.imag > 1e-6 * np.abs(poles)][: LISTED_MODES + 2]


def _changes(coarse: Complexes, fine: Complexes) -> Floats:
    """Against the nearest earlier pole, since two of almost the same frequency may change places."""
    if not len(coarse):
        return np.full(len(fine), np.inf)
    coarse = coarse[np.abs(fine[:, None] - coarse).argmin(axis=1)]
    damping = np.abs(ratios(coarse) - ratios(fine)) / np.maximum(ratios(fine), _LEAST_RATIO)
    return np.maximum(np.abs(np.abs(coarse / fine) - 1), damping)
