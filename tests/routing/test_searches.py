"""The searches on the merged graph, against brute force and against each other."""

import numpy as np
import pandas as pd
import pytest
from exact.handover import network_of
from exact.random_cases import random_case
from junction import junction
from scipy.sparse import eye_array

import railflow
from railflow.model.costs import Costs
from railflow.model.routes import Routes
from railflow.model.terms import Term, Terms
from railflow.routing.alternatives import Lister, TooManyRoutes
from railflow.routing.finder import Finder
from railflow.routing.goal_directed import GoalDirectedSearch
from railflow.routing.parametric import ParametricSearch
from railflow.routing.single_search import SingleSearch
from railflow.routing.skeleton import Skeleton
from railflow.routing.survey import cheapest_hauls
from railflow.routing.trips import Trips

SEEDS = range(30)


class Searches:
    """A random case with a random price on each link and yard."""

    def __init__(self, seed):
        self.case = random_case(seed)
        self.network = network = network_of(self.case)
        track = network.track
        ends = np.append(network.origin, network.destination)
        self.skeleton = Skeleton.around(track, ends, network.routes, stations=True)
        kinds = range(len(network.admission.links))
        usable = [network.admitted(kind) & network.track.open for kind in kinds]
        self.finder = Finder(self.skeleton, usable)
        self.costs = Costs.of(network, "generalized")
        rates = self.costs.rates.only(track.per_arc)
        kind = network.admission.kind
        self.trips = Trips(network.origin, network.destination, kind, network.draw, rates)

        self.of_rows = np.random.default_rng(seed).integers(0, 4, len(track.capacity)).astype(float)
        self.of_rows[track.first_yard :][~track.is_yard] = 0
        on_lines = self.skeleton.sections.total(self.of_rows[track.row])
        yards = slice(self.skeleton.first_yard, self.skeleton.reversal)
        on_lines[yards] = self.of_rows[track.first_yard + self.skeleton.yards]
        self.prices = on_lines
        self.width = np.full(len(self.skeleton), np.inf)

    def true_cost(self, row, route):
        """Of a route over arcs, by the arithmetic of plans."""
        track, routes = self.network.track, Routes.from_lists([route])
        prices = track.load(routes, np.ones(1)) @ self.of_rows
        return self.costs.on_routes(track, routes, row).item() + prices

    def every_route(self, row):
        track = self.network.track
        for way in self.case.railway.routes(self.case.shipments[row]):
            forward = [2 * track.links.get_loc(link) for link, _, _ in way]
            is_back = [
                track.stations[track.tail[arc]] != at
                for arc, (_, at, _) in zip(forward, way, strict=True)
            ]
            yield np.add(forward, is_back)

    def least_costs(self):
        rows = range(len(self.trips))
        costs = ([self.true_cost(row, way) for way in self.every_route(row)] for row in rows)
        return [min(each, default=np.inf) for each in costs]


@pytest.mark.parametrize("seed", SEEDS)
def test_sections_say_the_same_as_arcs(seed):
    searches = Searches(seed)
    network, skeleton = searches.network, searches.skeleton
    sections = skeleton.compress(network.routes)
    assert skeleton.expand(sections).arcs.tolist() == network.routes.arcs.tolist()
    for term, measure in network.route_measures.items():
        assert sections.total(skeleton.measures[term]) == pytest.approx(measure)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_search_finds_the_cheapest_route_under_prices(seed):
    searches = Searches(seed)
    finder, trips, prices = searches.finder, searches.trips, searches.prices
    least = searches.least_costs()
    parametric = ParametricSearch(finder, trips, prices, searches.width)
    parametric.bisect()
    assert parametric.lower_bound == pytest.approx(least)
    for found in (finder.cheapest(trips, prices, searches.width), parametric.found()):
        assert found.cost == pytest.approx(least)
        routes = searches.skeleton.expand(found.routes.take(found.route))
        for row in np.flatnonzero(np.isfinite(least)):
            assert searches.true_cost(row, routes[row]) == pytest.approx(least[row])

    single = SingleSearch(finder)
    for row in np.flatnonzero(np.isfinite(least)):
        sections = single.cheapest(trips, row, prices, np.empty(0, int))
        arcs = searches.skeleton.sections.take(sections).arcs
        assert searches.true_cost(row, arcs) == pytest.approx(least[row])
        assert single.cheapest(trips, row, prices, sections) is None


