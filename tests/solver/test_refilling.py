"""Ejection chains over full rows, and the dynamic program behind them."""

from itertools import product

import numpy as np
import pytest
from solver.test_diving import assert_is_a_plan, random_lp, solved_lp

from railflow.solver.formulation.columns import Choice
from railflow.solver.heuristics.dynamic_programs import cheapest_exchange
from railflow.solver.heuristics.greedy import greedy
from railflow.solver.heuristics.refilling import refill
from railflow.solver.relaxation.dual import Dual
from railflow.solver.watch import Watch


def refilled(lp):
    """The greedy plan, and what refilling makes of it."""
    master = lp.master
    problem = master.problem
    dual = Dual(master.prices, problem.value(master.best_columns(), master.prices))
    start = found = greedy(problem, Choice.of(problem.drop, problem.count), Watch(600))
    random = np.random.default_rng(0)
    for _ in range(3):
        found = refill(problem, found, dual, random, Watch(600))
    assert_is_a_plan(problem, found)
    return start.total(problem.cost), found.total(problem.cost)


@pytest.mark.parametrize("seed", range(20))
def test_the_exchange_is_the_cheapest_of_all_subsets(seed):
    random = np.random.default_rng(seed)
    weights = random.integers(1, 10, 8) * random.choice([-1, 1], 8)
    costs = random.uniform(-1, 4, 8)
    room = int(random.integers(-25, 15))
    subsets = np.array(list(product([0, 1], repeat=8)))
    fitting = subsets[subsets @ weights <= room]
    chosen = cheapest_exchange(weights, costs, room, price=0.7, reach=80)
    if not len(fitting):
        assert chosen is None
        return
    net_cost = costs - 0.7 * weights
    assert weights[chosen].sum() <= room
    assert net_cost[chosen].sum() == pytest.approx((fitting @ net_cost).min())


def test_one_lot_leaves_so_that_two_fill_the_link():
    """The rule leaves 40 t of the short link unused."""
    lp = solved_lp([100, 1000], [60, 50, 50], [0.31, 0.3, 0.29])
    before, after = refilled(lp)
    assert before == pytest.approx(10 * 18.6 + 20 * 29.5)
    assert after == pytest.approx(20 * 18.6 + 10 * 29.5)


@pytest.mark.parametrize("lot", [np.nan, 37.5])
@pytest.mark.parametrize("seed", range(3))
def test_refilling_brings_the_greedy_plan_near_the_lp(seed, lot):
    lp = random_lp(seed, lot=lot)
    before, after = refilled(lp)
    assert lp.master.cost * (1 - 1e-9) <= after <= min(before, lp.master.cost * 1.002)
