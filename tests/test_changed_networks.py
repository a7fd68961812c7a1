"""Changed copies of a network, and its own tables passed back."""

import dataclasses

import networkx as nx
import pandas as pd
import pytest

import railflow


@pytest.fixture
def network():
    links = pd.DataFrame(
        [("A", "B", 100, 10), ("A", "C", 80, 4), ("C", "B", 70, 6), ("A", "D", 60, 9)],
        columns=["from", "to", "length", "capacity"],
    )
    links.loc[4] = "D", "B", 60, 9
    shipments = pd.DataFrame(
        [("ore", "A", "B", 5, 1000, "A>B", "Mine"), ("oil", "A", "B", 2, 500, "", "Port")],
        columns=["id", "origin", "destination", "trains", "train_load", "route", "customer"],
    )
    turns = pd.DataFrame([{"station": "D", "from": "A", "to": "B", "turn": "banned"}])
    return railflow.from_frames(
        links, shipments, turns=turns, capacity_unit="trains", unit_cost=0.02, period="day"
    )


def lost_in_closure(network):
    return railflow.divert(network, railflow.Closure("A-B"), lot="train").cut_off_volume


def test_a_networks_own_tables_keep_their_meaning(network):
    again = railflow.from_frames(network.links, network.shipments, network.stations)
    assert again.settings == network.settings
    assert lost_in_closure(again) == lost_in_closure(network) == 2000


def test_tables_that_have_lost_their_meaning_say_what_is_missing(network):
    tables = [pd.DataFrame(table.to_dict()) for table in (network.links, network.shipments)]
    warnings = [str(each) for each in railflow.from_frames(*tables).notices if each.warning]
    assert any("capacity_unit" in warning for warning in warnings)


def test_tables_of_two_periods_are_not_mixed(network):
    yearly = network.changed(period="year")
    with pytest.raises(railflow.InputError, match="period"):
        railflow.from_frames(network.links, yearly.shipments)


@pytest.mark.parametrize("name", ["paper-hsr", "north-china-coal", "rhine-valley"])
def test_no_change_changes_nothing(name):
    network = railflow.load(name)
    copy = network.changed()
    assert copy.settings == network.settings
    for table in ("links", "shipments", "stations", "turns", "loads"):
        pd.testing.assert_frame_equal(
            getattr(copy, table), getattr(network, table), check_like=True
        )


def test_a_raised_capacity(network):
    assert lost_in_closure(network.changed(capacity={"C-A": 6})) == 500
    assert (
        lost_in_closure(network.changed(capacity={("A", "C"): 6}, yard_capacity={"C": 5})) == 1000
    )
    assert network.links.capacity.tolist() == [10, 4, 6, 9, 9]


def test_more_demand_is_more_trains_and_more_tons(network):
    busier = network.changed(demand=1.2)
    assert busier.shipments.trains.tolist() == pytest.approx([6, 2.4])
    assert busier.shipments.volume.tolist() == pytest.approx([6000, 1200])
    assert busier.shipments.customer.tolist() == ["Mine", "Port"]
    assert network.changed(demand={"oil": 2}).shipments.trains.tolist() == [5, 4]


@pytest.mark.parametrize(
    ("column", "trains", "volume"),
    [("volume", 10, 10_000), ("trains", 10, 10_000), ("train_load", 5, 10_000)],
)
def test_an_edited_column_takes_its_sibling_along(network, column, trains, volume):
    edited = network.shipments
    edited.loc[0, column] *= 2
    table = network.changed(shipments=edited[::-1]).shipments.set_index("id")
    assert table.loc["ore", ["trains", "volume"]].tolist() == [trains, volume]
    assert table.loc["oil", ["trains", "volume"]].tolist() == [2, 1000]


def test_an_edited_route_holds_over_the_old_links(network):
    edited = network.shipments.assign(route=["A>C>B", ""])
    assert network.changed(shipments=edited).shipments.route_links[0] == ["A-C", "C-B"]


def test_routes_that_were_placed_are_placed_again(network):
    narrower = railflow.assign(network).changed(capacity={"A-B": 5})
    assert railflow.assign(narrower).shipments.route[1] == ["A", "C", "B"]


def test_the_network_after_a_plan_with_split_shipments_can_be_changed(network):
    after = railflow.divert(network, railflow.Maintenance("A-B", cut=7), lot="train").network
    assert not after.shipments.id.is_unique
    assert after.changed(demand=2).shipments.volume.sum() == 12_000


def test_settings_and_turns_change_alone(network):
    assert network.changed(unit_cost=0.5).settings == dataclasses.replace(
        network.settings, unit_cost=0.5
    )
    assert lost_in_closure(network.changed(turns="none")) == 0


def test_a_new_link_may_bring_a_new_station(network):
    spur = pd.DataFrame([{"id": "spur", "from": "B", "to": "E", "length": 5}])
    longer = network.changed(links=pd.concat([network.links, spur], ignore_index=True))
    assert "E" in longer.graph and longer.settings.capacity_unit == "trains"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"capacity": {"A-B": -1}}, "-1"),
        ({"capacity": {"A-X": 1}}, "'A-X' is not in the network"),
        ({"yard_capacity": {"X": 1}}, "'X'"),
        ({"demand": "20%"}, "1.2"),
        ({"demand": {"oer": 2}}, "'ore'"),
        ({"links": "links.csv"}, "DataFrame"),
        ({"unit_costs": 1}, "unit_cost"),
    ],
)
def test_a_change_is_checked_like_any_input(network, change, words):
    with pytest.raises(railflow.InputError, match=words):
        network.changed(**change)


@pytest.mark.parametrize("edge", [(1, 3), (3, 1), [(1, 3)]])
def test_a_pair_of_nodes_is_their_edge(edge):
    graph = nx.Graph()
    graph.add_edges_from([(1, 2), (2, 3), (1, 3)], length=10)
    network = railflow.from_graph(graph, [{"origin": 1, "destination": 3, "volume": 5}])
    assert railflow.divert(network, railflow.Closure(edge)).moves.new_route[0] == ["1", "2", "3"]


def test_a_pair_that_may_be_two_links_says_how_to_name_the_edge():
    links = pd.DataFrame({"id": [1, 2, 3], "from": [1, 1, 2], "to": [2, 3, 3], "length": 10})
    plan = railflow.divert(railflow.from_frames(links), railflow.Closure((1, 3)))
    assert plan.links.set_index("id").capacity_after[["1", "3"]].tolist() == [0, 0]
    assert any("'1-3'" in str(notice) and notice.warning for notice in plan.notices)


def test_a_network_draws_itself():
    pytest.importorskip("matplotlib", reason="needs the plot extra")
    axes = railflow.load("rhine-valley").plot()
    assert axes.collections
