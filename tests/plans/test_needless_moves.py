"""No shipment moves for nothing, and `verify` names one that does."""

import pandas as pd
import pytest

import railflow

FAULT = "ore moves for nothing: its old route has room, and costs no more"


def network(direct_capacity, direct_km=10, **shipment):
    links = [["A", "B", direct_km, direct_capacity], ["A", "C", 10, 500], ["C", "B", 10, 500]]
    shipments = {"id": "ore", "origin": "A", "destination": "B", "volume": [100], "route": "A>B"}
    return railflow.from_frames(
        pd.DataFrame(links, columns=["from", "to", "length", "capacity"]),
        pd.DataFrame(shipments | shipment),
    )


def faults_under_a_smaller_cut(railway, cut):
    """Of the plan for a cut of all the direct line."""
    plan = railflow.divert(railway, railflow.Maintenance("A-B", cut=150)).to_dict()
    plan["events"][0]["cut"] = cut
    return railflow.verify(plan, railway)


@pytest.mark.parametrize("direct_km", [10, 20])
def test_a_move_beside_room_on_the_old_route_is_a_fault(direct_km):
    assert FAULT in faults_under_a_smaller_cut(network(150, direct_km), 50)
    assert FAULT not in faults_under_a_smaller_cut(network(150, direct_km), 51)


def test_a_move_that_saves_is_none():
    assert FAULT not in faults_under_a_smaller_cut(network(150, direct_km=21), 50)


def test_room_for_the_smallest_lot_is_enough():
    assert FAULT in faults_under_a_smaller_cut(network(150, lot=30), 140)
    assert FAULT not in faults_under_a_smaller_cut(network(150, lot=30), 141)
