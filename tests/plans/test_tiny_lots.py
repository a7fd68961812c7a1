"""Lots so small that floating-point numbers could not count them."""

import pandas as pd
import pytest

import railflow


def network(**columns):
    links = pd.DataFrame(
        [["A", "B", 10, 9000], ["A", "C", 10, 5000], ["C", "B", 10, 5000]],
        columns=["from", "to", "length", "capacity"],
    )
    shipments = {"id": "ore", "origin": "A", "destination": "B", "volume": [7000], "route": "A>B"}
    return railflow.from_frames(links, pd.DataFrame(shipments | columns))


@pytest.mark.parametrize("lot", [1e-6, 1e-12, 1e-20, 5e-324])
def test_a_tiny_lot_is_refused_with_the_smallest_allowed(lot):
    message = r"too small for shipment ore.*1e-05 or more"
    with pytest.raises(railflow.InputError, match=message):
        railflow.divert(network(), railflow.Closure("A-B"), lot=lot)
    with pytest.raises(railflow.InputError, match=message):
        railflow.divert(network(lot=lot), railflow.Closure("A-B"))


def test_the_smallest_lot_allowed_gives_the_true_plan():
    plan = railflow.divert(network(), railflow.Closure("A-B"), lot=1e-5)
    assert (plan.moved_volume, plan.unserved_volume) == pytest.approx((5000, 2000))
    assert railflow.verify(plan, network()) == []
