import numpy as np
import pytest

from nestedquench import finite
from nestedquench.errors import ConvergenceError, InputError

# The ground state of six sites, with E = -7 - √13.
K = [0.60086142360079, -0.60086142360079, 0.15086911297687, -0.15086911297687]
LAM = [0.46597132203102, -0.46597132203102]


@pytest.mark.parametrize(
    ("length", "sector"), [(4, (0, 0)), (5, (1, 0)), (5, (3, 1)), (6, (3, 1)), (6, (4, 2))]
)
def test_wave_functions_are_eigenvectors_with_the_stated_eigenvalues(length, sector):
    regular = [state for state in finite.eigenstates(length, sector) if state.kind == "regular"]
    assert regular
    charges = {order: finite.charge(order, length) for order in (2, 3, 4)}
    for exact in regular:
        state = finite.BetheState(length, exact.first, exact.second)
        vector = state.vector()
        assert abs(np.vdot(exact.vector, vector)) == pytest.approx(1, abs=1e-12)
        pairs = [(q, state.charge(order)) for order, q in charges.items()] + [
            (charges[2], state.energy),
            (finite.transfer_matrix(length, 0), np.exp(-1j * state.momentum)),
            (finite.transfer_matrix(length, 0.3 + 0.2j), state.transfer_eigenvalue(0.3 + 0.2j)),
        ]
        for operator, eigenvalue in pairs:
            np.testing.assert_allclose(operator @ vector, eigenvalue * vector, atol=1e-9)


def test_find_roots_reaches_real_roots():
    state = finite.find_roots(6, [0.5, -0.5, 0.2, -0.2], [0.4, -0.4])
    np.testing.assert_allclose(np.append(state.first, state.second), K + LAM, atol=1e-13)
    assert state.energy == pytest.approx(-7 - np.sqrt(13), abs=1e-13)


def test_find_roots_reaches_complex_roots_from_exact_strings():
    state = finite.find_roots(6, [0.4 + 0.5j, 0.4 - 0.5j, -0.4 + 0.5j, -0.4 - 0.5j], [0.6j, -0.6j])
    assert state.energy == pytest.approx(-7 + np.sqrt(13), abs=1e-12)
    assert np.abs(state.first.imag).min() > 0.5


def test_find_roots_reports_a_guess_that_leads_nowhere():
    with pytest.raises(ConvergenceError, match="no regular solution"):
        finite.find_roots(6, [0.49j, -0.49j], [])


def test_rounded_roots_are_polished():
    assert finite.BetheState(6, np.round(K, 9), np.round(LAM, 9)).residual < 1e-13


@pytest.mark.parametrize("build", [finite.BetheState, finite.squared_overlap])
@pytest.mark.parametrize(
    ("length", "first", "second", "cause"),
    [
        (8, K, LAM, "do not solve the Bethe equations"),
        (6, K, np.multiply(LAM, 1 + 1e-6), "do not solve the Bethe equations"),
        (6, K[::2], LAM[::2], "do not solve the Bethe equations"),
        (6, [0.5j, -0.5j], [], "singular: a root of the first species lies at ±i/2"),
        (6, [0.3, 0.3], [], "singular: two roots of one species coincide"),
        (6, [0.0, 0.3, 0.4, 0.5], [0.5j, -0.5j], "singular: roots of the two species differ"),
        (6, [0.3 + 0.5j, 0.3 - 0.5j], [], "singular to double precision"),
        (6, LAM, K, "L - N ≥ N - M ≥ M"),
        (6, [np.nan], [], "finite numbers"),
        (6, 0.5, [], "flat lists"),
        (6, ["k"], [], "lists of numbers"),
    ],
)
def test_unusable_roots_are_named(build, length, first, second, cause):
    with pytest.raises(InputError, match=cause):
        build(length, first, second)


def test_eigenvalues_refuse_where_their_formulas_fail():
    state = finite.BetheState(6, K, LAM)
    with pytest.raises(InputError, match="length for Q_7"):
        state.charge(7)
    with pytest.raises(InputError, match="pole"):
        state.transfer_eigenvalue(-1j)
