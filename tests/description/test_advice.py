"""Route names, bottleneck values and reasons hold when they are checked by other means."""

import random
import re
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import pandas as pd
import pytest
from coast import coast, facts, railway, rows

import railflow
from railflow.description.detours import via
from railflow.description.names import Names
from railflow.description.of_result import describe


def test_a_diversion_is_not_named_like_the_shorter_line_that_it_avoids():
    # The junctions North and South are joined by a short full line and a long free one.
    links = [("A", "B", 50, None), ("A", "North", 10, None), ("South", "B", 10, None)]
    links += [("North", "Heath", 20, 0.5), ("Heath", "South", 20, 0.5)]
    links += [("North", "Dale", 30, None), ("Dale", "Ford", 30, None), ("Ford", "South", 30, None)]
    network = railway(links, [("A", "B", 5), ("B", "A", 4)])
    plan = railflow.divert(network, railflow.Closure("A-B"))
    there, back = (row["New route"] for row in rows(describe(plan), "Moves"))
    stations = re.findall("North|Dale|Ford|South", there)
    assert {"Dale", "Ford"} & set(stations)
    assert stations == [each for each in plan.moves.new_route[0] if each in stations]
    assert re.findall("North|Dale|Ford|South", back) == stations[::-1]
    assert back.endswith("(between B and A)")


@pytest.mark.parametrize("quickly", [False, True])
def test_the_shortest_way_through_the_named_stations_is_the_route(quickly):
    rng = random.Random(1)
    grid = nx.relabel_nodes(nx.grid_2d_graph(5, 5), lambda at: f"S{at[0]}{at[1]}")
    for edge in grid.edges.values():
        edge["length"] = rng.choice([10, 10, 14, 25])
    links = [(a, b, km, None) for a, b, km in grid.edges.data("length")]
    names = Names(railway(links, [("S00", "S44", 1)]))
    link_id = {frozenset(link[:2]): f"{link[0]}-{link[1]}" for link in links}
    for _ in range(100):
        start, end = rng.sample([*grid], 2)
        whim = {pair: rng.random() for pair in link_id}
        route = nx.shortest_path(grid, start, end, lambda a, b, _, w=whim: w[frozenset((a, b))])
        ids = [link_id[frozenset(pair)] for pair in pairwise(route)]
        named = re.findall(r"S\d\d", via(names, route, ids, quickly=quickly))
        read = [start]
        for a, b in pairwise([start, *named, end]):
            ways = [[a, b]] if grid.has_edge(a, b) else nx.all_shortest_paths(grid, a, b, "length")
            (only,) = ways
            read += only[1:]
        assert read == route


def two_full_places():
    """The way via Y is short, and both its line and its yard are full. That via Z is long."""
    links = {"from": [*"AAYAZ"], "to": [*"BYBZB"], "length": [10, 10, 10, 50, 50]}
    links["capacity"] = [9, 3, 9, 9, 9]
    shipments = {"origin": ["A"], "destination": "B", "trains": 5, "train_load": 100, "lot": 100}
    stations = {"id": [*"ABYZ"], "capacity": [None, None, 3, None]}
    tables = map(pd.DataFrame, (links, shipments, stations))
    return railflow.from_frames(*tables, capacity_unit="trains", unit_cost=1)


def test_a_bottleneck_that_helps_only_with_another_has_no_value_and_names_it():
    plan = railflow.divert(two_full_places(), railflow.Closure("A-B"))
    table = plan.bottlenecks.set_index("id")
    assert table["value"].tolist() == [0, 0] and table["price"].sum() == pytest.approx(8000)
    assert table.with_stations["A-Y"] == ["Y"] and table.with_links["Y"] == ["A-Y"]
    shown = {row["Where"]: row for row in rows(describe(plan), "Bottlenecks")}
    assert shown["A to Y"]["Together with"] == "the yard at Y"
    assert shown["A to Y"]["Saves at least"] == 8000


