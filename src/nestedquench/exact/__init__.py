"""Closed forms in exact arithmetic. They check the numerical methods, which never read them."""
