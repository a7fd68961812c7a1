"""What is said of a plan is true, plain, and in the user's units."""

import math
import random
import re
from dataclasses import replace

import pandas as pd
import pytest
from coast import coast, facts, railway, rows

import railflow
from railflow.description.elements import Wishes
from railflow.description.of_result import describe, sums_by
from railflow.wording import rounded

CLOSED = railflow.Closure("Mine-Port", days=10)


@pytest.fixture(scope="module")
def plan():
    return railflow.divert(coast(), CLOSED)


def test_lost_freight_comes_first_and_is_never_free(plan):
    said = facts(describe(plan))
    assert [*said][:3] == ["Lost freight", "Cost change", "Over 10 days"]
    assert said["Lost freight"].startswith("8,000 t a day (8 trains) in 1 shipment")
    # 12 trains run 210 km more and 15 run 50 km more; 8,000 t cost 90 each in place of 30.
    assert said["Cost change"] == (
        "+807,000 EUR a day (+77% on today's 1.05 million EUR): "
        "diversion +327,000 EUR, lost freight +480,000 EUR"
    )
    assert said["Over 10 days"].startswith("+8.07 million EUR in all: diversion +3.27 million")


def test_moves_are_told_by_where_they_differ_beside_the_users_columns(plan):
    description = describe(plan)
    assert [(r["New route"], r["Trains (a day)"]) for r in rows(description, "Diversions")] == [
        ("via Hill, +210 km (between Mine and Port)", 12),
        ("via Valley, +50 km (between Port and Mine)", 9),
        ("via Valley, +50 km (between Mine and Port)", 6),
    ]
    customers = [row["customer"] for row in rows(description, "Moves")]
    assert customers == ["Northern Coal", "Northern Coal", "Grain Union"]
    assert rows(description, "Lost freight")[0]["customer"] == "Steelworks"
    loads = {row["Where"]: row["Load"] for row in rows(description, "Bottlenecks")}
    assert loads["Mine to Port via Hill"] == "12 of 12 trains a day"
    assert loads["the yard at Valley"] == "15 of 15 trains a day"


def test_only_a_cost_that_the_user_never_chose_is_flagged(plan):
    assert facts(describe(plan))["Assumed cost"].startswith("0.1 EUR a ton-km, railflow's default")
    assert "Assumed cost" not in facts(describe(railflow.divert(coast(unit_cost=0.1), CLOSED)))
    assert "Ids" in [fact.label for fact in describe(plan).assumptions]


def test_volumes_in_trains_never_say_tons():
    links = pd.DataFrame({"from": ["A"], "to": "B", "length": 10, "capacity": 5})
    shipments = pd.DataFrame({"origin": "A", "destination": "B", "trains": [1, 3]})
    network = railflow.from_frames(links, shipments, capacity_unit="trains", period="day")
    description = describe(railflow.divert(network, railflow.Maintenance("A-B", cut=2)))
    assert facts(description)["Lost freight"] == "1 train a day in 1 shipment cannot run"
    words = [fact.text for fact in description.facts + description.assumptions]
    words += [column.heading for table in description.tables for column in table.columns]
    assert [text for text in words if re.search(r"\b(t|tons?)\b", text)] == []


def test_cannot_run_is_said_only_of_what_is_proven():
    network = railway([("A", "B", 1, 20)], [("A", "B", 6), ("A", "B", 5), ("A", "B", 5)])
    cut = railflow.Maintenance("A-B", cut=10)
    proven = railflow.divert(network, cut)
    said = facts(describe(proven))
    assert said["Lost freight"] == "6 t in 1 shipment cannot run"
    assert "Not counted: 6 t of lost freight" in said["Cost change"]
    weaker = replace(proven, proof=replace(proven.proof, unserved_bound=4.0, stopped="stalled"))
    said = facts(describe(weaker))
    assert said["Lost freight"] == (
        "6 t in 1 shipment: no room was found for it. It is proven that at least 4 t cannot run"
    )
    assert said["How sure"].startswith("up to 2 t more might run")


