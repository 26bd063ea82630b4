"""A growing basis V that is orthonormal in K, and the modes of the structure within it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from femdamp.arrays import Floats
from femdamp.dynamics.damping import Damping
from femdamp.dynamics.factors.factor import Factor
from femdamp.dynamics.modal import ModalSystem
from femdamp.dynamics.modes import ModalAnalysis, without_noise
from femdamp.progress import tick

_NEW = 1e-8  # a unit vector with less than this outside the basis is in it already
_SOUND = 0.01  # and one with more than this has lost few enough digits
_SKEW = 1e-11  # the most by which a new vector may fail to be orthogonal to the others
_BLURRED = 1e-8  # an eigenvalue of a Gram matrix below this share of the largest is measured anew
_COSTLY = 8e9  # dofs·vectors², from which the next basis takes five seconds or more
_WIDE = 5e6  # numbers in a block of vectors that is worked on at once
_ROOM = 200  # vectors for which a store reserves addresses; memory is taken only as they are written


@dataclass(eq=False)
class _Store:
    """Vectors in rows. A basis shares it with those that it grew from, which see only their own rows."""

    rows: Floats  # (capacity, dofs)
    used: int
    mass: Floats  # VᵀMV of the first so many


@dataclass(frozen=True, eq=False)
class Subspace:
    analysis: ModalAnalysis
    size: int
    front: int  # the first of the latest vectors, from which no step has been taken
    _store: _Store
    _sum: Floats  # of all its vectors, (dofs,), which shows at little cost whether another is orthogonal to them
    chained: int = 0  # the vectors that it holds of a ``LoadChain``
    shifts: frozenset[float] = frozenset({0.0})  # the σ, in rad/s, at which it may grow with K + σ²M

    @classmethod
    def of_modes(cls, analysis: ModalAnalysis, count: int) -> Self:
        modes = analysis.lowest(count)
        size = len(modes.inertia)
        store = _Store(modes.shapes.T, size, np.diag(modes.inertia))
        return cls(analysis, size, size, store, modes.shapes.sum(axis=1))

    @property
    def mass(self) -> Floats:
        """VᵀMV. It is worked out when first needed, since wide blocks cost much less for each vector."""
        store, width = self._store, max(int(_WIDE / self.analysis.dofs), 1)
        if (known := len(store.mass)) < self.size:
            mass = np.pad(store.mass, (0, self.size - known))
            for first in range(known, self.size, width):
                last = min(first + width, self.size)
                column = store.rows[:last] @ (self.analysis.mass @ store.rows[first:last].T)
                mass[:last, first:last], mass[first:last, :last] = column, column.T
            store.mass = mass
        return store.mass[: self.size, : self.size]

    @property
    def costly(self) -> bool:
        return self.analysis.dofs * self.size**2 > _COSTLY

    @property
    def shapes(self) -> Floats:
        """V, (dofs, size)."""
        return self._store.rows[: self.size].T

    def combined(self, weights: Floats) -> Floats:
        """V·weights, (dofs, k), in the order that BLAS does fastest."""
        return np.ascontiguousarray((weights.T @ self.shapes.T).T)

    def with_static_shapes(self, loads: Floats, depth: int = 1) -> Self:
        """Add the block Krylov space K⁻¹·loads, (K⁻¹M)K⁻¹·loads and so on, exactly."""
        return self._stepped(loads, [(self.analysis.factor, 0.0)] * depth)

    def with_steps(self, forces: Floats, shifts: Sequence[float]) -> Self:
        """The same with each K + shift²M in turn, but roughly. That costs no accuracy: any vectors will do."""
        return self._stepped(forces, [self.analysis.quick(shift) for shift in shifts])

    def without_front(self) -> Self:
        """With no latest vectors, so that ``deepened`` goes on only from those that are added next."""
        return replace(self, front=self.size)

    def deepened(self, depth: int) -> Self:
        """By so many plain steps from the latest vectors."""
        forces = self.analysis.mass @ self.shapes[:, self.front :]
        return self.without_front()._stepped(forces, [self.analysis.quick()] * depth, going_on=True)

    def _stepped(
        self, loads: Floats, factors: Sequence[tuple[Factor, float]], going_on: bool = False
    ) -> Self:
        space, front = self, self.size
        for factor, noise in factors:
            if not loads.any():
                break
            tick(f"Growing the basis: {space.size} vectors")
            shapes, front = factor.backward(factor.forward(loads)), space.size
            recent = max(front - 2 * loads.shape[1], 0) if going_on or front > self.size else front
            space = space._with(added := space._orthonormal(shapes, max(_NEW, 10 * noise), recent))
            loads = self.analysis.mass @ added
        return replace(space, front=front) if len(factors) > 1 else space

    def with_shapes(self, shapes: Floats, least: float = _NEW) -> Self:
        """Add what is new in the displacements (dofs, k), unless it is less than the share ``least`` of them."""
        return self._with(self._orthonormal(shapes, least, recent=self.size))

    def _with(self, added: Floats) -> Self:
        if not added.shape[1]:
            return self
        store, total = self._store, self.size + added.shape[1]
        if store.used != self.size or total > len(store.rows):
            rows = np.empty((3 * total + _ROOM, len(added)))
            store = _Store(rows, self.size, store.mass[: self.size, : self.size])
            store.rows[: self.size] = self.shapes.T
        store.rows[self.size : total], store.used = added.T, total
        return replace(self, size=total, _store=store, _sum=self._sum + added.sum(axis=1))

    def _orthonormal(self, block: Floats, least: float, recent: int) -> Floats:
        """Gram–Schmidt in the product of K, repeated while it cancels much, without what has ``least`` left.

        A Krylov step lies mostly in the vectors from ``recent`` on. With those out first, one sweep often does.
        """
        stiffness = self.analysis.stiffness
        forces = stiffness @ block
        lengths = np.sqrt(np.abs(np.einsum("ij,ij->j", block, forces))) + 1e-150
        if (latest := self.shapes[:, recent:]).size:
            block = block - latest @ (latest.T @ forces)
            forces = stiffness @ block
        for sweep in range(4):
            within = self.shapes.T @ forces
            block = block - self.combined(within)
            squares, turn = np.linalg.eigh(block.T @ (stiffness @ block) / np.outer(lengths, lengths))
            turn /= lengths[:, None]
            if len(squares) and squares[0] < _BLURRED * squares[-1]:
                block, within, turn = block @ turn, within @ turn, np.eye(len(turn))
                squares = np.einsum("ij,ij->j", block, stiffness @ block)
            left = np.sqrt(np.abs(squares))
            kept = left > (1e-3 if sweep else least)
            turn = turn[:, kept] / left[kept]
            block = block @ turn
            if np.all(left[kept] > _SOUND) and (
                np.all(np.linalg.norm(within @ turn, axis=0) < 1)
                or np.all(np.abs(stiffness @ self._sum @ block) < _SKEW)
            ):
                break
            forces, lengths = stiffness @ block, np.ones(block.shape[1])
        return block

    def modal(self, damping: Damping) -> ModalSystem:
        if damping not in self._modal:
            inertia, mixing = (part[..., ::-1] for part in np.linalg.eigh(self.mass))
            self._modal[damping] = ModalSystem.of_modes(
                without_noise(inertia), damping, self.shapes, np.ascontiguousarray(mixing)
            )
        return self._modal[damping]

    @cached_property
    def _modal(self) -> dict[Damping, ModalSystem]:
        return {}
