"""Pricing against the least value over all routes, by brute force."""

import math

import numpy as np
import pytest
from exact.handover import network_of
from exact.random_cases import random_case

from railflow.model.costs import Costs
from railflow.model.routes import Routes
from railflow.solver import parameters
from railflow.solver.formulation.problem import Aim, Problem
from railflow.solver.options import Options
from railflow.solver.parameters.routes import PricingParameters
from railflow.solver.relaxation.pricing import price
from railflow.solver.watch import Watch


@pytest.fixture(autouse=True, params=[0, math.inf], ids=["shared trees", "A*"])
def either_search(request, monkeypatch):
    pricing = PricingParameters(trips_a_tree=request.param)
    monkeypatch.setattr(parameters, "DEFAULTS", parameters.Parameters(pricing=pricing))


def priced_problem(seed, without=("lots",), **options):
    """A random case in which all may move, a drop is dear, and each capacity has a price."""
    case = random_case(seed, without=without)
    network = network_of(case)
    everyone = np.arange(len(case.shipments))
    problem = Problem(network, everyone, Costs.of(network, "generalized"), Options(**options))
    problem = problem.aimed(Aim(hauls=True, penalty=1000 * problem.tons))
    prices = np.random.default_rng(seed).uniform(0, 9, len(problem.room))
    prices *= np.mean(problem.tons / problem.size)
    prices[problem.rows.side] = 0
    return case, problem, prices


def all_columns(case, problem, item):
    """An item's drop, and every route that one of its lots may take."""
    track = problem.skeleton.track

    def arc(link, tail, _):
        forward = 2 * track.links.get_loc(link)
        return forward + (track.stations[track.tail[forward]] != tail)

    ways = case.railway.routes(case.shipments[problem.items.shipment[item]])
    routes = Routes.from_lists([arc(*each) for each in way] for way in ways)
    numbers = problem.pool.add(problem.skeleton.compress(routes))
    columns = np.append(problem.add(np.full(len(ways), item), numbers), problem.drop[item])
    return columns[problem.fits(columns, problem.room)]


def least_values(case, problem, prices):
    of_items = (all_columns(case, problem, item) for item in range(len(problem)))
    return np.array([problem.value(columns, prices).min() for columns in of_items])


@pytest.mark.parametrize("seed", range(30))
def test_exact_pricing_returns_the_least_value_of_all_routes(seed):
    case, problem, prices = priced_problem(seed)
    bound = price(problem, problem.drop, prices, problem.room, Watch(math.inf), 0.0)
    rounding = 1e-9 * problem.tons.max()
    known = problem.value(np.arange(len(problem.columns)), prices)
    for item, value in enumerate(bound):
        assert np.isclose(known[problem.columns.item == item], value, atol=rounding).any()
    assert bound == pytest.approx(least_values(case, problem, prices), abs=rounding)


@pytest.mark.parametrize("seed", range(30))
def test_a_loose_search_or_a_detour_limit_leaves_a_true_bound(seed):
    case, problem, prices = priced_problem(seed, max_detour=1.2)
    bound = price(problem, problem.drop, prices, problem.room, Watch(math.inf), np.inf)
    assert (bound <= least_values(case, problem, prices) + 1e-9 * problem.tons.max()).all()


@pytest.mark.parametrize("seed", range(15))
def test_quick_pricing_claims_no_more_than_it_found(seed):
    case, problem, prices = priced_problem(seed)
    found = price(problem, problem.drop, prices, problem.room, Watch(math.inf), None)
    assert (found <= problem.value(problem.drop, prices)).all()
    assert (found >= least_values(case, problem, prices) - 1e-9 * problem.tons.max()).all()
