"""A report for each operator is complete, and holds nothing of the others."""

import json
import re
import unicodedata
import zipfile
from collections import Counter

import pandas as pd
import pytest
from cases import random_case
from coast import facts, rows

import railflow
from railflow.description.of_group import describe_groups
from railflow.reports.split import name_parts

CLOSED = railflow.Closure("Mine-Port")
WORKS = [
    railflow.Closure("Mine-Port", start="2027-04-01", end="2027-04-10"),
    railflow.Maintenance("Far-Hill", 1, start="2027-04-05", end="2027-04-06"),
    railflow.Closure("Mine-Port", start="2027-04-21", end="2027-04-22"),
]


def rivals(operators=("Alder", "Alder", "Birch", "Birch"), **more):
    """Via Hill there is room for 7 of the 10 trains. Each of Birch's figures is its own."""
    links = {"from": ["Mine", "Mine", "Hill", "Far"], "to": ["Port", "Hill", "Port", "Hill"]}
    links |= {"length": [100, 90, 90, 30], "capacity": [40, 7, 7, 9], "speed": 60}
    shipments = {
        "id": ["alder-ore", "alder-logs", "birch-cars", "birch-salt"],
        "origin": ["Mine", "Far", "Mine", "Far"],
        "destination": ["Port", "Hill", "Port", "Hill"],
        "trains": [6, 2, 4, 1],
        "train_load": [1000, 1000, 1237, 853],
        "unserved_cost": [40, 40, 917, 917],
        "operator": operators,
        "cargo": ["ore", "logs", "limousines", "rocksalt"],
    }
    tables = map(pd.DataFrame, (links, shipments | more))
    return railflow.from_frames(*tables, capacity_unit="trains", period="day", unit_cost=0.05)


@pytest.fixture(scope="module")
def plan():
    return railflow.divert(rivals(), CLOSED, lot="train")


@pytest.fixture(scope="module")
def calendar():
    return railflow.calendar(rivals(), WORKS, lot="train", jobs=1)


def contents(path):
    if path.suffix == ".html":
        return re.search(r'type="application/json">(.*?)</script>', path.read_text("utf-8"))[1]
    with zipfile.ZipFile(path) as book:
        return "".join(book.read(name).decode() for name in book.namelist() if "theme" not in name)


def test_each_train_is_cancelled_rerouted_or_as_before(plan):
    alder = dict(describe_groups(plan, "operator"))["Alder"]
    said = facts(alder)
    assert said["Cancelled"] == "3,000 t a day (3 trains) in 1 shipment: 37.5% of your trains"
    assert said["As before"].endswith("(2 trains) in 1 shipment: 25.0% of your trains")
    (cancelled,) = rows(alder, "Cancelled")
    assert (cancelled["Trains (a day)"], cancelled["Why"]) == (3, "no room on Mine–Port via Hill")
    (rerouted,) = rows(alder, "Rerouted")
    assert rerouted["Whole new route"] == "Mine > Hill > Port"
    assert (rerouted["Trains (a day)"], rerouted["Extra time"]) == (3, "+1 h 20 min")
    assert [row["Shipment"] for row in rows(alder, "As before")] == ["alder-logs"]


def test_a_calendar_gives_the_dates_with_like_periods_joined(calendar):
    alder = dict(describe_groups(calendar, "operator"))["Alder"]

    def dates(table):
        return [
            (r["Shipment"], r["First day"][-2:], r["Last day"][-2:]) for r in rows(alder, table)
        ]

    assert dates("Cancelled") == [("alder-ore", "01", "10"), ("alder-ore", "21", "22")]
    assert dates("Rerouted") == dates("Cancelled")
    assert dates("As before") == [("alder-logs", "01", "22"), ("alder-ore", "11", "20")]
    assert facts(alder)["Cancelled"].startswith("36,000 t in all (36 trains)")


@pytest.mark.parametrize("extension", ["html", "xlsx"])
@pytest.mark.parametrize("kind", ["plan", "calendar"])
def test_no_file_holds_anything_of_another_group(request, tmp_path, kind, extension):
    result = request.getfixturevalue(kind)
    files = railflow.write_report(result, tmp_path / f"r.{extension}", split_by="operator")
    assert sorted(tmp_path.iterdir()) == [tmp_path / f"r-{n}.{extension}" for n in files]
    alder = contents(files["Alder"])
    assert "alder-ore" in alder and "4948" in contents(files["Birch"])
    assert not re.search(
        r"(?i)birch|limousines|rocksalt|short\)|\b(4,?948|1,?237|853|917)\b", alder
    )