@pytest.mark.parametrize("seed", SEEDS)
def test_a_star_finds_a_route_exactly_where_one_beats_the_limit(seed):
    searches = Searches(seed)
    least = np.array(searches.least_costs())
    search = GoalDirectedSearch(searches.finder)
    has_way = np.isfinite(least)
    for limit in (least * 1.001 + 1e-6, least * 0.999, np.full(len(least), 1e12)):
        below = np.where(has_way, limit, 1e12)
        found = search.cheaper(searches.trips, searches.prices, searches.width, below)
        assert found.cost == pytest.approx(np.where(least < below, least, np.inf))
        routes = searches.skeleton.expand(found.routes.take(found.route))
        for row in np.flatnonzero(least < below):
            assert searches.true_cost(row, routes[row]) == pytest.approx(least[row])


@pytest.mark.parametrize("seed", SEEDS)
def test_cheapest_hauls(seed):
    searches = Searches(seed)
    searches.of_rows[:] = 0
    assert cheapest_hauls(searches.network, searches.costs) == pytest.approx(searches.least_costs())


def lister_of(searches, steps):
    """Every section is scarce, so only a route with a needless loop is dominated."""
    draws = eye_array(len(searches.skeleton), format="csr")
    terms = list(searches.trips.rates)
    return Lister(searches.finder, searches.prices, searches.width, draws, terms, steps, bool)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_list_has_every_route_within_a_cost(seed):
    searches = Searches(seed)
    most = searches.least_costs()[0] * 1.5 + 0.123
    routes = lister_of(searches, 1e6).routes(searches.trips.take(np.array([0])), most)
    routes = searches.skeleton.expand(routes)
    listed = [routes[number] for number in range(len(routes))]
    costs = [searches.true_cost(0, route) for route in listed]
    assert costs == pytest.approx(sorted(costs)) and max(costs, default=0) <= most
    wanted = [way for way in searches.every_route(0) if searches.true_cost(0, way) <= most]
    assert {tuple(sorted(way)) for way in wanted} <= {tuple(sorted(way)) for way in listed}


def test_a_list_that_runs_out_of_steps_says_so():
    searches = Searches(0)
    with pytest.raises(TooManyRoutes):
        lister_of(searches, 0).routes(searches.trips.take(np.array([0])), 1e9)


def two_ways(count):
    """From A to B it is 10 km with a toll of 1, or 20 km without."""
    links = {"id": ["short", "long"], "from": "A", "to": "B", "length": [10, 20], "toll": [1, 0]}
    track = railflow.from_frames(pd.DataFrame(links), format_version=3).track
    skeleton = Skeleton.around(track, np.array([0, 1]), Routes.empty(0))
    zeros = np.zeros(count, int)
    rates = Terms({Term.HAUL: np.linspace(0.01, 0.2, count), Term.TOLL: np.ones(count)})
    return Finder(skeleton, [track.exists]), Trips(zeros, zeros + 1, zeros, np.ones(count), rates)


def test_a_thousand_rates_take_few_trees(monkeypatch):
    finder, trips = two_ways(1000)
    grow, trees = finder.trees, []
    monkeypatch.setattr(finder, "trees", lambda *given: trees.append(len(given[0])) or grow(*given))
    search = ParametricSearch(finder, trips, np.zeros(4), np.ones(4))
    search.bisect()
    rate = trips.rates[Term.HAUL]
    assert search.cost == pytest.approx(np.minimum(10 * rate + 1, 20 * rate))
    assert sum(trees) < 20


def test_a_narrow_section_is_barred_unless_it_is_the_trips_own():
    finder, trips = two_ways(2)
    trips = trips.take(np.array([1, 1]))
    width = np.where(finder.skeleton.length == 10, 0.5, 1)
    own = finder.skeleton.compress(Routes.from_lists([[0], []]))
    assert finder.cheapest(trips, np.zeros(4), width, own).cost == pytest.approx([3, 4])


def test_paths_follow_the_turns_and_skip_needless_loops():
    everywhere = {"can_reverse": {"West": True, "Terminus": True, "South": True}}
    found = railflow.paths(junction("banned", everywhere, speed=60), "East", "South", k=9)
    assert found.route.tolist() == [["East", "Fork", "West", "Fork", "South"]]
    assert found.reversals.tolist() == [["West"]]
    assert found.hours.tolist() == pytest.approx([40 / 60 + 0.5])
    assert found.cost.tolist() == pytest.approx([4 + 3])
