"""Turns and the other input of format_version 3, in and out."""

import json

import pandas as pd
import pytest
from planner_files import assert_same, refusal, said, workbook, write

from railflow import from_frames, from_graph, load, save
from railflow.model.turns import TURN_NAMES
from railflow.reading.load import load_as

# A junction J. The lines from N and S run together from the west, and E lies straight ahead.
FORK = {
    "links": "from,to,length\nN,J,10\nS,J,10\nJ,E,10",
    "stations": "id,name,x,y\nN,North,-10,2\nS,South,-10,-2\nJ,Junction,0,0\nE,East,10,0",
    "shipments": "origin,destination,volume\nN,S,5",
}
HEADER = "station,from,to,turn\n"


def fork(tmp_path, turns=None, name="net", **files):
    return write(tmp_path / name, **FORK | files, turns=turns and HEADER + turns)


def kinds(network):
    """Each turn that is not through, as the three stations of a train that makes it."""
    turns, track = network.resolved_turns, network.track
    if turns is None:
        return None
    stations = track.tail[turns.arriving], track.tail[turns.leaving], track.head[turns.leaving]
    ways = map("".join, zip(*(track.stations[each] for each in stations), strict=True))
    return {way: TURN_NAMES[kind] for way, kind in zip(ways, turns.kind, strict=True)}


SHARP = {"NJS": "reverse", "SJN": "reverse"}


@pytest.mark.parametrize("row", ["J,N,S,reverse", "junction,South,N-J,Reverse"])
def test_a_turn_holds_both_ways_however_it_is_named(tmp_path, row):
    assert kinds(load(fork(tmp_path, row))) == SHARP


def test_angles_fill_in_what_is_not_listed(tmp_path):
    assert kinds(load(fork(tmp_path))) is None
    assert kinds(load(fork(tmp_path), turns="angles")) == SHARP
    assert load(fork(tmp_path), turns="angles").turns.values.tolist() == [
        ["J", "N", "S", "reverse"]
    ]
    assert kinds(load(fork(tmp_path, "J,S,N,through"), turns="angles")) == {}
    assert kinds(load(fork(tmp_path, "J,S,N,banned"), turns="none")) is None


def test_plain_line_is_sharp_only_by_its_shapes(tmp_path):
    links = "from,to,length\nN,J,10\nS,J,10"
    assert kinds(load(fork(tmp_path, links=links), turns="angles")) == {}
    drawn = 'from,to,length,geometry\nN,J,10,"LINESTRING (-10 2, 0 0)"\nS,J,10,"LINESTRING ({})"'
    assert kinds(load(fork(tmp_path, links=drawn.format("0 0, -10 -2")), turns="angles")) == SHARP
    round_the_back = drawn.format("-10 -2, 2 -2, 2 0, 0 0")
    assert kinds(load(fork(tmp_path, links=round_the_back), turns="angles")) == {}


def test_can_reverse_bans_reversals_or_allows_turning_back(tmp_path):
    stations = "id,can_reverse\nN,\nS,\nJ,no\nE,yes"
    network = load(fork(tmp_path, "J,N,S,reverse", stations=stations))
    assert kinds(network) == {"NJS": "banned", "SJN": "banned", "JEJ": "reverse"}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Q,N,S,reverse", "row 2: station 'Q' is not a station"),
        ("N,J,S,reverse", "row 2: to 'S' is no neighbour of station N. Use one of"),
        ("N,J,J-E,reverse", "row 2: to 'J-E' is a link that does not meet station N"),
        ("J,N,S,left", "row 2: turn 'left' is not understood. Type through"),
        ("J,N,S,", "row 2: turn is blank"),
        ("J,N,S,reverse\nJ,S-J,N,banned", "row 3: turn 'banned' disagrees with row 2"),
        ("J,N,N,through", "leads back onto the same link"),
    ],
)
def test_a_bad_turn_is_refused_with_its_row(tmp_path, rows, message):
    assert message in refusal(fork(tmp_path, rows))


def test_an_id_of_both_a_link_and_a_neighbour_needs_its_prefix(tmp_path):
    links = "id,from,to,length\nS,N,J,10\nb,S,J,10\nc,J,E,10"
    assert "Write link:S or station:S" in refusal(fork(tmp_path, "J,S,E,banned", links=links))
    assert set(kinds(load(fork(tmp_path, "J,link:S,E,banned", links=links)))) == {"NJE", "EJN"}
    found = load(fork(tmp_path, name="bare", links=links), turns="angles")
    assert kinds(load(tmp_path / "bare", turns=found.turns)) == SHARP


