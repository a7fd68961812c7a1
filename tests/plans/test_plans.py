"""What a plan says, and how a solve behaves."""

import math
import os
import signal

import networkx as nx
import pandas as pd
import pytest
from cases import random_case

import railflow
from railflow import Closure, Expansion, Maintenance
from railflow.reading.load import locate

CUT = Maintenance("2-5", cut=200_000)


@pytest.fixture(scope="module")
def paper():
    return railflow.load("paper-maintenance")


def small(links, shipments, stations=None, **settings):
    links = pd.DataFrame(links, columns=["from", "to", "length", "capacity"])
    shipments = pd.DataFrame(shipments, columns=["origin", "destination", "volume", "route"])
    return railflow.from_frames(links, shipments, stations, **settings)


def test_flows_are_reassigned_on_a_frozen_graph(paper):
    plan = railflow.divert(paper, CUT)
    assert plan.network.graph["3"]["4"]["3-4"]["load"] == 200_095
    assert plan.network.graph["2"]["5"]["2-5"]["capacity"] == 89_829
    assert paper.graph["3"]["4"]["3-4"]["load"] == 0
    assert nx.is_frozen(plan.network.graph)
    moves = plan.moves
    moves["volume"] = 0
    assert plan.moves.volume.sum() == 200_095


def test_a_bottleneck_is_worth_the_detour_of_the_marginal_shipment(paper):
    shipments = paper.shipments.sort_values("unit_cost")
    marginal = shipments.unit_cost[shipments.volume.cumsum() > 200_000].iloc[0]
    (found,) = railflow.divert(paper, CUT).bottlenecks.itertuples()
    assert (found.id, found.value) == ("2-5", pytest.approx(111 * marginal))


def test_a_full_detour_is_one_bottleneck_and_the_reason_for_drops(paper):
    plan = railflow.divert(
        paper, [Closure("2-5"), Maintenance(path="2,3,4,5", cut=20_000)], gap=1e-3
    )
    assert plan.bottlenecks.links.tolist() == [["2-3", "3-4", "4-5"]]
    assert {tuple(links) for links in plan.unserved.full_links} == {("2-3", "3-4", "4-5")}
    assert plan.unserved_volume >= 9_829


def test_freight_is_dropped_only_where_it_cannot_fit():
    # Dropping the 1 t would spare the 50 t a long detour.
    links = [("a", "b", 1, 51), ("a", "c", 100, 50), ("c", "b", 100, 50), ("d", "a", 1, math.inf)]
    network = small(links, [("a", "b", 50, "a>b"), ("a", "b", 1, "a>b")])
    limits = railflow.divert(network, Maintenance("a-b", cut=1), max_moves=0)
    assert limits.unserved.reason.tolist() == ["the limit on moves is used up"]
    assert railflow.divert(network, Maintenance("a-b", cut=1)).unserved_volume == 0


def test_a_stated_route_may_turn_back():
    links = [("a", "b", 5, 10), ("b", "spur", 1, 20), ("b", "c", 5, 10)]
    network = small(links, [("a", "c", 10, "a>b>spur>b>c")])
    assert railflow.divert(network, Maintenance("a-b", cut=0)).moves.empty
    plan = railflow.divert(network, Maintenance("b-spur", cut=1))
    assert plan.moves.new_route.tolist() == [["a", "b", "c"]]


def test_no_route_passes_a_station_that_is_not_through():
    links = [
        ("a", "b", 1, 9),
        ("a", "z", 1, 9),
        ("z", "b", 1, 9),
        ("a", "c", 5, 9),
        ("c", "b", 5, 9),
    ]
    stations = pd.DataFrame({"id": [*"abcz"], "through": [True, True, True, False]})
    network = small(links, [("a", "b", 1, "a>b"), ("z", "b", 1, "")], stations)
    plan = railflow.divert(network, Closure("a-b"))
    assert plan.network.shipments.route.tolist() == [["a", "c", "b"], ["z", "b"]]
    assert railflow.paths(network, "a", "b").length.tolist() == [1, 10]


def test_an_overload_before_any_event_is_a_warning_and_is_mended():
    links = [("a", "b", 1, 5), ("a", "c", 1, 9), ("c", "b", 1, 9)]
    plan = railflow.divert(small(links, [("a", "b", 6, "a>b")]), Expansion("a-c", gain=1))
    assert "overloaded before any event: a-b (6 t of 5)" in str(plan.notices[0])
    assert plan.moved_volume == 6


