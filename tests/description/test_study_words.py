"""What is said of a study is settled, and lost freight never looks free in it."""

from dataclasses import replace

import pandas as pd
import pytest
from coast import coast, facts, railway, rows

import railflow
from railflow.description.elements import Wishes
from railflow.description.of_result import describe, sums_by

WORKS = [
    railflow.Maintenance("Mine-Port", "50%", name="Bridge", start="2027-04-01", end="2027-04-20"),
    railflow.Closure("Mine-Valley", name="Tunnel", start="2027-04-15", end="2027-05-30"),
]


@pytest.fixture(scope="module")
def calendar():
    return railflow.calendar(coast(), WORKS, jobs=1)


def test_a_stretch_is_named_by_its_ends_and_every_studied_one_is_coloured():
    links = [
        ("A", "B", 79, None),
        ("B", "C", 434, None),
        ("A", "C", 600, None),
        ("C", "D", 5, None),
    ]
    study = railflow.rank(railway(links, [("A", "D", 10)]), top=1, jobs=1)
    description = describe(study)
    assert facts(description)["Most freight lost"].startswith("10 t if C to D is cut")
    assert facts(description)["Most cost"].startswith(
        "+870 (+17% on today's 5,180) if A to C via B"
    )
    assert rows(description, "Stretches")[0]["Cost of lost freight"] == "no price"
    view = description.map.views[0]
    assert [view.legend[tone][1][:4] for tone in view.tone] == ["Adds", "Adds", "Not ", "Lose"]


def test_the_scenario_that_strands_most_has_the_longest_bar():
    network = railway([("A", "B", 10, 9), ("A", "C", 9, 4), ("C", "B", 9, 4)], [("A", "B", 4)] * 2)
    network = replace(network, settings=replace(network.settings, unserved_cost=100))
    cuts = railflow.Maintenance("A-B", cut=5), railflow.Closure(station="A")
    lost, cost = describe(railflow.compare(network, cuts, jobs=1)).charts
    assert [bar.spans[-1].end for bar in lost.bars] == [0, 8]
    assert [bar.spans[-1].end for bar in cost.bars] == [32, 720]


def test_scenarios_with_days_are_told_by_their_totals():
    long, short = (railflow.Maintenance("2-5", cut, days=n) for cut, n in [(1e5, 60), (2e5, 5)])
    scenarios = railflow.Scenario("long", [long]), railflow.Scenario("short", [short])
    description = describe(railflow.compare(railflow.load("paper-maintenance"), scenarios, jobs=1))
    assert facts(description)["Best"].startswith(
        "short. It changes the cost by +13.2 million CNY in all"
    )
    assert [row["Scenario"] for row in rows(description, "Events")] == ["long", "short"]


def test_a_sweeps_total_keeps_rising_while_freight_is_dropped():
    network = railway([("A", "B", 10, 8)], [("A", "B", 4)] * 2, unserved_cost=100)
    study = railflow.sweep(network, "A-B", cut="0:8:4", jobs=1)
    description = describe(study)
    assert [row["Total"] for row in rows(description, "Sizes")] == [0, 360, 720]
    assert description.charts[-1].curves[-1].y == [0, 360, 720]
    assert facts(description)["Lost freight"].startswith("from a cut of 4 t")
    doubtful = replace(study, figures=study.figures | {"first_drop": 8.0, "unsettled_sizes": [4.0]})
    assert facts(describe(doubtful))["Lost freight"].startswith("not settled")


def test_a_calendar_names_its_works_and_gives_each_periods_moves(calendar):
    description = describe(calendar)
    assert "together than apart: Bridge + Tunnel" in facts(description)["Conflicts"]
    assert [row["Works"] for row in rows(description, "Periods")] == [
        "Bridge",
        "Tunnel + Bridge",
        "Tunnel",
    ]
    moves = {(row["Period"], row["New route"][:10]) for row in rows(description, "Moves")}
    assert (1, "via Valley") in moves and (2, "via Hill, ") in moves
    assert rows(description, "Works")[0]["Impact (indicative)"] == "high"
    assert {"Extra cost (EUR a day)", "Extra cost (EUR in all)"} <= {
        *rows(description, "Conflicts")[0]
    }


def test_no_conflict_is_claimed_only_when_settled(calendar):
    tables = calendar.tables | {"conflicts": calendar.tables["conflicts"].head(0)}
    doubt = {"conflicts_settled": False, "unsettled_overlaps": 1, "possible_conflict_cost": None}
    study = replace(calendar, tables=tables, figures=calendar.figures | doubt)
    assert facts(describe(study))["Conflicts"].startswith("not settled")


def test_sums_by_a_column_add_up_to_the_calendar(calendar):
    sums = sums_by(calendar, "customer")
    for key in ("cut_off_volume", "cost_change", "total_change"):
        assert sums[key].sum() == pytest.approx(calendar.figures[f"{key}_total"])
    assert len(rows(describe(calendar, Wishes(by=("customer",))), "By customer")) == len(sums)


