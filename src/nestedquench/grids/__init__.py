"""Nodes in the rapidity λ and in the string length n, and the linear problem on them."""
