"""What a reduced response leaves unbalanced in the full sparse model.

The error of a figure at a frequency is r′ᵀZ⁻¹r, where Z is the dynamic stiffness, r the residual force of the
response to the loads, and r′ that of the response to the figure's own row, taken as a load. Random sums over
the loads, the figures and the frequencies of a band make a few columns stand for them all, so that the cost does
not grow with their number.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from femdamp.arrays import Complexes, Flags, Floats, Indices, Numbers, Sparse
from femdamp.dynamics.devices.device import Device
from femdamp.dynamics.frequency.evaluator import squared
from femdamp.dynamics.frequency.quadrature import Grid, make_grid
from femdamp.dynamics.frequency.resolution import features_of
from femdamp.dynamics.modal import ModalSystem
from femdamp.dynamics.spectra.correlated import mixed
from femdamp.dynamics.system import Places, Scenario, System
from femdamp.reduction.subspace import Subspace

_STEP = 0.03  # in ln ω between samples; a lighter damping ratio is raised to half of it, so that no peak is missed
_TAILS = (2.0, 0.1)  # in ln ω: how far the samples reach below the first mode, and above the highest
_COLUMNS = (3, 8)  # the fewest and most for each band, of either kind of residual
_VECTORS_PER_COLUMN = 70  # a large basis grows in wide blocks, which cost much less for each vector
_FEW_OUTPUTS = 4  # with more, their vectors slowed the convergence on a tower tenfold
_ON_DAMPING = 10.0  # its error must fall first: it takes few vectors, and would hide behind two that agree
_ON_J = 5.0  # how much closer J must be than another figure


@dataclass(frozen=True, eq=False)
class Spread:
    """Equal dampers that are too many to be treated one by one."""

    columns: Sparse  # (dofs, dampers)
    device: Device
    scenario: Scenario
    modal: ModalSystem  # the basis in hand, with them as part of it


@dataclass(frozen=True, eq=False)
class Focus:
    """What a basis is to be accurate for: J under the system's loads, with these linear devices."""

    system: System
    places: Places
    devices: Sequence[Device]
    scenarios: Sequence[Scenario] = (Scenario(),)
    figures: Flags | None = None  # the outputs, and then the dampers, whose own figures matter too
    spread: Spread | None = None
    bare: Flags | None = None  # the outputs whose figures without the devices matter as well, if that J does

    @property
    def two_sided(self) -> bool:
        """Whether the figures are so few that a basis can follow their rows as well as the loads."""
        return len(self.system.outputs.order) <= max(_FEW_OUTPUTS, len(self.system.spectra))

    @property
    def shaken(self) -> Floats:
        """The share of each ground motion that loads each device's own mass, (dampers, inputs)."""
        return np.array([device.shaken for device in self.devices], bool)[:, None] * self.places.ground


@dataclass(frozen=True, eq=False)
class Samples:
    """Reduced responses to ``columns``, in a sum of their own at each frequency."""

    columns: Floats | Sparse  # (dofs, k)
    amplitudes: Complexes  # (frequencies, k)
    forces: Complexes  # (frequencies, dampers)
    motions: Complexes  # (frequencies, terms)

    def plus(self, bare: "Samples") -> "Samples":
        """With the responses of the structure without dampers, whose residuals then add to these."""
        amplitudes, motions = self.amplitudes + bare.amplitudes, self.motions + bare.motions
        return replace(self, amplitudes=amplitudes, motions=motions)


@dataclass(frozen=True, eq=False)
class Residuals:
    """Real sums of the residual forces over bands that are each a factor e wide."""

    bands: Indices  # (bands,): ⌊ln(ω/anchor)⌋
    sizes: Floats  # (bands,): of the figures themselves in each band, each over its RMS
    # Each (dofs, bands, columns). The squared norms estimate ∫ ‖r‖² S df over a band, and the mean of ‖r′‖², each
    # figure's row being divided by its RMS.
    of_loads: Floats
    of_figures: Floats


def sample_grid(modal: ModalSystem, focus: Focus) -> tuple[Grid, float]:
    """Frequencies up to the full model's highest mode, and the damping ratio to add for so few."""
    features = features_of(modal, focus.system, focus.scenarios)
    high = max(features.low, np.log(focus.system.analysis.highest_frequency))
    grid = make_grid(replace(features, high=high, width=_STEP, tails=_TAILS), 1, checked=False)
    return grid, max(0.0, _STEP / 2 - features.width)


