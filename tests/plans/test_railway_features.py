"""Trains, limits, yards, link costs and lots, in a plan's tables, reasons and JSON."""

import copy
import io
import json

import pandas as pd
import pytest

import railflow
from railflow import Closure, Expansion, Maintenance
from railflow.reading.load import locate
from railflow.routing.survey import survey

LINKS = """from,to,length,capacity,reserved,max_axle_load,provides,cost_factor,toll
Mine,Port,100,40,10,,p400,,
Mine,Vale,60,30,,,p400,,
Vale,Port,60,30,,20,,,
Mine,Hill,40,2,,,,3,
Hill,Port,40,2,,,,,5
"""
SHIPMENTS = """id,origin,destination,trains,axle_load,needs,lot
ore,Mine,Port,3,22.5,,
trailers,Mine,Port,1,18,p400,
grain,Mine,Port,10.5,20,,1000
"""


def corridor(shipments=SHIPMENTS, route="Mine>Port", **settings):
    links, shipments = (pd.read_csv(io.StringIO(text)) for text in (LINKS, shipments))
    stations = pd.DataFrame(
        {"id": ["Mine", "Vale", "Hill", "Port"], "capacity": [None, 6, None, None]}
    )
    settings = {"capacity_unit": "trains", "train_load": 1000, "format_version": 2} | settings
    return railflow.from_frames(links, shipments.assign(route=route), stations, **settings)


@pytest.fixture(scope="module")
def plan():
    return railflow.divert(corridor(), Closure("Mine-Port"))


@pytest.fixture(scope="module")
def stored(plan):
    return json.loads(json.dumps(plan.to_dict()))


def test_a_split_flow_has_an_entry_for_each_new_route(stored):
    moves = {
        move["new_route"][1]: (move["volume"], move["lots"], move["trains"])
        for move in stored["moves"]
    }
    assert moves == {"Vale": (6000, 6, 6), "Hill": (2000, 2, 2)}
    assert stored["cost_change"] == 6000 * 0.1 * 20 + 2000 * (0.1 * (120 + 40 - 100) + 5)
    grain = stored["unserved"][-1]
    assert (grain["shipment"], grain["volume"], grain["lots"]) == ("grain", 2500, 3)


def test_capacities_and_loads_are_the_trains_that_freight_gets(stored):
    assert stored["capacity_unit"] == "trains"
    assert (stored["links"][0]["capacity_before"], stored["links"][0]["load_before"]) == (30, 14.5)
    (yard,) = stored["stations"]
    assert (yard["id"], yard["load_before"], yard["load_after"], yard["full"]) == (
        "Vale",
        0,
        6,
        True,
    )
    assert ("Vale", "station") in {(each["id"], each["kind"]) for each in stored["bottlenecks"]}


def test_a_reason_names_the_limit(plan):
    reasons = dict(zip(plan.unserved.shipment, plan.unserved.reason, strict=True))
    assert "axle load 22.5 t, and Vale-Port allows 20 t" in reasons["ore"]
    assert reasons["ore"].startswith("no room on Mine–Port via Hill (3 trains short);")
    assert reasons["trailers"] == "no route: needs p400, which is lacking on Vale-Port"
    assert reasons["grain"] == "the yard at Vale is full (2.50 trains short)"


def test_each_part_is_explained(plan):
    found = railflow.explain(plan, "grain")
    assert found.outcome == "unserved" and "6,000 t moved" in found.reason
    assert sorted(found.routes.volume) == [0, 2000, 6000]
    assert ["Vale"] in found.routes.full_stations.tolist()


def test_each_lot_is_a_move():
    plan = railflow.divert(corridor(), Closure("Mine-Port"), max_moves=3, move_cost=7)
    assert (plan.moves.lots.sum(), plan.total_change - plan.cost_change) == (3, 21)
    assert railflow.verify(plan, corridor()) == []


def test_a_cut_at_a_station_makes_it_a_yard():
    plan = railflow.divert(corridor(), Maintenance(station="Port", cut=4))
    port = plan.stations.set_index("id").loc["Port"]
    assert (port.load_before, port.capacity_after, port.load_after) == (14.5, 10.5, 10.5)


def test_lots_of_a_train_need_its_load():
    with pytest.raises(railflow.InputError, match="train_load"):
        railflow.divert(railflow.load("paper-hsr"), Expansion("2-5", gain=1), lot="train")


def test_a_flow_that_is_split_today_is_replayed():
    network = corridor("id,origin,destination,trains\ncoal,Mine,Port,40\n", route="")
    plan = railflow.divert(network, Maintenance("Mine-Port", cut=5), lot="train")
    stored = plan.to_dict()
    assert sorted(entry["volume"] for entry in stored["placed"]) == [2000, 2000, 6000, 30_000]
    (entry,) = stored["unserved"]
    assert (entry["volume"], entry["cut_off_volume"], entry["lots"]) == (7000, 5000, 7)
    for state in (network, railflow.assign(network, lot="train"), plan.before):
        assert railflow.verify(stored, state) == []
    onward = railflow.divert(plan.network, Expansion(station="Vale", gain=3), lot="train")
    assert (onward.restored_volume, railflow.verify(onward, plan.network)) == (3000, [])


