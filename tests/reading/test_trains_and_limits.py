"""Trains, reserved paths, limits, equipment, link costs, yards and lots, and their versions."""

import json
import math
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from planner_files import assert_same, refusal, said, write

from railflow import assign, from_frames, from_graph, load, save
from railflow.model.terms import Term

V2 = "format_version = 2\n"
TRAINS = V2 + 'capacity_unit = "trains"\n'
CORRIDOR = {
    "links": "id,from,to,length,capacity,direction,capacity_back,reserved,cost_factor,toll,"
    "provides,max_axle_load,owner\n"
    "light,A,B,10,40,separate,30,28,,,electric,20,x\n"
    "heavy,A,B,12,20,,,,1.5,2,Electric|p400,22.5,y\n"
    "on,B,C,30,,,,,,,electric|p400,,z\n",
    "shipments": "id,origin,destination,volume,trains,train_load,lot,needs,axle_load,route\n"
    "ore,A,C,6000,,2000,1000,,22.5,A>B>C\n"
    "box,A,C,,2.5,800,,P400,,A>C\n"
    "any,A,B,900,3,,,,18,A>B\n",
    "stations": "id,capacity\nA,\nB,25\nC,\n",
    "settings": TRAINS + 'period = "day"',
}


def line(folder, capacity="capacity", freight="volume", values="3000", settings=V2):
    links, shipments = f"from,to,km,{capacity}\nA,B,5,14", f"from,to,{freight}\nA,B,{values}"
    return write(folder, links=links, shipments=shipments, settings=settings)


def assert_same_meaning(network, other):
    assert (network.applied, network.settings) == (other.applied, other.settings)
    for name in ("capacity", "whole_capacity", "cost_factor", "toll"):
        assert getattr(network.track, name).tolist() == getattr(other.track, name).tolist()
    assert network.draw.tolist() == other.draw.tolist()
    assert network.shipments["route_links"].tolist() == other.shipments["route_links"].tolist()


def test_every_column_reaches_the_model(tmp_path):
    network = load(write(tmp_path, **CORRIDOR))
    assert network.notices == ()
    assert network.loads["capacity"].tolist() == [12, 2, 20, math.inf]
    assert network.volume.tolist() == [6000, 2000, 900]
    assert network.draw.tolist() == [3, 2.5, 3]
    assert network.track.per_arc[Term.HAUL][::2].tolist() == [10, 18, 30]
    assert network.route_measures[Term.TOLL].tolist() == [2, 2, 0]
    assert network.load[network.track.first_yard + 1] == 8.5
    assert network.column("shipments.lot", 0).tolist() == [1000, 0, 0]
    # Hops and gaps take the links that admit the shipment in full.
    assert [each[0] for each in network.shipments["route_links"]] == ["heavy", "heavy", "light"]
    assert network.own_columns("links") == ["owner"]


@pytest.mark.parametrize("alone", [False, True])
def test_files_frames_and_graphs_keep_the_meaning(tmp_path, alone):
    freight = {"shipments": "from,to,trains,lot,route\nA,C,2.5,1,A>C"} if alone else {}
    network = load(write(tmp_path / "a", **CORRIDOR | freight))
    save(network, tmp_path / "b")
    assert "format_version = 3" in (tmp_path / "b/network.toml").read_text()
    tables = network.links, network.shipments, network.stations
    for again in (
        load(tmp_path / "b"),
        from_frames(*tables, **network.stated_settings()),
        from_graph(network.graph, network.shipments),
    ):
        assert_same_meaning(again, network)
        assert_same(again, network)


@pytest.mark.parametrize(
    ("header", "trains"),
    [
        ("Capacity (trains/day)", 14),
        ("Freight paths/day", 14),
        ("Trains per day", 14),
        ("列/日", 14),
        ("通过能力(列/日)", 14),
        ("daily_trains", 14),
        ("Freight paths (per week)", 2),
        ("capacity_trains", 14),
        ("Kapazität (Züge/Tag)", 14),
        ("Max trains/day", 14),
        ("能力(对/日)", 28),
    ],
)
def test_trains_in_a_header(tmp_path, header, trains):
    network = load(line(tmp_path, header, settings='period = "day"\ntrain_load = 1500'))
    assert (network.settings.capacity_unit, network.settings.volume_unit) == ("trains", "tons")
    assert (network.links["capacity"][0], network.draw[0]) == (trains, 2)
    assert not said(network, warning=True)
    assert "train_load" in refusal(line(tmp_path, header))


