import numpy as np
import pytest

from nestedquench import model
from nestedquench.charges.local import local_charges
from nestedquench.charges.strings import ExactStrings
from nestedquench.errors import InputError
from nestedquench.states.mps import MatrixProductState
from nestedquench.states.tensors import pauli_tensor

# Thirty decades of rapidity, with both signs.
T, STEP = np.linspace(-36, 36, 1440, retstep=True)
RAPIDITY, WEIGHT = 1e-6 * np.sinh(T), 1e-6 * np.cosh(T) * STEP


def pauli_eta(n, x):
    """η_n from η_1 by the Y-system."""
    if n == 0:
        return 0
    if n == 1:
        return x**2 * (8 * x**2 + 17) / ((x**2 + 1) * (4 * x**2 + 3))
    product = pauli_eta(n - 1, x + 0.5j) * pauli_eta(n - 1, x - 0.5j)
    return product * (1 + 1 / pauli_eta(n - 1, x)) / (1 + pauli_eta(n - 2, x)) - 1


def test_pauli_strings_in_any_gauge(disguise):
    strings = ExactStrings(MatrixProductState.from_tensor(disguise(pauli_tensor())), 3)
    rho, rho_hole = strings(RAPIDITY)
    eta = rho_hole / rho
    assert np.abs(eta[:, 0] / pauli_eta(1, RAPIDITY) - 1).max() < 1e-9
    away = np.abs(RAPIDITY) > 0.01  # The recursion itself cancels at λ = 0.
    for n in (2, 3):
        assert np.abs(eta[:, n - 1, away] / pauli_eta(n, RAPIDITY[away]) - 1).max() < 1e-8
    # D_n of the closed form.
    densities = [
        [0.434984929464, 0.037418198955, 0.052472830038],
        [0.156235399270, 0.023019062626, 0.033987981235],
    ]
    assert [1, 2, 3] * (rho @ WEIGHT) == pytest.approx(np.array(densities), abs=1e-11)
    rho, rho_hole = strings([0.0])
    assert not rho[:, 1].any()
    assert not rho_hole[:, ::2].any()


def test_eta_at_infinity_follows_the_colour_weights():
    weights = np.array([0.7, 0.25, 0.05])
    rho, rho_hole = ExactStrings(MatrixProductState.from_amplitudes(np.sqrt(weights)), 4)([1e12])
    expected = model.log_eta_at_infinity(weights, 4)
    assert np.log(rho_hole / rho)[..., 0] == pytest.approx(expected, abs=1e-8)


def test_neel_state_in_a_rotated_basis(block_cyclic, disguise):
    """Two colours are the Heisenberg chain, whose Néel quench is solved in closed form."""
    state = MatrixProductState.from_tensor(disguise(block_cyclic(*np.eye(3)[:2, :, None, None])))
    x = RAPIDITY
    rho, rho_hole = ExactStrings(state, 2)(x)
    assert state.colours == 2
    assert not rho[1].any()
    eta = x**2 * (19 + 12 * x**2) / ((1 + x**2) * (1 + 4 * x**2))
    assert np.abs(rho_hole[0, 0] / rho[0, 0] / eta - 1).max() < 1e-9


def test_one_colour_is_the_vacuum():
    rho, rho_hole = ExactStrings(MatrixProductState.from_tensor(np.ones((3, 1, 1))), 2)(RAPIDITY)
    assert not rho.any()
    assert not rho_hole[1].any()
    assert rho_hole[0] == pytest.approx(model.kernel_a([[1], [2]], RAPIDITY), rel=1e-12)


def test_a_dilute_chiral_state_obeys_the_sum_rules(block_cyclic):
    """Its long strings are so rare that the first few carry all charges, the odd ones too."""
    phases = np.exp(2j * np.pi / 3 * np.arange(3))
    vectors = np.array([np.ones(3), 0.15 * phases, 0.1 * phases**2]).T
    state = MatrixProductState.from_tensor(block_cyclic(*vectors[:, :, None, None]))
    t, step = np.linspace(-9, 9, 10_000, retstep=True)
    x, weight = np.sinh(t), np.cosh(t) * step
    rho, _ = ExactStrings(state, 3)(x)
    n = model.string_lengths(3)
    charges = [(rho[0] * model.bare_charge(m, n, x)).sum(0) @ weight for m in (2, 3, 4, 5)]
    assert charges == pytest.approx(local_charges(state, [2, 3, 4, 5]), rel=1e-3)
    assert abs(charges[1]) > 0.01


def test_what_cannot_fit_is_refused(random_complex):
    with pytest.raises(InputError, match="does not fit in memory"):
        ExactStrings(MatrixProductState.from_tensor(random_complex(3, 8, 8)), 8)
    with pytest.raises(InputError, match="must be 1 to"):
        ExactStrings(MatrixProductState.from_cell([1, 2]), 0)
