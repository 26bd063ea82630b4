"""An order by nested dissection, and the tree of dense fronts in which it is eliminated."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree

from femdamp.arrays import Indices, Sparse

_LEAF = (
    96  # rows of a subtree that are eliminated as one dense block: fewer cost Python's time, more cost zeros
)
PANEL = 256  # columns in a stored panel


@dataclass(frozen=True, eq=False)
class Front:
    """The columns start:stop of L, and the rows below them in which they are not zero."""

    start: int
    stop: int
    rows: Indices
    children: int  # how many of the latest updates, which lie on a stack, are added to it


@dataclass(frozen=True, eq=False)
class Dissection:
    order: Indices
    fronts: list[Front]  # each after its children
    upper: Sparse  # the upper triangle of the matrix in that order, CSR

    @classmethod
    def of(cls, matrix: Sparse, nodes: Indices | None = None) -> Self:
        """``nodes`` gives the node of each row. Ordering those is quicker, at some more fill among shells."""
        graph = sparse.triu(matrix, 1, format="csr").astype(bool)
        graph = (graph + graph.T).tocsr()
        order = _sparing_order(graph) if nodes is None else _order_by_nodes(graph, nodes)
        graph = graph[order][:, order]
        owners, parents = _groups(_elimination_tree(graph))
        turns = np.argsort(_postorder(parents))
        # Within a front, rows that the same child reaches should be neighbours, so that updates add in long runs.
        earliest = np.minimum.reduceat(np.append(turns[owners][graph.indices], 0), graph.indptr[:-1])
        order = order[np.lexsort((earliest, turns[owners]))]
        upper = sparse.triu(matrix[order][:, order], format="csr")
        stops = np.cumsum(np.bincount(turns[owners])).tolist()
        children = np.bincount(turns[parents[parents >= 0]], minlength=len(turns)).tolist()
        return cls(order, _fronts(upper, stops, children), upper)

    @property
    def work(self) -> float:
        """Floating-point operations to factorise."""
        return sum(((f.stop - f.start + len(f.rows)) ** 3 - len(f.rows) ** 3) / 3 for f in self.fronts)

    @property
    def size(self) -> float:
        """Bytes of the factor, and of the largest front with its children's updates."""
        own, below = np.array([(f.stop - f.start, len(f.rows)) for f in self.fronts], float).T
        return 8 * float(own @ (below + (own + np.minimum(own, PANEL)) / 2) + 2 * np.max(own + below) ** 2)


def _order_by_nodes(graph: Sparse, nodes: Indices) -> Indices:
    nodes = np.unique(nodes, return_inverse=True)[1]
    members = sparse.csr_array((np.ones(len(nodes), bool), nodes, np.arange(len(nodes) + 1)))
    joined = sparse.triu(members.T @ graph @ members, 1, format="csr")
    turns = np.argsort(_sparing_order((joined + joined.T).tocsr()))
    return np.argsort(turns[nodes], kind="stable")


def _sparing_order(graph: Sparse) -> Indices:
    """By METIS. Where it has no wheel, SuperLU's minimum degree serves, with more fill in a large building."""
    try:
        from pymetis import CSRAdjacency, nested_dissection
    except ImportError:
        from scipy.sparse.linalg import spilu

        dominant = sparse.csc_array(sparse.diags_array(2.0 * graph.sum(axis=0) + 1) - graph)
        options = {"SymmetricMode": True, "DiagPivotThresh": 0.0}
        return np.argsort(spilu(dominant, 1.0, 1, permc_spec="MMD_AT_PLUS_A", options=options).perm_c)
    return np.asarray(nested_dissection(CSRAdjacency(graph.indptr, graph.indices))[0])


def _elimination_tree(graph: Sparse) -> list[int]:
    """Each row's parent, or −1. A spanning tree that prefers early rows has the same one, with far fewer edges."""
    lower = sparse.tril(graph, format="coo")
    ends = tuple(each.astype(np.int32) for each in lower.coords)  # SciPy 1.15 takes no wider ones
    tree = minimum_spanning_tree(sparse.csr_array((lower.row + 1.0, ends), graph.shape)).tocoo()
    later, earlier = np.maximum(*tree.coords), np.minimum(*tree.coords)
    rising = np.argsort(later)
    parents, roots = [-1] * graph.shape[0], list(range(graph.shape[0]))
    for row, root in zip(later[rising].tolist(), earlier[rising].tolist(), strict=True):
        while roots[root] != root:
            roots[root], root = row, roots[root]
        parents[root] = roots[root] = row
    return parents


def _groups(parents: list[int]) -> tuple[Indices, Indices]:
    """The front of each row, and the parent of each front. A front is a separator, or some small subtrees."""
    sizes, branches = [1] * (len(parents) + 1), [0] * (len(parents) + 1)  # the last entry is above every root
    for row, parent in enumerate(parents):
        sizes[parent] += sizes[row]
        branches[parent] += sizes[row] > _LEAF
    owners = [-1] * (len(parents) + 1)
    above: list[int] = []
    filling: dict[int, tuple[int, int]] = {}  # for each front: its latest leaf, and the rows that are in that
    for row, parent in zip(reversed(range(len(parents))), reversed(parents), strict=True):
        leaf, used = filling.get(owners[parent], (-1, _LEAF))
        if parent >= 0 and (sizes[parent] <= _LEAF or (sizes[row] > _LEAF and branches[parent] == 1)):
            owners[row] = owners[parent]
        elif used + sizes[row] <= _LEAF:
            owners[row], filling[owners[parent]] = leaf, (leaf, used + sizes[row])
        else:
            owners[row] = len(above)
            above.append(owners[parent])
            if sizes[row] <= _LEAF:
                filling[owners[parent]] = owners[row], sizes[row]
    return np.array(owners[:-1]), np.array(above)


def _postorder(parents: Indices) -> list[int]:
    children: list[list[int]] = [[] for _ in range(len(parents) + 1)]
    for child, parent in enumerate(parents.tolist()):
        children[parent].append(child)
    visited, waiting = [], children[-1]
    while waiting:
        visited.append(waiting.pop())
        waiting += children[visited[-1]]
    return visited[::-1]


def _fronts(upper: Sparse, stops: list[int], children: list[int]) -> list[Front]:
    fronts: list[Front] = []
    stack: list[Indices] = []
    for start, stop, count in zip([0, *stops], stops, children, strict=False):
        own = upper.indices[upper.indptr[start] : upper.indptr[stop]]
        rows = np.unique(np.concatenate([own, *(stack.pop() for _ in range(count))]))
        stack.append(rows[rows >= stop].astype(np.intp))
        fronts.append(Front(start, stop, stack[-1], count))
    return fronts
