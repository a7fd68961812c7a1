"""Rotations and fair shares in one plan. Brute force checks their optimum in tests/exact."""

import json
from dataclasses import replace
from io import StringIO

import numpy as np
import pandas as pd
import pytest

import railflow
from railflow.solver import parameters

CLOSE_NORTH = railflow.Closure("north")
# Trains from A to B can go round by C. Those that return cannot, since that way is one-way.
ONE_WAY_ROUND = """id,from,to,length,capacity,direction
north,A,B,100,20,separate
AC,A,C,80,20,oneway
CB,C,B,80,20,oneway
back,B,A,150,{back},oneway
other,D,E,50,,shared"""
TWO_LINES = "id,from,to,length,capacity\nnorth,A,B,100,1000\nsouth,A,B,150,{south}"


def railway(links, shipments, **settings):
    tables = (pd.read_csv(StringIO(text), dtype=str) for text in (links, shipments))
    settings = {"capacity_unit": "trains", "format_version": 3} | settings
    return railflow.from_frames(*tables, **settings)


def ore(back=1, rotation="ore", more="", locked=""):
    return railway(
        ONE_WAY_ROUND.format(back=back),
        "id,origin,destination,trains,train_load,rotation,route_links,locked\n"
        f"full,A,B,4,3000,{rotation},north,\nempty,B,A,4,800,{rotation},north,\n{more}{locked}",
    )


def operators(traffic, south, **columns):
    """One shipment for each operator, whose trains weigh more the later it is listed."""
    table = pd.DataFrame({"operator": [*traffic], "trains": [*traffic.values()]})
    table = table.assign(origin="A", destination="B", route_links="north", **columns)
    table["train_load"] = 1000 + 100 * table.index
    return railway(TWO_LINES.format(south=south), table.to_csv(index=False))


def lost_lots(plan):
    return dict(zip(plan.unserved["shipment"], plan.unserved["lots"], strict=True))


def lost_by_group(plan):
    return {group.value: group.lost for group in plan.fair.groups}


@pytest.mark.parametrize("method", ["milp", "greedy"])
def test_a_loaded_train_is_lost_with_its_return(method):
    plan = railflow.divert(ore(), CLOSE_NORTH, lot="train", method=method)
    assert lost_lots(plan) == {"full": 3, "empty": 3}
    reason = plan.unserved.set_index("shipment").loc["full"]
    assert reason["cause"] == "rotation"
    assert reason["reason"].startswith("its return has no room on")
    assert not plan.notices


def test_a_cancelled_mirror_image_is_offered_a_rotation():
    plan = railflow.divert(ore(rotation=""), CLOSE_NORTH, lot="train")
    assert lost_lots(plan) == {"empty": 3}
    (notice,) = plan.notices
    assert notice.code == "mirror-runs"
    assert notice.text == "empty runs 1 of its 4 trains, while full runs 4 the other way"


def test_a_partner_outside_the_scope_is_dropped_but_never_rerouted():
    network = ore(more="leg,D,E,4,500,ore,other,\n")
    plan = railflow.divert(network, CLOSE_NORTH, lot="train")
    assert lost_lots(plan) == {"full": 3, "empty": 3, "leg": 3}
    assert plan.status == "optimal" and railflow.verify(plan, network) == []
    assert "another leg of its rotation has no room" in railflow.explain(plan, "leg").reason


def test_the_partners_of_a_locked_shipment_must_run():
    locked = "leg,D,E,4,500,ore,other,true\n"
    heavier = "rival,B,A,2,5000,,north,\n"
    plan = railflow.divert(ore(back=4, more=heavier, locked=locked), CLOSE_NORTH, lot="train")
    assert lost_lots(plan) == {"rival": 2}
    with pytest.raises(railflow.InputError, match=r"no plan serves.*drops empty\. Unlock leg"):
        railflow.divert(ore(back=3, locked=locked), CLOSE_NORTH, lot="train")


