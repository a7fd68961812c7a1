"""The items of the knapsack: like lots of freight, counted and not listed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from railflow.model.lots import full_lots
from railflow.model.routes import Array


@dataclass(frozen=True, eq=False)
class Items:
    """A shipment is a number of full lots and a remainder, or one lot if it runs whole.

    Lots that differ in nothing are one item, even where they belong to several shipments.
    """

    shipment: Array  # for each item: the first shipment that has it
    tons: Array  # of one lot
    count: Array
    # The shipments' shares of the items, in the order of the items.
    _owner: Array
    _lots: Array

    @classmethod
    def of(cls, volume: Array, lot: Array, traits: list[Array]) -> "Items":
        """The `traits` are all else that the model knows of each shipment."""
        full, remainder = full_lots(volume, lot)
        rest = np.flatnonzero(remainder)
        owner = np.append(np.arange(len(volume)), rest)
        tons, lots = np.append(lot, remainder[rest]), np.append(full, np.ones(len(rest)))
        item = numbered([tons, *(trait[owner] for trait in traits)])
        order = np.argsort(item, kind="stable")
        first = order[np.flatnonzero(np.diff(item[order], prepend=-1))]
        return cls(owner[first], tons[first], np.bincount(item, lots), owner[order], lots[order])

    def share_out(self, item: Array, lots: Array) -> tuple[Array, Array, Array]:
        """Deal parts, which stand in the order of their items and hold all lots, to the shipments.

        Returns the shipment, the part and the tons of each piece.
        """
        parts, shares = np.cumsum(lots), np.cumsum(self._lots)
        ends = np.union1d(parts, shares)
        part = np.searchsorted(parts, ends)
        tons = np.diff(ends, prepend=0) * self.tons[item[part]]
        return self._owner[np.searchsorted(shares, ends)], part, tons


def numbered(traits: list[Array]) -> Array:
    """Number the distinct combinations of traits, in the order in which they first appear."""
    number = np.zeros(len(traits[0]), np.int64)
    for trait in traits:
        codes, distinct = pd.factorize(trait)
        if len(distinct) > 1:
            number = pd.factorize(number * len(distinct) + codes)[0]
    return number


def common_step(figures: Array) -> float:
    """The largest decimal of which all figures are whole multiples; 0 if there is none."""
    for decimals in range(7):
        scaled = np.abs(figures) * 10.0**decimals
        whole = np.round(scaled)
        if whole.max(initial=0) < 1e14 and (np.abs(scaled - whole) <= 1e-15 * scaled).all():
            return float(np.gcd.reduce(whole.astype(np.int64))) / 10.0**decimals
    return 0.0
