"""The full second-order system, and the places where dampers act on it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from femdamp.arrays import Flags, Floats, Indices, Sparse
from femdamp.dynamics.damping import Damping
from femdamp.dynamics.factors.mass_solver import mass_solver
from femdamp.dynamics.modes import ModalAnalysis
from femdamp.dynamics.spectra.spectrum import Spectrum
from femdamp.dynamics.suite import Suite

FEW_INPUTS = 16  # each of so many gets its own shapes in a basis; more are summed at random


@dataclass(frozen=True, eq=False)
class Outputs:
    """Responses y = weight·(dᵒʳᵈᵉʳ/dtᵒʳᵈᵉʳ C x + ground·u)."""

    rows: Sparse  # C, (outputs, dofs)
    order: Indices  # (outputs,): 0 for displacement or drift, 1 for velocity, 2 for acceleration
    weights: Floats  # (outputs,)
    ground: Floats  # (outputs, inputs): the share of each ground acceleration in an absolute one
    forces: Flags | bool = (
        False  # (outputs,): those that are forces, elastic of order 0 and inertial of order 2
    )

    def factors(self, scenario: "Scenario") -> Floats:
        """On each output in a scenario, (outputs,): a force grows with the stiffness or the mass that it is of."""
        return np.where(self.forces, np.where(self.order == 2, scenario.mass, scenario.stiffness), 1.0)


@dataclass(frozen=True, eq=False)
class System:
    """M x'' + D x' + K x = B u, with independent random inputs u."""

    analysis: ModalAnalysis  # M and K, with the factor and the modes found so far
    damping: Damping
    loads: Floats  # B, (dofs, inputs)
    spectra: tuple[Spectrum, ...]  # one for each input
    shaken: tuple[bool, ...]  # for each input: whether it is a ground acceleration
    outputs: Outputs
    suite: Suite | None = None  # motions with a column for each input, if peaks under them are what counts

    @property
    def nowhere(self) -> "Places":
        """No places at all."""
        return Places(sparse.csc_array((len(self.loads), 0)), np.empty((0, len(self.spectra))))

    @property
    def white(self) -> Flags:
        """For each input, whether its spectrum never falls off."""
        far = np.array([spectrum.density(np.array([1e9, 1e10])) for spectrum in self.spectra])
        return (far[:, 0] == far[:, 1]) & (far[:, 0] > 0)

    @cached_property
    def sudden_loads(self) -> Floats:
        """K·M⁻¹B, (dofs, inputs), if an acceleration is watched: the loads whose static shapes are M⁻¹B.

        That is the acceleration at infinite frequency. A basis without it gets the whole tail of the spectrum
        wrong, and under white noise the least error there makes the RMS infinite. Of many inputs only the white count.
        """
        M, K = self.analysis.mass, self.analysis.stiffness
        B = self.loads[:, self.white | (len(self.spectra) <= FEW_INPUTS)]
        if not (np.any(self.outputs.order == 2) and B.size):
            return B[:, :0]
        inertia = M.diagonal() / K.diagonal()
        solve = mass_solver(M + 1e-6 * inertia[inertia > 0].min() * K)  # what has no mass follows statically
        shapes = np.zeros_like(B)
        for _ in range(3):
            shapes += solve(B - M @ shapes)
        return K @ shapes


@dataclass(frozen=True)
class Scenario:
    """Factors on all mass, on all stiffness, and on every damper's dashpot and spring."""

    name: str = "nominal"
    mass: float = 1.0
    stiffness: float = 1.0
    dampers: float = 1.0

    @property
    def nominal(self) -> bool:
        return self.mass == self.stiffness == self.dampers == 1

    @property
    def pace(self) -> float:
        """The factor on every natural frequency. The modes keep their shapes and damping ratios."""
        return float(np.sqrt(self.stiffness / self.mass))


@dataclass(frozen=True, eq=False)
class Places:
    """Where dampers can act. A damper at the column f of F is stretched by fᵀx."""

    columns: Sparse  # F, (dofs, places), CSC
    ground: Floats  # (places, inputs): for a place at one node, the share of each ground motion along it

    def __len__(self) -> int:
        return int(self.columns.shape[1])

    @property
    def key(self) -> bytes:
        """Equal for the same places in the same order."""
        columns = self.columns
        return b"".join(each.tobytes() for each in (columns.indptr, columns.indices, columns.data))

    def take(self, positions: Indices | list[int]) -> Self:
        chosen = np.asarray(positions, dtype=int)
        return type(self)(self.columns[:, chosen], self.ground[chosen])

    def joined(self, other: Self) -> Self:
        columns = sparse.hstack([self.columns, other.columns], format="csc")
        return type(self)(columns, np.vstack([self.ground, other.ground]))