def test_a_rotation_of_unlike_numbers_of_lots_is_refused():
    network = ore(more="extra,A,B,3,500,ore,north,\n")
    with pytest.raises(
        railflow.InputError, match="'ore', full has 4 lots, empty has 4 lots and ex"
    ):
        railflow.divert(network, CLOSE_NORTH, lot="train")


def test_placing_keeps_a_rotation_even_and_warns_where_a_stated_route_cannot_be_matched():
    links = "id,from,to,length,capacity,direction\nout,A,B,10,9,oneway\nback,B,A,10,3,oneway"
    shipments = "id,origin,destination,trains,rotation,route_links\nfull,A,B,4,x,{}\nempty,B,A,4,x,"
    placed = railflow.assign(railway(links, shipments.format("")), lot="train")
    assert placed.loads["load"].tolist() == [3, 3]

    plan = railflow.divert(railway(links, shipments.format("out")), [], lot="train")
    assert [notice.code for notice in plan.notices] == ["uneven-today"]
    assert lost_lots(plan) == {"full": 1, "empty": 1}


def test_a_saved_plan_keeps_its_split_rotations(tmp_path):
    plan = railflow.divert(ore(), CLOSE_NORTH, lot="train")
    railflow.save(plan.network, tmp_path)
    later = railflow.divert(railflow.load(tmp_path), railflow.Expansion("back", gain=2))
    assert later.unserved_volume == 3000 + 800


def test_verify_finds_an_uneven_rotation():
    stored = railflow.divert(ore(rotation=""), CLOSE_NORTH, lot="train").to_dict()
    faults = railflow.verify(stored, ore())
    assert faults == ["in rotation 'ore', full loses 0 lots and empty loses 3 lots"]


@pytest.mark.parametrize("method", ["milp", "greedy"])
def test_losses_are_apportioned_as_by_sainte_lague(method):
    """Seven seats for 53, 24 and 23 votes go 3, 2 and 2. Here the seats are lost trains."""
    network = operators({"a": 53, "b": 24, "": 23}, south=93)
    plan = railflow.divert(network, CLOSE_NORTH, lot="train", fair="Operator", method=method)
    assert lost_by_group(plan) == {"a": 3, "b": 2, "": 2}
    assert plan.fair.column == "operator" and plan.fair.proven
    assert plan.fair.table["share"].tolist() == [3 / 53, 2 / 24, 2 / 23]
    assert railflow.verify(plan, network) == []


def test_the_price_of_fairness_is_against_the_plan_without_it():
    network = operators({"a": 10, "b": 10}, south=16)
    without = railflow.divert(network, CLOSE_NORTH, lot="train")
    plan = railflow.divert(network, CLOSE_NORTH, lot="train", fair="operator")
    assert without.fair is None and without.to_dict()["fair"] is None
    price = plan.fair.price
    assert price.proven and price.unserved_volume == price.firm_unserved_volume == 200
    assert price.total_change == pytest.approx(plan.total_change - without.total_change)


def test_priced_freight_counts_like_firm():
    network = operators({"a": 5, "b": 5}, south=10, unserved_cost=[1, 1000])
    assert railflow.divert(network, CLOSE_NORTH).unserved_volume == 5000
    plan = railflow.divert(network, CLOSE_NORTH, fair="operator")
    assert plan.unserved_volume == 0 and plan.fair.proven and plan.fair.price.total_change > 0


