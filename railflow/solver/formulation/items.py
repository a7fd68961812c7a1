"""The items of the knapsack: like lots of freight, counted and not listed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from railflow.model.groups import numbered
from railflow.model.lots import full_lots
from railflow.model.routes import Array

MOST_DECIMALS = 6  # of a common step
EXACT_BELOW = 1e14  # whole numbers that a float holds with a digit to spare
WHOLE = 1e-15  # the relative error of one multiplication, within which a figure is a whole number


@dataclass(frozen=True, eq=False)
class Items:
    """A shipment is a number of full lots and perhaps a smaller last one, or one lot in all.

    Lots that differ in nothing are one item, even where they belong to several shipments. What one
    shipment has of one item is a *holding*.
    """

    shipment: Array  # for each item: the first shipment that holds it
    tons: Array  # for each item: of one lot
    count: Array  # for each item: its lots
    _holder: Array  # for each holding, in the order of the items: its shipment
    _held_lots: Array

    @classmethod
    def of(cls, volume: Array, lot: Array, traits: list[Array]) -> "Items":
        """The `traits` are all else that the model knows of each shipment."""
        full, last_lot = full_lots(volume, lot)
        with_last_lot = np.flatnonzero(last_lot)
        holder = np.append(np.arange(len(volume)), with_last_lot)
        tons = np.append(lot, last_lot[with_last_lot])
        lots = np.append(full, np.ones(len(with_last_lot)))

        item = numbered([tons, *(trait[holder] for trait in traits)])
        order = np.argsort(item, kind="stable")
        first = order[np.flatnonzero(np.diff(item[order], prepend=-1))]
        return cls(holder[first], tons[first], np.bincount(item, lots), holder[order], lots[order])

    def holders(self, items: Array) -> Array:
        """The shipments that hold lots of these items."""
        item_of_holding = np.searchsorted(np.cumsum(self.count), np.cumsum(self._held_lots))
        return np.unique(self._holder[np.isin(item_of_holding, items)])

    def share_out(self, item: Array, lots: Array) -> tuple[Array, Array, Array]:
        """Deal the parts of a solution to the shipments.

        The parts, with their `item` and `lots`, stand in the order of the items and hold all lots.
        Parts and holdings are laid side by side, and cut wherever one of them ends. Returns the
        shipment, the part and the tons of each piece.
        """
        part_ends = np.cumsum(lots)
        holding_ends = np.cumsum(self._held_lots)
        piece_ends = np.union1d(part_ends, holding_ends)
        part = np.searchsorted(part_ends, piece_ends)
        holding = np.searchsorted(holding_ends, piece_ends)
        tons = np.diff(piece_ends, prepend=0) * self.tons[item[part]]
        return self._holder[holding], part, tons


def common_step(figures: Array) -> float:
    """The largest decimal of which all figures are whole multiples; 0 if there is none.

    >>> common_step(np.array([1.5, 4.0])), common_step(np.array([1 / 3, 1.0]))
    (0.5, 0.0)
    """
    for decimals in range(MOST_DECIMALS + 1):
        scaled = np.abs(figures) * 10.0**decimals
        whole = np.round(scaled)
        if whole.max(initial=0) < EXACT_BELOW and (np.abs(scaled - whole) <= WHOLE * scaled).all():
            return float(np.gcd.reduce(whole.astype(np.int64))) / 10.0**decimals
    return 0.0


def sum_before(figure: Array, group: Array) -> Array:
    """For each entry: the sum of the figure over the earlier entries of its group.

    >>> sum_before(np.array([1.0, 2.0, 4.0, 8.0]), np.array([0, 1, 0, 0])).tolist()
    [0.0, 0.0, 1.0, 5.0]
    """
    return pd.Series(figure).groupby(group).cumsum().to_numpy() - figure
