"""Delay, reversals and CO₂, in headlines, routes, sums and maps."""

import pandas as pd
import pytest
from coast import facts, rows

import railflow
from railflow.description.elements import Wishes
from railflow.description.of_result import describe, sums_by

CLOSED = railflow.Closure("A-B")


def junction(turn="reverse", **settings):
    """A to B is 100 km and 1 h. Via J it is 160 km and 2 h, and via K 300 km and 5 h."""
    links = {"from": [*"AAJAKJ"], "to": [*"BJBKBZ"], "length": [100, 80, 80, 150, 150, 5]}
    links |= {"speed": [100, 80, 80, 60, 60, 60], "capacity": [9, 3, 3, 1, 1, 1]}
    shipments = {"origin": "A", "destination": "B", "trains": [3, 1, 2], "train_load": 1000}
    shipments |= {"operator": ["Alder", "Birch", "Birch"], "unserved_cost": [None, None, 50]}
    stations = {"id": [*"ABJKZ"], "x": [0, 0, 70, -99, 75], "y": [0, 20, 10, 10, 10]}
    if turn:
        settings["turns"] = pd.DataFrame({"station": ["J"], "from": "A", "to": "B", "turn": turn})
    tables = map(pd.DataFrame, (links, shipments, stations))
    stated = {"unit_cost": 0.05, "currency": "EUR", "period": "day", "capacity_unit": "trains"}
    return railflow.from_frames(*tables, **stated | settings)


@pytest.fixture(scope="module")
def plan():
    return railflow.divert(junction(co2_rail=20, co2_road=100), CLOSED)


def test_a_diversion_names_its_extra_time_and_its_reversals(plan):
    description = describe(plan)
    assert {row["New route"] for row in rows(description, "Diversions")} == {
        "via J, +60 km, +1 h 30 min, reversing at J (between A and B)",
        "via K, +200 km, +4 h (between A and B)",
    }
    (mark,) = (each for each in description.map.views[-1].marks if each.shape == "triangle")
    assert plan.network.track.stations[mark.stations].tolist() == ["J"]


def test_the_headline_has_delay_and_co2_with_lost_freight_apart(plan):
    said = facts(describe(plan))
    # Three trains are 1.5 h late and one 4 h. They run 380,000 ton-km more, and 200,000 are lost.
    assert said["Delay"] == "+2 h 8 min on average for rerouted freight, and +4 h at worst"
    assert said["Reversals"].startswith("+3 a day")
    assert said["CO₂"] == (
        "+7.6 t a day from diversions. The lost freight would emit 20 t a day by road"
    )
    figures = {"mean_delay_hours": 2.125, "worst_delay_hours": 4, "extra_reversals": 3}
    assert plan.journeys == figures | {"co2_change": 7.6, "co2_by_road": 20}
    assert plan.to_dict().items() >= plan.journeys.items()


def test_sums_have_trains_shares_delay_and_co2(plan):
    sums = plan.by("Operator").set_index("value")
    keys = ["trains", "moved_trains", "cut_off_trains", "moved_share", "cut_off_share"]
    assert sums.loc["Birch", keys].tolist() == pytest.approx([3, 1, 2, 1 / 3, 2 / 3])
    keys = ["mean_delay_hours", "extra_reversals", "co2_change", "co2_by_road"]
    assert sums.loc["Alder", keys].tolist() == pytest.approx([1.5, 3, 3.6, 0])
    shown = rows(describe(plan, Wishes(by=("operator",))), "By operator")[0]
    assert (shown["Trains lost (a day)"], shown["Share lost"]) == pytest.approx((2, 2 / 3))
    assert plan.moves.operator.tolist() == ["Alder", "Birch"]
    assert "operator" not in plan.to_dict()["moves"][0]


def test_a_calendar_adds_them_up_over_its_days(plan):
    works = railflow.Closure("A-B", start="2027-04-01", days=10)
    study = railflow.calendar(plan.before, [works], jobs=1)
    sums = sums_by(study, "operator").set_index("value")
    keys = ["cut_off_trains", "cut_off_share", "worst_delay_hours", "co2_change", "co2_by_road"]
    assert sums.loc["Birch", keys].tolist() == pytest.approx([20, 2 / 3, 4, 40, 200])
    assert facts(describe(study))["CO₂"].startswith("+76 t in all")


def test_the_default_cost_of_a_reversal_is_named_as_an_assumption(plan):
    def said(result):
        return {fact.label: fact.text for fact in describe(result).assumptions}["Reversals"]

    assert "is assumed to cost 1,500 EUR a train, as much as 30 km of haul" in said(plan)
    stated = railflow.divert(junction(reversal_cost=400), CLOSED)
    assert said(stated) == "Each takes 30 minutes, and costs 400 EUR a train."


def test_sharp_turns_are_counted_only_where_no_turns_are_stated(plan):
    def sharp(result):
        return [notice.message for notice in result.notices if notice.code == "sharp-turns"]

    (message,) = sharp(railflow.divert(junction(turn=None), CLOSED))
    assert message.startswith("in 1 of the 2 new routes a train turns by more than 120°")
    assert "at J." in message and "turns='angles'" in message
    assert not sharp(plan) + sharp(railflow.divert(junction(turn=None, turns="none"), CLOSED))


def test_freight_whose_only_way_is_a_banned_turn_is_told_so():
    plan = railflow.divert(junction("banned"), railflow.Closure(["A-B", "A-K"]))
    assert set(plan.unserved.reason) == {
        "no route: every way for it takes a banned turn, the shortest at J"
    }
