"""Extrapolation, convergence and validation of stored results."""
