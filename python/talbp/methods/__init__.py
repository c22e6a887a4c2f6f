"""The methods that are steered from Python. `solving/solver.py` finds each by its name."""
