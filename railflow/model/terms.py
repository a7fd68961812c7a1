"""The one cost of a route: a sum of terms, each a measure of the route times a rate of the freight.

    cost = rate of HAUL x km + rate of TIME x hours + rate of TOLL x tolls
           + rate of REVERSAL x reversals

`Track.measure` gives the measures and `Costs.rates` the rates. Both hold only the terms that the
network has, so a plain network pays for one.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from enum import Enum

import numpy as np

from railflow.model.routes import Array


class Term(Enum):
    """Something that a route has, and that freight may pay for."""

    HAUL = "km, times each link's cost factor"
    TIME = "hours, times each link's cost factor, and the hours of reversals"
    TOLL = "the tolls of a ton"
    REVERSAL = "the number of reversals"
    LENGTH = "true km, which only a search for short routes pays for"


class Terms(Mapping[Term, Array]):
    """An array for each term, all with the same index. A term that is missing is 0.

    >>> rates = Terms({Term.HAUL: np.array([0.1, 0.2]), Term.REVERSAL: np.array([3.0, 3.0])})
    >>> rates.dot(Terms({Term.HAUL: np.array([100.0, 50.0])})).tolist()
    [10.0, 10.0]
    """

    def __init__(self, arrays: Mapping[Term, Array]) -> None:
        self._arrays = dict(arrays)

    def __getitem__(self, term: Term) -> Array:
        return self._arrays[term]

    def __iter__(self) -> Iterator[Term]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)

    def apply(self, function: Callable[[Array], Array]) -> "Terms":
        """The same terms, with the function applied to each array."""
        return Terms({term: function(array) for term, array in self.items()})

    def take(self, which: Array | slice | int) -> "Terms":
        return self.apply(lambda array: array[which])

    def times(self, factor: Array | float) -> "Terms":
        return self.apply(lambda array: array * factor)

    def only(self, terms: Iterable[Term]) -> "Terms":
        kept = set(terms)
        return Terms({term: array for term, array in self.items() if term in kept})

    def with_term(self, term: Term, array: Array) -> "Terms":
        return Terms({**self, term: array})

    def minus(self, other: "Terms") -> "Terms":
        terms = [term for term in Term if term in self or term in other]
        return Terms({term: np.subtract(self.get(term, 0), other.get(term, 0)) for term in terms})

    def any(self) -> bool:
        """Is any figure other than 0?"""
        return any(np.any(array) for array in self.values())

    def dot(self, measures: "Terms") -> Array:
        """The cost of these rates on these measures. The arrays broadcast."""
        cost = self[Term.HAUL] * measures[Term.HAUL]
        for term, rate in self.items():
            if term is not Term.HAUL and term in measures:
                cost += rate * measures[term]
        return cost