@pytest.mark.parametrize("seed", range(8))
def test_a_new_plan_with_the_enlargement_gives_what_is_promised(seed):
    rng = random.Random(seed)
    pairs = ["AB", "AC", "CB", "AD", "DB", "CD", "DE", "EB"]
    links = [(a, b, rng.randint(5, 60), rng.randint(4, 12)) for a, b in pairs]
    links[0] = ("A", "B", 5, 99)
    shipments = [(*rng.sample("AB", 2), rng.randint(1, 6)) for _ in range(6)]
    network = railway(links, shipments, unserved_cost=rng.choice([None, 150]))
    options = {"lot": rng.choice([None, 1]), "move_cost": rng.choice([0, 20])}
    plan = railflow.divert(network, railflow.Closure("A-B"), **options)
    offers = plan.bottlenecks.query("extra_capacity > 0")
    assert len(offers)
    for offer in offers.itertuples():
        more = railflow.Expansion(offer.links + offer.with_links, gain=offer.extra_capacity)
        better = railflow.divert(plan.before, [*plan.events, more], **options)
        firm_gain = plan.firm_unserved_volume - better.firm_unserved_volume
        if offer.saving:
            assert firm_gain > 0 or plan.objective - better.objective >= offer.saving - 1e-6
        else:
            assert firm_gain >= offer.extra_volume
        assert not (offer.value and offer.with_links)


def coded():
    links = {"from": ["AX", "BX", "AX", "CX"], "to": ["BX", "DX", "CX", "DX"]}
    links |= {"length": [5, 7.5, 9, 9], "capacity": [20, 20, 8, 3]}
    stations = {"id": ["AX", "BX", "CX", "DX"], "name": ["Ash", "Beech", "Cedar", "Dale"]}
    shipments = {"origin": ["AX"], "destination": "DX", "volume": 10}
    return railflow.from_frames(*map(pd.DataFrame, (links, shipments, stations)))


def test_a_reason_names_stations_and_leads_with_the_worst_obstacle():
    plan = railflow.divert(coded(), railflow.Closure("AX-BX"))
    assert plan.unserved.reason[0] == ("no room on Cedar–Dale (7 t short), Ash–Cedar (2 t short)")
    assert describe(plan).title == "Closure of link Ash–Beech"


def test_a_path_is_told_by_its_ends_and_length():
    plan = railflow.divert(coded(), railflow.Closure(path="AX,DX", days=2))
    assert describe(plan).title == "Closure of the line from Ash to Dale (12.5 km) for 2 days"


def test_optimal_beside_lost_freight_is_no_contradiction():
    links = [("A", "B", 1, 99), ("A", "C", 1, 80), ("C", "B", 1, 99), ("B", "E", 1, 9)]
    network = railway(links, [("A", "B", 80), ("A", "C", 50), ("B", "E", 5)])
    said = facts(describe(railflow.divert(network, railflow.Closure(["A-B", "B-E"]))))
    assert "5 t cannot run whatever else gives way" in said["Lost freight"]
    assert "even the best plan has no room for the rest" in said["Lost freight"]
    assert said["How sure"].startswith("proven optimal: no plan that moves only the freight")
    assert "loses less freight" in said["How sure"]


def test_the_possible_saving_is_set_against_todays_total():
    plan = railflow.divert(coast(), railflow.Closure("Mine-Port"))
    weaker = replace(plan, proof=replace(plan.proof, possible_saving=105.0, stopped="time limit"))
    sure = facts(describe(weaker))["How sure"]
    assert "105 EUR a day above the best possible, which is 0.010% of today's total" in sure


def test_the_text_and_the_html_of_a_plan_give_the_same_figures():
    plan = railflow.divert(coast(), railflow.Closure("Mine-Port"))
    for figure in ("+807,000 EUR a day", "8,000 t a day", "27,000 t a day"):
        assert figure in repr(plan) and figure in plan._repr_html_()