def test_a_failed_plan_settles_nothing(monkeypatch):
    network = railflow.assign(coast())
    monkeypatch.setattr("railflow.plans.task.solve", lambda *given: 1 / 0)
    said = facts(describe(railflow.calendar(network, WORKS, jobs=1)))
    assert next(iter(said)) == "Failed" and said["Cost change"].startswith("not known")
    assert not said["Conflicts"].startswith("none") and "How sure" not in said
    assert facts(describe(railflow.rank(network, jobs=1)))["Most cost"].startswith("not settled")


def test_a_loss_that_ranks_first_for_having_no_price_is_not_called_the_largest():
    links = pd.DataFrame({"from": [*"AB"], "to": [*"BC"], "length": 10})
    freight = {"origin": [*"AB"], "destination": [*"BC"], "volume": [10, 1000]}
    network = railflow.from_frames(links, pd.DataFrame(freight | {"unserved_cost": [None, 50]}))
    said = facts(describe(railflow.rank(network, jobs=1)))
    assert "Most freight lost" not in said
    assert said["Worst loss"].startswith("10 t if A to B is cut")
    assert "B to C loses more, 1,000 t" in said["Worst loss"]


def test_scenarios_of_one_name_are_told_apart():
    cuts = [railflow.Scenario("works", [railflow.Maintenance("A-B", cut)]) for cut in (8, 4)]
    network = railway([("A", "B", 10, 8)], [("A", "B", 4)] * 2)
    said = facts(describe(railflow.compare(network, cuts, jobs=1)))
    assert said["Best"].startswith("works#2. It loses 4 t")


def scheduled(earliest, **options):
    window = {"days": 5, "earliest": earliest, "latest": "2027-05-30"}
    bridge = railflow.Closure("Mine-Port", start="2027-04-01", end="2027-04-20")
    works = [bridge, railflow.Closure("Mine-Valley", **window)]
    return railflow.schedule(coast(), works, jobs=1, **options)


def test_a_saving_is_claimed_only_as_far_as_it_is_proven():
    study = scheduled("2027-04-10")
    figures = study.figures
    assert figures["proven_firm_volume_saved"] == figures["firm_volume_saved"] > 0
    assert "at least" not in facts(describe(study))["Freight saved"]

    def said(label, **doubt):
        return facts(describe(replace(study, figures=figures | doubt)))[label]

    assert said("Freight saved", proven_firm_volume_saved=70).startswith("at least 70 t")
    money = {"firm_volume_saved": 0, "saving": 900}
    text = said("Saving", **money, proven_saving=80)
    assert text.startswith("at least 80 EUR") and text.endswith("differ by 900 EUR")
    assert said("Saving", **money, proven_saving=0).startswith("not proven")
    starved = {"firm_volume_saved": 0, "saving": 0, "proven_saving": 0, "plans_comparable": False}
    assert said("Saving", **starved).startswith("not known: there was too little time")


def test_a_conflict_is_led_by_its_lost_freight_and_a_lower_cost_is_explained(calendar):
    description = describe(calendar)
    assert "Bridge + Tunnel, which lose " in facts(description)["Conflicts"]
    rough = calendar.tables | {
        "conflicts": calendar.tables["conflicts"].assign(possible_saving=1e12)
    }
    assert "which lose up to " in facts(describe(replace(calendar, tables=rough)))["Conflicts"]
    links = [("A", "B", 10, None), ("A", "C", 50, None), ("C", "B", 50, None)]
    days = {"start": "2027-04-01", "days": 2}
    works = [railflow.Closure("A-B", **days), railflow.Closure("A-C", **days)]
    description = describe(railflow.calendar(railway(links, [("A", "B", 10)]), works, jobs=1))
    (table,) = (each for each in description.tables if each.name == "Conflicts")
    figures = [column for column in table.columns if column.name.startswith("Extra")]
    assert [column.cells for column in figures] == [[10], [20], [-900], [-1800]]
    assert "haul of freight that no longer runs" in table.note
    assert facts(description)["Conflicts"].endswith("which lose 10 t a day more on 2 days")


def test_a_chart_shows_which_works_clash_and_none_is_shaded(calendar):
    charts = describe(calendar).charts
    (clashes,) = (chart for chart in charts if "clash" in chart.title)
    assert [bar.label for bar in clashes.bars] == ["1: Bridge", "1: Tunnel"]
    days = [[span.end - span.start for span in bar.spans] for bar in clashes.bars]
    assert days == [[20, 6], [46, 6]]
    assert not any(chart.bands for chart in charts)


def test_a_schedule_says_what_its_search_did():
    description = describe(scheduled("2027-05-01"))
    assert facts(description)["Saving"] == "none: the earliest dates are the best"
    assert "The whole search runs for up to 60 s." in [f.text for f in description.assumptions]
    hurried = facts(describe(scheduled("2027-04-10", time_limit=0)))
    assert hurried["Saving"] == "none: no better dates than the earliest were found"
    assert "Saving" not in facts(describe(railflow.schedule(coast(), WORKS, jobs=1)))


def test_a_rule_of_thumb_is_not_promised_to_gain_from_more_time():
    works = railflow.Maintenance("2-5", 200_000, days=2, earliest="2027-04-01", latest="2027-04-03")
    study = railflow.schedule(railflow.load("paper-maintenance"), [works], method="greedy", jobs=1)
    assert facts(describe(study))["How sure"].endswith("follows a rule of thumb")
