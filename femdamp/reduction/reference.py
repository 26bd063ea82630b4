"""The models that results are verified on: every mode where that is affordable, else ever larger bases."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial

import numpy as np

from femdamp import memory
from femdamp.arrays import Floats
from femdamp.dynamics.devices.device import Device
from femdamp.dynamics.frequency.evaluator import DampedResponse, Evaluator
from femdamp.dynamics.modal import ModalSystem
from femdamp.dynamics.modes import DENSE_LIMIT, LISTED_MODES, SMALL
from femdamp.dynamics.system import FEW_INPUTS, Places, System
from femdamp.reduction.krylov import enlarged
from femdamp.reduction.load_chain import LoadChain, extended, is_narrow
from femdamp.reduction.residuals import Focus, sample_grid
from femdamp.reduction.subspace import Subspace

FIRST_MODES = 30  # the listed modes, and rough shapes of the next, which finding them gives for nothing
_GROWTH, _LEAST_GROWTH = 0.4, 20  # from one basis to the next: a share of its Krylov vectors, and a number
_BASE_CHANGE = 0.01  # of the response's spectrum, with which J is mostly right to 1e-3
_START = 50  # vectors from the dampers before it is worth asking how good a basis is,
_DEEPEST_START = 8  # in no more than so many steps
_LARGEST_BASE = 200  # vectors: a search asks for more if it needs them
_MOST_VECTORS = 4000  # beyond them, or beyond so many numbers in all, a further basis takes many minutes:
_MOST_NUMBERS = 1.5e8
_LEAST_VECTORS = 300  # which even the largest model may have, if they fit
_DENSE_SHARE = 0.3  # of the dofs: from such a basis on, every mode costs no more
_TYPICAL_DAMPER = 0.3  # its dynamic stiffness in the first mode, over the static stiffness of its place


class Reference:
    def __init__(self, system: System) -> None:
        self.system = system
        dofs = system.analysis.dofs
        self.complete = dofs <= SMALL
        self.most_vectors = int(min(_MOST_VECTORS, max(_MOST_NUMBERS / dofs, _LEAST_VECTORS)))

    @cached_property
    def full(self) -> ModalSystem:
        """The system of every mode."""
        modes = self.system.analysis.every_mode
        return ModalSystem.of_modes(modes.inertia, self.system.damping, modes.shapes)

    def modal_of(self, space: Subspace | None) -> ModalSystem:
        """Here and below, None stands for every mode."""
        return self.full if space is None else space.modal(self.system.damping)

    @cached_property
    def seed(self) -> Subspace:
        """The lowest modes, with all that have a damping ratio of their own, and the loads' static shapes."""
        system, analysis = self.system, self.system.analysis
        space = Subspace.of_modes(analysis, max(LISTED_MODES, system.damping.numbered))
        space = space.with_shapes(analysis.rough_shapes(space.size, FIRST_MODES))
        space = space.with_static_shapes(system.sudden_loads).without_front()
        few = system.loads.shape[1] <= FEW_INPUTS
        return space.with_static_shapes(system.loads, depth=2) if few else space

    @cached_property
    def base(self) -> Subspace:
        """The seed, grown until it gives the response without dampers well enough to start from."""
        space, focus = self.seed, Focus(self.system, self.system.nowhere, ())
        if self.complete:
            return space
        grid, extra = sample_grid(space.modal(self.system.damping), focus)

        def spectrum(space: Subspace) -> Floats:
            evaluator = Evaluator(space.modal(self.system.damping), self.system, grid, focus.scenarios, extra)
            coupling = evaluator.couple(np.empty((space.size, 0)), focus.places.ground)
            spectra = DampedResponse(coupling, evaluator.excitations[0], ()).spectra
            return evaluator.grid.weights * (spectra @ self.system.outputs.weights**2)

        after = spectrum(space)
        while _next_size(space.size) <= min(_LARGEST_BASE, self.most_vectors):
            size = _next_size(space.size)
            space = extended(space, size) if is_narrow(space) else enlarged(space, focus, size)
            before, after = after, spectrum(space)
            if np.abs(after - before).sum() <= _BASE_CHANGE * after.sum():
                break
        return space

    def start(self, places: Places) -> Subspace:
        """The first basis on which dampers at these places are verified."""
        depth = int(np.clip(_START // max(len(places), 1), 1, _DEEPEST_START))
        space = self._loads.added_to(self.base, self.base.size + (1 + depth) * len(places) + _LEAST_GROWTH)
        return space.without_front().with_static_shapes(places.columns.toarray()).deepened(depth)

    @cached_property
    def _loads(self) -> LoadChain:
        return LoadChain(self.base, max(FIRST_MODES, self.system.damping.numbered))

    def can_grow(self, space: Subspace | None, excess: float = 0.0) -> bool:
        """``excess`` is the error over what is allowed. On a costly basis it falls at best as 1/vectors³."""
        if space is None:
            return False
        size, dofs = _next_size(space.size), self.system.analysis.dofs
        hopeless = space.costly and excess > (self.most_vectors / space.size) ** 3 and dofs > DENSE_LIMIT
        return not hopeless and (
            self._goes_dense(size) or (size <= self.most_vectors and memory.fits(16 * size * dofs))
        )

    def grown(self, space: Subspace, focus: Focus) -> Subspace | None:
        size = _next_size(space.size)
        return None if self._goes_dense(size) else enlarged(self._loads.added_to(space, size), focus, size)

    def _goes_dense(self, size: int) -> bool:
        dofs = self.system.analysis.dofs
        return dofs <= DENSE_LIMIT and size > min(_DENSE_SHARE * dofs, self.most_vectors)

    def levels(self, places: Places, devices: Sequence[Device] = ()) -> list[Callable[[], ModalSystem]]:
        """Ever larger systems, each made when first called. The last has every mode, or is the largest affordable.

        Without ``devices``, which count as linear, they are grown for typical dampers at the places.
        """
        if self.complete:
            return [lambda: self.full]
        every = np.ones(len(self.system.outputs.order) + len(places), bool)

        @cache
        def space(level: int) -> Subspace | None:
            if not level:
                return self.base.with_static_shapes(places.columns.toarray(), depth=2)
            acting, last = devices or _typical_dampers(modal(0), places), space(level - 1)
            return last and self.grown(last, Focus(self.system, places, acting, figures=every))

        @cache
        def modal(level: int) -> ModalSystem:
            return self.modal_of(space(level))

        sizes = [_next_size(self.base.size + 2 * len(places))]
        while not self._goes_dense(sizes[-1]):
            if (size := _next_size(sizes[-1])) > self.most_vectors and not self._goes_dense(size):
                break
            sizes.append(size)
        return [partial(modal, level) for level in range(1 + len(sizes))]


def _next_size(size: int) -> int:
    return size + max(_LEAST_GROWTH, int(_GROWTH * (size - FIRST_MODES)))


def _typical_dampers(modal: ModalSystem, places: Places) -> list[Device]:
    flexibilities = np.sum(modal.project(places.columns) ** 2, axis=0) + 1e-100
    return [Device(_TYPICAL_DAMPER * np.sqrt(modal.mass[0]) / each) for each in flexibilities]