def test_the_wider_scope_is_suggested_where_it_may_help():
    links = [("A", "B", 1, 99), ("A", "C", 1, 80), ("C", "B", 1, 99), ("A", "D", 1, 60)]
    network = railway([*links, ("D", "C", 1, 60)], [("A", "B", 80), ("A", "C", 50)])
    lost = facts(describe(railflow.divert(network, railflow.Closure("A-B"))))["Lost freight"]
    assert "may run if freight that the events do not touch" in lost and "cannot run" not in lost
    assert not railflow.divert(network, railflow.Closure("A-B"), scope="network").cut_off_volume


def test_freight_that_never_ran_is_told_apart():
    network = railway([("A", "B", 1, 9), ("C", "D", 1, 9)], [("A", "B", 5), ("A", "D", 7)])
    said = facts(describe(railflow.divert(network, railflow.Closure("A-B"))))
    assert said["Lost freight"].startswith("5 t") and said["Unserved before"].startswith("7 t")


def test_an_unproven_cost_is_told_in_money(plan):
    weaker = replace(plan, proof=replace(plan.proof, possible_saving=31_409.2, stopped="gap"))
    sure = facts(describe(weaker))["How sure"]
    assert sure.startswith("at most 31,410 EUR a day above the best possible")


def test_parallel_detours_of_one_length_read_differently():
    ways = [("A", "B", 10, None), *[("A", "X", 10, 5), ("X", "B", 10, 5)] * 2]
    links = pd.DataFrame(ways, columns=["from", "to", "length", "capacity"]).assign(id=[*"mpqrs"])
    shipments = pd.DataFrame({"origin": "A", "destination": "B", "volume": [5, 4]})
    plan = railflow.divert(railflow.from_frames(links, shipments), railflow.Closure("m"))
    texts = [row["New route"] for row in rows(describe(plan), "Diversions")]
    assert len(set(texts)) == 2 and all(text.startswith("via X, +10 km") for text in texts)


@pytest.mark.parametrize("seed", range(16))
def test_tables_add_up_to_the_plan(seed):
    rng = random.Random(seed)
    links = rng.sample(["Mine-Port", "Mine-Valley", "Valley-Port", "Hill-Port"], 2)
    cuts = [railflow.Maintenance(link, cut=rng.randint(0, 40)) for link in links]
    options = {"lot": rng.choice([None, "train", 2500]), "move_cost": rng.choice([0, 700])}
    before = railflow.divert(coast(unserved_cost=rng.choice([None, 45])), cuts, **options)
    # Giving the capacity back also lets freight run again.
    gains = [railflow.Expansion(link, gain=rng.randint(0, 40)) for link in links]
    plan = railflow.divert(before.network, gains, **options) if seed % 2 else before
    description, sums = describe(plan, Wishes(by=("origin",))), sums_by(plan, "origin")
    for key in ("moved_volume", "cut_off_volume", "cost_change", "total_change"):
        assert sums[key].sum() == pytest.approx(getattr(plan, key), rel=1e-9, abs=1e-6)
    diversions = rows(description, "Diversions")
    assert len({row["New route"] for row in diversions}) == len(diversions)
    assert sum(row["Freight (t a day)"] for row in diversions) == pytest.approx(plan.moved_volume)
    words = " ".join(fact.text for fact in description.facts + description.assumptions)
    assert not re.search(r"objective|bound|feasible|\bLP\b|nominal|\bnan\b|\binf\b", words)


def test_rounding_is_near_and_keeps_a_limit_true():
    scales, rng = {"": 1, "million": 1e6, "billion": 1e9, "trillion": 1e12}, random.Random(0)

    def read(text):
        number, _, scale = text.partition(" ")
        return float(number.replace(",", "")) * scales[scale]

    for value in [999_999.7, 999_600_000, *(10 ** rng.uniform(-1, 14) for _ in range(500))]:
        assert read(rounded(-value)) == pytest.approx(-value, rel=0.0051)
        low, high = (read(rounded(value, how=how)) for how in (math.floor, math.ceil))
        assert low <= value * (1 + 1e-12) and value <= high * (1 + 1e-12)


def test_a_plan_for_events_of_different_lengths_says_which_days_it_is_for():
    events = [railflow.Maintenance("Mine-Port", 5, days=days) for days in (60, 5)]
    said = facts(describe(railflow.divert(coast(), events)))
    assert said["In all"].startswith("not worked out, as the events last from 5 to 60 days")
