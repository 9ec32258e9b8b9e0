"""What can go wrong. Each message names the cause and what to change."""


class InputError(ValueError):
    """A state, setting or file that cannot be used."""


class ConvergenceError(RuntimeError):
    """An iteration that did not reach its residual."""


class AccuracyWarning(UserWarning):
    """A result whose error estimate exceeds the tolerance that was asked for."""
