"""Every factorisation gives K = L Lᵀ, in halves, and refuses a matrix that has none."""

import sys
from unittest import mock

import numpy as np
import pytest
from scipy import sparse

from femdamp import InputError, memory
from femdamp.dynamics.factors import factorise as choice
from femdamp.dynamics.factors.dissection import Dissection
from femdamp.dynamics.factors.envelope_cholesky import Envelope, envelope_factor
from femdamp.dynamics.factors.mass_solver import mass_solver
from femdamp.dynamics.factors.multifrontal import multifrontal_factor
from tests.lattices import membrane

SHUFFLE = np.random.default_rng(0).permutation(20 * 23)
STIFFNESS = membrane(20, 23)[SHUFFLE][:, SHUFFLE]


def band(matrix):
    return envelope_factor(matrix, Envelope.of(matrix))


def multifrontal(matrix):
    return multifrontal_factor(Dissection.of(matrix))


def by_nodes(matrix):
    return multifrontal_factor(Dissection.of(matrix, nodes=3 * (SHUFFLE[: matrix.shape[0]] // 4)))


def without_metis(matrix):
    with mock.patch.dict(sys.modules, pymetis=None):
        return multifrontal(matrix)


def pardiso(matrix):
    pytest.importorskip("pypardiso", reason="the extra `pardiso` is not installed")
    from femdamp.dynamics.factors.pardiso import PardisoFactor

    return PardisoFactor(matrix)


each_factor = pytest.mark.parametrize(
    "factorise", [band, multifrontal, by_nodes, without_metis, pardiso, choice.factorise]
)


@each_factor
def test_the_halves_make_a_solve_and_keep_the_energy(factorise):
    factor, loads = factorise(STIFFNESS), np.random.default_rng(1).standard_normal((len(SHUFFLE), 3))
    exact, half = np.linalg.solve(STIFFNESS.toarray(), loads), factor.forward(loads)
    assert factor.backward(half) == pytest.approx(exact, abs=1e-10)
    assert half.T @ half == pytest.approx(loads.T @ exact)


@pytest.mark.parametrize(("stiffness", "load"), [(1.0, 1.0), (1e20, 1e-60), (1e-20, 1e60), (1e90, 1.0)])
def test_single_precision_serves_in_any_units(stiffness, load):
    loads = load * np.random.default_rng(1).standard_normal((len(SHUFFLE), 3)) * [1, 1e-30, 0]
    exact, single = np.linalg.solve(STIFFNESS.toarray(), loads), multifrontal(stiffness * STIFFNESS).single
    errors = stiffness * single.backward(single.forward(loads)) - exact
    assert np.all(np.abs(errors).max(axis=0) <= 1e-5 * np.abs(exact).max(axis=0))


@each_factor
def test_an_indefinite_matrix_is_refused(factorise):
    with pytest.raises(np.linalg.LinAlgError):
        factorise((STIFFNESS - 0.5 * sparse.eye_array(len(SHUFFLE))).tocsr())


def tree_of_nodes():
    children = np.arange(1, 400)
    links = sparse.csr_array((np.ones(len(children)), (children, (children - 1) // 3)), shape=(400, 400))
    return sparse.kron(5 * sparse.eye_array(400) - links - links.T, np.eye(6) + 0.1)


def solid(side):
    layer, column = membrane(side, side), membrane(side, 1)
    return sparse.kron(sparse.kronsum(layer, column), np.eye(3) + 0.1)


@pytest.mark.parametrize(
    "make",
    [
        tree_of_nodes,
        lambda: solid(11),  # its separators are wider than a panel
        lambda: sparse.block_diag([STIFFNESS, sparse.eye_array(150), STIFFNESS]),
        lambda: sparse.eye_array(200),
    ],
    ids=["tree", "solid", "separate parts", "diagonal"],
)
def test_fronts_serve_any_pattern(make):
    matrix = sparse.csr_array(make())
    factor, loads = multifrontal(matrix), np.random.default_rng(2).standard_normal((matrix.shape[0], 2))
    assert matrix @ factor.backward(factor.forward(loads)) == pytest.approx(loads, abs=1e-9)


def test_a_factor_that_cannot_fit_is_refused_with_its_size(monkeypatch):
    monkeypatch.setattr(choice, "_SMALL_WORK", 0)
    monkeypatch.setattr(memory, "fits", lambda size: False)
    with pytest.raises(InputError, match=r"Factorising the stiffness matrix needs about .* GiB"):
        choice.factorise(STIFFNESS)


@pytest.mark.parametrize("order", [1, 3], ids=["near its diagonal", "too hard for gradients"])
def test_a_mass_matrix_is_solved_with_or_without_a_factor(order):
    matrix = sparse.csr_array(np.linalg.matrix_power(STIFFNESS.toarray(), order) + np.eye(460) / order**9)
    loads = np.random.default_rng(1).standard_normal((460, 2)) * [1, 0]
    assert mass_solver(matrix)(loads) == pytest.approx(
        np.linalg.solve(matrix.toarray(), loads), rel=1e-7, abs=1e-10
    )