class Receptances:
    """A reduced system with its dampers, at those frequencies of a grid that are loaded."""

    def __init__(self, modal: ModalSystem, focus: Focus, grid: Grid, extra: float) -> None:
        system, self.focus, self.modal = focus.system, focus, modal
        densities = {
            spectrum: sum(spectrum.density(each.pace * grid.omega / (2 * np.pi)) for each in focus.scenarios)
            for spectrum in set(system.spectra)
        }
        power = np.stack([densities[each] for each in system.spectra], axis=1) * grid.weights[:, None]
        loaded = power.any(axis=1)
        omega, weights, power = grid.omega[loaded], grid.weights[loaded], power[loaded]
        self.anchor, self.loaded = system.analysis.listed_frequency, len(omega)
        beyond, faint = _beyond_the_load(system, omega, power)
        self.probed = np.append(omega, -1j * beyond)  # the frequencies at which the structure responds
        self.omega = omega = np.append(omega, omega[-1:].repeat(len(beyond)))  # and those of everything else
        self.weights, self._power = np.append(weights, beyond), np.vstack([power, faint])
        self._terms = terms = modal.receptances(self.probed * (1 - 1j * extra))
        self._columns, self._rows = modal.project(focus.places.columns), modal.project(system.outputs.rows.T)
        count = len(focus.devices)
        pairs = (self._columns[:, :, None] * self._columns[:, None, :]).reshape(len(modal.mass), -1)
        self._between = (terms.real @ pairs + 1j * (terms.imag @ pairs)).reshape(len(omega), count, count)
        cores, self.compliances = np.empty((2, len(omega), count), complex)
        for index, device in enumerate(focus.devices):
            cores[:, index], self.compliances[:, index] = device.core(omega), device.compliance(omega)
            self._between[:, index, index] += self.compliances[:, index]
        # From a damper's squared force to its squared force, stroke and velocity, (frequencies, 3, dampers).
        self.gains = np.stack([np.ones(cores.shape), squared(cores), squared(cores * omega[:, None])], axis=1)

    def _respond(self, columns: Floats | Sparse, amplitudes: Complexes, gaps: Complexes) -> Samples:
        free = self._terms * (amplitudes @ self.modal.project(columns).T)
        forces = np.linalg.solve(self._between, (free @ self._columns + gaps)[:, :, None])[:, :, 0]
        return Samples(columns, amplitudes, forces, free - self._terms * (forces @ self._columns.T))

    def to_loads(self, random: np.random.Generator) -> Samples:
        inputs = _with_phases(np.sqrt(self._power), random)
        inputs = mixed(self.focus.system.spectra, self.omega / (2 * np.pi), inputs[:, None])[:, 0]
        gaps = -(inputs @ self.focus.shaken.T) / self.omega[:, None] ** 2
        return self._respond(self.focus.system.loads, inputs, gaps)

    def squares(self, loaded: Samples) -> Floats:
        """Shares of the variances: of the outputs, and then of all forces, strokes and velocities."""
        outputs = self.focus.system.outputs
        motions = (1j * self.omega[:, None]) ** outputs.order * (loaded.motions @ self._rows)
        demands = (self.gains * squared(loaded.forces)[:, None, :]).reshape(len(motions), self.gains[:1].size)
        return np.hstack([squared(motions + loaded.amplitudes @ outputs.ground.T), demands])

    def variances(self, loaded: Samples) -> Floats:
        return np.maximum(self.squares(loaded)[: self.loaded].sum(axis=0), 1e-100)

    def emphasis(self, loaded: Samples) -> Floats:
        """On each of those figures: how much its error matters, over its RMS."""
        outputs, variances = self.focus.system.outputs, self.variances(loaded)
        count, emphasis = len(outputs.order), np.zeros(len(variances))
        if (figures := self.focus.figures) is not None:
            emphasis += np.append(figures[:count], np.tile(figures[count:], 3))
        shares = variances[:count] * outputs.weights**2
        emphasis[:count] += _ON_J * np.sqrt(shares / (shares.sum() + 1e-300))
        return emphasis / np.sqrt(variances)

    def to_figures(self, emphasis: Floats, random: np.random.Generator) -> Samples:
        """To the rows of the figures. A damper's row is a gap that is opened in it."""
        outputs = self.focus.system.outputs
        on_outputs, on_dampers = np.split(emphasis, [len(outputs.order)])
        rows = self.omega[:, None] ** outputs.order * on_outputs
        gaps = np.sqrt(np.sum(self.gains * on_dampers.reshape(3, -1) ** 2, axis=1))
        return self._respond(outputs.rows.T, _with_phases(rows, random), _with_phases(gaps, random))

    def sampled(self, random: np.random.Generator) -> tuple[Samples, Samples, Floats]:
        """The responses to the loads and to the figures' rows, and each frequency's share of the figures."""
        loaded = self.to_loads(random)
        emphasis = self.emphasis(loaded)
        return loaded, self.to_figures(emphasis, random), self.squares(loaded) @ emphasis**2


