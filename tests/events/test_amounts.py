"""Amounts that name their unit and period, and a new line that brings a limit."""

import json

import pandas as pd
import pytest

import railflow
from railflow import Expansion, Maintenance, NewLine

pytestmark = pytest.mark.filterwarnings("ignore::railflow.InputWarning")


@pytest.fixture(scope="module")
def yearly():
    """Ten trains a day, on a network that counts by the year."""
    links = pd.DataFrame({"from": ["A"], "to": ["B"], "km": [9], "capacity (trains/day)": [10]})
    freight = {"from": ["A"], "to": ["B"], "tons/year": [9e5], "train_load": [900]}
    freight |= {"Height (cm)": [410]}
    return railflow.from_frames(links, pd.DataFrame(freight))


@pytest.mark.parametrize(
    ("event", "capacity", "words"),
    [
        (Maintenance("A-B", "4 trains/day"), 2190, "4 trains a day"),
        (Maintenance("A-B", "7 paths per week"), 3285, "7 trains a week"),
        (Maintenance("A-B", "2 train pairs a day"), 2190, "2 train pairs a day"),
        (Maintenance("A-B", "1/day"), 3285, "1 train a day"),
        (Maintenance("A-B", hours="18:00-06:00"), 1825, "12 hours a day"),
        (Expansion("A-B", "50 trains/year"), 3700, "50 trains a year"),
        (NewLine("A", "B", 5, "2 trains/day"), 730, "2 trains a day"),
    ],
)
def test_an_amount_is_converted_to_the_networks_period(yearly, event, capacity, words):
    plan = railflow.divert(yearly, [event])
    assert plan.network.links["capacity"].iloc[-1] == pytest.approx(capacity)
    assert words in event.describe("trains/year")
    assert not [each for each in plan.notices if each.code == "amount-period"]
    assert railflow.verify(json.loads(json.dumps(plan.to_dict())), yearly) == []


@pytest.mark.parametrize("cut", [4, "4 trains"])
def test_a_bare_amount_beside_another_period_gets_a_warning(yearly, cut):
    with pytest.warns(railflow.InputWarning, match='4 trains a year.*"4 trains/day"'):
        railflow.divert(yearly, [Maintenance("A-B", cut)])


@pytest.mark.parametrize("cut", ["4 kt/day", "4 wagons", "4 trains/fortnight", "4k"])
def test_an_amount_in_another_unit_is_refused(yearly, cut):
    with pytest.raises(railflow.InputError, match=r"not in trains|not understood"):
        railflow.divert(yearly, [Maintenance("A-B", cut)])


@pytest.mark.parametrize(("height", "moves"), [(4.0, 0), (4.1, 1)])
def test_a_new_line_may_bring_the_first_limit(yearly, height, moves):
    plan = railflow.divert(yearly, [NewLine("A", "B", 5, limits={"height": height})])
    assert len(plan.moves) == moves
    assert railflow.verify(plan.to_dict(), yearly) == []
