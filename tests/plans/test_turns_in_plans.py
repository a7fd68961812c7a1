"""Turns, reversals and running times hold in every answer."""

import pandas as pd
import pytest
from junction import junction

import railflow

BY_WEST = ["East", "Fork", "West", "Fork", "South"]
TERMINUS_AT_WEST = {"can_reverse": {"West": True}}


def test_freight_whose_only_way_is_through_a_terminus_runs():
    placed = railflow.assign(junction("banned", TERMINUS_AT_WEST))
    assert placed.shipments.route.tolist() == [BY_WEST]


def test_freight_whose_only_way_is_a_banned_turn_does_not():
    assert railflow.assign(junction("banned")).shipments.route.tolist() == [[]]


@pytest.mark.parametrize(("capacity", "route"), [(200, BY_WEST), (199, [])])
def test_out_and_back_needs_room_twice(capacity, route):
    network = junction("banned", TERMINUS_AT_WEST, {"capacity": [capacity, None, None, None]})
    assert railflow.assign(network).shipments.route.tolist() == [route]


@pytest.mark.parametrize("method", ["milp", "greedy"])
def test_who_lacks_room_for_out_and_back_takes_a_longer_way(method):
    network = junction("banned", TERMINUS_AT_WEST, {"capacity": [199, None, None, None]})
    plan = railflow.divert(network, railflow.NewLine("East", "South", 500), method=method)
    assert plan.moves.new_route.tolist() == [["East", "South"]]


def test_the_reason_counts_both_passes():
    network = junction("banned", TERMINUS_AT_WEST, {"capacity": [200, None, None, None]})
    lost = railflow.divert(network, railflow.Maintenance("West-Fork", cut=30)).unserved.iloc[0]
    assert (lost.cause, lost.full_links, lost.shortfalls) == ("no room", ["West-Fork"], [30])
    assert lost.proven


@pytest.mark.parametrize(("reversal_cost", "moved"), [(0.9, 0), (1.1, 100)])
@pytest.mark.parametrize("method", ["milp", "greedy"])
def test_a_longer_line_pays_if_it_saves_a_reversal(reversal_cost, moved, method):
    network = junction(shipment={"route": "East>Fork>South"}, reversal_cost=reversal_cost, speed=60)
    plan = railflow.divert(network, railflow.NewLine("East", "South", 30), method=method)
    assert plan.moved_volume == moved
    assert railflow.verify(plan, network) == []
    if moved:
        move = plan.to_dict()["moves"][0]
        assert plan.cost_change == pytest.approx(-10)
        assert (move["old_reversals"], move["new_reversals"]) == (["Fork"], [])
        assert (move["old_hours"], move["new_hours"]) == pytest.approx((20 / 60 + 0.5, 0.5))


def test_hours_are_null_without_speeds():
    network = junction(shipment={"route": "East>Fork>South"})
    move = railflow.divert(network, railflow.NewLine("East", "South", 5)).to_dict()["moves"][0]
    assert move["old_hours"] is move["new_hours"] is None


def test_verify_finds_a_banned_turn_and_a_hidden_reversal():
    event = railflow.Expansion("Fork-East", gain=1)
    stored = railflow.divert(junction(), event).to_dict()
    assert railflow.verify(stored, junction()) == []
    assert railflow.verify(stored, junction("banned")) == ["S takes a banned turn at Fork"]

    network = junction(shipment={"route": "East>Fork>South"})
    stored = railflow.divert(network, railflow.NewLine("East", "South", 5)).to_dict()
    stored["moves"][0]["old_reversals"] = []
    assert railflow.verify(stored, network) == ["S: old_reversals should be Fork"]


@pytest.mark.parametrize("stated", ["East>South", "Terminus>East>South", "Terminus>Fork>South"])
def test_a_gap_in_a_stated_route_is_filled_round_a_banned_turn(stated):
    shipment = {"origin": stated.split(">")[0], "route": stated}
    route = junction("banned", TERMINUS_AT_WEST, shipment=shipment).shipments.route[0]
    assert route[-5:] == BY_WEST


def test_a_stated_banned_turn_stands_with_a_warning():
    network = junction("banned", TERMINUS_AT_WEST, shipment={"route": "East>Fork>South"})
    assert network.shipments.route[0] == ["East", "Fork", "South"]
    assert any(notice.warning and "banned" in notice.text for notice in network.notices)
    assert railflow.divert(network, railflow.Closure("East-Terminus")).unserved_volume == 0


def test_a_path_of_works_is_not_bent_by_a_ban():
    network = junction("banned", TERMINUS_AT_WEST)
    plan = railflow.divert(network, railflow.Closure(path=["East", "South"]))
    assert plan.network.loads.query("capacity == 0").id.tolist() == ["Fork-East", "Fork-South"]


def test_a_new_line_takes_its_turns_from_angles_and_leaves_the_old_ones():
    # Plain line doubles back at B. The new line leaves B nearly the way that trains came from A.
    stations = {"id": [*"ABCD"], "x": [0, 1000, 0, 0], "y": [0, 0, 200, -200]}
    network = railflow.from_frames(
        links=pd.DataFrame({"from": [*"ABC"], "to": [*"BCD"], "length": [10, 10, 90]}),
        shipments=pd.DataFrame({"origin": "A", "destination": [*"CD"], "volume": 1}),
        stations=pd.DataFrame(stations),
        turns="angles",
    )
    plan = railflow.divert(network, railflow.NewLine("B", "D", 10))
    assert plan.network.track.reversal_lists(plan.network.routes) == [[], ["B"]]
    assert plan.cost_change == pytest.approx(-9 + 3)
    assert railflow.verify(plan, network) == []


def test_the_corridor_with_its_sharp_turns(shared):
    folder = shared / "data" / "corridor"
    network = railflow.load(folder, turns=folder / "sharp-turns.csv", reversal_cost=500)
    plan = railflow.divert(network, railflow.Closure("HU-HC"), lot="train", scope="network")
    assert (plan.status, plan.cost_change) == ("optimal", pytest.approx(96_390.8))


def test_trains_reverse_at_singen(shared):
    network = railflow.load(shared / "data" / "germany", turns="angles")
    found = railflow.paths(network, "RSIS", "RG", k=1)
    assert (found.route[0], found.reversals[0]) == (["RSIS", "RSI", "RG"], ["RSI"])


def test_brazils_minutes_are_its_running_times(shared):
    network = railflow.load(shared / "data" / "brazil")
    table = pd.read_csv(shared / "data" / "brazil" / "links.csv")
    minutes = table.minutes.set_axis(table["from"] + "-" + table["to"])
    found = railflow.paths(network, *network.shipments.loc[0, ["origin", "destination"]], k=1)
    assert found.hours[0] == pytest.approx(minutes[found.links[0]].sum() / 60)
