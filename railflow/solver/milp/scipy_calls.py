"""A `Model` handed to SciPy's `linprog` and `milp`, scaled so that HiGHS's tolerances suit it."""

import math
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csr_array, eye_array, hstack, vstack

from railflow.model.routes import Array
from railflow.solver.milp.model import MilpResult, Model

# Each call has a thread of its own, for which HiGHS would start a pool of workers anew.
ONE_THREAD = {"threads": 1}
# SciPy's default gap of 1e-4 would call a near miss optimal. On these small, dense models HiGHS
# spends more on presolve, pooled cuts and strong branching than they save.
MILP_OPTIONS: dict[str, Any] = {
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

# The ranges for a typical figure within which HiGHS's absolute tolerances do no harm.
LP_COSTS = 1e-1, 1e4
MILP_COSTS = 1e1, 1e7
MILP_WEIGHTS = 1e0, 1e5

# Statuses of `linprog`.
SOLVED = 0
LIMIT_REACHED = 1


def solve_lp(model: Model, overflow_price: Array, seconds: float) -> tuple[Array, Array] | None:
    """The LP relaxation's solution and the dual price of each row; None if it was not solved.

    A row may overflow at its `overflow_price`, so the LP is never infeasible.
    """
    variables, rows = model.use.shape
    choices, choice_limits = model.choice_rows()
    matrix = vstack(
        [
            hstack([model.use.T, -eye_array(rows)]),
            hstack([choices, csr_array((len(choice_limits), rows))]),
        ]
    )
    scale = _scale_into(LP_COSTS, model.cost)
    upper = np.append(model.upper, np.full(rows, np.inf))
    # The interior point method steps in where the simplex method has numerical trouble.
    for method in ("highs-ds", "highs-ipm"):
        result = linprog(
            np.append(model.cost, overflow_price) * scale,
            A_ub=matrix,
            b_ub=np.append(model.room, choice_limits),
            bounds=np.column_stack([np.zeros(len(upper)), upper]),
            method=method,
            options={"presolve": method == "highs-ipm", "time_limit": seconds, **ONE_THREAD},
        )
        if result.status == SOLVED:
            prices = np.maximum(0, -result.ineqlin.marginals[:rows]) / scale
            return result.x[:variables], prices
        if result.status == LIMIT_REACHED:
            break
    return None


def improve_by_milp(model: Model, seconds: float) -> MilpResult:
    """A good solution from HiGHS's root node, quickly and with no proof."""
    can_save = (model.cost < 0).any() or model.start.any()
    if not can_save:
        return MilpResult(model.start, math.inf)
    model = model.without_redundant_rows()
    choices, choice_limits = model.choice_rows()
    weight_scale = _scale_into(MILP_WEIGHTS, model.use.data)
    room = model.room + model.tolerance / 2
    x, _, timed_out = call_milp(
        model.cost * _scale_into(MILP_COSTS, model.cost),
        vstack([model.use.T * weight_scale, choices]),
        np.append(room * weight_scale, choice_limits),
        Bounds(0, model.upper),
        ROOT_ONLY | {"time_limit": seconds},
    )
    # Within HiGHS's tolerance, 0.999999 of a heavy shipment can fit where the whole does not.
    if x is None or model.excess(x).any() or model.gain(x) <= 0:
        x = model.start
    return MilpResult(x, math.inf, timed_out)


def call_milp(
    cost: Array, matrix: csr_array, limits: Array, bounds: Bounds, options: dict[str, Any]
) -> tuple[Array | None, float, bool]:
    """HiGHS's solution in whole numbers, its bound, and whether the clock stopped it."""
    result = milp(
        cost,
        integrality=np.ones(len(cost)),
        bounds=bounds,
        constraints=LinearConstraint(matrix, ub=limits),
        options=MILP_OPTIONS | options,
    )
    timed_out = "Time limit" in result.message  # the status is the same for a limit on nodes
    if result.x is None:
        return None, -math.inf, timed_out
    return np.round(result.x), result.mip_dual_bound, timed_out


def _scale_into(suitable: tuple[float, float], figures: Array) -> float:
    """The power of ten that brings the median size of these figures into a range."""
    sizes = np.abs(figures[figures != 0])
    if not len(sizes):
        return 1.0
    typical = float(np.median(sizes))
    least, most = suitable
    wanted = min(max(typical, least), most)
    return 10.0 ** round(math.log10(wanted / typical))
