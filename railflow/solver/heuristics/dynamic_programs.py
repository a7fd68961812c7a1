"""The textbook's dynamic programs for one knapsack, with weights in whole numbers."""

import numpy as np

from railflow.model.routes import Array


def most_valuable(
    lots: list[int], weight: list[int], value: dict[int, float], room: int
) -> list[int]:
    """The 0-1 knapsack: those of the lots that fit the room with the most value, all positive."""
    lots = [lot for lot in lots if weight[lot] <= room]
    if sum(weight[lot] for lot in lots) <= room:
        return lots
    best_by_room = np.zeros(room + 1)
    decisions = []  # for each lot, by the room that is left beside it: is it packed?
    for lot in lots:
        with_lot = best_by_room[: -weight[lot]] + value[lot]
        without_lot = best_by_room[weight[lot] :]
        decisions.append(with_lot > without_lot)
        np.maximum(without_lot, with_lot, out=without_lot)

    packed = []
    for lot, is_packed in zip(reversed(lots), reversed(decisions), strict=True):
        if room >= weight[lot] and is_packed[room - weight[lot]]:
            packed.append(lot)
            room -= weight[lot]
    return packed


def fullest(lots: list[int], weight: list[int], room: int) -> list[int]:
    """The subset sum: the earliest of the lots that fill the room most.

    A set of sums is an integer whose bit `n` says that some subset weighs `n`.
    """
    room = min(room, sum(weight[lot] for lot in lots))
    within_room = (1 << (room + 1)) - 1
    sums = 1
    sums_before = []  # for each lot: those of the lots before it
    for lot in lots:
        sums_before.append(sums)
        sums = (sums | (sums << weight[lot])) & within_room

    left = sums.bit_length() - 1
    packed = []
    for lot, without_lot in zip(reversed(lots), reversed(sums_before), strict=True):
        if not (without_lot >> left) & 1:
            packed.append(lot)
            left -= weight[lot]
    return packed


def cheapest_exchange(
    weights: Array, costs: Array, room: int, price: float, reach: int
) -> Array | None:
    """The 0-1 knapsack with lots that go in or, with a negative weight, out.

    It finds those whose net weight fits the room at the least cost, where room that is left over
    costs the `price`. On the way, the net weight stays within ± `reach`. None if nothing fits.

    >>> cheapest_exchange(np.array([7, -4, 2]), np.array([1.0, 1.0, 1.0]), 3, 5.0, 10).tolist()
    [1, 0]
    """
    net = np.arange(-reach, reach + 1)
    least_by_net = np.where(net == 0, 0.0, np.inf)
    order = np.argsort(-np.abs(weights), kind="stable")[: np.count_nonzero(weights)]
    decisions = np.zeros((len(order), len(net)), bool)  # by lot and net weight: is it taken?
    for is_taken, weight, cost in zip(decisions, weights[order], costs[order], strict=True):
        before = slice(max(-weight, 0), len(net) - max(weight, 0))
        after = slice(max(weight, 0), len(net) - max(-weight, 0))
        with_lot = least_by_net[before] + cost
        np.less(with_lot, least_by_net[after], out=is_taken[after])
        np.minimum(least_by_net[after], with_lot, out=least_by_net[after])

    total = np.where(net <= room, least_by_net - price * net, np.inf)
    place = int(total.argmin())
    if np.isinf(total[place]):
        return None
    taken = []
    for lot, is_taken in zip(order[::-1].tolist(), decisions[::-1], strict=True):
        if is_taken[place]:
            taken.append(lot)
            place -= weights[lot]
    return np.array(taken, int)
