"""Quantum quenches in the SU(3) Lai-Sutherland chain (arXiv:1705.00851)."""
