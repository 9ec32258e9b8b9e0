from functools import reduce
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import logm

from nestedquench import finite
from nestedquench.errors import InputError

rapidities = st.builds(complex, st.floats(-3, 3), st.floats(-0.4, 0.4))


def swap(sites, i, j):
    return np.eye(3**sites).reshape([3] * sites + [-1]).swapaxes(i, j).reshape(3**sites, -1)


def r_between(sites, i, j, u):
    return (u * np.eye(3**sites) + 1j * swap(sites, i, j)) / (u + 1j)


def dense_transfer(length, u):
    return finite.transfer_matrix(length, u) @ np.eye(3**length)


@pytest.mark.parametrize("length", [2, 3, 5])
def test_spin_hamiltonian_is_the_sum_of_permutations(length):
    bonds = sum(swap(length, j, (j + 1) % length) for j in range(length))
    expected = bonds - length * np.eye(3**length)
    np.testing.assert_allclose(finite.hamiltonian(length).toarray(), expected, atol=1e-13)


@settings(max_examples=25, deadline=None)
@given(rapidities, rapidities)
def test_r_matrix_is_unitary_and_solves_yang_baxter(u, v):
    r, site, p23 = finite.r_matrix, np.eye(3), swap(3, 1, 2)
    r12, r13, r23 = np.kron(r(u - v), site), p23 @ np.kron(r(u), site) @ p23, np.kron(site, r(v))
    np.testing.assert_allclose(r12 @ r13 @ r23, r23 @ r13 @ r12, atol=1e-12)
    np.testing.assert_allclose(r(u) @ r(-u), np.eye(9), atol=1e-12)
    np.testing.assert_allclose(r(0), swap(2, 0, 1))


def test_transfer_matrix_is_the_traced_product():
    u = 0.4 - 0.3j
    monodromy = reduce(np.matmul, [r_between(4, 0, j, u) for j in (1, 2, 3)])
    expected = np.einsum("aiaj->ij", monodromy.reshape(3, 27, 3, 27))
    np.testing.assert_allclose(dense_transfer(3, u), expected, atol=1e-14)


def test_charges_are_derivatives_of_the_matrix_logarithm():
    circle = 0.1 * np.exp(2j * np.pi * np.arange(12) / 12)
    back = dense_transfer(4, 0).T
    logarithms = np.array([logm(back @ dense_transfer(4, u)) for u in circle])
    for n, factorial in [(1, 1), (2, 2), (3, 6)]:
        derivative = factorial * np.tensordot(circle**-n, logarithms, 1) / len(circle)
        np.testing.assert_allclose(finite.charge(n + 1, 4).toarray(), 1j * derivative, atol=1e-6)


def test_charges_and_transfer_matrices_commute():
    vector = np.random.default_rng(1).normal(size=3**6)
    family = [finite.charge(order, 6) for order in (2, 3, 4)]
    family += [finite.transfer_matrix(6, u) for u in (0.3, 1.1 + 0.4j)]
    for a, b in combinations(family, 2):
        np.testing.assert_allclose(a @ (b @ vector), b @ (a @ vector), atol=1e-11)


@pytest.mark.parametrize("sector", [(0, 0), (2, 0), (3, 1), (5, 4), (5, 5)])
def test_a_sector_is_a_block_of_the_whole_ring(sector):
    colours = np.array(list(product(range(3), repeat=5)))
    inside = ((colours > 0).sum(axis=1) == sector[0]) & ((colours > 1).sum(axis=1) == sector[1])
    np.testing.assert_array_equal(finite.sector_basis(5, sector), np.flatnonzero(inside))
    for order in (2, 3, 4):
        rows = finite.charge(order, 5).toarray()[inside]
        np.testing.assert_allclose(finite.charge(order, 5, sector).toarray(), rows[:, inside])
        assert not rows[:, ~inside].any()


def test_a_small_sector_of_a_long_ring_fits():
    energies = np.linalg.eigvalsh(finite.hamiltonian(39, (1, 1)).toarray())
    magnons = 2 * np.cos(2 * np.pi * np.arange(39) / 39) - 2
    np.testing.assert_allclose(energies, np.sort(magnons), atol=1e-12)


@pytest.mark.parametrize("length", [30, 1000])
@pytest.mark.parametrize(
    "build",
    [
        finite.hamiltonian,
        finite.initial_state,
        finite.sector_basis,
        lambda length: finite.charge(4, length, (20, 10)),
        lambda length: finite.transfer_matrix(length, 0.3),
        lambda length: finite.evolve(length, [1.0]),
        lambda length: finite.eigenstates(length, (2, 0)),
        lambda length: finite.BetheState(length, [], []).vector(),
    ],
)
def test_a_chain_too_long_for_memory_is_refused(build, length):
    with pytest.raises(InputError, match=f"{length} sites is too long for memory"):
        build(length)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: finite.hamiltonian(1), "length must be an integer"),
        (lambda: finite.hamiltonian(4.0), "length must be an integer"),
        (lambda: finite.hamiltonian(4, 2), "pair"),
        (lambda: finite.hamiltonian(4, (1, 2)), "empty"),
        (lambda: finite.charge(5, 6), "order 2, 3 and 4"),
        (lambda: finite.charge(4, 3), "length for Q_4"),
        (lambda: finite.r_matrix(-1j), "pole"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
