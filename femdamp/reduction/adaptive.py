"""The default basis: Krylov vectors of the loads and outputs, and the static shape of every place chosen so far.

A damper works against the local flexibility of its bay. What the basis lacks of that, fᵀK⁻¹f − ‖Vᵀf‖², is each
place's error indicator, and a search puts it in series with the device. It is zero once the place's static
shape is in the basis.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from femdamp.arrays import Floats, Indices
from femdamp.dynamics.devices.device import Device
from femdamp.dynamics.modes import DENSE_LIMIT
from femdamp.dynamics.system import Places
from femdamp.reduction.basis import with_defaults
from femdamp.reduction.reference import FIRST_MODES, Reference
from femdamp.reduction.residuals import Focus
from femdamp.reduction.subspace import Subspace

_PROBES = 128  # estimate the flexibility within about ±25%, which only ranks places. Half as many serve
_HUGE = 50_000  # from so many dofs on
_MOST_VECTORS = 250  # besides static shapes, for a large model
_ALL_MODES = 0.25  # of the dofs: from so many modes on, a small model is searched on all of them


class AdaptiveBasis:
    def __init__(self, reference: Reference, places: Places, options: Mapping[str, float]) -> None:
        self._reference, self._places = reference, places
        self._analysis = reference.system.analysis
        self._modes = max(1, int(with_defaults(options, {"modes": FIRST_MODES})["modes"]))
        self._known = np.zeros(len(places), bool)  # the places whose static shape is in the basis
        self._stepped = np.zeros(len(places), bool)  # and those with a Krylov step beyond it
        self._chosen, self._devices = np.empty(0, int), tuple[Device, ...]()  # where the last search ended
        self._counted, self._missing = 0, np.zeros(len(places))  # the flexibility that so many vectors leave
        self._adopt(self._with_modes(reference.base) if options or reference.complete else reference.base)

    def _with_modes(self, space: Subspace) -> Subspace | None:
        if self._analysis.prefers_all(self._modes) and self._modes >= _ALL_MODES * self._analysis.dofs:
            return None
        return space.with_shapes(self._analysis.lowest(self._modes).shapes)

    def _adopt(self, space: Subspace | None) -> None:
        self._space, self.modal = space, self._reference.modal_of(space)
        self.size = space.size if space else self._analysis.dofs

    @cached_property
    def _probes(self) -> Floats:
        """The stretches (places, probes) of random shapes with the covariance of what the basis lacks of K⁻¹."""
        assert self._space is not None
        if self._reference.complete:
            shapes = self._analysis.every_mode.shapes
        else:
            dofs = self._analysis.dofs
            count = _PROBES if dofs < _HUGE else _PROBES // 2
            signs = np.random.default_rng(0).integers(2, size=(dofs, count), dtype=bool)
            shapes = self._analysis.quick()[0].backward(np.where(signs, count**-0.5, -(count**-0.5)))
        self._probe_forces = self._analysis.stiffness @ shapes
        return self._places.columns.T @ shapes

    def missing_flexibility(self) -> Floats:
        if self._space is None:
            return np.zeros(len(self._places))
        if self._counted < self.size:
            outside, added = self._probes, self._space.shapes[:, self._counted :]
            outside -= (self._places.columns.T @ added) @ (added.T @ self._probe_forces)
            self._counted, self._missing = self.size, np.einsum("ij,ij->i", outside, outside)
        return self._missing

    def indicator(self, positions: Indices) -> float | None:
        """The largest share of its static flexibility that any of these places lacks."""
        missing = self.missing_flexibility()[positions]
        held = np.sum(self.modal.project(self._places.columns[:, positions]) ** 2, axis=0)
        return float(np.max(missing / (missing + held), initial=0.0))

    def trusts(self, positions: Indices) -> bool:
        return True

    def enrich(self, positions: Indices, devices: Sequence[Device]) -> bool:
        self._chosen, self._devices = positions[: len(devices)], tuple(devices)
        new = positions[~self._known[positions]]
        self._known[new] = True
        if self._space is None:
            return False
        self._stepped[new] = swift = 2 in self._reference.system.outputs.order  # accelerations need the step
        space = self._space.with_static_shapes(self._places.columns[:, new].toarray(), depth=1 + swift)
        if grown := space.size > self.size:
            self._adopt(space)
        return grown

    def _is_too_slow(self, space: Subspace) -> bool:
        """For a search, which then keeps a basis that is somewhat off, and says so."""
        return space.size - self._known.sum() > _MOST_VECTORS and self._analysis.dofs > DENSE_LIMIT

    def refine(self) -> bool:
        """Grow for the last design: by a step from its dampers, and if they have had that, from its residuals.

        A small model has all its modes at hand, and takes twice as many instead.
        """
        size = self.size
        if self._space is None or not self._reference.can_grow(self._space) or self._is_too_slow(self._space):
            return False
        space, new = self._space, self._chosen[~self._stepped[self._chosen]]
        static = space.combined(space.shapes.T @ self._places.columns[:, new].toarray())
        space, self._stepped[new] = space.with_static_shapes(self._analysis.mass @ static), True
        if self._reference.complete:
            self._modes *= 2
            self._adopt(self._with_modes(space))
            return True
        focus = Focus(self._reference.system, self._places.take(self._chosen), self._devices)
        self._adopt(space if space.size > size else self._reference.grown(space, focus))
        return self.size > size
