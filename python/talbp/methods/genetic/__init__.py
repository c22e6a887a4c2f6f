"""The genetic algorithms that studies compare the iterated greedy with."""
