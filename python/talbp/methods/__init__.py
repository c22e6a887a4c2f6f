"""The methods that are steered from Python. `solving/methods.py` finds each by its name."""
