"""Solving by a search that a test brings."""

from talbp.solving.solver import OwnMethod, solve


def solve_by(search, name, line, **options):
    return solve(line, method=OwnMethod(name, search), **options)
