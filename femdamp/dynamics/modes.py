"""Natural frequencies and mode shapes.

With K = L Lᵀ the modes are the eigenvectors of L⁻¹ M L⁻ᵀ, and its eigenvalues are 1/ω². A singular M only
adds zeros to those, and the lowest modes are the ones that come out most accurately.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from femdamp import memory
from femdamp.arrays import Floats, Indices, Sparse
from femdamp.dynamics.factors.factor import Factor
from femdamp.dynamics.factors.factorise import factorise
from femdamp.dynamics.lanczos import NOISE, Lanczos, with_repeats
from femdamp.dynamics.stability import stable_factor
from femdamp.errors import InputError
from femdamp.progress import announce

SMALL = 1500  # dofs up to which all modes take about half a second
DENSE_LIMIT = 8000  # and up to which they take about a minute
LISTED_MODES = 12  # in a result
_SINGLE_NOISE = 20.0  # over the root of `roundoff`: the error in energy of a solve in single precision,
_MOST_NOISE = 3e-4  # beyond which it would slow a basis down


@dataclass(frozen=True, eq=False)
class Modes:
    """The lowest modes, scaled so that ΦᵀMΦ = I."""

    omega: Floats  # (modes,), rad/s
    shapes: Floats  # Φ, (dofs, modes)

    @property
    def frequencies(self) -> Floats:
        """In Hz."""
        return self.omega / (2 * np.pi)


@dataclass(frozen=True, eq=False)
class UnitModes:
    """Modes scaled so that ΦᵀKΦ = I, lowest first."""

    inertia: Floats  # (modes,): 1/ω², zero for a massless one
    vectors: Floats  # (dofs, modes), in energy coordinates
    shapes: Floats  # Φ, (dofs, modes)

    def first(self, count: int) -> "UnitModes":
        count = with_repeats(self.inertia[self.inertia > 0], count)
        return UnitModes(self.inertia[:count], self.vectors[:, :count], self.shapes[:, :count])


class ModalAnalysis:
    """Sparse M and K, with their factor and the modes found so far. Raises ``UnstableError`` on first use."""

    def __init__(self, mass: Sparse, stiffness: Sparse, nodes: Indices | None = None) -> None:
        self.nodes = nodes  # of each freedom, which speeds up the factorisation
        self.mass = sparse.csr_array(mass, dtype=float)
        self.stiffness = sparse.csr_array(stiffness, dtype=float)
        self.dofs = int(self.mass.shape[0])
        self._found: UnitModes | None = None
        self._asked = 0
        self._shifted: dict[float, Factor] = {}

    @cached_property
    def _factored(self) -> tuple[Factor, float]:
        factored = stable_factor(self.stiffness, self.nodes)
        if not self.mass.count_nonzero():
            raise InputError("Nothing that can move has mass", "Give a density or nodal masses")
        return factored

    @property
    def factor(self) -> Factor:
        return self._factored[0]

    def shifted(self, shift: float) -> Factor:
        """The factor of K + shift²·M."""
        if shift and shift not in self._shifted:
            self._shifted[shift] = factorise(self.stiffness + shift**2 * self.mass, self.nodes)
        return self._shifted[shift] if shift else self.factor

    def quick(self, shift: float = 0.0) -> tuple[Factor, float]:
        """That factor, for solves that need only point the way; and their relative error in energy."""
        exact, noise = self.shifted(shift), _SINGLE_NOISE * self.roundoff**0.5
        return (exact, 0.0) if noise > _MOST_NOISE or exact.single is exact else (exact.single, noise)

    @cached_property
    def highest_frequency(self) -> float:
        """In rad/s, roughly: a few times that of the quickest single freedom."""
        mass = self.mass.diagonal()
        return 3 * float(np.sqrt(np.max(self.stiffness.diagonal()[mass > 0] / mass[mass > 0])))

    @property
    def roundoff(self) -> float:
        """The relative error that the conditioning of K can cause in the lowest frequency."""
        return self._factored[1]

    def modes(self, count: int) -> Modes:
        """The lowest ``count`` modes: fewer if no more have mass, more to keep a repeated frequency whole."""
        found = self.lowest(count)
        largest = found.shapes[np.abs(found.shapes).argmax(axis=0), np.arange(len(found.inertia))]
        return Modes(found.inertia**-0.5, found.shapes * (np.sign(largest) / np.sqrt(found.inertia)))

    def lowest(self, count: int) -> UnitModes:
        if self.prefers_all(count):
            return self.every_mode.first(count)
        if self._found is None or count > self._asked:
            job = f"Finding {count} modes of {self.dofs} degrees of freedom"
            memory.require(self.memory_for(count), job, "Use a coarser model, or ask for fewer modes")
            inertia, vectors = self._lanczos.largest(count)
            self._found, self._asked = UnitModes(inertia, vectors, self.factor.backward(vectors)), count
        return self._found.first(count)

    def rough_shapes(self, first: int, last: int) -> Floats:
        """Of those modes, (dofs, at most so many), as far as finding the listed ones has revealed them."""
        if self.prefers_all(LISTED_MODES):
            return self.lowest(last).shapes[:, first:]
        self.lowest(LISTED_MODES)
        return self.quick()[0].backward(self._lanczos.rough_vectors(last)[:, first:])

    @property
    def listed_frequency(self) -> float:
        """That of the last listed mode, in rad/s."""
        return float(self.lowest(LISTED_MODES).inertia[-1] ** -0.5)

    def prefers_all(self, count: int) -> bool:
        """Whether finding every mode is about as quick as finding so many."""
        return self.dofs <= SMALL or (self.dofs <= DENSE_LIMIT and 10 * count > self.dofs)

    def memory_for(self, count: int) -> int:
        """The bytes of the Krylov space for so many modes, and of the modes in both coordinates."""
        return 8 * self.dofs * min(8 * count + 200, 8 * self.dofs)

    @cached_property
    def every_mode(self) -> UnitModes:
        """As many modes as there are dofs, by a dense solve."""
        memory.require(64 * self.dofs**2, f"Finding all {self.dofs} modes", 'Use method = "adaptive"')
        if self.dofs > SMALL:
            announce(f"Finding all {self.dofs} modes")
        half = self.factor.forward(self.mass.toarray())
        inertia, vectors = (part[..., ::-1] for part in np.linalg.eigh(self.factor.forward(half.T)))
        return UnitModes(without_noise(inertia), vectors, self.factor.backward(vectors))

    @cached_property
    def _lanczos(self) -> Lanczos:
        factor, mass = self.factor, self.mass
        return Lanczos(lambda vectors: factor.forward(mass @ factor.backward(vectors)), self.dofs)


def without_noise(inertia: Floats) -> Floats:
    """Falling eigenvalues 1/ω², with those that are rounding noise set to zero."""
    if inertia[-1] < -1e-6 * abs(inertia[0]):
        raise InputError(
            "The mass matrix has negative mass in some shape", "Check its signs and its symmetry"
        )
    return np.where(inertia > NOISE * inertia[0], inertia, 0.0)
