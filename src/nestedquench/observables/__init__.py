"""From a solution of the Bethe ansatz equations to what is reported of it."""
