"""The knapsack model, and its solution by SciPy's `milp` and `linprog`."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csr_array, eye_array, hstack, vstack

from railflow.model.routes import Array

# Each call has a thread of its own, for which HiGHS would start a pool of workers anew.
ONE_THREAD = {"threads": 1}
# SciPy's default gap of 1e-4 would call a near miss optimal. On these small, dense models HiGHS
# spends more on presolve, pooled cuts and strong branching than they save.
EXACT: dict[str, Any] = {
    **ONE_THREAD,
    "mip_rel_gap": 0,
    "mip_abs_gap": 0,
    "presolve": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
}
# HiGHS's root heuristics find nearly all that a small model has to give, and its tree little more.
ROOT_ONLY = {"node_limit": 1, "mip_detect_symmetry": False}


@dataclass(frozen=True)
class Model:
    """Minimise `cost @ x` with `x @ use <= room`, `0 <= x <= upper`, and a sum within `upper`
    for each group.

    A variable is a change, such as the lots of one item that go from one route to another, so
    `use` is negative where it frees capacity. `start` is a solution at hand.
    """

    cost: Array
    use: csr_array  # variables by knapsack rows
    room: Array
    tolerance: Array  # the excess over `room` that is only rounding
    group: Array
    upper: Array
    start: Array

    def take(self, variables: Array) -> "Model":
        names = "cost", "use", "group", "upper", "start"
        return replace(self, **{name: getattr(self, name)[variables] for name in names})

    def on_rows(self, rows: Array) -> "Model":
        return replace(
            self, use=self.use[:, rows], room=self.room[rows], tolerance=self.tolerance[rows]
        )

    def without_idle_rows(self) -> "Model":
        most = self.upper @ self.use.maximum(0)
        return self.on_rows(np.flatnonzero(most > self.room + self.tolerance))

    def excess(self, x: Array) -> Array:
        """By how much `x` overfills each row, beyond rounding."""
        over = x @ self.use - self.room
        return np.where(over > self.tolerance, over, 0)

    def gain(self, x: Array) -> float:
        return float(self.cost @ (self.start - x))

    def choice_rows(self) -> tuple[csr_array, Array]:
        """The rows that keep each group of several variables within its limit."""
        _, first, group, sizes = np.unique(self.group, True, True, True)
        several = sizes > 1
        variables = np.flatnonzero(several[group])
        row = (np.cumsum(several) - 1)[group[variables]]
        shape = several.sum(), len(group)
        return csr_array((np.ones(len(row)), (row, variables)), shape), self.upper[first[several]]


@dataclass(frozen=True)
class Outcome:
    x: Array  # whole numbers, checked against every row and no dearer than the start
    slack: float  # no solution is cheaper than `x` by more than this
    timed_out: bool = False


def solve_lp(model: Model, overflow: Array, seconds: float) -> tuple[Array, Array] | None:
    """The relaxation's solution and row prices; a row may overflow at the price `overflow`."""
    count, rows = model.use.shape
    choices, limits = model.choice_rows()
    scale = _scale(model.cost, 1e-1, 1e4)
    matrix = vstack(
        [
            hstack([model.use.T, -eye_array(rows)]),
            hstack([choices, csr_array((len(limits), rows))]),
        ]
    )
    upper = np.append(model.upper, np.full(rows, np.inf))
    for method in ("highs-ds", "highs-ipm"):
        result = linprog(
            np.append(model.cost, overflow) * scale,
            A_ub=matrix,
            b_ub=np.append(model.room, limits),
            bounds=np.column_stack([np.zeros(len(upper)), upper]),
            method=method,
            options={"presolve": method == "highs-ipm", "time_limit": seconds, **ONE_THREAD},
        )
        if result.status == 0:
            return result.x[:count], np.maximum(0, -result.ineqlin.marginals[:rows]) / scale
        if result.status == 1:
            break
    return None


def improve_by_milp(model: Model, seconds: float) -> Outcome:
    """A good solution, quickly and with no proof."""
    if not len(model.cost) or (model.cost.min() >= 0 and not model.start.any()):
        return Outcome(model.start, math.inf)
    model = model.without_idle_rows()
    choices, limits = model.choice_rows()
    amount = _scale(model.use.data, 1e0, 1e5)
    x, _, timed_out = call_milp(
        model.cost * _scale(model.cost, 1e1, 1e7),
        vstack([model.use.T * amount, choices]),
        np.append((model.room + model.tolerance / 2) * amount, limits),
        Bounds(0, model.upper),
        ROOT_ONLY | {"time_limit": seconds},
    )
    # Within HiGHS's tolerance, 0.999999 of a heavy shipment can fit where the whole does not.
    sound = x is not None and not model.excess(x).any() and model.gain(x) > 0
    return Outcome(x if x is not None and sound else model.start, math.inf, timed_out)


def call_milp(
    cost: Array, matrix: csr_array, limits: Array, bounds: Bounds, options: dict[str, Any]
) -> tuple[Array | None, float, bool]:
    """HiGHS's solution in whole numbers, its bound, and whether the clock stopped it."""
    result = milp(
        cost,
        integrality=np.ones(len(cost)),
        bounds=bounds,
        constraints=LinearConstraint(matrix, ub=limits),
        options=EXACT | options,
    )
    timed_out = "Time limit" in result.message
    if result.x is None:
        return None, -math.inf, timed_out
    return np.round(result.x), result.mip_dual_bound, timed_out


def _scale(values: Array, least: float, most: float) -> float:
    """A power of ten that brings a typical value into the range where HiGHS's tolerances suit."""
    sizes = np.abs(values[values != 0])
    typical = float(np.median(sizes)) if len(sizes) else least
    return 10.0 ** round(math.log10(min(max(typical, least), most) / typical))
