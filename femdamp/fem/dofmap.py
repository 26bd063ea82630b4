"""From nodes and directions to the model's dofs, and back."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from femdamp.arrays import Flags, Floats, Indices, Sparse
from femdamp.errors import InputError
from femdamp.structure.axes import Direction, member_vectors, normalised, unit_vector
from femdamp.structure.selection import name_nodes
from femdamp.structure.wireframe import Wireframe

ROUND_OFF = 1e-9
"""What is left of a sum, below this share of its terms, is zero."""


@dataclass(frozen=True, eq=False)
class DofMap:
    """The six motions of every node are u = T x, in terms of the model's dofs x."""

    wireframe: Wireframe
    expansion: Sparse  # T, (6·nodes, dofs)
    slack: Sparse | None = None  # (6·nodes, k): translations that were dropped because nothing resists them

    @property
    def dofs(self) -> int:
        return int(self.expansion.shape[1])

    @property
    def nodes(self) -> Indices:
        """For each dof, the first node that it moves."""
        columns = self.expansion.tocsc().sorted_indices()
        return columns.indices[columns.indptr[:-1]] // 6

    def at_nodes(self, nodes: Indices, direction: Direction, rotational: bool = False) -> Sparse:
        """Columns f, (dofs, len(nodes)), such that fᵀx is each node's motion along or about the direction."""
        return self._reduced(self._spread(np.asarray(nodes, dtype=int), unit_vector(direction), rotational))

    def between(self, pairs: Indices, direction: Direction | None = None) -> Sparse:
        """Columns f, (dofs, len(pairs)), such that fᵀx is the second node's motion less the first's.

        It is taken along ``direction``, or else along the line from the first node to the second.
        """
        pairs = np.asarray(pairs, dtype=int).reshape(-1, 2)
        along = self._lines(pairs) if direction is None else unit_vector(direction)
        return self._reduced(self._spread(pairs[:, 1], along) - self._spread(pairs[:, 0], along))

    def motions(self, vectors: Floats) -> Floats:
        """From (dofs,) or (dofs, k) to ux … rz at every node: (nodes, 6) or (nodes, 6, k)."""
        return (self.expansion @ vectors).reshape(len(self.wireframe.points), 6, *vectors.shape[1:])

    def _lines(self, pairs: Indices) -> Floats:
        lines = member_vectors(self.wireframe.points, pairs)
        coincide = np.linalg.norm(lines, axis=1) <= ROUND_OFF * self.wireframe.size
        if coincide.any():
            raise InputError(
                f"{name_nodes(self.wireframe, pairs[coincide][0])} are at one place, so no line joins them",
                "Give a direction, or two nodes that are apart",
            )
        return normalised(lines)

    def _spread(self, nodes: Indices, directions: Floats, rotational: bool = False) -> Sparse:
        return nodal_columns(nodes, directions, rotational, len(self.wireframe.points))

    def _reduced(self, columns: Sparse) -> Sparse:
        """Tᵀ columns. A column that rests on a slack translation can carry no force, and becomes zero."""
        reduced = self.expansion.T @ columns
        terms = abs(self.expansion).T @ columns.astype(bool).astype(float)
        reduced = reduced.multiply(abs(reduced) > ROUND_OFF * terms)
        if self.slack is not None:
            rests = can_move(abs(self.slack.T @ columns) > ROUND_OFF**0.5)
            reduced = reduced @ sparse.diags_array(1.0 - rests)
        reduced = sparse.csc_array(reduced)
        reduced.eliminate_zeros()
        return reduced


def can_move(columns: Sparse) -> Flags:
    """For each column: whether any motion of the model stretches it."""
    return np.asarray(abs(columns).sum(axis=0)).ravel() > 0


def unit_columns(rows: Indices, size: int) -> Sparse:
    """Those columns of the identity, (size, len(rows))."""
    return sparse.csc_array((np.ones(len(rows)), rows, np.arange(len(rows) + 1)), shape=(size, len(rows)))


def nodal_columns(nodes: Indices, directions: Floats, rotational: bool | Flags, node_count: int) -> Sparse:
    """(6·node_count, len(nodes)): each column holds a direction, (3,) or (len(nodes), 3), at one node."""
    rows = (6 * nodes + 3 * np.asarray(rotational, dtype=int))[:, None] + np.arange(3)
    values = np.broadcast_to(directions, rows.shape).flatten()
    starts = 3 * np.arange(len(nodes) + 1)
    return sparse.csc_array((values, rows.ravel(), starts), shape=(6 * node_count, len(nodes)))