def test_a_page_does_not_change_with_what_the_others_carry(plan, tmp_path):
    other = rivals(train_load=[1000, 1000, 700, 300], trains=[6, 2, 4, 5])
    pages = []
    for number, result in enumerate([plan, railflow.divert(other, CLOSED, lot="train")]):
        files = railflow.write_report(result, tmp_path / f"{number}.html", split_by="operator")
        pages.append(json.loads(contents(files["Alder"])))
    assert pages[0] == pages[1]


def test_the_limits_of_a_partner_in_another_group_are_not_told():
    links = {"from": [*"AACD"], "to": [*"BCBA"], "length": 10, "max_axle_load": [25, 20, 20, 25]}
    shipments = {"origin": [*"AD"], "destination": [*"BA"], "volume": 5, "rotation": "r"}
    shipments |= {"axle_load": [23.7, 18], "operator": ["Alder", "Birch"]}
    network = railflow.from_frames(pd.DataFrame(links), pd.DataFrame(shipments))
    plan = railflow.divert(network, railflow.Closure("A-B"))
    assert "23.7" in plan.unserved.reason[1]
    (row,) = rows(dict(describe_groups(plan, "operator"))["Birch"], "Cancelled")
    assert row["Why"] == "another leg of its rotation does not run"


def test_file_names_are_safe_and_distinct():
    values = ["", "blank", "../../etc", "etc", "A", "a", "é", "e\u0301", "?", "*", "CON", "a\nb"]
    values += ["大同" * 200, "大同" * 201, "a\\b", "a--b", "x.html"]
    parts = [*name_parts(values).values()]
    assert len({unicodedata.normalize("NFD", part).casefold() for part in parts}) == len(values)
    assert all(re.fullmatch(r"[\w-]+", part) and len(part.encode()) < 100 for part in parts)


def test_the_command_writes_each_file_or_refuses_before_the_solve(cli, tmp_path):
    railflow.save(rivals(["../A", "", "<b>", "<b>"]), tmp_path / "net")
    closure = ["event", "closure", "--link", "Mine-Port", "--network", tmp_path / "net"]
    report = ["--report", tmp_path / "out/r.html"]
    assert cli(*closure, "--split-by", "operator", *report).exit_code == 0
    names = sorted(path.name for path in (tmp_path / "out").iterdir())
    assert names == ["r-A.html", "r-b.html", "r-blank.html"]
    for words, arguments in {
        "Add --report": [*closure, "--split-by", "operator"],
        "Did you mean 'operator'": [*closure, "--split-by", "opertor", *report],
        ".html or .xlsx": [*closure, "--split-by", "operator", "--report", tmp_path / "r.png"],
        "Use --by": ["rank", *closure[-2:], "--split-by", "operator", *report],
    }.items():
        result = cli(*arguments)
        assert result.exit_code == 2 and words in result.stderr


@pytest.mark.parametrize("seed", range(8))
def test_the_groups_add_up_to_the_plan_and_to_today(seed, tmp_path):
    case = random_case(seed, shipments=8)
    for number, shipment in enumerate(case.shipments):
        shipment["operator"] = ["Alder", "Birch", "", "Cedar"][number % 4]
    lot = min(shipment["volume"] for shipment in case.shipments) if seed % 2 else None
    plan = railflow.divert(case.network(), case.events, lot=lot, method="greedy")
    if seed % 4 == 1:  # from a network with split and unserved shipments, some of which run again
        gain = railflow.Expansion(plan.network.links["id"].tolist(), gain=lot)
        plan = railflow.divert(plan.network, gain, lot=lot, method="greedy")
    totals = Counter()
    for _, description in describe_groups(plan, "operator"):
        for table in ("Cancelled", "Rerouted", "As before", "Unserved before"):
            totals[table] += sum(row["Freight (t)"] for row in rows(description, table))
    assert totals["Cancelled"] == pytest.approx(plan.cut_off_volume)
    assert totals["Rerouted"] == pytest.approx(plan.moved_volume)
    assert totals.total() == pytest.approx(plan.network.volume.sum())
    extension = "html" if seed % 3 else "xlsx"
    assert len(railflow.write_report(plan, tmp_path / f"r.{extension}", split_by="operator")) == 4