def by_vale(**changes):
    return lambda plan: next(m for m in plan["moves"] if "Vale" in m["new_route"]).update(changes)


def total(**changes):
    return lambda plan: plan.update(changes)


def ore_by_vale(plan):
    plan["unserved"].pop(0)
    plan["moves"].append({"shipment": "ore", "new_links": ["Mine-Vale", "Vale-Port"]})


def one_more_by_vale(plan):
    by_vale(volume=7000)(plan)
    plan["unserved"][-1]["volume"] -= 1000


TAMPERINGS = {
    "does not admit it: axle load 22.5 t": ore_by_vale,
    "station Vale carries 7 trains, over its capacity of 6 trains": one_more_by_vale,
    "the volume 5999 is not in lots of 1,000": by_vale(volume=5999),
    "the volume 'all' is not in lots": by_vale(volume="all"),
    "listed with 11,500 of its 10,500": by_vale(volume=7000),
    "lots is 1": by_vale(lots=1),
    "which is closed": by_vale(new_links=["Mine-Port"]),
    "8 lots move, over the limit of 7": lambda plan: plan["options"].update(max_moves=7),
    "station Vale: load_after is 5": lambda plan: plan["stations"][0].update(load_after=5),
    "capacity_unit is 'tons'": total(capacity_unit="tons"),
    "cut_off_volume is 1": total(cut_off_volume=1),
    "total_change is 1": total(total_change=1),
    "objective is": total(nominal_cost=1),
    "unserved_bound 7,000 is above": total(unserved_bound=7000),
    "unserved_bound does not prove it": total(unserved_bound=6499.999),
    "possible_saving does not prove it": total(possible_saving=0.01),
    "possible_saving is -1": total(possible_saving=-1),
}


@pytest.mark.parametrize("fault", TAMPERINGS)
def test_verify_finds(stored, fault):
    plan = copy.deepcopy(stored)
    assert railflow.verify(plan, corridor()) == []
    TAMPERINGS[fault](plan)
    assert fault in "\n".join(railflow.verify(plan, corridor()))


def test_paths_keep_to_limits_and_show_yards_and_costs():
    network = corridor()
    found = railflow.paths(network, "Mine", "Port")
    assert found.bottleneck.tolist() == ["Mine-Hill", "Mine-Port", "Vale"]
    assert found.cost.tolist() == [21, 10, 12]
    heavy = railflow.paths(network, "Mine", "Port", limits={"axle_load": 22.5})
    assert heavy.length.tolist() == [80, 100]
    assert railflow.paths(network, "Mine", "Port", needs="p400").length.tolist() == [100]
    with pytest.raises(railflow.InputError, match="'axle_load'"):
        railflow.paths(network, "Mine", "Port", limits={"axleload": 1})


def test_the_survey_knows_yards_and_limits():
    assert survey(corridor(route="Mine>Vale>Port")).overloaded_yards.id.tolist() == ["Vale"]
    unrouted = "id,origin,destination,trains,needs\nbox,Hill,Port,1,p400\nlog,Hill,Port,1,\n"
    assert survey(corridor(unrouted, route="")).stranded.id.tolist() == ["box"]


def test_the_rhine_valley_shows_every_kind_of_limit():
    network = railflow.load("rhine-valley")
    plan = railflow.divert(network, railflow.load_scenario(locate("rhine-valley") / "rastatt.toml"))
    assert not network.notices and plan.status == "optimal"
    assert railflow.verify(plan, network) == []
    assert "Road" in set(plan.moves.new_links.explode()) and plan.stations.full.any()
    words = " ".join(railflow.explain(plan, name).reason for name in ("R3", "R7", "R18"))
    assert all(limit in words for limit in ("train length", "train weight", "needs electric"))


def test_parts_of_a_shipment_that_take_one_new_route_are_one_move():
    links = {"id": [*"PQR"], "from": "A", "to": "B", "length": [10, 20, 50], "capacity": [6, 4, 10]}
    freight = {"origin": ["A"], "destination": "B", "volume": 10, "lot": 1, "unit_cost": 1}
    network = railflow.from_frames(pd.DataFrame(links), pd.DataFrame(freight))
    stored = railflow.divert(network, Closure(["P", "Q"])).to_dict()
    (move,) = stored["moves"]
    assert (move["volume"], move["lots"], move["cost_change"]) == (10, 10, 6 * 40 + 4 * 30)
    assert (move["old_links"], move["new_links"]) == (["P"], ["R"])
    parts = {(*part["old_links"], part["volume"]) for part in move["parts"]}
    assert parts == {("P", 6), ("Q", 4)}
    assert railflow.verify(stored, network) == []
    del move["parts"][0]
    assert any("over its capacity" in fault for fault in railflow.verify(stored, network))