def _beyond_the_load(system: System, omega: Floats, power: Floats) -> tuple[Floats, Floats]:
    """Rates t above the loaded frequencies, and a faint power (rates, inputs) with which to probe s = t.

    A ratio for every mode damps each by 2ζω/ωᵢ, even far above the load. That is a sum of the responses at real
    s, which a basis that suits the loaded frequencies alone gets wrong by up to a thousandth of J.
    """
    if not len(omega):
        return omega, power
    rates = omega[-1] * np.exp(np.arange(1.0, np.log(system.analysis.highest_frequency / omega[-1])))
    damping = system.damping.coefficients(np.append(np.ones(system.damping.numbered), omega[-1] ** -2))[-1]
    return rates, np.outer(
        (_ON_DAMPING * damping * omega[-1] ** 2 / rates) ** 2, power[omega > omega[-1] / np.e].sum(axis=0)
    )


def residuals(space: Subspace, focus: Focus) -> Residuals:
    modal, random = space.modal(focus.system.damping), np.random.default_rng(space.size)
    grid = sample_grid(modal, focus)
    solver = Receptances(focus.spread.modal if focus.spread else modal, focus, *grid)
    loaded, adjoint, shares = solver.sampled(random)
    if focus.bare is not None:
        without = replace(focus, places=focus.system.nowhere, devices=(), figures=focus.bare)
        more = Receptances(modal, without, *grid).sampled(random)
        loaded, adjoint, shares = loaded.plus(more[0]), adjoint.plus(more[1]), shares + more[2]
    numbers = np.maximum(np.floor(np.log(np.abs(solver.probed) / solver.anchor)), -1).astype(int)
    bands, members = np.unique(numbers, return_inverse=True)

    def summed(samples: Samples, scale: Floats | float, columns: int) -> Floats:
        within = (members == np.arange(len(bands)).repeat(columns)[:, None]) * np.sqrt(2 * scale / columns)
        forces = unbalanced(space, solver, samples, _with_phases(within, random))
        return forces.reshape(-1, len(bands), columns)

    columns = int(np.clip(space.size // _VECTORS_PER_COLUMN, *_COLUMNS))
    mean = solver.weights / np.bincount(members, solver.weights)[members]
    sides = summed(loaded, 1.0, columns), summed(adjoint, mean, columns if focus.two_sided else 1)
    return Residuals(bands, np.sqrt(np.bincount(members, shares)), *sides)


def unbalanced(space: Subspace, solver: Receptances, samples: Samples, sums: Numbers) -> Floats:
    """The real part of ``sums`` (k, frequencies) of the residual forces, (dofs, k).

    They are the part of the loads, the inertia and the dampers' forces to which the basis does not respond. The
    structure's own damping has no sparse matrix, and is left to ``_beyond_the_load``.
    """
    analysis, focus, to_basis = space.analysis, solver.focus, solver.modal.mixing
    assert to_basis is not None

    def motions(factors: Numbers) -> Floats:
        return (to_basis @ ((sums * factors) @ samples.motions).T).real

    forces = samples.columns @ (sums @ samples.amplitudes).real.T
    forces -= focus.places.columns @ (sums @ samples.forces).real.T
    if spread := focus.spread:
        compliance = spread.scenario.stiffness * spread.device.compliance(spread.scenario.pace * solver.omega)
        forces -= spread.columns @ (spread.columns.T @ space.combined(motions(1 / compliance)))
    forces += analysis.mass @ space.combined(motions(solver.probed**2))
    return forces - analysis.stiffness @ space.combined(space.shapes.T @ forces)


def _with_phases(sizes: Floats, random: np.random.Generator) -> Complexes:
    return sizes * np.array([1, 1j, -1, -1j])[random.integers(4, size=sizes.shape)]
