import numpy as np
import pytest

from nestedquench import model
from nestedquench.charges.double_row import StringCharge
from nestedquench.charges.exact_strings import ExactStrings, affordable_strings, cost
from nestedquench.charges.factorised import Factorised
from nestedquench.charges.lax import lax_projector, rectangle_size
from nestedquench.charges.local import local_charges
from nestedquench.charges.sampled import Sampled
from nestedquench.charges.sites import DenseSite, SectorSite
from nestedquench.charges.y_system import closed_form
from nestedquench.errors import InputError
from nestedquench.tba.drive import Drive
from nestedquench.tensors.cell import pauli_tensor
from nestedquench.tensors.mps import MatrixProductState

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
    rho, rho_hole = strings.densities(RAPIDITY)
    eta = rho_hole[:, :-1] / rho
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
    rho, rho_hole = strings.densities([0.0])
    assert not rho[:, 1].any()
    assert not rho_hole[:, ::2].any()


@pytest.mark.parametrize("count", [0, 1, 2])
def test_the_last_charge_gives_the_holes_of_one_more_string(count):
    strings = ExactStrings(MatrixProductState.from_tensor(pauli_tensor()), count)
    rho, rho_hole = strings.densities(RAPIDITY)
    assert (rho.shape[1], rho_hole.shape[1]) == (count, count + 1)
    for species in (1, 2):
        exact = closed_form("pauli-mps", count + 1, species).rho_hole(RAPIDITY)
        assert rho_hole[species - 1, -1] == pytest.approx(exact, rel=1e-8, abs=0)


def test_eta_at_infinity_follows_the_colour_weights():
    weights = np.array([0.7, 0.25, 0.05])
    rho, rho_hole = ExactStrings(MatrixProductState.from_amplitudes(np.sqrt(weights)), 4).densities(
        [1e12]
    )
    expected = Drive.ranked(np.log(weights)).limits(np.arange(1.0, 5))[..., 0]
    assert np.log(rho_hole[:, :-1] / rho)[..., 0] == pytest.approx(expected, abs=1e-8)


def test_neel_state_in_a_rotated_basis(block_cyclic, disguise):
    """Two colours are the Heisenberg chain, whose Néel quench is solved in closed form."""
    state = MatrixProductState.from_tensor(disguise(block_cyclic(*np.eye(3)[:2, :, None, None])))
    x = RAPIDITY
    rho, rho_hole = ExactStrings(state, 2).densities(x)
    assert state.used_colours == 2
    assert not rho[1].any()
    eta = x**2 * (19 + 12 * x**2) / ((1 + x**2) * (1 + 4 * x**2))
    assert np.abs(rho_hole[0, 0] / rho[0, 0] / eta - 1).max() < 1e-9


def test_one_colour_is_the_vacuum():
    rho, rho_hole = ExactStrings(MatrixProductState.from_tensor(np.ones((3, 1, 1))), 2).densities(
        RAPIDITY
    )
    assert not rho.any()
    assert not rho_hole[1].any()
    assert rho_hole[0] == pytest.approx(model.kernel_a([[1], [2], [3]], RAPIDITY), rel=1e-12)


def test_a_dilute_chiral_state_obeys_the_sum_rules(block_cyclic):
    """Its long strings are so rare that the first few carry all charges, the odd ones too."""
    phases = np.exp(2j * np.pi / 3 * np.arange(3))
    vectors = np.array([np.ones(3), 0.15 * phases, 0.1 * phases**2]).T
    state = MatrixProductState.from_tensor(block_cyclic(*vectors[:, :, None, None]))
    t, step = np.linspace(-9, 9, 10_000, retstep=True)
    x, weight = np.sinh(t), np.cosh(t) * step
    rho, _ = ExactStrings(state, 3).densities(x)
    n = model.string_lengths(3)
    charges = [(rho[0] * model.bare_charge(m, n, x)).sum(0) @ weight for m in (2, 3, 4, 5)]
    assert charges == pytest.approx(local_charges(state, [2, 3, 4, 5]), rel=1e-3)
    assert abs(charges[1]) > 0.01


@pytest.mark.parametrize("rectangle", [(2, 1, 5), (3, 2, 3), (4, 2, 4), (5, 3, 2)])
def test_the_lax_operator_has_two_eigenvalues(rectangle):
    colours, species, m = rectangle
    projector = lax_projector(*rectangle)
    assert projector.shape[0] == colours * rectangle_size(*rectangle)
    assert abs(projector @ projector - projector).max() < 1e-14
    # The trace of Σ E_ij ⊗ e_ji counts the boxes of the rectangle.
    share = m * (colours - species) / (colours * (m + species))
    assert projector.diagonal().mean() == pytest.approx(share)


def test_four_colours_obey_the_bethe_takahashi_equations():
    """Integrated over λ; and η tends to n (n + N) / [r (N - r)]."""
    strings = ExactStrings(MatrixProductState.from_cell([1, 2, 3, 4], 4), 2)
    particles, holes = (density @ WEIGHT for density in strings.densities(RAPIDITY))
    coupled = [1, 0, 0] + holes[:, 1] + model.adjacency(3) @ particles[:, 0]
    assert 2 * (particles[:, 0] + holes[:, 0]) == pytest.approx(coupled, abs=1e-9)
    rho, rho_hole = strings.densities([1e9])
    assert (rho_hole[:, :-1] / rho)[..., 0] == pytest.approx(
        np.outer([1 / 3, 1 / 4, 1 / 3], [5, 12])
    )


