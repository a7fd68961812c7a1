"""The plain knapsack problem, on the same model and solver as a plan."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from railflow.errors import InputError
from railflow.keywords import checked_keywords
from railflow.model.routes import Array
from railflow.model.tolerances import PROVEN
from railflow.solver.milp.highs import solve_patiently
from railflow.solver.milp.model import Model
from railflow.solver.options import Options
from railflow.solver.proof.exact import fill, solve_exactly
from railflow.solver.watch import Watch, relative_gap

CORE = 40  # the changes in the first model; each further one has ten times as many


@dataclass(frozen=True, eq=False)
class Packing:
    """How many of each item to take, their value and weight, and a bound on the best value."""

    counts: Array
    value: float
    weight: float
    bound: float

    @property
    def gap(self) -> float:
        return relative_gap(max(self.value, self.bound), min(self.value, self.bound))

    @property
    def status(self) -> str:
        return "optimal" if self.gap <= PROVEN else "feasible"


@checked_keywords
def knapsack(
    values: ArrayLike,
    weights: ArrayLike,
    capacity: float,
    *,
    cover: bool = False,
    copies: ArrayLike = 1,
    time_limit: float | None = None,
) -> Packing:
    """Pack the most value within `capacity` or, with `cover`, reach it with the least value.

    Parameters
    ----------
    values, weights : sequences of numbers, 0 or more
    capacity : float
    cover : bool
    copies : int, sequence of int or math.inf
        How often an item may be taken: 1 for the 0-1 problem, `math.inf` for the unbounded one.
    time_limit : float, optional
        Seconds; 60 by default.

    Returns
    -------
    Packing
        With `counts`, `value`, `weight`, `bound`, `gap` and `status`.

    Examples
    --------
    >>> import math, railflow
    >>> railflow.knapsack([60, 100, 120], [10, 20, 30], 50).counts.tolist()
    [0, 1, 1]
    >>> railflow.knapsack([60, 100, 120], [10, 20, 30], 50, copies=math.inf).value
    300.0
    >>> railflow.knapsack([60, 100, 120], [10, 20, 30], 35, cover=True).value
    180.0
    """
    value, weight, most = _items(values, weights, copies)
    (size,) = _figures("capacity", [capacity])
    noise = 1e-12 * size
    fitting = np.divide(size, weight, out=np.full(len(weight), np.inf), where=weight > 0)
    if cover:
        # To cover is to take everything, and pack what is left behind.
        most = np.minimum(most, np.ceil(fitting)) * 1.0
        most[weight == 0] = 0
        room = most @ weight - size
        if room < -noise:
            raise InputError(f"all items together weigh less than {capacity}. Lower the capacity.")
    else:
        most, room = np.where(value > 0, np.minimum(most, np.floor(fitting * (1 + 1e-12))), 0), size
        if np.isinf(most).any():
            raise InputError("an item of no weight is unbounded. Limit its copies.")
    watch = Watch(Options(time_limit=time_limit).seconds)
    with watch.catching_interrupt():
        counts, short = _pack(value, weight, most, max(room, 0), noise, watch)
    counts = most - counts if cover else counts
    total = float(counts @ value)
    bound = total - short if cover else total + short
    return Packing(counts.astype(np.int64), total, float(counts @ weight), bound)


def _pack(
    value: Array, weight: Array, most: Array, room: float, noise: float, watch: Watch
) -> tuple[Array, float]:
    """The best counts found, and by how much the best of all could be better.

    Only the core is open to change: the items whose value is nearest to the price of their weight.
    """
    density = np.divide(value, weight, out=np.full(len(value), np.inf), where=weight > 0)
    order, counts = np.argsort(-density, kind="stable"), np.zeros(len(value))
    counts[order] = fill(weight[order], most[order], room + noise)
    left_out = order[counts[order] < most[order]]
    if not len(left_out):
        return counts, 0.0
    price = density[left_out[0]]
    ceiling = bound = counts @ value + price * (room - counts @ weight)
    reduced = value - price * weight
    size = CORE
    while bound - counts @ value > PROVEN / 10 * bound and not watch.expired():
        add, remove = np.flatnonzero(counts < most), np.flatnonzero(counts > 0)
        item, sign = np.append(add, remove), np.repeat([1, -1], [len(add), len(remove)])
        loss = -sign * reduced[item]
        order = np.argsort(loss, kind="stable")
        order = order[loss[order] < ceiling - counts @ value]
        core, rest = order[:size], order[size:]
        item, sign = item[core], sign[core]
        model = Model(
            cost=-sign * value[item],
            use=csr_array((sign * weight[item])[:, None]),
            room=np.array([room - counts @ weight]),
            tolerance=np.array([noise]),
            group=np.arange(len(item)),
            upper=np.where(sign > 0, most[item] - counts[item], counts[item]),
            start=np.zeros(len(item)),
        )
        outcome = solve_patiently(solve_exactly, model, watch)
        np.add.at(counts, item, sign * outcome.x)
        beyond = ceiling - loss[rest].min(initial=math.inf)
        bound = min(bound, max(counts @ value + outcome.slack, beyond))
        if not len(rest):
            break
        size *= 10
    short = float(bound - counts @ value)
    return counts, short if short > 1e-12 * ceiling else 0.0


def _items(values: ArrayLike, weights: ArrayLike, copies: ArrayLike) -> tuple[Array, Array, Array]:
    value, weight = _figures("values", values), _figures("weights", weights)
    most = _figures("copies", np.atleast_1d(copies), limit=None)
    if len(weight) != len(value) or len(most) not in (1, len(value)):
        raise InputError("values, weights and copies differ in length. Give one for each item.")
    if (most != np.floor(most)).any():
        raise InputError("copies must be whole numbers or math.inf. Round them.")
    return value, weight, np.broadcast_to(most, value.shape)


def _figures(name: str, given: ArrayLike, limit: float | None = math.inf) -> Array:
    try:
        figures = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        figures = np.array(math.nan)
    if figures.ndim != 1:
        raise InputError(f"{name} is not a list of numbers. Give one number for each item.")
    for index in np.flatnonzero(~(figures >= 0) | (figures == limit)):
        raise InputError(f"{name}[{index}] is {figures[index]}. Give a finite number, 0 or more.")
    return figures
