"""Groups of things with the same traits, on arrays."""

import numpy as np
import pandas as pd

from railflow.model.routes import Array


def numbered(traits: list[Array]) -> Array:
    """Number the distinct combinations of traits, in the order in which they first appear.

    >>> numbered([np.array([7, 7, 5, 7]), np.array([1, 2, 1, 1])]).tolist()
    [0, 1, 2, 0]
    """
    number = np.zeros(len(traits[0]), np.int64)
    for trait in traits:
        codes, distinct = pd.factorize(trait)
        if len(distinct) > 1:
            number = pd.factorize(number * len(distinct) + codes)[0]
    return number


def quantile_of_group(group: Array, values: Array, quantile: float) -> Array:
    """For each value, the one at this quantile of its group.

    >>> quantile_of_group(np.array([0, 1, 0]), np.array([5, 9, 3]), 0).tolist()
    [3, 9, 3]
    """
    if (values == values[:1]).all():
        return values.copy()
    _, member, sizes = np.unique(group, return_inverse=True, return_counts=True)
    position = np.cumsum(sizes) - sizes + (quantile * (sizes - 1)).astype(int)
    return values[np.lexsort((values, member))][position][member]


class Numbering:
    """Numbers whole-number keys in the order in which they first appear, over many calls.

    >>> numbering = Numbering(np.int64)
    >>> numbering.add(np.array([9, 4, 9]))
    (array([0, 1, 0]), array([0, 1]))
    >>> numbering.add(np.array([4, 7]))
    (array([1, 2]), array([1]))
    """

    def __init__(self, dtype: type[np.integer]) -> None:
        # Sorted arrays take a sixth of the memory of a dict, and are searched without a loop.
        self._keys: Array = np.empty(0, dtype)
        self._numbers = np.empty(0, np.int64)

    def add(self, keys: Array) -> tuple[Array, Array]:
        """The number of each key, and where each new one first stands."""
        distinct, first, which = np.unique(keys, return_index=True, return_inverse=True)
        place = np.searchsorted(self._keys, distinct)
        is_known = np.searchsorted(self._keys, distinct, "right") > place
        numbers = np.empty(len(distinct), np.int64)
        numbers[is_known] = self._numbers[place[is_known]]
        new = np.flatnonzero(~is_known)
        in_turn = new[np.argsort(first[new])]
        numbers[in_turn] = len(self._keys) + np.arange(len(new))
        if len(new):
            self._keys = np.insert(self._keys, place[new], distinct[new])
            self._numbers = np.insert(self._numbers, place[new], numbers[new])
        return numbers[which], first[in_turn]
