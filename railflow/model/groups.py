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
