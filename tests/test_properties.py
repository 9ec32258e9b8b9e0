"""What holds for every valid state and setting."""

import warnings

import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import nestedquench as nq

colours = st.lists(st.sampled_from([0, 1]) | st.floats(0.01, 0.6), min_size=3, max_size=3).filter(
    any
)
states = (
    st.sampled_from(["pauli-mps", "delta", "ground"])
    | st.builds(dict, kind=st.just("two-site"), amplitudes=colours)
    | st.builds(dict, kind=st.just("thermal"), beta=st.floats(-4, 8), fugacities=colours)
)
options = (
    st.builds(dict, tolerance=st.floats(3e-3, 0.5))
    | st.builds(dict, tolerance=st.just(1e-4), n_eq=st.integers(2, 20))
    | st.builds(
        dict,
        method=st.just("uniform"),
        cutoff=st.floats(5, 20),
        n_eq=st.integers(2, 12),
        n_points=st.sampled_from([256, 600]),
    )
)


@settings(max_examples=20)
@given(states, options, st.floats(0, 40))
@example("pauli-mps", {"n_eq": 2}, 1e-310)
def test_steady_states_are_physical(state, options, distance):
    with warnings.catch_warnings(action="ignore", category=nq.AccuracyWarning):
        ds = nq.solve(state, **options)
    assert not any(ds[name].isnull().any() for name in ds)
    for name in ("eta", "rho", "rho_hole", "entropy_density"):
        assert ds[name].min() >= 0
        assert_array_equal(ds[name], ds[name][..., ::-1])
    assert_array_equal(ds.velocity, -ds.velocity[..., ::-1])
    # The fastest known mode, the spinon of two colours, moves at π.
    assert 0 <= ds.max_velocity.min() <= ds.max_velocity.max() < 1.01 * np.pi
    assert 0 <= ds.entropy <= np.log(3) + 3 * ds.get("entropy_error", 0)
    if "no_entanglement" in ds.attrs:
        return
    entropy = nq.entanglement_entropy(ds, 1, np.geomspace(1e-2, 1e4, 200))
    assert entropy.diff("time").min() >= -1e-14
    light_cone = distance / (2 * float(ds.max_velocity.max()))
    assert (
        nq.mutual_information(ds, 1, distance, np.linspace(0, 0.999 * light_cone, 9)).max() < 1e-14
    )
