"""Following a solve from outside: the best plan so far, and ending it early."""

import pytest
from coast import railway

import railflow

CUT = railflow.Maintenance("2-5", cut=200_000)
GREEDY, BEST = 2_662_503.942, 2_644_796.112  # the paper's case


@pytest.fixture(scope="module")
def network():
    return railflow.load("paper-maintenance")


def test_plans_so_far_improve_from_the_greedy_one_and_their_bounds_hold(network):
    plans = []

    def keep(progress):
        if progress.best_plan:
            plans.append(progress.best_plan())

    last = railflow.divert(network, CUT, progress=keep)
    costs = [plan.cost_change for plan in plans]
    assert costs[0] == pytest.approx(GREEDY) and costs == sorted(costs, reverse=True)
    assert (plans[0].status, plans[0].stopped) == ("feasible", "searching")
    assert all(plan.bound <= BEST + 1e-3 for plan in plans)
    assert last.to_dict() == railflow.divert(network, CUT).to_dict()


def test_stop_keeps_the_best_so_far(network):
    plan = railflow.divert(network, CUT, stop=lambda: True)
    assert plan.interrupted and plan.cost_change == pytest.approx(GREEDY)


def test_an_exception_from_stop_abandons_the_solve(network):
    def stop():
        raise TimeoutError

    with pytest.raises(TimeoutError):
        railflow.divert(network, CUT, stop=stop)


def test_a_large_solve_offers_a_sketch_at_once_which_does_not_sway_the_search():
    links = [("A", "B", 10, None), ("A", "C", 10, 20_000), ("C", "B", 10, None)]
    links += [("A", "D", 20, None), ("D", "B", 20, None)]
    network = railflow.assign(railway(links, [("A", "B", tons) for tons in range(1, 251)]))
    sketches = []

    def keep(progress):
        if progress.best_plan and progress.objective is None:
            sketches.append(progress.best_plan())

    watched = railflow.divert(network, railflow.Closure("A-B"), progress=keep)
    (sketch,) = sketches
    assert sketch.moved_volume == 31_375 and sketch.network.loads["load"][1] <= 20_000
    assert sketch.bound <= watched.objective == 20_000 * 10 + 11_375 * 30 <= sketch.objective
    assert watched.to_dict() == railflow.divert(network, railflow.Closure("A-B")).to_dict()
