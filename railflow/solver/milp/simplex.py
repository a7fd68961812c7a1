"""The LP relaxation of a `Model`, by HiGHS's simplex method.

It is called through `highspy`. A solve needs hundreds of these small LPs, and SciPy's `linprog`
spends three times as long on checking and converting each as HiGHS does on solving it.
"""

import highspy
import numpy as np

from railflow.model.routes import Array
from railflow.solver.milp.model import Model, scale_into

SUITABLE_COSTS = 1e-1, 1e4  # for a typical one, so that HiGHS's absolute tolerances do no harm
OPTIONS = {"output_flag": False, "threads": 1}
# The interior point method steps in where the simplex method has numerical trouble.
METHODS = ({"solver": "simplex", "presolve": "off"}, {"solver": "ipm", "presolve": "on"})


def solve_lp(model: Model, overflow_price: Array, seconds: float) -> tuple[Array, Array] | None:
    """The solution and the dual price of each row; None if the LP was not solved.

    A row may overflow at its `overflow_price`, so the LP is never infeasible.
    """
    variables, rows = model.use.shape
    scale = scale_into(SUITABLE_COSTS, model.cost)
    for method in METHODS:
        highs = highspy.Highs()
        for name, value in (OPTIONS | method | {"time_limit": seconds}).items():
            highs.setOptionValue(name, value)
        _load(highs, model, overflow_price, scale)
        highs.run()
        status = highs.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            solution = highs.getSolution()
            prices = np.maximum(0, -np.array(solution.row_dual[:rows])) / scale
            return np.array(solution.col_value[:variables]), prices
        if status == highspy.HighsModelStatus.kTimeLimit:
            break
    return None


def _load(highs: highspy.Highs, model: Model, overflow_price: Array, scale: float) -> None:
    """Hand over the rows, the variables, one more for each row's overflow, and the choice rows."""
    variables, rows = model.use.shape
    nothing = np.empty(0, np.int32)
    highs.addRows(rows, np.full(rows, -np.inf), model.room, 0, nothing, nothing, np.empty(0))

    use = model.use
    bounds = np.zeros(variables), model.upper
    highs.addCols(
        variables, model.cost * scale, *bounds, use.nnz, use.indptr, use.indices, use.data
    )

    each = np.arange(rows, dtype=np.int32)
    bounds = np.zeros(rows), np.full(rows, np.inf)
    highs.addCols(rows, overflow_price * scale, *bounds, rows, each, each, -np.ones(rows))

    sums, limits = model.choice_rows()
    bounds = np.full(len(limits), -np.inf), limits
    highs.addRows(len(limits), *bounds, sums.nnz, sums.indptr, sums.indices, sums.data)