def test_turns_survive_every_round_trip(tmp_path):
    settings = 'turns = "angles"\nreversal_cost = 7\nreversal_minutes = 12\nco2_rail = 20'
    links = "from,to,length,speed (mph),minutes\nN,J,10,50,\nS,J,10,,9\nJ,E,10,,"
    network = load(fork(tmp_path, "J,N,E,banned", links=links, settings=settings))
    assert network.links["speed"][0] == pytest.approx(80.4672)
    save(network, tmp_path / "saved")
    tables = network.links, network.shipments, network.stations
    for copy in (
        load(tmp_path / "saved"),
        from_graph(network.graph, network.shipments),
        from_frames(*tables, **network.stated_settings() | {"turns": network.turns}),
    ):
        assert_same(copy, network)
        assert kinds(copy) == SHARP | {"NJE": "banned", "EJN": "banned"}
        assert (copy.settings.reversal_cost, copy.settings.reversal_minutes) == (7, 12)
    save(load(fork(tmp_path, name="plain")), tmp_path / "saved")
    assert kinds(load(tmp_path / "saved")) is None


def test_a_workbook_has_a_sheet_of_turns(tmp_path):
    texts = FORK | {"Turns": HEADER + "J,N,S,reverse"}
    sheets = {title: [row.split(",") for row in text.split("\n")] for title, text in texts.items()}
    assert kinds(load(workbook(tmp_path / "net.xlsx", **sheets))) == SHARP


def test_an_earlier_version_keeps_all_this_as_the_users_own_for_good(tmp_path):
    files = {
        "links": "from,to,length,speed\nN,J,10,0\nS,J,10,80\nJ,E,10,80",
        "shipments": "origin,destination,volume,rotation\nN,S,5,a",
        "settings": "format_version = 2\nreversal_cost = 3",
    }
    folder = fork(tmp_path, "J,N,S,banned", **files)
    network = load(folder)
    assert said(network, warning=True).count("format_version = 2") == 4
    save(network, folder, overwrite=True)
    for each in (network, load(folder)):
        assert not each.applied and kinds(each) is None and each.settings.reversal_cost is None
    assert "J,N,S,banned" in (folder / "turns.csv").read_text()
    assert kinds(load(folder, turns="angles")) == SHARP


def test_input_without_a_version_can_be_read_as_an_earlier_one(tmp_path):
    links = "from,to,length,max_speed\nN,J,10,80\nS,J,10,80"
    folder = fork(tmp_path, links=links, shipments="origin,destination,volume,speed\nN,S,5,100")
    today, earlier = load(folder), load_as(2, folder)
    assert (today.format_version, today.applied) == (3, {"links.speed"})
    assert (earlier.format_version, earlier.applied) == (2, {"links.max_speed", "shipments.speed"})


def test_a_speed_of_zero_or_in_an_unknown_unit_is_refused(tmp_path):
    links = "from,to,length,{}\nN,J,10,80\nS,J,10,{}"
    assert "row 3: speed '0' is zero" in refusal(fork(tmp_path, links=links.format("speed", 0)))
    assert "is in knots" in refusal(fork(tmp_path, links=links.format("speed (knots)", 9)))


def test_gmns_movements_are_turns(tmp_path):
    links = "link_id,from_node_id,to_node_id,directed,length\n1,1,2,1,5\n2,2,3,1,5\n3,2,4,1,5\n"
    folder = write(
        tmp_path,
        links=None,
        shipments=None,
        link=links + "4,2,1,1,5",
        movement="mvmt_id,node_id,ib_link_id,ob_link_id,type\n1,2,1,2,thru\n2,2,1,4,uturn",
    )
    network = load(folder)
    assert {way: kinds(network).get(way) for way in ("123", "124", "121")} == {
        "123": None,
        "124": "banned",
        "121": "reverse",
    }
    save(network, tmp_path / "saved")
    pd.testing.assert_frame_equal(load(tmp_path / "saved").turns, network.turns)


def test_a_turn_may_name_the_line_that_the_run_builds(tmp_path, cli):
    folder = fork(tmp_path, "J,N,S,banned\nJ,N,chord,banned")
    (folder / "a.toml").write_text(
        '[[event]]\nkind = "new-line"\nfrom = "J"\nto = "S"\nlength = 1\nid = "chord"'
    )
    assert "write new:chord" in refusal(folder)
    result = cli("run", folder / "a.toml", "--network", folder, "--json")
    assert json.loads(result.stdout)["unserved_volume"] == 5
