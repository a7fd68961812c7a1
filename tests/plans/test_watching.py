"""Following a solve from outside: the best plan so far, and ending it early."""

import pytest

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
