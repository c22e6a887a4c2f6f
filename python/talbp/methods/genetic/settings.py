"""The variants of the genetic algorithm, and the parameters that they share."""

from dataclasses import dataclass

from talbp.units import real_number, whole_number

# GA2 and GA4 are one algorithm: the paper calls it GA2 on lines without restrictions, and GA4 on lines with them.
CODINGS = {"ga1": "stations", "ga2": "priorities", "ga3": "bundles", "ga4": "priorities"}


@dataclass(frozen=True, kw_only=True)
class Breeding:
    population: int = 100
    """How many chromosomes survive each generation, and how many children it has."""
    crossover: float = 0.8
    """The probability that a child has two parents."""
    mutation: float = 1.0
    """The mean number of random moves that a child makes."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "population", whole_number(self.population, "the parameter population", 2, 10_000))
        object.__setattr__(self, "crossover", real_number(self.crossover, "the parameter crossover", most=1))
        object.__setattr__(self, "mutation", real_number(self.mutation, "the parameter mutation", most=1000))
