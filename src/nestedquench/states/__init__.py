"""How a state is described, and what its tensors are."""
