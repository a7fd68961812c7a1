"""The route graph has a path for each route that a train can run, and for no other."""

import networkx as nx
import numpy as np
import pytest
from exact.handover import network_of
from exact.random_cases import random_case
from junction import junction

from railflow.model.costs import Costs
from railflow.model.graph import NO_LINE
from railflow.model.routes import Routes
from railflow.model.terms import Term
from railflow.model.ways import Ways


def all_routes(network, origin, destination):
    """The stations of every path that repeats no node."""
    track, graph = network.track, network.track.graph
    edges = nx.DiGraph()
    edges.add_nodes_from(range(graph.nodes))
    for tail, head, line in zip(graph.tail, graph.head, graph.line, strict=True):
        edges.add_edge(tail, head, line=line)
    start, end = track.stations.get_indexer([origin, destination])
    paths = nx.all_simple_edge_paths(edges, graph.start[start], graph.end[end])
    lines = ([edges.edges[edge]["line"] for edge in path] for path in paths)
    routes = Routes.from_lists([line for line in each if line != NO_LINE] for each in lines)
    return sorted(">".join(stations) for stations in track.station_lists(routes))


def test_a_banned_turn_has_no_path_either_way():
    assert all_routes(junction("banned"), "East", "South") == []
    assert all_routes(junction("banned"), "South", "East") == []
    assert all_routes(junction("banned"), "West", "South") == ["West>Fork>South"]


def test_a_train_turns_back_only_where_it_may():
    network = junction("banned", {"can_reverse": {"West": True}})
    assert all_routes(network, "East", "South") == ["East>Fork>West>Fork>South"]


def test_a_station_that_may_not_be_passed_is_still_an_end():
    for turns in ("through", "reverse"):
        network = junction(turns, {"through": {"East": False}})
        assert all_routes(network, "Terminus", "West") == []
        assert all_routes(network, "East", "West") == ["East>Fork>West"]
        assert all_routes(network, "Terminus", "East") == ["Terminus>East"]


def test_a_network_without_turns_has_a_node_for_each_station_and_one_term():
    track = junction().track.without_turns
    assert track.graph.nodes == len(track.stations)
    assert list(track.per_arc) == [Term.HAUL]


def test_a_route_that_passes_a_yard_twice_draws_twice():
    network = junction(
        "banned",
        {"can_reverse": {"West": True}, "capacity": {"Fork": 500}},
        shipment={"route": "East>Fork>West>Fork>South"},
    )
    assert network.loads.load.tolist() == [200, 100, 0, 100]
    assert network.load[network.track.first_yard + 1] == 200
    assert network.track.reversal_lists(network.routes) == [["West"]]


def test_the_cost_of_a_route_has_four_terms():
    network = junction(
        links={"speed": [None, 20, None, None], "toll": [0, 0, 0, 7], "cost_factor": [1, 2, 1, 1]},
        shipment={"route": "East>Fork>South", "time_cost": 6},
        speed=60,
        reversal_cost=4,
        reversal_minutes=45,
    )
    haul = 0.1 * (2 * 10 + 10)
    time = 6 * (2 * 10 / 20 + 10 / 60 + 0.75)
    assert Costs.of(network, "generalized").haul(network) == pytest.approx([haul + time + 7 + 4])
    assert Costs.of(network, "distance").haul(network) == pytest.approx([haul + 7 + 4])
    assert network.track.running_hours(network.routes) == pytest.approx([0.5 + 10 / 60 + 0.75])


def test_a_reversal_is_assumed_to_cost_thirty_km_of_an_average_train():
    assert junction().reversal_cost == pytest.approx(3)
    in_trains = junction(shipment={"trains": 2}, capacity_unit="trains")
    assert in_trains.reversal_cost == pytest.approx(3 * 50)


@pytest.mark.parametrize("seed", range(25))
def test_single_searches_agree_with_brute_force(seed):
    case = random_case(seed)
    network = network_of(case)
    track, ways, costs = network.track, Ways(network.track), Costs.of(network, "generalized")
    for row, shipment in enumerate(case.shipments):
        usable = network.admitted(network.admission.kind[row]) & track.open
        ends = network.origin[row], network.destination[row]
        route = ways.cheapest(*ends, costs.rates.take(row), usable)
        hauls = [case.railway.haul(shipment, way) for way in case.railway.routes(shipment)]
        assert bool(len(route)) == bool(hauls) == ways.joins(usable, *np.array(ends)[:, None])[0]
        cost = costs.on_routes(track, Routes.from_lists([route]), row)
        assert cost == pytest.approx([float(min(hauls, default=0))])
