"""The plain knapsack problem, by an expanding core (Balas and Zemel; Pisinger).

The greedy packing is changed only in the items whose value is nearest to the price of their weight.
That core grows until no item outside it could be part of a better packing.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from railflow.errors import InputError
from railflow.keywords import checked_keywords
from railflow.model.routes import Array
from railflow.model.tolerances import PROVEN, ROUNDING
from railflow.solver.milp.highs import solve_patiently
from railflow.solver.milp.model import Model
from railflow.solver.options import Options
from railflow.solver.parameters.search import CoreParameters
from railflow.solver.proof.exact import fill, solve_exactly
from railflow.solver.watch import Watch, relative_gap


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
    value, weight, available = _items(values, weights, copies)
    (size,) = _figures("capacity", [capacity])
    tolerance = ROUNDING * size
    fitting = np.divide(size, weight, out=np.full(len(weight), np.inf), where=weight > 0)
    if cover:
        # To cover is to take everything, and pack what is left behind.
        available = np.where(weight > 0, np.minimum(available, np.ceil(fitting)), 0.0)
        room = available @ weight - size
        if room < -tolerance:
            raise InputError(f"all items together weigh less than {capacity}. Lower the capacity.")
    else:
        available = np.minimum(available, np.floor(fitting * (1 + ROUNDING)))
        available = np.where(value > 0, available, 0.0)
        room = size
        if np.isinf(available).any():
            raise InputError("an item of no weight is unbounded. Limit its copies.")

    watch = Watch(Options(time_limit=time_limit).seconds)
    problem = _Knapsack(value, weight, available, max(room, 0), tolerance)
    with watch.catching_interrupt():
        packed, gap = _expand_core(problem, CoreParameters(), watch)
    counts = available - packed if cover else packed
    total = float(counts @ value)
    bound = total - gap if cover else total + gap
    return Packing(counts.astype(np.int64), total, float(counts @ weight), bound)


@dataclass(frozen=True)
class _Knapsack:
    """A bounded knapsack problem. The arrays are by item."""

    value: Array
    weight: Array
    available: Array
    room: float
    tolerance: float

    def changes(self, counts: Array, item: Array, sign: Array) -> Model:
        """The model in which copies of each `item` are added (`sign` 1) or removed (-1)."""
        return Model(
            cost=-sign * self.value[item],
            use=csr_array((sign * self.weight[item])[:, None]),
            room=np.array([self.room - counts @ self.weight]),
            tolerance=np.array([self.tolerance]),
            group=np.arange(len(item)),
            upper=np.where(sign > 0, self.available[item] - counts[item], counts[item]),
            start=np.zeros(len(item)),
        )


def _expand_core(problem: _Knapsack, core: CoreParameters, watch: Watch) -> tuple[Array, float]:
    """The best counts found, and by how much the best of all could be better."""
    value = problem.value
    weight = problem.weight
    density = np.divide(value, weight, out=np.full(len(value), np.inf), where=weight > 0)
    densest_first = np.argsort(-density, kind="stable")
    counts = np.zeros(len(value))
    counts[densest_first] = fill(
        weight[densest_first], problem.available[densest_first], problem.room + problem.tolerance
    )
    left_out = densest_first[(counts < problem.available)[densest_first]]
    if not len(left_out):
        return counts, 0.0

    # The first item left out sets the price of room, and with it Dantzig's bound.
    price = density[left_out[0]]
    reduced_value = value - price * weight
    lp_bound = counts @ value + price * (problem.room - counts @ weight)
    bound = lp_bound
    core_size = core.first_size
    while bound - counts @ value > PROVEN / 10 * bound and not watch.expired():
        addable = np.flatnonzero(counts < problem.available)
        removable = np.flatnonzero(counts > 0)
        item = np.append(addable, removable)
        sign = np.repeat([1, -1], [len(addable), len(removable)])
        loss = -sign * reduced_value[item]  # by which each change lowers the LP's bound
        promising = np.argsort(loss, kind="stable")
        promising = promising[loss[promising] < lp_bound - counts @ value]
        inside, outside = np.split(promising, [core_size])

        model = problem.changes(counts, item[inside], sign[inside])
        result = solve_patiently(solve_exactly, model, watch)
        np.add.at(counts, item[inside], sign[inside] * result.x)
        bound_inside = counts @ value + result.gap
        bound_outside = lp_bound - loss[outside].min(initial=math.inf)
        bound = min(bound, max(bound_inside, bound_outside))
        if not len(outside):
            break
        core_size *= core.growth
    gap = float(bound - counts @ value)
    return counts, gap if gap > ROUNDING * lp_bound else 0.0


def _items(values: ArrayLike, weights: ArrayLike, copies: ArrayLike) -> tuple[Array, Array, Array]:
    value = _figures("values", values)
    weight = _figures("weights", weights)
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
