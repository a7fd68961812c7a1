"""The bound of branch and price, against a model that lists every route."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from solver.test_diving import solved_lp
from solver.test_pricing import all_columns, priced_problem

from railflow.solver.formulation.columns import Choice
from railflow.solver.relaxation.branching import BranchAndPrice
from railflow.solver.relaxation.column_generation import ColumnGeneration
from railflow.solver.relaxation.decisions import Decision, breaks, price_decided
from railflow.solver.relaxation.master import MasterProblem
from railflow.solver.watch import Watch


def bounds_of_tree(master, branchings):
    """The bound after each branching. The reference drops everything, and so rules out no plan."""
    problem = master.problem
    reference = Choice.of(problem.drop, problem.count)
    cost = reference.total(problem.cost)
    tree = BranchAndPrice(master, reference, cost - master.cost)
    bounds = []
    while len(bounds) < branchings and tree.branch():
        bounds.append(cost - tree.gap)
    return bounds


def optimum(case, problem):
    columns = np.concatenate([all_columns(case, problem, item) for item in range(len(problem))])
    of_item = problem.columns.item[columns] == np.arange(len(problem))[:, None]
    rows = [
        LinearConstraint(of_item, problem.count, problem.count),
        LinearConstraint(problem.use(columns).T, ub=problem.room + problem.tolerance),
    ]
    whole = np.ones(len(columns))
    return milp(problem.cost[columns], integrality=whole, constraints=rows).fun


def test_whole_lots_lift_the_bound_to_the_optimum():
    """The short link takes 100 t. The LP fills it, but of whole lots only 60 t and 30 t fit."""
    master = solved_lp([100, 1000], [60, 50, 30], [0.4, 0.3, 0.2]).master
    assert master.cost == pytest.approx(10 * (24 + 12) + 20 * (3 + 6))
    bounds = bounds_of_tree(master, 10)
    assert bounds == sorted(bounds)
    assert bounds[-1] == pytest.approx(10 * (24 + 6) + 20 * 15)


def test_no_bound_is_above_the_optimum_over_all_routes():
    lifted = 0
    for seed in range(60):
        case, problem, _ = priced_problem(seed, without=["lots", "rotations"])
        start = Choice.of(problem.drop, problem.count)
        master = MasterProblem(problem, start, 4000, Watch(600))
        list(ColumnGeneration(master).rounds(0))
        if bounds := bounds_of_tree(master, 6):
            best = optimum(case, problem)
            assert max(bounds) <= best + 1e-7 * abs(best) + 1e-9, seed
            lifted += bounds[-1] > master.cost + 1e-6 * abs(master.cost)
    assert lifted >= 5


@pytest.mark.parametrize("seed", range(20))
def test_pricing_under_decisions_is_below_every_route_that_keeps_to_them(seed):
    case, problem, prices = priced_problem(seed)
    random = np.random.default_rng(seed)
    for item in range(len(problem)):
        columns = all_columns(case, problem, item)
        example = random.choice(columns, 1)
        passes = problem.use(example).toarray()[0] > 0
        rows = random.permutation(problem.rows.capacities.stop)[:3].tolist()
        decisions = [Decision(item, row, bool(passes[row])) for row in rows]
        allowed = columns[~breaks(problem, columns, decisions).any(axis=0)]
        # The drop is always known, so no pricing looks for it.
        known = problem.drop[item] if problem.drop[item] in allowed else example[0]
        bound = price_decided(problem, known, decisions, prices, Watch(600))
        least = problem.value(allowed, prices).min()
        assert example[0] in allowed
        assert bound <= least + 1e-9 * (abs(least) + problem.tons.max())
