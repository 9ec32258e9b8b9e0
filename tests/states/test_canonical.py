import numpy as np
import pytest
from scipy.linalg import block_diag

from nestedquench.charges.local import generating_function, local_charges
from nestedquench.errors import InputError
from nestedquench.states.mps import MatrixProductState
from nestedquench.states.tensors import pauli_tensor

PAULI = pauli_tensor()
RAPIDITY = np.array([-2.0, -0.3, 0.0, 0.8])


def direct_sum(*tensors):
    return np.array([block_diag(*matrices) for matrices in zip(*tensors, strict=True)])


def colour(index):
    return np.eye(3)[index - 1].reshape(3, 1, 1)


def assert_same_state(tensor, state, tolerance=1e-12):
    found = MatrixProductState.from_tensor(tensor)
    assert sorted(a.shape for a in found.cell) == sorted(a.shape for a in state.cell)
    assert found.colour_spectrum == pytest.approx(state.colour_spectrum, abs=tolerance)
    assert generating_function(found, RAPIDITY) == pytest.approx(
        generating_function(state, RAPIDITY), abs=tolerance
    )


@pytest.mark.parametrize("scale", [1e-300, 1, 1e300j])
def test_gauge_rotation_and_scale_are_harmless(scale, disguise, random_complex):
    tensor = random_complex(3, 3, 3)
    assert_same_state(disguise(tensor, scale), MatrixProductState.from_tensor(tensor))


def test_badly_conditioned_gauges(random_complex):
    pauli = MatrixProductState.from_tensor(PAULI)
    assert_same_state(np.diag([1e-60, 1]) @ PAULI @ np.diag([1e60, 1]), pauli)
    gauge = np.array([[1, 1], [1, 1.001]])
    assert_same_state(np.linalg.inv(gauge) @ PAULI @ gauge, pauli, 1e-8)
    gauge = np.array([[1, 1], [1, 1 + 1e-7]])
    with pytest.raises(InputError, match="nearly singular"):
        MatrixProductState.from_tensor(np.linalg.inv(gauge) @ PAULI @ gauge)


@pytest.mark.parametrize("other", [np.zeros((3, 2, 2)), PAULI, 1j * PAULI, 0.9 * PAULI[::-1]])
def test_padding_copies_and_smaller_blocks_are_dropped(other, disguise):
    pauli = MatrixProductState.from_tensor(PAULI)
    assert_same_state(direct_sum(PAULI, other), pauli)
    assert_same_state(disguise(direct_sum(other, PAULI)), pauli)


@pytest.mark.parametrize(("factor", "tolerance"), [(0.5, 1e-12), (1, 1e-7)])
def test_a_block_above_the_diagonal_is_dropped(factor, tolerance, disguise, random_complex):
    tensor = direct_sum(PAULI, factor * PAULI)
    tensor[:, :2, 2:] = random_complex(3, 2, 2)
    pauli = MatrixProductState.from_tensor(PAULI)
    assert_same_state(tensor, pauli)
    assert_same_state(disguise(tensor), pauli, tolerance)


def test_a_periodic_tensor_is_unfolded(block_cyclic, disguise):
    kappa = np.array([1, 0.5j, 0.2])
    pairs = block_cyclic(np.diag(kappa)[:, None, :], np.eye(3)[:, :, None])
    assert_same_state(disguise(pairs), MatrixProductState.from_amplitudes(kappa))
    cell = [1, 1, 2, 3, 2]
    product = block_cyclic(*map(colour, cell))
    assert_same_state(disguise(product), MatrixProductState.from_cell(cell))


def test_a_nearly_periodic_tensor_stays_normalised():
    almost_neel = MatrixProductState.from_tensor(PAULI * np.array([1, 1, 1e-5])[:, None, None])
    assert almost_neel.colour_density.sum() == pytest.approx(1, abs=1e-14)
    assert local_charges(almost_neel, [2]) == pytest.approx([-1], abs=1e-9)


def test_cat_states_are_refused(block_cyclic, disguise):
    two_ferromagnets = direct_sum(colour(1), colour(2))
    two_neel_states = direct_sum(*(block_cyclic(colour(1), colour(k)) for k in (2, 3)))
    unequal_bonds = direct_sum(PAULI, np.sqrt(3) * colour(1))
    for cat in (two_ferromagnets, two_neel_states, unequal_bonds):
        for tensor in (cat, disguise(cat)):
            with pytest.raises(InputError, match="cat state, which does not cluster"):
                MatrixProductState.from_tensor(tensor)


def test_a_nilpotent_tensor_is_refused(disguise):
    tensor = np.triu(np.ones((3, 2, 2)), 1)
    for version in (tensor, disguise(tensor)):
        with pytest.raises(InputError, match="nilpotent"):
            MatrixProductState.from_tensor(version)
