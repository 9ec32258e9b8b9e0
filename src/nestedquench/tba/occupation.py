"""Functions of ln η, in forms that are safe where η is 0 or ∞."""

import numpy as np

from nestedquench.model import Array

# ±this stands for ln η = ±∞, an empty or a full string; its exponential is still a float.
LOG_ETA_LIMIT = 700.0
# Past this a string counts as empty or full, for subnormal numbers would slow all arithmetic.
_SATURATED = 200.0


def filling(log_eta: Array) -> Array:
    """ϑ = ρ / ρ_t = 1 / (1 + η)."""
    return (log_eta < _SATURATED) / (1 + np.exp(log_eta.clip(-_SATURATED, _SATURATED)))


def softplus(x: Array) -> Array:
    """ln(1 + eˣ); several times faster than numpy's logaddexp."""
    return np.maximum(x, 0) + np.log1p(np.exp(-np.minimum(np.abs(x), _SATURATED)))


def entropy_per_state(log_eta: Array) -> Array:
    """s / ρ_t = -ϑ ln ϑ - (1 - ϑ) ln(1 - ϑ)."""
    size = np.minimum(np.abs(log_eta), _SATURATED)
    rare = np.exp(-size) * (size < _SATURATED)
    return np.log1p(rare) + size * rare / (1 + rare)
