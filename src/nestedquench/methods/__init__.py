"""Each way from a state to its steady-state dataset."""
