"""What the solver's tests and the sweeps in bench/ share."""