@pytest.mark.parametrize(
    ("freight", "values"),
    [
        ("volume,trains", "1000,0.8"),
        ("volume,train_load", "1000,1250"),
        ("trains,train_load", "0.8,1250"),
        ("volume,trains,train_load", "1000,0.8,1250"),
        ("Trains per week,Train load (kt)", "5.6,1.25"),
        ("volume (trains/day),tons per train", "0.8,1250"),
        ("trains,train_load,weight", "0.8,1250,1900"),
    ],
)
def test_any_two_give_the_third(tmp_path, freight, values):
    network = load(line(tmp_path, "capacity", freight, values, TRAINS + 'period = "day"'))
    assert (network.volume[0], network.trains[0]) == pytest.approx((1000, 0.8))
    assert not said(network, warning=True)


def test_three_that_disagree(tmp_path):
    network = load(line(tmp_path, "capacity", "volume,trains,train_load", "1000,2,900", TRAINS))
    assert (network.volume[0], network.trains[0]) == (1000, 2)
    assert "1,800 t" in said(network, warning=True)


@pytest.mark.parametrize("freight", ["trains", "Trains per day", "volume (trains/day)", "列/日"])
def test_trains_alone(cli, tmp_path, freight):
    settings = load(line(tmp_path, freight=freight, values="3")).settings
    assert (settings.capacity_unit, settings.volume_unit) == ("trains", "trains")
    assert "(3 trains" in cli("validate", tmp_path).stdout


@pytest.mark.parametrize(
    ("capacity", "freight", "values"),
    [
        ("capacity (t/day)", "trains", "3"),
        ("capacity", "trains,volume", "3,\nA,B,,900"),
        ("capacity", "trains,unit_cost (EUR/tkm)", "3,0.1"),
    ],
)
def test_where_tons_are_needed_the_error_asks_for_train_load(tmp_path, capacity, freight, values):
    assert "train_load" in refusal(line(tmp_path, capacity, freight, values))


def test_a_cost_of_a_train_km(tmp_path):
    folder = line(tmp_path, "paths/day", "trains,train_load,unit_cost (EUR/train-km)", "3,800,16")
    assert load(folder).shipments["unit_cost"][0] == 0.02


def test_capacities_that_look_like_trains_but_are_tons(tmp_path):
    network = load(line(tmp_path, freight="trains,train_load", values="3,800"))
    assert 'capacity_unit = "trains"' in said(network, warning=True)


def test_reserved_is_in_the_unit_of_the_capacity(tmp_path):
    links = "from,to,km,capacity (trains/week),reserved\nA,B,5,140,70"
    folder = write(tmp_path, links=links, shipments=None, settings='period = "day"')
    assert load(folder).loads["capacity"].tolist() == [10]


@pytest.mark.parametrize(
    ("most", "figure", "options"),
    [
        ("Max train length (m)", "Train length (ft)", {}),
        ("max_train_length_m", "TrainLength (ft)", {}),
        ("Loop", "Len", {"columns": {"max_train_length": "Loop (m)", "train_length": "Len (ft)"}}),
    ],
)
def test_a_limit_and_its_figure_get_one_unit(tmp_path, most, figure, options):
    links = f"from,to,km,{most}\nA,B,5,600"
    shipments = f"from,to,tons,{figure}\nA,B,1,1900\nA,B,1,2000\nA,B,1,"
    admission = load(write(tmp_path, links=links, shipments=shipments), **options).admission
    assert admission.links[admission.kind, 0].tolist() == [True, False, True]


def test_a_limit_on_the_load_of_a_train_holds_for_a_load_that_is_implied(tmp_path):
    links, shipments = "from,to,km,max_train_load\nA,B,5,900", "from,to,tons,trains\nA,B,2000,2"
    assert not load(write(tmp_path, links=links, shipments=shipments)).admission.links.any()


def test_a_limit_without_its_figure(tmp_path):
    network = load(line(tmp_path, "max_height"))
    assert "no column height" in said(network, warning=False) and not network.applied
    network = load(line(tmp_path, "Axle load (t)", "tons,axle_load", "5,22"))
    assert "max_axle_load" in said(network, warning=True)


def test_a_stated_route_that_breaks_a_limit_stands(tmp_path):
    shipments = "id,from,to,trains,axle_load,needs,route_links\nore,A,B,1,22.5,,light\n"
    shipments += "box,A,B,1,,p400,light"
    network = load(write(tmp_path / "a", **CORRIDOR | {"shipments": shipments}))
    warning = said(network, warning=True)
    assert "ore has axle_load 22.5" in warning and "box needs p400" in warning
    save(network, tmp_path / "b")
    assert load(tmp_path / "b").shipments["route_links"].tolist() == [["light"], ["light"]]


