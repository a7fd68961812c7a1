"""Cases of 120 to 400 shipments, against an integer program that lists every route.

Above 100 items the solver relies on its heuristics and stops at a gap, which the brute force of
tests/exact never reaches. The model here uses nothing of railflow.
"""

import random
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import dok_array

import railflow

# The unit costs and the unserved costs that shipments draw from. None is firm freight.
FREIGHT = {
    "priced": ([0.1, 0.13, 0.2], [30, 200]),
    "firm": ([0.1, 0.13, 0.2], [None]),
    "mixed": ([0, 0.1, 0.5], [None, 2, 50, 5000]),
    "free hauls": ([0], [1, 40, 1_000_000]),
    "free and firm": ([0], [None, 3]),
}


@dataclass(frozen=True)
class Shipment:
    id: str
    route: tuple
    volume: int
    unit_cost: float
    unserved_cost: float | None


def links_of(route):
    return [frozenset(pair) for pair in pairwise(route)]


class Railway:
    """A ring of six stations with two chords, nearly full, of which two links are then cut."""

    def __init__(self, seed, freight):
        rng = random.Random(seed)
        self.graph = nx.cycle_graph("ABCDEF")
        self.graph.add_edges_from(rng.sample(sorted(nx.non_edges(self.graph), key=sorted), 2))
        pairs = sorted(map(sorted, self.graph.edges))
        self.length = {frozenset(pair): rng.randint(10, 90) for pair in pairs}
        self.shipments = []
        unit_costs, unserved_costs = FREIGHT[freight]
        for number in range(rng.randint(120, 400)):
            shortest = sorted(self.routes(*rng.sample("ABCDEF", 2)), key=self.km)[:2]
            costs = rng.choice(unit_costs), rng.choice(unserved_costs)
            volume = rng.randint(1, 60)
            self.shipments.append(Shipment(f"S{number}", rng.choice(shortest), volume, *costs))
        today = self.load({each: each.route for each in self.shipments})
        self.before = {link: int(today[link] * rng.uniform(1, 1.3)) + 1 for link in self.length}
        self.cuts = {
            link: int(self.before[link] * rng.uniform(0.3, 0.9)) for link, _ in today.most_common(2)
        }
        self.capacity = {link: self.before[link] - self.cuts.get(link, 0) for link in self.length}

    def routes(self, origin, destination):
        return sorted(map(tuple, nx.all_simple_paths(self.graph, origin, destination)))

    def km(self, route):
        return sum(self.length[link] for link in links_of(route))

    def load(self, routing):
        load = Counter()
        for shipment, route in routing.items():
            for link in links_of(route):
                load[link] += shipment.volume
        return load

    def money(self, shipment, route):
        """The change from today. The empty route drops the shipment."""
        change = shipment.unit_cost * (self.km(route) - self.km(shipment.route))
        if not route:
            change += shipment.unserved_cost or 0
        return shipment.volume * change

    def firm_tons(self, shipment, route):
        return shipment.volume if not route and shipment.unserved_cost is None else 0

    def fits(self, routing, shipment, route):
        load = self.load(routing | {shipment: route})
        return all(load[link] <= self.capacity[link] for link in load)

    def plan(self, **options):
        links = [[*sorted(link), km, self.before[link]] for link, km in self.length.items()]
        shipments = [
            vars(each)
            | {"origin": each.route[0], "destination": each.route[-1]}
            | {"route": ">".join(each.route)}
            for each in self.shipments
        ]
        network = railflow.from_frames(
            pd.DataFrame(links, columns=["from", "to", "length", "capacity"]),
            pd.DataFrame(shipments),
        )
        events = [
            railflow.Maintenance("-".join(sorted(link)), cut=cut) for link, cut in self.cuts.items()
        ]
        plan = railflow.divert(network, events, scope="network", **options)
        assert railflow.verify(plan, network) == []
        return plan.to_dict()

    def routing(self, plan):
        new = {move["shipment"]: tuple(move["new_route"]) for move in plan["moves"]}
        new |= {entry["shipment"]: () for entry in plan["unserved"]}
        return {each: new.get(each.id, each.route) for each in self.shipments}

    def least(self, figure, most_firm_tons=np.inf):
        """HiGHS's best value of a figure, and its bound, over all routes."""
        columns = [
            (number, each, route)
            for number, each in enumerate(self.shipments)
            for route in [(), *self.routes(each.route[0], each.route[-1])]
        ]
        row_of = {link: row for row, link in enumerate(self.capacity)}
        choices = dok_array((len(self.shipments), len(columns)))
        loads = dok_array((len(row_of), len(columns)))
        for column, (number, shipment, route) in enumerate(columns):
            choices[number, column] = 1
            for link in links_of(route):
                loads[row_of[link], column] = shipment.volume
        firm = [self.firm_tons(each, route) for _, each, route in columns]
        result = milp(
            [figure(each, route) for _, each, route in columns],
            integrality=np.ones(len(columns)),
            bounds=Bounds(0, 1),
            constraints=[
                LinearConstraint(choices.tocsr(), 1, 1),
                LinearConstraint(loads.tocsr(), ub=list(self.capacity.values())),
                LinearConstraint([firm], ub=most_firm_tons),
            ],
            options={"mip_rel_gap": 1e-4, "node_limit": 50},
        )
        return np.inf if result.x is None else result.fun


def check_nothing_is_wasted(railway, routing):
    """No shipment is off its route for nothing, and none is dropped beside a way with room."""
    for shipment, route in routing.items():
        if route and route != shipment.route and railway.money(shipment, route) >= 0:
            assert not railway.fits(routing, shipment, shipment.route), shipment
        if route:
            continue
        for way in railway.routes(shipment.route[0], shipment.route[-1]):
            pays = railway.money(shipment, way) < railway.money(shipment, ())
            if pays or shipment.unserved_cost is None:
                assert not railway.fits(routing, shipment, way), shipment


@pytest.mark.parametrize("freight", FREIGHT)
@pytest.mark.parametrize("seed", range(2))
def test_the_plan_is_near_the_optimum_and_its_bounds_hold(seed, freight):
    railway = Railway(f"{freight} {seed}", freight)
    plan = railway.plan()
    routing = railway.routing(plan)
    load = railway.load(routing)
    assert all(load[link] <= railway.capacity[link] for link in load)
    check_nothing_is_wasted(railway, routing)

    firm = sum(railway.firm_tons(*pair) for pair in routing.items())
    fewest = railway.least(railway.firm_tons) if firm else 0
    assert plan["unserved_bound"] <= fewest + 1e-6
    assert firm <= fewest * 1.005 + 1e-6

    money = sum(railway.money(*pair) for pair in routing.items())
    cheapest = railway.least(railway.money, firm)
    assert money - plan["possible_saving"] <= cheapest + 1e-6 * max(1, abs(cheapest))
    at_stake = sum(abs(railway.money(*pair)) for pair in routing.items())
    assert money <= cheapest + 0.005 * at_stake + 1e-6


@pytest.mark.parametrize("freight", ["free hauls", "free and firm"])
def test_the_greedy_rule_invents_no_costs_where_hauls_are_free(freight):
    railway = Railway(freight, freight)
    check_nothing_is_wasted(railway, railway.routing(railway.plan(method="greedy")))
