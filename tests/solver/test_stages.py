"""The stages that only large or tightly packed problems reach, on generated ones that are small."""

import random
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from exact.properties import check
from exact.random_cases import random_case
from scipy.optimize import linprog
from scipy.sparse import eye_array, kron

import railflow
from railflow.model.costs import Costs
from railflow.solver import parameters
from railflow.solver.formulation.aims import Aims
from railflow.solver.formulation.columns import Choice
from railflow.solver.formulation.problem import Problem
from railflow.solver.heuristics.greedy import cleared, greedy
from railflow.solver.heuristics.negotiation import Negotiation
from railflow.solver.heuristics.repacking import Repacker, add_varied_routes
from railflow.solver.options import Options
from railflow.solver.parameters.relaxation import (
    MasterParameters,
    NewtonParameters,
)
from railflow.solver.relaxation.column_generation import ColumnGeneration
from railflow.solver.relaxation.master import MasterProblem
from railflow.solver.relaxation.open_lots import OpenLots
from railflow.solver.watch import Watch


@pytest.fixture
def always_large(monkeypatch):
    smoothed = parameters.Parameters(master=MasterParameters(simplex_items=0))
    monkeypatch.setattr(parameters, "DEFAULTS", smoothed)


def packed_grid(seed, side, flows, volumes, spare=0.0):
    """A grid whose capacities are the loads of roundabout routes, so that everything fits."""
    rng, graph = random.Random(seed), nx.grid_2d_graph(side, side).to_directed()
    nx.set_edge_attributes(graph, 0, "load")
    shipments = []
    for _ in range(flows):
        ends, volume = rng.sample(list(graph), 2), rng.choice(volumes)
        way = nx.shortest_path(graph, *ends, weight=lambda *_: rng.random())
        for hop in pairwise(way):
            graph.edges[hop]["load"] += volume
        shipments.append([*map(name, ends), volume])
    links = [
        [name(a), name(b), rng.randint(5, 15), load * (1 + spare), "oneway"]
        for a, b, load in graph.edges(data="load")
    ]
    return (
        pd.DataFrame(links, columns=["from", "to", "length", "capacity", "direction"]),
        pd.DataFrame(shipments, columns=["origin", "destination", "volume"]),
    )


def name(node):
    return f"N{node[0]}x{node[1]}"


def first_plan(network):
    costs, everyone = Costs.of(network, "generalized"), np.arange(len(network.volume))
    problem = Aims(Problem(network, everyone, costs, Options())).blend
    return problem, greedy(problem, Choice.of(problem.stay, problem.count), Watch(60))


def dropped(problem, choice):
    return choice.on(problem.drop) @ problem.tons


def arc_flow_optimum(links, shipments):
    """The LP with one commodity for each origin."""
    graph = nx.DiGraph(zip(links["from"], links["to"], strict=True))
    edges, nodes = list(zip(links["from"], links["to"], strict=True)), list(graph)
    incidence = nx.incidence_matrix(graph, nodes, edges, oriented=True)
    demand = shipments.pivot_table("volume", "origin", "destination", "sum")
    demand = demand.reindex(index=nodes, columns=nodes).fillna(0).to_numpy()
    return linprog(
        np.tile(links["length"], len(nodes)),
        kron(np.ones((1, len(nodes))), eye_array(len(edges))),
        links["capacity"],
        kron(eye_array(len(nodes)), incidence),
        (demand - np.diag(demand.sum(axis=1))).ravel(),
    ).fun


@pytest.mark.parametrize("seed", range(200, 215))
def test_a_smoothed_lp_leads_to_the_optimum_of_brute_force(seed, always_large):
    check(random_case(seed), cut_short=False)


@pytest.mark.parametrize(("seed", "dense_rows"), [(0, 0), (1, 999)])
def test_a_smoothed_bound_is_just_under_the_arc_flow_lp(seed, dense_rows, monkeypatch):
    newton = NewtonParameters(dense_rows=dense_rows)
    smoothed = parameters.Parameters(master=MasterParameters(simplex_items=0), newton=newton)
    monkeypatch.setattr(parameters, "DEFAULTS", smoothed)
    links, shipments = packed_grid(seed, 5, 1500, range(1, 9), spare=0.02)
    problem, choice = first_plan(railflow.from_frames(links, shipments, unit_cost=1))
    lp = MasterProblem(problem, choice, 1e6, Watch(60))
    duals = [dual for dual in ColumnGeneration(lp).rounds(1e-4) if dual]
    bound = max(dual.least_value @ problem.count - dual.prices @ problem.room for dual in duals)
    best = arc_flow_optimum(links.assign(capacity=np.floor(links["capacity"])), shipments)
    assert lp.large and 0.999 * best < bound <= best * (1 + 1e-9)


def test_a_sample_stands_for_the_tons_and_costs_of_all_items():
    rng = np.random.default_rng(0)
    volumes = rng.lognormal(3, 1, 4000)
    links = pd.DataFrame({"id": ["short", "long"], "from": "A", "to": "B", "length": [100, 120]})
    shipments = {"volume": volumes, "unit_cost": rng.uniform(0.1, 0.3, len(volumes))}
    network = railflow.from_frames(
        links.assign(capacity=[volumes.sum() / 2, np.inf]),
        pd.DataFrame({"origin": "A", "destination": "B", **shipments}),
    )
    problem, _ = first_plan(network)
    sample = OpenLots(problem, problem.count, problem.room).sample(1000)
    assert np.count_nonzero(sample.count) <= 1000
    assert sample.count @ problem.size == pytest.approx(volumes.sum(), rel=0.005)
    cost = problem.cost[problem.direct]
    assert sample.count @ cost == pytest.approx(problem.count @ cost, rel=0.03)


@pytest.mark.parametrize("lot", [np.nan, 0.001])
@pytest.mark.parametrize("seed", range(3))
def test_negotiation_finds_room_that_the_greedy_rule_blocks(seed, lot):
    links, shipments = packed_grid(seed, 5, 120, [1])
    problem, choice = first_plan(railflow.from_frames(links, shipments.assign(lot=lot)))
    waiting = problem.drop[choice.on(problem.drop) > 0]
    negotiation = Negotiation(problem, choice, 0 * problem.room, random.Random(seed))
    found = cleared(problem, negotiation.run(waiting, 5, Watch(60)))
    assert problem.holds(found) and dropped(problem, found) < dropped(problem, choice) / 2
    assert np.bincount(problem.columns.item[found.columns], found.lots) == pytest.approx(
        problem.count
    )


@pytest.mark.parametrize("seed", range(3))
def test_repacking_fills_parallel_links_to_the_ton(seed):
    rng = random.Random(seed)
    volumes = [rng.randint(100, 1000) for _ in range(40)]
    capacities = [sum(volumes[first::4]) for first in range(4)]
    links = pd.DataFrame({"id": list("abcd"), "from": "A", "to": "B", "length": 1})
    shipments = pd.DataFrame({"origin": "A", "destination": "B", "volume": volumes})
    problem, choice = first_plan(railflow.from_frames(links.assign(capacity=capacities), shipments))
    prices, watch = 0 * problem.room, Watch(60)
    add_varied_routes(problem, choice, prices, watch)
    found = Repacker(problem, choice, prices, rng).cool(0, watch)
    assert problem.holds(found) and dropped(problem, found) == 0 < dropped(problem, choice)
