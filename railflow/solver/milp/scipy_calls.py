"""A `Model` handed to SciPy's `milp`, scaled so that HiGHS's tolerances suit it."""

import math
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array, vstack

from railflow.model.routes import Array
from railflow.solver.milp.model import MilpResult, Model, scale_into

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
MILP_COSTS = 1e1, 1e7
MILP_WEIGHTS = 1e0, 1e5


def improve_by_milp(model: Model, seconds: float) -> MilpResult:
    """A good solution from HiGHS's root node, quickly and with no proof."""
    can_save = (model.cost < 0).any() or model.start.any()
    if not can_save:
        return MilpResult(model.start, math.inf)
    model = model.without_redundant_rows()
    choices, choice_limits = model.choice_rows()
    weight_scale = scale_into(MILP_WEIGHTS, model.use.data)
    room = model.room + model.tolerance / 2
    x, _, timed_out = call_milp(
        model.cost * scale_into(MILP_COSTS, model.cost),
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