OWN = {
    "links": "from,to,length,toll,max_height,trains per day\nA,B,5,7,3,2",
    "shipments": "origin,destination,volume,lot,height,trains\nA,B,100,12,4,1",
    "stations": "id,capacity\nA,1\nB,1",
}


def test_version_1_keeps_the_columns_as_the_users_own_for_good(tmp_path):
    network = load(write(tmp_path / "a", **OWN, settings="format_version = 1"))
    for name in ("toll", "max_height", "lot", "trains", "capacity"):
        assert f"column {name!r} is kept as your own" in said(network, warning=True)
    save(network, tmp_path / "b")
    save(load(tmp_path / "b"), tmp_path / "c")
    for each in (network, load(tmp_path / "c"), from_graph(network.graph, network.shipments)):
        assert not each.applied and each.links["capacity"][0] == math.inf
        assert_same(each, network)
    assert (network.links["toll"][0], network.shipments["lot"][0]) == ("7", "12")


def test_version_1_keeps_columns_that_are_named_for_places(tmp_path):
    links = "from,to,length,from_city\nA,B,5,Rome"
    folder = write(tmp_path, links=links, shipments=None, settings="format_version = 1")
    assert load(folder).links["from_city"][0] == "Rome"


def test_without_a_version_they_apply_unless_no_value_fits(tmp_path):
    links, shipments = "from,to,km,toll\nA,B,5,7", "from,to,tons,lot\nA,B,100,L-12"
    network = load(write(tmp_path / "a", links=links, shipments=shipments))
    assert network.applied == {"links.toll"} and "applied 'toll'" in said(network, warning=False)
    assert "'lot' is not applied" in said(network, warning=True)
    save(network, tmp_path / "b")
    assert_same(load(tmp_path / "b"), network)
    assert not load(tmp_path / "a", columns={"toll": ""}).applied
    assert "lot 'L-12' is not" in refusal(
        write(tmp_path / "a", links=links, shipments=shipments, settings=V2)
    )


def test_the_toll_of_gmns_is_not_applied(tmp_path):
    link = "link_id,from_node_id,to_node_id,directed,length,toll\n1,A,B,true,5,250"
    network = load(write(tmp_path / "a", links=None, shipments=None, link=link))
    save(network, tmp_path / "b")
    assert not network.applied and not load(tmp_path / "b").applied


def test_the_parts_of_a_split_shipment_are_saved_as_rows(tmp_path):
    whole = load(write(tmp_path / "a", **CORRIDOR))
    network = whole.divided(np.array([0, 1]), np.array([1000.0, 800.0]))[0]
    save(network, tmp_path / "b")
    again = load(tmp_path / "b")
    assert again.shipments["id"].tolist() == ["ore#1", "ore#2", "box#1", "box#2", "any"]
    assert again.draw.tolist() == [2.5, 0.5, 1.5, 1, 3] and again.notices == ()
    assert_same_meaning(again, network)


def test_what_the_user_never_chose_is_remembered(tmp_path):
    for settings, default in (("", True), ("unit_cost = 0.1", False)):
        save(load(line(tmp_path / "a", settings=settings)), tmp_path / "b")
        again = load(tmp_path / "b")
        assert (again.default_unit_cost, again.made_up_ids) == (default, {"links", "shipments"})
    assert not load(write(tmp_path / "c")).made_up_ids


def test_the_manuals_corridor(tmp_path):
    page = (Path(__file__).resolve().parents[2] / "docs/networks.md").read_text("utf-8")
    tables = dict(re.findall(r"`corridor/(\w+).csv`:\n\n```csv\n(.*?)```", page, re.S))
    assert assign(load(write(tmp_path, **tables))).loads["load"].tolist() == [11, 0]


def test_switzerland_has_the_published_train_counts(shared, cli):
    network = load(shared / "data/switzerland")
    published = pd.read_csv(
        shared / "data/switzerland/published_train_counts.csv", keep_default_na=False
    )
    loads = network.loads.set_index(["from", "to"])["load"]
    assert dict(loads[loads > 0]) == dict(
        published.set_index(["from", "to"])["trains"].loc[lambda t: t > 0]
    )
    assert not said(network, warning=True)
    result = cli("validate", shared / "data/switzerland", "--json")
    assert json.loads(result.stdout)["capacity_unit"] == "trains"
