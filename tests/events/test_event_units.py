"""Events on a railway with trains, reserved paths, yards and limits."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import railflow
from railflow import Closure, Expansion, Maintenance, NewLine, Scenario
from railflow.events.apply import CapacityDraft, apply_events
from railflow.events.kinds import event_from_dict


@pytest.fixture(scope="module")
def network():
    links = {"from": [*"ABA"], "to": [*"BCC"], "length": 10, "capacity": [100, 40, np.inf]}
    shipments = {
        "origin": "A",
        "destination": "C",
        "volume": [8000, 4000],
        "route": ["A>B>C", "A>C"],
    }
    network = railflow.from_frames(pd.DataFrame(links), pd.DataFrame(shipments))
    settings = replace(network.settings, capacity_unit="trains", train_load=1000)
    columns = {
        "links.reserved": [60.0, np.nan, 5],
        "links.max_axle_load": [22.5, 20, np.nan],
        "shipments.axle_load": [20, 22.5],
        "stations.capacity": [np.inf, 20, np.inf],
    }
    for name, values in columns.items():
        network = network.with_column(name, np.array(values))
    return replace(network, settings=settings)


def changed(network, *events):
    change = apply_events(network, Scenario("", events))
    track = change.network.track
    assert (CapacityDraft.after(network, Scenario("", events)).capacity == track.capacity).all()
    return {track.name(row): track.capacity[row] for row in change.touched}, change


@pytest.mark.parametrize(
    ("event", "expected"),
    [
        (Maintenance("A-B", cut="25%"), {"A-B": 15}),
        (Maintenance("A-B", hours=6), {"A-B": 15}),
        (Maintenance("B-C", hours=24), {"B-C": 0}),
        (Maintenance("A-B", cut=10), {"A-B": 30}),
        (Maintenance("A-B", cut="50%"), {"A-B": 0}),
        (Maintenance("A-C", cut="25%"), {"A-C": 3}),
        (Expansion("A-B", gain="10%"), {"A-B": 50}),
        (Maintenance(station="B", cut="25%"), {"B": 15}),
        (Maintenance(station="C", cut=2), {"C": 10}),
        (Expansion("B-C", station="B", gain=2), {"B-C": 42, "B": 22}),
        (Closure(station="B"), {"A-B": 0, "B-C": 0}),
    ],
    ids=str,
)
def test_what_freight_gets(network, event, expected):
    assert changed(network, event)[0] == expected


def test_a_yard_keeps_its_change_when_a_new_line_moves_its_row(network):
    events = (
        Expansion(station="B", gain=1),
        NewLine("C", "A", 5, 7),
        Maintenance(station="A", cut=2),
    )
    capacities, change = changed(network, *events)
    assert capacities == {"B": 21, "C-A": 7, "A": 10}
    assert {change.network.track.name(row) for row in change.gained} == {"B", "C-A"}


def test_a_new_line_states_its_costs_and_limits(network):
    line = NewLine("C", "A", 5, toll=2, cost_factor=3, provides="wire", limits={"axle_load": 21})
    after = changed(network, line)[1].network
    assert after.track.toll[::2].tolist() == [0, 0, 0, 2]
    assert after.track.cost_factor[::2].tolist() == [1, 1, 1, 3]
    assert after.column("links.provides", "").tolist() == ["", "", "", "wire"]
    assert [after.admitted(kind)[-1] for kind in after.admission.kind] == [True, False]
    assert event_from_dict(line.to_dict()) == line


@pytest.mark.parametrize(
    ("event", "notice"),
    [
        (
            Maintenance("A-B", cut=0.5),
            "warning: the cut is 0.5 trains of 100 trains. If you mean 50%",
        ),
        (
            Maintenance("A-B", cut=41, name="W"),
            "W: the cut is beyond the capacity that freight gets",
        ),
        (Maintenance(station="A", cut=1), "station A is unlimited, so the cut comes off today's"),
    ],
)
def test_notices_speak_of_trains(network, event, notice):
    assert notice in str(changed(network, event)[1].notices[0])


def test_half_a_train_off_a_few_is_no_share(network):
    assert not changed(network, Maintenance("B-C", cut=36), Maintenance("B-C", cut=0.5))[1].notices


def test_an_event_in_words():
    event = Maintenance(station="B", cut=5, days=2, name="Points")
    assert event.describe("trains") == (
        "Points: maintenance on station B: capacity cut by 5 trains for 2 days"
    )


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"link": "A-B", "hours": 25}, "more than a day has"),
        ({"link": "A-B", "hours": 2, "cut": 3}, "Give one of them"),
        ({"kind": "closure", "link": "A-B", "hours": 2}, "kind 'maintenance'"),
        ({"from": "A", "cut": 2}, "both from and to"),
        ({"from": "A", "to": "A", "cut": 2}, "no line"),
        ({"kind": "new-line", "from": "A", "to": "B", "length": 1, "max_axle": 1}, "max_axle_load"),
    ],
)
def test_bad_keys(network, table, message):
    with pytest.raises(railflow.InputError, match=message):
        changed(network, event_from_dict(table))
