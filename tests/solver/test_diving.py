"""The dive from the LP to whole lots, on its own."""

import random

import numpy as np
import pandas as pd
import pytest

import railflow
from railflow.model.costs import Costs
from railflow.solver.formulation.aims import Aims
from railflow.solver.formulation.problem import Problem
from railflow.solver.heuristics.diving import dive, dive_at_random
from railflow.solver.options import Options
from railflow.solver.parameters.heuristics import DivingParameters
from railflow.solver.relaxation.column_generation import ColumnGeneration
from railflow.solver.relaxation.master import MasterProblem
from railflow.solver.watch import Watch

PACES = [DivingParameters().coarse, DivingParameters().careful]


def solved_lp(capacities, volumes, unit_costs, **columns):
    """Freight from A to B over parallel links of 10, 20, 30… km."""
    lengths = 10 * np.arange(1, len(capacities) + 1)
    links = {"id": lengths, "from": "A", "to": "B", "length": lengths, "capacity": capacities}
    shipments = {"origin": "A", "destination": "B", "volume": volumes, "unit_cost": unit_costs}
    network = railflow.from_frames(pd.DataFrame(links), pd.DataFrame(shipments | columns))
    costs = Costs.of(network, "generalized")
    aims = Aims(Problem(network, np.arange(len(volumes)), costs, Options()))
    master = MasterProblem(aims.blend, aims.blend.today, aims.dearest(aims.blend), Watch(600))
    lp = ColumnGeneration(master)
    list(lp.rounds(0))
    return lp


def random_lp(seed, **columns):
    rng = random.Random(seed)
    volumes = [round(rng.lognormvariate(4, 1)) + 1 for _ in range(120)]
    capacities = [round(share * sum(volumes)) for share in (0.3, 0.25, 0.2, 1)]
    return solved_lp(capacities, volumes, [rng.uniform(0.1, 0.2) for _ in volumes], **columns)


def assert_is_a_plan(problem, choice):
    placed = np.bincount(problem.columns.item[choice.columns], choice.lots, len(problem))
    assert placed.tolist() == problem.count.tolist()
    assert (choice.lots == np.round(choice.lots)).all() and (choice.lots >= 0).all()
    assert problem.holds(choice)


@pytest.mark.parametrize("pace", PACES)
def test_light_lots_fill_the_gap_that_a_heavy_one_leaves(pace):
    """The LP fills the short link with 60 t and 40 of 50 t. Plain rounding would leave it at 60."""
    lp = solved_lp([100, 1000], [60, 50, 14, 13, 13], [0.4, 0.3, 0.2, 0.2, 0.1])
    problem = lp.master.problem
    found = dive(lp, pace)
    assert_is_a_plan(problem, found)
    cost = 10 * (60 * 0.4 + 27 * 0.2 + 13 * 0.1) + 20 * 50 * 0.3
    assert found.total(problem.cost) == pytest.approx(cost)


@pytest.mark.parametrize("lot", [np.nan, 7])
@pytest.mark.parametrize("seed", range(3))
def test_a_dive_ends_in_whole_lots_near_the_lp_and_leaves_the_lp_alone(seed, lot):
    lp = random_lp(seed, lot=lot)
    master = lp.master
    solution, cost, room = master.solution, master.cost, master.room.copy()
    found = dive(lp, PACES[1])
    assert_is_a_plan(master.problem, found)
    assert cost * (1 - 1e-9) <= found.total(master.problem.cost) <= cost * 1.003
    assert master.solution is solution and master.cost == cost and (master.room == room).all()


def test_what_finds_no_room_is_dropped_whole():
    lp = solved_lp([100], [70, 60], [0.1, 0.1])
    problem = lp.master.problem
    found = dive(lp, PACES[1])
    assert_is_a_plan(problem, found)
    assert found.on(problem.drop).sum() == 1


def test_a_dive_without_time_still_gives_a_plan():
    lp = random_lp(0)
    lp.master.watch.interrupted = True
    assert_is_a_plan(lp.master.problem, dive(lp, PACES[1]))


def test_random_dives_differ_by_their_seed_alone():
    lp = random_lp(1)
    problem = lp.master.problem
    dives = [dive_at_random(lp, None, np.random.default_rng(seed)) for seed in (0, 0, 1, 2, 3)]
    for found in dives:
        assert_is_a_plan(problem, found)
    columns = [tuple(found.columns) for found in dives]
    assert columns[0] == columns[1] and len(set(columns)) > 1