def test_many_shipments_lose_like_shares():
    random = np.random.default_rng(0)
    table = pd.DataFrame({"operator": random.choice([*"abcd"], 500, p=[0.5, 0.3, 0.15, 0.05])})
    table["volume"] = random.integers(1, 50, 500)
    table["unserved_cost"] = table["operator"].map({"a": 50, "b": 60, "c": 70, "d": 80})
    table["unit_cost"] = random.uniform(0.05, 0.2, 500)
    table = table.assign(origin="A", destination="B", route_links="north")
    table["rotation"] = [f"r{number // 2}" if number < 100 else "" for number in range(500)]
    links = TWO_LINES.replace("1000", "").format(south=0.7 * table["volume"].sum())
    network = railway(links, table.to_csv(index=False), capacity_unit="tons")
    plan = railflow.divert(network, CLOSE_NORTH, fair="operator", patience="quick", gap=0.05)
    assert plan.fair.table["share"].tolist() == pytest.approx([0.3] * 4, abs=0.03)
    assert plan.fair.gap < 0.01 and railflow.verify(plan, network) == []


def test_verify_works_the_shares_out_again():
    network = operators({"a": 10, "b": 10}, south=16)
    stored = railflow.divert(network, CLOSE_NORTH, lot="train", fair="operator").to_dict()
    stored["fair"]["groups"][0]["lost"] = 1
    del stored["fair"]["groups"][1]
    assert railflow.verify(stored, network) == [
        "group 'a': lost is 1, but the files give 2",
        "fair: the group 'b' is missing",
    ]
    assert "no groups" in railflow.verify(stored | {"fair": 3}, network)[0]


@pytest.mark.parametrize(
    ("most", "code"),
    [({"most_items": 2}, "fair-too-large"), ({"most_groups": 2}, "fair-too-many-groups")],
)
def test_too_large_a_problem_is_refused(monkeypatch, most, code):
    fairness = replace(parameters.DEFAULTS.fairness, **most)
    monkeypatch.setattr(parameters, "DEFAULTS", replace(parameters.DEFAULTS, fairness=fairness))
    with pytest.raises(railflow.InputError) as refusal:
        railflow.divert(operators({"a": 1, "b": 1, "c": 1}, south=1), CLOSE_NORTH, fair="operator")
    assert refusal.value.faults[0].code == code


def test_an_unknown_column_is_refused():
    with pytest.raises(railflow.InputError, match=r"fair 'operater'.*Did you mean 'operator'"):
        railflow.divert(operators({"a": 1}, south=1), CLOSE_NORTH, fair="operater")


def test_a_greedy_plan_that_the_clock_cuts_short_is_not_the_rule_of_thumb(monkeypatch, cli):
    hurried = replace(parameters.DEFAULTS.greedy, grace=0)
    monkeypatch.setattr(parameters, "DEFAULTS", replace(parameters.DEFAULTS, greedy=hurried))
    command = "event", "maintenance", "--link", "2-5", "--cut", 200_000, "--time-limit", 0
    assert (
        json.loads(cli(*command, "--compare", "--json").stdout)["greedy_objective"] == 2662503.942
    )

    monkeypatch.setattr("railflow.plans.plan.DEFAULT_TIME_LIMIT", 0)
    assert json.loads(cli(*command, "--compare", "--json").stdout)["greedy_objective"] is None
    assert "not worked out, as the clock cut it short" in cli(*command, "--compare").stdout


@pytest.mark.parametrize(
    ("flags", "lost"),
    [
        ([], 82_000),
        (["--column", "rotation=set"], 85_400),
        (["--fair", "operator"], 83_200),
        (["--column", "rotation=set", "--fair", "operator"], 87_200),
    ],
)
def test_the_corridor_meets_its_known_answers(shared, cli, flags, lost):
    folder = shared / "data/corridor"
    options = "--network", folder, "--lot", "train", "--scope", "network", *flags
    plan = json.loads(cli("run", folder / "three-works.toml", *options, "--json").stdout)
    assert (plan["unserved_volume"], plan["status"]) == (lost, "optimal")
    if "--fair" in flags:
        trains = [(group["lost"], group["traffic"]) for group in plan["fair"]["groups"]]
        assert trains == [(27, 66), (15, 38), (10, 26), (6, 16)] and plan["fair"]["proven"]
