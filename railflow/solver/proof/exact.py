"""Branch and bound by `milp`, with a bound that can be trusted.

HiGHS takes 0.999999 for 1. With nine-digit weights it then finds sets that do not quite fit, and
rules out better ones on their account. So it is given only small whole numbers, with which no
tolerance can make an overfull set look sound (see `digits`). The model starts coarse, and each row
that its solution overfills gets more digits.
"""

import math
import time
from dataclasses import replace

import numpy as np
from scipy.optimize import Bounds
from scipy.sparse import csr_array

from railflow.model.routes import Array
from railflow.model.tolerances import NEGLIGIBLE, ROUNDING
from railflow.solver.milp.model import MilpResult, Model
from railflow.solver.milp.scipy_calls import call_milp
from railflow.solver.proof.digits import MOST_DIGITS, in_digits

BOUND_ERROR = 2e-6  # by which HiGHS's bound may be too high
LARGEST_COST = 1e8  # that HiGHS tells from one that differs by that error


def solve_exactly(
    model: Model, seconds: float, nodes: int | None = None, gap: float = 0
) -> MilpResult:
    """The best solution that HiGHS finds within an absolute `gap` and a number of `nodes`."""
    x = model.start.copy()
    kept = _variables_that_could_pay(model)
    model = model.take(kept).without_redundant_rows()
    if not (model.cost < 0).any() and not model.start.any():
        return MilpResult(x, 0.0)
    has_alternatives = len(np.unique(model.group)) < len(model.group)
    if len(model.room) == 1 and not has_alternatives:
        result = _solve_single_knapsack(model, seconds, nodes, gap)
    else:
        result = _solve_with_more_digits(model, seconds, nodes, gap)
    x[kept] = result.x
    return replace(result, x=x)


def _variables_that_could_pay(model: Model) -> Array:
    """The variables that do not cost more than all the others together can save."""
    saving_by_group = np.zeros(model.group.max(initial=0) + 1)
    np.maximum.at(saving_by_group, model.group, -model.cost * model.upper)
    saving = saving_by_group.sum()
    affordable = saving * (1 + ROUNDING) + model.cost @ model.start
    return np.flatnonzero((model.cost <= affordable) | (model.start > 0))


def _solve_with_more_digits(
    model: Model, seconds: float, nodes: int | None, gap: float
) -> MilpResult:
    """Round all weights down, and give more digits to each row that the solution overfills.

    Every model on the way admits all true solutions, so its bound holds.
    """
    deadline = time.monotonic() + seconds
    largest = np.abs(model.cost * model.upper).max()
    scale = 10.0 ** math.floor(math.log10(LARGEST_COST / largest)) if largest else 1.0
    scaled = replace(model, cost=model.cost * scale)
    digits_by_row = np.ones(len(model.room), int)
    bound = -math.inf
    while True:
        left = max(0, deadline - time.monotonic())
        options = {"time_limit": left, "node_limit": nodes, "mip_abs_gap": gap * scale}
        x, scaled_bound, timed_out = _solve_in_digits(scaled, digits_by_row, options)
        bound = max(bound, (scaled_bound - BOUND_ERROR) / scale)
        overfull = model.excess(x) > 0
        too_coarse = overfull & (digits_by_row < MOST_DIGITS)
        if timed_out or not too_coarse.any():
            break
        digits_by_row[too_coarse] += 1

    if overfull.any() or model.gain(x) <= 0:
        x = model.start
    proven_gap = float(model.cost @ x) - bound
    if proven_gap < -NEGLIGIBLE * largest:  # a bound above a solution that holds is a slip
        proven_gap = math.inf
    return MilpResult(x, max(proven_gap, BOUND_ERROR / scale), timed_out)


def _solve_in_digits(
    model: Model, digits_by_row: Array, options: dict[str, float | None]
) -> tuple[Array, float, bool]:
    """One call to `milp`. Returns its solution or the start, its bound, and if time ran out."""
    matrix, limits = in_digits(model, digits_by_row)
    variables = len(model.cost)
    carries = matrix.shape[1] - variables
    lower = np.append(np.zeros(variables), np.full(carries, -1))
    upper = np.append(model.upper, np.full(carries, model.upper.sum() + 1))
    cost = np.append(model.cost, np.zeros(carries))
    x, bound, timed_out = call_milp(cost, matrix, limits, Bounds(lower, upper), options)
    return model.start if x is None else x[:variables], bound, timed_out


def _solve_single_knapsack(
    model: Model, seconds: float, nodes: int | None, gap: float
) -> MilpResult:
    """Give HiGHS two things that it is slow to find: like items, and how many items can fit.

    Variables of one weight and cost are merged into a kind, and a cardinality row is added.
    """
    weight = model.use.toarray().ravel()
    traits = np.column_stack([weight, model.cost])
    _, first_of_kind, kind = np.unique(traits, axis=0, return_index=True, return_inverse=True)
    kind = kind.ravel()
    weight_by_kind = weight[first_of_kind]
    copies_by_kind = np.bincount(kind, model.upper)
    most_items = _most_items(weight_by_kind, copies_by_kind, model.room[0] + model.tolerance[0])
    merged = Model(
        cost=model.cost[first_of_kind],
        use=csr_array(np.column_stack([weight_by_kind, np.sign(weight_by_kind)])),
        room=np.append(model.room, most_items),
        tolerance=np.append(model.tolerance, 0.5),
        group=np.arange(len(first_of_kind)),
        upper=copies_by_kind,
        start=np.bincount(kind, model.start),
    )
    result = _solve_with_more_digits(merged, seconds, nodes, gap)
    if merged.gain(result.x) <= 0:
        return replace(result, x=model.start)
    return replace(result, x=_deal_out(result.x, kind, model.upper))


def _most_items(weight: Array, copies: Array, room: float) -> float:
    """The most items that can come in, less those that leave. A leaver's weight is negative."""
    size = np.abs(weight)
    leavers = np.where(weight < 0, copies, 0)
    emptied_room = (room + leavers @ size) * (1 + ROUNDING)
    lightest_first = np.argsort(size, kind="stable")
    counted = np.where(weight != 0, copies, 0)
    fitting = fill(size[lightest_first], counted[lightest_first], emptied_room)
    return float(fitting.sum() - leavers.sum())


def _deal_out(total_by_kind: Array, kind: Array, upper: Array) -> Array:
    """Share each kind's total among its variables, filling one after another."""
    order = np.argsort(kind, kind="stable")
    copies_by_kind = np.bincount(kind, upper)
    in_earlier_kinds = np.cumsum(copies_by_kind) - copies_by_kind
    in_earlier_variables = np.cumsum(upper[order]) - upper[order]
    dealt_before = in_earlier_variables - in_earlier_kinds[kind[order]]
    x = np.empty(len(kind))
    x[order] = np.clip(total_by_kind[kind[order]] - dealt_before, 0, upper[order])
    return x


def fill(weight: Array, copies: Array, room: float) -> Array:
    """How many of each item fit when they are packed in order, up to the first that does not."""
    packed_before = np.cumsum(weight * copies) - weight * copies
    left = room - packed_before
    fitting = np.divide(left, weight, out=np.full(len(left), np.inf), where=weight > 0)
    return np.clip(np.floor(fitting), 0, copies)
