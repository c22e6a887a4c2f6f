"""The rules of a balance. Nothing here shares code with the solvers."""
