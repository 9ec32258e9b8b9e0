"""The conversions of docs/model.md, read from its table."""

import re
from functools import reduce
from pathlib import Path

import numpy as np
import pytest

import nestedquench as nq
from nestedquench.io.inputs import complex_number

PAGE = (Path(__file__).parents[1] / "docs" / "model.md").read_text(encoding="utf-8")


def factors(row, colours=2):
    """a and c."""
    cells = re.search(rf"^\| {re.escape(row)}.*\| (.+) \| (.+) \|$", PAGE, re.MULTILINE).groups()
    return [complex_number(cell.replace("N", str(colours))).real for cell in cells]


def spin(s):
    m = np.arange(s, -s - 1, -1)
    up = np.diag(np.sqrt(s * (s + 1) - m[1:] * (m[1:] + 1)), 1)
    return [(up + up.T) / 2, (up - up.T) / 2j, np.diag(m)]


def generators(n):
    """An orthogonal basis of the traceless Hermitian matrices, with tr T² = 1/2."""
    unit = np.eye(n)
    pairs = [z * np.outer(unit[i], unit[j]) for i in range(n) for j in range(i) for z in (1, 1j)]
    diagonal = [np.diag(unit[:k].sum(axis=0) - k * unit[k]) for k in range(1, n)]
    return [t / np.sqrt(2 * np.trace(t @ t)) for t in [p + p.conj().T for p in pairs] + diagonal]


def dot(operators):
    return sum(np.kron(o, o) for o in operators)


BIQUADRATIC = dot(spin(1)) + dot(spin(1)) @ dot(spin(1))


@pytest.mark.parametrize(
    ("row", "n", "bond"),
    [
        ("spin 1/2", 2, dot(spin(0.5))),
        ("Pauli matrices", 2, 4 * dot(spin(0.5))),
        ("spin 1:", 3, BIQUADRATIC),
        ("the same as cos", 3, np.cos(np.pi / 4) * BIQUADRATIC),
        *(("SU(N)", n, dot(generators(n))) for n in (2, 3, 5)),
    ],
)
def test_each_hamiltonian_is_a_times_ours_plus_c(row, n, bond):
    a, c = factors(row, n)
    one = np.eye(n * n)
    exchange = one.reshape(n, n, -1).swapaxes(0, 1).reshape(one.shape)
    np.testing.assert_allclose(bond, a * (exchange - one) + c * one, atol=1e-14)


def test_a_hot_ring_of_spins_in_its_own_units():
    sites, temperature, field = 8, 6.0, 2.0

    def at(j, operator):
        return reduce(np.kron, [operator if i == j % sites else np.eye(2) for i in range(sites)])

    def coupling(j, d):
        return sum(at(j, s) @ at(j + d, s) for s in spin(0.5)).real

    chain = sum(coupling(j, 1) for j in range(sites))
    s_z = sum(at(j, spin(0.5)[2]) for j in range(sites))
    energies, vectors = np.linalg.eigh(chain - field * s_z)
    weights = np.exp(-energies / temperature)
    density = vectors * weights / weights.sum() @ vectors.T
    current = sum(1j * coupling(j, 1) @ coupling(j + 1, 1) for j in range(sites))
    current = current + current.conj().T

    a, c = factors("spin 1/2")
    fields = [field / a / 2, -field / a / 2]
    state = {"kind": "thermal", "temperature": temperature / a, "fields": fields}
    ds = nq.solve(state, response=True, tolerance=1e-5)
    for ours, ring in (
        (a * ds.charge.sel(order=2) + c, np.trace(density @ chain) / sites),
        (a * ds.free_energy + c, -temperature * np.log(weights.sum()) / sites),
        (ds.colour_density[0] - 1 / 2, np.trace(density @ s_z) / sites),
        (ds.exchange.sel(separation=2) / 2 - 1 / 4, np.trace(density @ coupling(0, 2))),
        (ds.specific_heat, np.cov(energies, aweights=weights, ddof=0) / temperature**2 / sites),
        # The energy current is conserved, and enters its Drude weight twice.
        (a**4 * ds.drude_weight[0, 0], np.trace(density @ current @ current).real / sites),
    ):
        assert float(ours) == pytest.approx(ring, abs=1e-5)


def test_spinons_have_the_velocity_of_des_cloizeaux_and_pearson():
    ds = nq.solve({"kind": "ground", "colours": 2})
    assert factors("spin 1/2")[0] * float(ds.max_velocity[0, 0]) == pytest.approx(np.pi / 2, 1e-5)
