"""The largest eigenvalues of a symmetric operator, by block Lanczos with full reorthogonalisation.

Blocks make every solve a matrix product, and find all copies of a repeated eigenvalue.
"""

from collections.abc import Callable

import numpy as np

from femdamp.arrays import Floats
from femdamp.progress import tick

NOISE = 1e-14  # an eigenvalue below this share of the largest is zero
_RESIDUAL = 1e-5  # relative; the error of the eigenvalue is of the order of its square
REPEATED = 1e-6  # relative distance within which eigenvalues count as one


def orthonormal(block: Floats, against: Floats, floor: float, within: Floats | None = None) -> Floats:
    """An orthonormal basis of ``block`` (n, k), less its part in the orthonormal columns of ``against``.

    Directions of which less than ``floor`` remains are left out. ``within`` is againstᵀ·block, if that is known.
    """
    for sweep in range(4):
        if sweep or within is None:
            within = against.T @ block
        block = block - (within.T @ against.T).T
        block = block @ np.linalg.eigh(block.T @ block).eigenvectors
        lengths = np.sqrt(np.einsum("ij,ij->j", block, block))
        kept = lengths > (1e-6 if sweep else floor)
        block = block[:, kept] / lengths[kept]
        if sweep and np.all(lengths > 0.5):
            break
    return block


def with_repeats(values: Floats, count: int) -> int:
    """``count``, raised until it cuts no cluster of the falling ``values`` in two."""
    while 0 < count < len(values) and values[count] > values[count - 1] * (1 - REPEATED):
        count += 1
    return min(count, len(values))


class Lanczos:
    """Keeps its Krylov space, so that asking for more eigenvalues goes on from where it stopped."""

    def __init__(self, operator: Callable[[Floats], Floats], size: int, width: int = 16) -> None:
        self._operator, self._size = operator, size
        self._restart(width)

    def _restart(self, width: int) -> None:
        self._width = width
        self._store = np.empty((0, self._size))  # the basis in rows, with room to grow
        self._projected = np.empty((0, 0))
        self._coupling = np.empty((0, 0))  # between the next block and the last one
        noise = np.random.default_rng(0).standard_normal((self._size, width))
        self._next = orthonormal(noise, self._basis, 1e-8)

    @property
    def _basis(self) -> Floats:
        return self._store[: len(self._projected)].T

    def _step(self, expected: int) -> None:
        block, done = self._next, len(self._projected)
        total = done + block.shape[1]
        if total > len(self._store):
            store = np.empty((min(self._size, max(expected, total + total // 2)), self._size))
            store[:done] = self._store[:done]
            self._store = store
        self._store[done:total] = block.T
        tick(f"Finding the modes: {total} vectors so far")
        image = self._operator(block)
        self._projected = np.pad(self._projected, (0, total - done))
        self._projected[:, done:] = column = self._basis.T @ image
        self._projected[done:, :] = column.T
        self._next = orthonormal(image, self._basis, NOISE * self._projected.diagonal().max(), column)
        self._coupling = self._next.T @ image

    def rough_vectors(self, count: int) -> Floats:
        """What the space holds so far of the eigenvectors, (size, at most count)."""
        values, mixing = (part[..., ::-1] for part in np.linalg.eigh(self._projected))
        return self._basis @ mixing[:, values > NOISE * values[0]][:, :count]

    def largest(self, count: int) -> tuple[Floats, Floats]:
        """Eigenvalues in falling order and their vectors (size, k); fewer than ``count`` if the rest are zero."""
        while True:
            exhausted = self._next.shape[1] == 0
            if len(self._projected) > count or exhausted:
                values, mixing = (part[..., ::-1] for part in np.linalg.eigh(self._projected))
                wanted = with_repeats(values[values > NOISE * values[0]], count)
                last = mixing[len(mixing) - self._coupling.shape[1] :, :wanted]
                residuals = np.linalg.norm(self._coupling @ last, axis=0)
                if np.all(residuals <= _RESIDUAL * values[:wanted] + NOISE * values[0]):
                    if all(
                        with_repeats(values[:wanted], first + 1) - first < self._width
                        for first in range(wanted)
                    ):
                        return values[:wanted], self._basis @ mixing[:, :wanted]
                    self._restart(2 * self._width)  # a cluster as wide as the block may have more members
            for _ in range(1 + len(self._projected) // 400):  # testing costs more as the space grows
                if self._next.shape[1]:
                    self._step(expected=5 * count + 10 * self._width)
