"""`milp` with a bound that can be trusted.

HiGHS takes 0.999999 for 1. With nine-digit weights it then finds sets that do not quite fit,
and rules out better ones on their account. So it is given only small whole numbers, with which
no tolerance can make an overfull set look sound.
"""

import math
import time
from dataclasses import replace

import numpy as np
from scipy.optimize import Bounds
from scipy.sparse import csr_array, hstack, vstack

from railflow.model.routes import Array
from railflow.solver.formulation.items import common_step
from railflow.solver.milp.model import Model, Outcome, call_milp

FIRST_DIGIT, DIGIT, MOST_DIGITS = 100_000, 10_000, 4
LARGEST_COST = 1e8  # which HiGHS tells from one that differs by its `TOLERANCE`
TOLERANCE = 2e-6


def solve_exactly(
    model: Model, seconds: float, nodes: int | None = None, gap: float = 0
) -> Outcome:
    """The best solution that HiGHS finds within the `gap`, and how much better any could be."""
    kept = _could_pay(model)
    x, model = model.start.copy(), model.take(kept).without_idle_rows()
    if not (model.cost < 0).any() and not model.start.any():
        return Outcome(x, 0.0)
    single = len(model.room) == 1 and len(np.unique(model.group)) == len(model.group)
    outcome = (_single_knapsack if single else _refine)(model, seconds, nodes, gap)
    x[kept] = outcome.x
    return replace(outcome, x=x)


def _could_pay(model: Model) -> Array:
    """The variables that do not cost more than all the others together can save."""
    saving = np.zeros(model.group.max(initial=0) + 1)
    np.maximum.at(saving, model.group, -model.cost * model.upper)
    most = saving.sum() + model.cost @ model.start
    return np.flatnonzero((model.cost <= most + 1e-12 * saving.sum()) | (model.start > 0))


def _refine(model: Model, seconds: float, nodes: int | None, gap: float) -> Outcome:
    """Round all weights down, and give more digits to each row that the solution overfills.

    Every model on the way admits all true solutions, so its bound holds.
    """
    deadline, count = time.monotonic() + seconds, len(model.cost)
    largest = np.abs(model.cost * model.upper).max()
    scale = 10.0 ** math.floor(math.log10(LARGEST_COST / largest)) if largest else 1.0
    digits, floor = np.ones(len(model.room), int), -math.inf
    while True:
        matrix, limits = _in_digits(model, digits)
        carries = np.full(matrix.shape[1] - count, model.upper.sum() + 1)
        left = max(0, deadline - time.monotonic())
        x, bound, timed_out = call_milp(
            np.append(model.cost * scale, 0 * carries),
            matrix,
            limits,
            Bounds(np.append(np.zeros(count), -np.sign(carries)), np.append(model.upper, carries)),
            {"time_limit": left, "node_limit": nodes, "mip_abs_gap": gap * scale},
        )
        floor = max(floor, (bound - TOLERANCE) / scale)
        x = model.start if x is None else x[:count]
        overfull = model.excess(x) > 0
        if not timed_out and (digits[overfull] < MOST_DIGITS).any():
            digits = np.minimum(digits + overfull, MOST_DIGITS)
            continue
        x = model.start if overfull.any() or model.gain(x) <= 0 else x
        slack = float(model.cost @ x) - floor
        if slack < -1e-11 * largest:  # a bound above a solution that holds is a slip of HiGHS's
            slack = math.inf
        return Outcome(x, max(slack, TOLERANCE / scale), timed_out)


