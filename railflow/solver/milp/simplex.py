"""The LP relaxation of a `Model`, by HiGHS's simplex method.

It is called through `highspy`. A solve needs hundreds of these small LPs, and SciPy's `linprog`
spends three times as long on checking and converting each as HiGHS does on solving it.
"""

import math
from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np

from railflow.model.routes import Array
from railflow.solver.milp.model import Model, scale_into

SUITABLE_COSTS = 1e-1, 1e4  # for a typical one, so that HiGHS's absolute tolerances do no harm
OPTIONS: dict[str, Any] = {"output_flag": False, "threads": 1}
SIMPLEX: dict[str, Any] = {"solver": "simplex", "presolve": "off"}
INTERIOR_POINT: dict[str, Any] = {"solver": "ipm", "presolve": "on"}  # for numerical trouble


def solve_lp(model: Model, overflow_price: Array, seconds: float) -> tuple[Array, Array] | None:
    """The solution and the dual price of each row; None if the LP was not solved.

    A row may overflow at its `overflow_price`, so the LP is never infeasible.
    """
    variables, rows = model.use.shape
    scale = scale_into(SUITABLE_COSTS, model.cost)
    for method in (SIMPLEX, INTERIOR_POINT):
        highs = _loaded(model, overflow_price, scale, method | {"time_limit": seconds})
        highs.run()
        status = highs.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            solution = highs.getSolution()
            prices = np.maximum(0, -np.array(solution.row_dual[:rows])) / scale
            return np.array(solution.col_value[:variables]), prices
        if status == highspy.HighsModelStatus.kTimeLimit:
            break
    return None


def rises_in_cost(
    model: Model, overflow_price: Array, surcharges: Sequence[Array], seconds: float
) -> Array:
    """By how much the LP's optimum rises under each of the surcharges on its variables.

    Each starts from the basis of the plain LP, and so takes only a few steps. It is NaN where
    HiGHS fails or the time runs out.
    """
    scale = scale_into(SUITABLE_COSTS, model.cost)
    highs = _loaded(model, overflow_price, scale, SIMPLEX | {"time_limit": seconds})

    def optimum() -> float:
        highs.run()
        is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return highs.getObjectiveValue() / scale if is_solved else math.nan

    plain = optimum()
    basis = highs.getBasis()
    rises = []
    for surcharge in surcharges:
        changed = np.flatnonzero(surcharge).astype(np.int32)
        highs.changeColsCost(len(changed), changed, (model.cost + surcharge)[changed] * scale)
        rises.append(optimum() - plain)
        highs.changeColsCost(len(changed), changed, model.cost[changed] * scale)
        highs.setBasis(basis)
    return np.array(rises)


def _loaded(
    model: Model, overflow_price: Array, scale: float, options: dict[str, Any]
) -> highspy.Highs:
    """HiGHS with the rows, the variables, one more for each row's overflow, and the choice rows."""
    highs = highspy.Highs()
    for name, value in (OPTIONS | options).items():
        highs.setOptionValue(name, value)
    variables, rows = model.use.shape
    nothing = np.empty(0, np.int32)
    highs.addRows(rows, np.full(rows, -np.inf), model.room, 0, nothing, nothing, np.empty(0))

    use = model.use
    entries = use.nnz, use.indptr, use.indices, use.data
    highs.addCols(variables, model.cost * scale, np.zeros(variables), model.upper, *entries)

    each = np.arange(rows, dtype=np.int32)
    entries = rows, each, each, -np.ones(rows)
    highs.addCols(rows, overflow_price * scale, np.zeros(rows), np.full(rows, np.inf), *entries)

    sums, limits = model.choice_rows()
    entries = sums.nnz, sums.indptr, sums.indices, sums.data
    highs.addRows(len(limits), np.full(len(limits), -np.inf), limits, *entries)
    return highs
