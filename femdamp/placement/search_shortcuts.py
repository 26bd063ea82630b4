"""Less work for a search: a shorter grid, and the few outputs and inputs that carry the response."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from femdamp.arrays import Floats
from femdamp.dynamics.frequency.quadrature import Features
from femdamp.dynamics.modal import ModalSystem
from femdamp.dynamics.modes import DENSE_LIMIT
from femdamp.dynamics.spectra.correlated import Correlated
from femdamp.dynamics.system import Outputs, System

_UNRESOLVED = 1e-4  # the share of J² that may lie above the fine part of the grid
_DISCARDED, _DISCARDED_ROUGHLY = 2e-4, 2e-3  # and in the output directions that are left out
# On a large model, further directions belong to high modes that its basis gets wrong. A tower's design for floor
# accelerations came out better without them.
_MOST_OUTPUTS = 48
_MOST_INPUTS = 8  # of one spectrum: they load the modes that dampers act on, and the rest only adds to J²


def trimmed(features: Features, omega: Floats, samples: Sequence[np.ndarray]) -> Features:
    """End the fine part of the grid where the samples (frequencies, outputs, inputs) have died away."""
    above = np.max([np.cumsum(np.sum(np.abs(s[::-1]) ** 2, axis=(1, 2)))[::-1] for s in samples], axis=0)
    high = max(np.log(omega[max(np.sum(above > _UNRESOLVED) - 1, 0)]), features.low)
    if high > features.high - 0.3:
        return features
    return replace(
        features, high=high, tails=(features.tails[0], features.tails[1] + min(features.high - high, 2))
    )


def fewer_outputs(system: System, samples: Sequence[np.ndarray], rough: bool) -> Outputs:
    """The few orthonormal combinations of the weighted outputs that carry the samples."""
    outputs, discarded = system.outputs, _DISCARDED_ROUGHLY if rough else _DISCARDED
    most = _MOST_OUTPUTS if system.analysis.dofs > DENSE_LIMIT else len(outputs.order)
    stacked = np.hstack([sample.transpose(1, 0, 2).reshape(len(outputs.order), -1) for sample in samples])
    stacked = np.hstack([stacked.real, stacked.imag])
    combinations, kinds = [], []
    own_kinds = 2 * outputs.order + outputs.forces  # only outputs that respond alike to a scenario may mix
    for kind in np.unique(own_kinds):
        part = stacked * (own_kinds == kind)[:, None]
        if len(part) > part.shape[1]:
            directions, strengths, _ = np.linalg.svd(part, full_matrices=False)
            energies = strengths**2
        else:
            energies, directions = (side[..., ::-1] for side in np.linalg.eigh(part @ part.T))
        kept = int(np.clip(np.sum(np.cumsum(energies[::-1]) > discarded), 1, most))
        combinations.append(directions[:, :kept].T * outputs.weights * (own_kinds == kind))
        kinds += [kind] * kept
    mixing = np.vstack(combinations)
    rows = sparse.csr_array(mixing) @ outputs.rows
    orders, forces = np.divmod(kinds, 2)
    return Outputs(rows, orders, np.ones(len(orders)), mixing @ outputs.ground, forces.astype(bool))


def fewer_inputs(system: System, modal: ModalSystem, lightest: float) -> System:
    """The many inputs of wind or of walkers, as the combinations that load the modes which respond most."""
    groups = {
        spectrum: np.flatnonzero([each == spectrum for each in system.spectra]) for spectrum in system.spectra
    }
    if any(system.shaken) or max(map(len, groups.values())) <= _MOST_INPUTS:
        return system
    omega = np.nan_to_num(np.abs(modal.roots[0]), nan=np.inf)
    swinging = np.isfinite(omega)
    outputs, omega = system.outputs, omega[swinging]
    seen = np.abs(modal.project(outputs.rows.T)[swinging]) * outputs.weights * omega[:, None] ** outputs.order
    ratios = np.maximum(np.abs(modal.roots[0, swinging].real) / omega, lightest)
    loads, spectra = [], []
    for spectrum, own in groups.items():
        hertz = omega / (2 * np.pi)
        density = np.mean([spectrum.density(hertz * factor) for factor in (0.8, 1.0, 1.25)], axis=0)
        gains = np.linalg.norm(seen, axis=1) * np.sqrt(hertz * (density + 1e-6 * density.max()) / ratios)
        forces = gains[:, None] * modal.project(system.loads[:, own])[swinging]
        forces = np.vstack([forces.real, forces.imag])
        combinations = np.linalg.eigh(forces.T @ forces)[1][:, -_MOST_INPUTS:]
        if isinstance(spectrum, Correlated):
            mixed = combinations.T @ spectrum.source.ratios @ combinations
            spectrum = Correlated(replace(spectrum.source, ratios=mixed))
        loads.append(system.loads[:, own] @ combinations)
        spectra += [spectrum] * combinations.shape[1]
    outputs = replace(outputs, ground=np.zeros((len(outputs.order), len(spectra))))
    return replace(
        system,
        loads=np.hstack(loads),
        spectra=tuple(spectra),
        shaken=(False,) * len(spectra),
        outputs=outputs,
    )