def _in_digits(model: Model, digits: Array) -> tuple[csr_array, Array]:
    """Each row as a long addition: one row for each digit, joined by variables for the carries."""
    by_row, count = model.use.tocsc(), len(model.cost)
    rows, variables, figures, limits = [], [], [], list[float]()
    carry = count
    for row, places in enumerate(digits.tolist()):
        span = slice(by_row.indptr[row], by_row.indptr[row + 1])
        members, room = by_row.indices[span], model.room[row] + model.tolerance[row]
        weights, limit = _rounded_down(by_row.data[span], model.upper[members], room, places)
        for place in range(places):
            first, last = place == 0, place == places - 1
            carried = [carry - 1] * (not first) + [carry] * (not last)
            variables += [members, carried]
            figures += [
                weights if last else weights % DIGIT,
                [1] * (not first) + [-DIGIT] * (not last),
            ]
            rows.append(np.full(len(members) + len(carried), len(limits)))
            limits.append(limit if last else limit % DIGIT)
            weights, limit, carry = weights // DIGIT, limit // DIGIT, carry + (not last)
    entries = [np.concatenate([[], *each]) for each in (figures, rows, variables)]
    place_of = entries[1].astype(int), entries[2].astype(int)
    capacities = csr_array((entries[0], place_of), (len(limits), carry))
    capacities.eliminate_zeros()
    choices, most = model.choice_rows()
    choices = hstack([choices, csr_array((len(most), carry - count))])
    return vstack([capacities, choices], "csr"), np.append(np.array(limits, float), most)


def _rounded_down(weights: Array, upper: Array, room: float, places: int) -> tuple[Array, int]:
    """A row in whole numbers of so many digits, which every solution of the true row meets."""
    largest, step = np.abs(weights).max(initial=0), common_step(weights)
    most = FIRST_DIGIT * DIGIT ** (places - 1)
    if not step or largest / step > most:
        step = 10.0 ** math.ceil(math.log10(largest / most)) if largest else 1.0
    exact = weights / step
    whole = np.floor(exact + np.minimum(4e-15 * np.abs(exact), 0.5))
    rounded_up = np.maximum(whole - exact, 0) @ upper
    return whole.astype(np.int64), math.floor(room / step + rounded_up)


def _single_knapsack(model: Model, seconds: float, nodes: int | None, gap: float) -> Outcome:
    """Give HiGHS two things that it is slow to find: like items, and how many items can fit."""
    weight = model.use.toarray().ravel()
    traits = np.column_stack([weight, model.cost])
    _, first, item = np.unique(traits, axis=0, return_index=True, return_inverse=True)
    item = item.ravel()
    sign, size, copies = (
        np.sign(weight[first]),
        np.abs(weight[first]),
        np.bincount(item, model.upper),
    )
    # Count as if all that can be taken out were out, and then fill up with the lightest.
    out = copies * (sign < 0)
    order = np.argsort(size, kind="stable")
    room = (model.room[0] + model.tolerance[0] + out @ size) * (1 + 1e-12)
    most = fill(size[order], copies[order] * sign[order] ** 2, room).sum() - out.sum()
    merged = Model(
        cost=model.cost[first],
        use=csr_array(np.column_stack([weight[first], sign])),
        room=np.append(model.room, most),
        tolerance=np.append(model.tolerance, 0.5),
        group=np.arange(len(first)),
        upper=copies,
        start=np.bincount(item, model.start),
    )
    outcome = _refine(merged, seconds, nodes, gap)
    if merged.gain(outcome.x) <= 0:
        return replace(outcome, x=model.start)
    order = np.argsort(item, kind="stable")
    earlier = np.cumsum(model.upper[order]) - model.upper[order]
    earlier -= (np.cumsum(copies) - copies)[item[order]]
    x = np.empty(len(item))
    x[order] = np.clip(outcome.x[item[order]] - earlier, 0, model.upper[order])
    return replace(outcome, x=x)


def fill(weight: Array, copies: Array, room: float) -> Array:
    """How many of each item fit when they are packed in order, up to the first that does not."""
    left = room - (np.cumsum(weight * copies) - weight * copies)
    fitting = np.divide(left, weight, out=np.full(len(left), np.inf), where=weight > 0)
    return np.clip(np.floor(fitting), 0, copies)