def conserving_spin(random_complex, charges):
    """Two random tensors of a spin 1, for bond states with these values of S^z."""
    allowed = np.array([np.subtract.outer(charges, charges) == spin for spin in (-1, 0, 1)])
    return tuple(random_complex(*allowed.shape) * allowed for _ in range(2))


@pytest.mark.parametrize("site", [DenseSite, SectorSite])
@pytest.mark.parametrize(("real", "noise"), [(True, 1e-9), (False, 1e-7)])
def test_sampling_agrees_with_factorising_within_its_noise(
    site, real, noise, random_complex, monkeypatch
):
    monkeypatch.setattr(site, "seconds", lambda *sizes: 0.0)
    first, second = conserving_spin(random_complex, [0, 0, 1, -1])
    cell = first[:, 1:], second[:, :, 1:]
    state = MatrixProductState.from_tensors(tuple(a.real + 0j if real else a for a in cell))
    exact, sampled = (StringCharge(state, 2, 2, noise, wait) for wait in (np.inf, -np.inf))
    assert isinstance(exact.method, Factorised)
    assert isinstance(sampled.method, Sampled)
    rapidity = np.add.outer(np.sinh(np.linspace(-7, 7, 401)), [0, 0.5j]).ravel()
    assert sampled(rapidity) == pytest.approx(exact(rapidity), abs=noise / 4)


def test_sampling_finds_poles_close_to_the_strip(random_complex):
    state = MatrixProductState.from_tensor(random_complex(2, 4, 4))
    exact, sampled = (StringCharge(state, 1, 2, 1e-7, wait) for wait in (np.inf, -np.inf))
    rapidity = np.sinh(np.linspace(-7, 7, 2001)) + 0.5j
    assert sampled(rapidity) == pytest.approx(exact(rapidity), abs=1e-7 / 4)


def test_sampling_leaves_no_pole_on_the_real_axis():
    """The rational function through these samples has one, near λ = -2.39."""
    state = MatrixProductState.from_tensor(np.random.default_rng(5021).normal(size=(3, 2, 2)))
    exact, sampled = (StringCharge(state, 1, 4, 1e-7, wait) for wait in (np.inf, -np.inf))
    rapidity = np.linspace(-3, -2, 10001) + 0j
    assert np.abs(sampled(rapidity) - exact(rapidity)).max() < 1e-7 / 4


def test_conserved_charges_save_time_and_change_nothing(random_complex, disguise):
    tensor, _ = conserving_spin(random_complex, [-1, -1, 0, 0, 0, 1, 1])
    sparse, dense = map(MatrixProductState.from_tensor, (tensor, disguise(tensor)))
    assert cost(sparse, 12).seconds < cost(dense, 12).seconds / 2
    strings = [ExactStrings(state, 0) for state in (sparse, dense)]
    holes, same = (each.densities(RAPIDITY)[1] for each in strings)
    assert holes == pytest.approx(same, abs=strings[1].noise + 1e-11)


def test_the_default_number_of_strings_follows_from_the_time(random_complex):
    small, large = (MatrixProductState.from_tensor(random_complex(3, n, n)) for n in (2, 26))
    count = affordable_strings(small, seconds=20)
    assert cost(small, count).seconds <= 20 < cost(small, count + 1).seconds
    # The first few may take a minute.
    count = affordable_strings(large)
    assert cost(large, count).seconds <= 60 < cost(large, count + 1).seconds


def test_a_long_cell_has_the_strings_of_its_period():
    x = np.array([0.0, 0.7, 5])
    short, long = (
        ExactStrings(MatrixProductState.from_cell([1, 1, 2] * k), 2).densities(x) for k in (1, 8)
    )
    assert np.hstack(long) == pytest.approx(np.hstack(short), abs=1e-11)


def test_the_charges_of_a_large_bond_give_its_energy(random_complex):
    state = MatrixProductState.from_tensor(random_complex(3, 14, 14).real)
    assert isinstance(StringCharge(state, 1, 1).method, Sampled)
    assert local_charges(state, [2]) == pytest.approx([state.energy], abs=1e-10)


def test_what_cannot_fit_is_refused_with_what_would(random_complex):
    state = MatrixProductState.from_tensor(random_complex(3, 32, 32))
    with pytest.raises(InputError, match="more than 4 GB of memory: exact_strings: 7 would fit"):
        ExactStrings(state, 20)
    ExactStrings(state, 7)
    with pytest.raises(InputError, match="memory: lower bond_dimension"):
        ExactStrings(MatrixProductState.from_tensor(random_complex(10, 7, 7)), 2)
    with pytest.raises(InputError, match="exact_strings: 0 would fit"):
        ExactStrings(MatrixProductState.from_cell(range(1, 11), 10), 2)
