"""OR-Tools as a peer. It brings its own HiGHS, so it never shares a process with SciPy."""

import json
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np


def knapsack(path: str, seconds: float) -> float:
    from ortools.algorithms.python import knapsack_solver as solvers

    _, *items, capacity = map(int, Path(path).read_text().split())
    kind = solvers.SolverType.KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER
    solver = solvers.KnapsackSolver(kind, "knapsack")
    solver.set_time_limit(seconds)
    solver.init(items[::2], [items[1::2]], [capacity])
    return -solver.solve()


def arc_flow(path: str, seconds: float) -> float | None:
    from ortools.sat.python import cp_model

    saved = dict(np.load(path))
    model = cp_model.CpModel()
    proto = model.proto
    cost = saved["cost"]
    for _ in cost:
        proto.variables.add().domain.extend((0, 1))
    variables = saved["indices"].tolist()
    factors = saved["data"].astype(int).tolist()
    limits = np.column_stack([saved["low"], saved["high"]]).astype(int).tolist()
    for (first, last), domain in zip(pairwise(saved["starts"].tolist()), limits, strict=True):
        row = proto.constraints.add().linear
        row.vars.extend(variables[first:last])
        row.coeffs.extend(factors[first:last])
        row.domain.extend(domain)
    proto.objective.vars.extend(range(len(cost)))
    proto.objective.coeffs.extend((100 * cost).round().astype(int).tolist())
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return solver.objective_value / 100 + float(saved["constant"])


if __name__ == "__main__":
    method = {"knapsack": knapsack, "arc-flow": arc_flow}[sys.argv[1]]
    print(json.dumps({"objective": method(sys.argv[2], float(sys.argv[3]))}))
