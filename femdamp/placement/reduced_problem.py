"""J as a search sees it: on a reduced system, a coarse grid and compressed outputs."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from itertools import takewhile

import numpy as np

from femdamp.arrays import Complexes, Floats, Indices, Numbers
from femdamp.dynamics.devices.device import Device
from femdamp.dynamics.frequency.evaluator import Coupling, DampedResponse, Evaluator
from femdamp.dynamics.frequency.linearisation import respond_all
from femdamp.dynamics.frequency.quadrature import Grid, make_grid, thin_grid
from femdamp.dynamics.frequency.resolution import features_of
from femdamp.dynamics.modal import ModalSystem
from femdamp.dynamics.spectra.harmonic import is_swept
from femdamp.placement.layout import Layout
from femdamp.placement.problem import Problem
from femdamp.placement.rules import Rules
from femdamp.placement.search_shortcuts import fewer_inputs, fewer_outputs, trimmed

LIGHTEST = 2e-3  # a structure with less damping is searched as if it had this ratio,
_LIGHTEST_ROUGHLY = 1e-2  # or this, on a fifth of the frequencies, where the result is only a start
_TAILS = (16.0, 5.0)  # in ln ω; stiff dampers make very slow poles,
_FAST_TAIL = 12.0  # and very fast ones, which velocities and accelerations feel
_FEW_OUTPUTS = 8  # compressing fewer saves nothing
_MANY_DAMPERS = 12  # with more, no move changes the response much, and half the frequencies follow it
_REMEMBERED = 3  # responses: a layout is often evaluated, scanned and sized in turn
MARKED = 1e-3  # a relative fall in J after which a survey or a restart is stale


def _unwatched(layout: Layout) -> None:
    pass


class ReducedProblem:
    """``near`` is a layout whose response, besides that without new dampers, the shortcuts must preserve.

    Without it there are no shortcuts, and the grid is as fine as that of a reported J. ``watch`` is told of
    every layout whose J has been worked out. A ``rough`` problem, whose result is only a start, takes
    fewer frequencies.
    """

    def __init__(
        self,
        problem: Problem,
        modal: ModalSystem,
        flexibility: Floats | None = None,
        near: Layout | None = None,
        rough: bool = False,
    ) -> None:
        self.problem, self.rules, self.objective = problem, Rules(problem), problem.objective
        self.places = problem.candidates.joined(problem.existing)
        self.columns = modal.project(self.places.columns)
        self.flexibility = np.zeros(len(self.places)) if flexibility is None else flexibility
        self.watch: Callable[[Layout], None] = _unwatched
        self.requested: set[int] = set()
        self._existing = tuple(range(len(problem.candidates), len(self.places)))
        self._velocities: dict[int, Floats] = {}  # where nonlinear dampers were: their variance by scenario
        self._features = features_of(modal, problem.system, self.objective.scenarios)
        if near is not None:
            fast = _FAST_TAIL if problem.system.outputs.order.any() else _TAILS[1]
            self._features = replace(self._features, tails=(_TAILS[0], fast))
        self._modal, self._system = modal, problem.system
        if near is not None:
            self._system = fewer_inputs(problem.system, modal, LIGHTEST)
            self.places = replace(self.places, ground=self.places.ground[:, : len(self._system.spectra)])
        self._lay_grid(2 if near is None else 1, _LIGHTEST_ROUGHLY if rough else LIGHTEST)
        if near is not None and not self._features.bands:
            self._take_shortcuts(near, rough)

    def _lay_grid(self, density: float, lightest: float) -> None:
        features, problem = self._features, self.problem
        self.blur = max(lightest - features.width, 0.0) if features.width < LIGHTEST else 0.0
        width = features.width + self.blur
        if problem.product.tuned or any(device.mass for device in problem.existing_devices):
            features = replace(features, low=features.low - 0.5)
            width = min(width, max(width / 2, LIGHTEST), 0.01)
        self.features, self._lightest = replace(features, width=width), lightest
        self._sample(make_grid(self.features, density, checked=False))

    def _sample(self, grid: Grid) -> None:
        self.evaluator = Evaluator(self._modal, self._system, grid, self.objective.scenarios, self.blur)
        self.weights = self._system.outputs.weights
        self._coupled: tuple[tuple[int, ...], Coupling] | None = None
        self._responded: dict[Layout, list[DampedResponse]] = {}

    def _copy(self) -> "ReducedProblem":
        other = copy(self)
        other.watch = _unwatched
        return other

    @cached_property
    def coarser(self) -> "ReducedProblem":
        """With half the frequencies. That blurs only lightly damped peaks, where a damper gains much anyway."""
        coarser = self._copy()
        coarser._lay_grid(0.5, _LIGHTEST_ROUGHLY)
        return coarser

    def thinned(self, layout: Layout, points: int) -> "ReducedProblem":
        """On about so many frequencies, which carry this layout's response. It ranks single moves from there."""
        responses = self.respond(layout)
        emphasis = self.objective.emphasis(self.variances(responses)) * self.weights**2
        shares = sum(
            np.einsum("fm,fm->f", weights @ response.squares, response.excitation.power)
            for weights, response in zip(emphasis, responses, strict=True)
        )
        thinned = self._copy()
        thinned._sample(thin_grid(self.evaluator.grid, np.asarray(shares), points))
        return thinned

    def _take_shortcuts(self, near: Layout, rough: bool) -> None:
        system, grid = self._system, self.evaluator.grid
        samples = self._responses([Layout(), near])
        features = trimmed(self._features, grid.omega, samples)
        many = rough and len(near) > _MANY_DAMPERS
        thin = many and self.objective.additive and not self.problem.product.tuned
        if thin:
            shares = sum(np.sum(np.abs(sample) ** 2, axis=(1, 2)) for sample in samples)
            self._sample(grid := thin_grid(grid, np.asarray(shares), len(grid.omega) // 2))
        if self.objective.additive and len(self.weights) > _FEW_OUTPUTS:
            # Dampers elsewhere break symmetries, and a search would favour what the outputs then fail to see.
            random, count = np.random.default_rng(0), len(self.problem.candidates)
            elsewhere = [
                Layout(tuple(random.choice(count, len(near), replace=False).tolist()), near.devices)
                for _ in range(2 if len(near) < 12 else 1)
            ]
            outputs = fewer_outputs(system, samples + self._responses(elsewhere), many)
            if 2 * len(outputs.weights) <= len(self.weights):
                self._system = replace(system, outputs=outputs)
        if features is not self._features and not thin:
            self._features = features
            self._lay_grid(1, self._lightest)
        elif self._system is not system:
            self._sample(grid)

    def _responses(self, layouts: Sequence[Layout]) -> list[Complexes]:
        """Weighted, of unit norm, (frequencies, outputs, inputs)."""
        samples = []
        for positions, devices in map(self.acting, dict.fromkeys(layouts)):
            coupling = self.evaluator.couple_once(*self._at(positions))
            samples += [
                self.weights[:, None] * response.outputs * np.sqrt(response.excitation.power)[:, None, :]
                for response in self._respond(coupling, positions, devices)
            ]
        return [sample / (np.linalg.norm(sample) + 1e-300) for sample in samples]

    @property
    def smooth(self) -> bool:
        """Whether J has no kinks."""
        return self.objective.smooth and not is_swept(self.problem.system.spectra)

    @cached_property
    def typical_flexibility(self) -> float:
        """The largest static flexibility among a sample of the places."""
        sample = slice(None, None, 1 + len(self.places) // 100)
        held = self.evaluator.modal.receptances(np.zeros(1))[0] @ self.columns[:, sample] ** 2
        return float(np.max(np.abs(held) + self.flexibility[sample]))

    def acting(self, layout: Layout) -> tuple[tuple[int, ...], tuple[Device, ...]]:
        """The positions and devices of the layout's dampers, then of the existing ones."""
        return layout.positions + self._existing, layout.devices + self.problem.existing_devices

    def respond(self, layout: Layout) -> list[DampedResponse]:
        key = Layout(layout.positions, layout.devices)
        if key not in self._responded:
            positions, devices = self.acting(key)
            responses = self._respond(self._coupling(positions), positions, devices)
            self._responded = dict([*self._responded.items(), (key, responses)][-_REMEMBERED:])
        return self._responded[key]

    def _respond(
        self, coupling: Coupling, positions: tuple[int, ...], devices: Sequence[Device]
    ) -> list[DampedResponse]:
        if self.problem.linear:
            return respond_all(self.evaluator, coupling, devices)
        unknown = np.full(len(self.objective.scenarios), np.nan)
        guesses = np.reshape([self._velocities.get(each, unknown) for each in positions], (-1, len(unknown)))
        responses = respond_all(self.evaluator, coupling, devices, guesses.T)
        velocities = np.array([response.velocity_shares.sum(axis=0) for response in responses])
        self._velocities.update(zip(positions, velocities.T, strict=True))
        return responses

    def _at(self, positions: Sequence[int]) -> tuple[Numbers, Floats, Floats]:
        at = list(positions)
        return self.columns[:, at], self.places.ground[at], self.flexibility[at]

    def _coupling(self, positions: tuple[int, ...]) -> Coupling:
        """Sizing asks for the same places many times, and a move changes only the last few."""
        earlier, coupling = self._coupled or ((), None)
        if coupling is None or earlier != positions:
            places = self._at(positions)
            kept = np.array([earlier.index(each) for each in takewhile(earlier.__contains__, positions)], int)
            if coupling is not None and 2 < len(kept) < len(positions):
                coupling = self.evaluator.recouple(coupling, kept, *places)
            else:
                coupling = self.evaluator.couple(*places)
            self._coupled = positions, coupling
        return coupling

    def variances(self, responses: Sequence[DampedResponse]) -> Floats:
        """Weighted, (scenarios, outputs)."""
        return np.array([response.variances for response in responses]) * self.weights**2

    def evaluate(self, layout: Layout) -> Layout:
        """The layout with its J."""
        layout = replace(layout, value=self.objective.value(self.variances(self.respond(layout))))
        self.watch(layout)
        return layout

    def advanced(self, layout: Layout, earlier: Layout, by: float = MARKED) -> bool:
        """Whether the layout is so much better than an earlier one that what was learnt there is stale."""
        if len(layout) != len(earlier) or layout.positions == earlier.positions:
            return len(layout) != len(earlier)
        return layout.beats(self.evaluate(earlier), by)

    def request(self, positions: Indices) -> bool:
        """Ask for a basis that is exact at these places too. False if this one is."""
        self.requested.update(position for position in positions.tolist() if self.is_rough([position]))
        return bool(self.requested)

    def is_rough(self, positions: Sequence[int] | Indices) -> bool:
        """Whether the basis lacks flexibility at any of these places."""
        at = list(positions)
        return bool(np.any(self.flexibility[at] > 1e-9 * np.sum(np.abs(self.columns[:, at]) ** 2, axis=0)))