def test_unserved_freight_returns_when_there_is_room():
    network = small([("a", "b", 10, 5)], [("a", "b", 5, ""), ("a", "b", 4, "")], unserved_cost=7)
    plan = railflow.divert(network, Expansion("a-b", gain=4))
    assert (plan.unserved_volume_before, plan.unserved_volume) == (4, 0)
    assert (plan.cost_change, plan.objective) == (0, 4 * (0.1 * 10 - 7))
    assert plan.moves.old_route.tolist() == [[]]
    assert railflow.verify(plan, network) == []


def test_time_cost_and_speed_give_the_unit_cost(paper):
    shipments = paper.shipments
    shipments["time_cost"] = (shipments.pop("unit_cost") - 0.1) * 40
    network = railflow.from_frames(paper.links, shipments, speed=40)
    assert railflow.divert(network, CUT).cost_change == pytest.approx(2_644_796.112)


def test_works_on_a_yearly_network_are_counted_by_the_day():
    plan = railflow.divert(
        railflow.load("paper-hsr"), [Expansion("2-5", gain=2e7), Closure("3-4", days=73)], gap=0.01
    )
    assert plan.cost_change_total == pytest.approx(plan.cost_change / 5)


def test_paths_agree_with_networkx():
    for seed in range(10):
        network = random_case(seed).network()
        graph = network.graph.edge_subgraph(
            edge for edge, link in network.graph.edges.items() if link["capacity"]
        )
        ends = min(graph), max(graph)
        every = nx.all_simple_edge_paths(graph, *ends)
        lengths = sorted(sum(graph.edges[edge]["length"] for edge in path) for path in every)
        assert railflow.paths(network, *ends, k=4).length.tolist() == lengths[:4]


def test_the_same_input_gives_the_same_plan():
    case = random_case(7, stations=9, extra=6, shipments=150)
    plans = [railflow.divert(case.network(), case.events, scope="network") for _ in range(2)]
    assert plans[0].to_dict() == plans[1].to_dict()


@pytest.fixture(scope="module")
def coal():
    network = railflow.load("north-china-coal")
    return network, railflow.load_scenario(locate("north-china-coal") / "several-changes.toml")


def test_random_restarts_repeat_and_never_lose_ground(coal):
    seen = []
    plans = [railflow.divert(*coal, progress=seen.append), railflow.divert(*coal)]
    objectives = [step.objective for step in seen[1:]]
    assert "restarting" in {step.phase for step in seen}
    assert objectives == sorted(objectives, reverse=True)
    assert plans[0].to_dict() == plans[1].to_dict()
    assert railflow.verify(plans[0], coal[0]) == []


def test_an_interrupted_search_rounds_the_lp_at_hand(coal):
    phases = []

    def interrupt(progress):
        phases.append(progress.phase)
        if phases.count("bound") == 4:
            raise KeyboardInterrupt

    plan = railflow.divert(*coal, progress=interrupt)
    assert plan.interrupted and plan.objective < plan.greedy_objective
    assert railflow.verify(plan, coal[0]) == []


@pytest.mark.skipif(os.name == "nt", reason="sends itself a POSIX signal")
def test_ctrl_c_returns_the_best_plan_so_far(paper):
    seen = []

    def interrupt(progress):
        seen.append(progress.phase)
        if progress.phase == "bound" and seen.count("bound") == 1:
            signal.raise_signal(signal.SIGINT)

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        plan = railflow.divert(paper, CUT, progress=interrupt)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, usual)
    assert (plan.interrupted, plan.status, plan.objective) == (True, "feasible", 2_662_503.942)
    assert railflow.verify(plan, paper) == []


@pytest.mark.parametrize(
    ("event", "options", "shipment", "outcome", "words"),
    [
        (CUT, {}, "A1", "moved", "full at 2-5"),
        (CUT, {}, "A2", "stayed", "on its shortest route"),
        (Closure("2-5"), {}, "A2", "moved", "closed at 2-5"),
        (Closure("1-2"), {}, "A2", "unserved", "no route"),
        (Closure("2-5"), {"max_detour": 1.1}, "A2", "unserved", "detour limit"),
        (Closure("3-4"), {}, "A2", "stayed", "outside the scope"),
        (Expansion("2-5", gain=2e7), {}, "B1", "moved", "111 km shorter"),
        (Expansion("2-5", gain=2e7), {}, "B2", "stayed", "full, the shortest at 2-5"),
        (Expansion("2-5", gain=2e7), {"max_moves": 1}, "B2", "stayed", "limit on moves"),
        (Expansion("2-5", gain=2e7), {"move_cost": 1e9}, "B2", "stayed", "a move costs"),
    ],
)
def test_explanations(event, options, shipment, outcome, words):
    network = railflow.load("paper-maintenance" if shipment[0] == "A" else "paper-hsr")
    found = railflow.explain(railflow.divert(network, event, **options), shipment)
    assert found.outcome == outcome and words in found.reason
