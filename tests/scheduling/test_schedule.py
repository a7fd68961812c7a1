import json
import random
from itertools import product

import pandas as pd
import pytest
from programmes import DAY_ZERO, day, keeps_the_rules, starts_of

import railflow
from railflow import Closure, Expansion, Maintenance, NewLine, Scenario
from railflow.events.dates import Windows
from railflow.scheduling.first_dates import first_programme
from railflow.solver.watch import Watch


def triangle(**columns):
    """A-B is 10 km, the way round over C 30 km. Each of the 10 t costs 1 a km."""
    links = pd.DataFrame({"from": [*"AAC"], "to": [*"BCB"], "length": [10, 15, 15], "capacity": 10})
    freight = {"origin": ["A"], "destination": "B", "volume": 10, "unit_cost": 1} | columns
    return railflow.from_frames(links, pd.DataFrame(freight))


def within(name, days, first, last, **rules):
    return {"name": name, "days": days, "earliest": day(first), "latest": day(last), **rules}


def chosen(network, works, **options):
    study = railflow.schedule(network, works, jobs=1, **options)
    starts = pd.to_datetime(study.tables["works"]["start"]).dt.date
    return [(start - DAY_ZERO).days for start in starts], study.figures


def test_works_on_one_line_share_their_days_and_those_on_its_diversion_do_not():
    works = [
        Closure("A-B", name="fixed", start=day(5), days=4),
        Closure("A-B", **within("same line", 3, 0, 20)),
        Closure("A-C", **within("diversion", 2, 4, 20)),
    ]
    starts, figures = chosen(triangle(), works)
    assert starts == [5, 5, 9]
    assert (figures["status"], figures["objective_total"], figures["gap"]) == ("optimal", 800, 0)
    assert (figures["firm_volume_saved"], figures["works_moved"]) == (10, 2)


def test_no_saving_pays_for_a_firm_ton():
    links = triangle().links
    freight = {
        "origin": "A",
        "destination": [*"BC"],
        "volume": [0.001, 5],
        "unserved_cost": [None, 1e9],
    }
    network = railflow.from_frames(links, pd.DataFrame(freight))
    works = [
        Closure(station="B", start=day(0), days=1),
        Closure(station="C", start=day(1), days=1),
        Closure(station="A", **within("either", 1, 0, 1)),
    ]
    starts, figures = chosen(network, works)
    assert (starts, figures["status"]) == ([0, 1, 0], "optimal")
    assert figures["firm_unserved_volume_total"] == figures["unserved_bound"] == 0.001


def test_an_event_without_dates_lasts_over_the_windows_whatever_is_chosen():
    works = [Closure("A-B"), Maintenance("A-B", 1, **within("W", 2, 0, 9))]
    assert chosen(triangle(), works)[1]["objective_total"] == 10 * 200


def test_dates_without_a_plan_are_avoided():
    works = [
        NewLine("A", "B", 5, id="new", start=day(4), end=day(9)),
        Maintenance("new", "10%", **within("on the new line", 2, 0, 9)),
        Expansion("A-B", 10, start=day(7), end=day(9)),
        Maintenance("A-B", 5, **within("under locked freight", 3, 0, 9)),
    ]
    study = railflow.schedule(triangle(locked=True), works, jobs=1)
    assert study.tables["works"]["shift"].tolist() == [0, 4, 0, 7]
    assert study.tables["failures"].empty and study.figures["saving"] is None


@pytest.mark.parametrize(
    ("works", "named"),
    [
        ([within(n, 4, 0, 10, crew="c") for n in "XYZ"] + [within("W", 1, 0, 30, crew="c")], "XYZ"),
        ([within("X", 2, 0, 9, after="Y"), within("Y", 2, 0, 9, after="X")], "XY"),
        ([within("W", 1, 0, 9), within("X", 5, 0, 9), within("Y", 6, 0, 9, after="X|W")], "XY"),
        ([{"name": n, "start": day(0), "days": 2, "crew": "c"} for n in "XY"], "XY"),
    ],
)
def test_an_impossible_programme_names_just_the_works_in_conflict(works, named):
    with pytest.raises(railflow.InputError, match="cannot be met") as error:
        chosen(triangle(), [Closure("A-B", **each) for each in works])
    assert "".join(name for name in "WXYZ" if f"  {name}: " in str(error.value)) == named


def test_dates_are_found_whenever_any_keep_the_rules():
    chance, verdicts = random.Random(0), []
    for _ in range(150):
        works = []
        for number in range(5):
            days, first = chance.randint(1, 3), chance.randint(0, 7)
            after = [f"W{chance.randrange(number)}"] if number and chance.random() < 0.1 else []
            window = within(f"W{number}", days, first, first + days + chance.randint(0, 2))
            works.append(Closure("A-B", **window, crew=chance.choice("xxxy"), after=after))
        possible = any(keeps_the_rules(works, each) for each in product(*map(starts_of, works)))
        verdicts.append(possible)
        if possible:
            found = first_programme(Windows.of(Scenario("", works)), Watch(60))
            starts = [each - DAY_ZERO.toordinal() for each in found]
            assert keeps_the_rules(works, starts)
            assert all(start in starts_of(work) for start, work in zip(starts, works, strict=True))
        else:
            with pytest.raises(railflow.InputError, match="cannot be met"):
                first_programme(Windows.of(Scenario("", works)), Watch(60))
    assert 30 < sum(verdicts) < 120


def test_without_time_the_earliest_dates_come_with_a_valid_bound():
    works = [Closure("A-B", **within("X", 3, 0, 9)), Closure("A-B", **within("Y", 3, 5, 9))]
    starts, figures = chosen(triangle(), works, time_limit=0)
    assert (starts, figures["status"], figures["stopped"]) == ([0, 5], "feasible", "time limit")
    assert figures["bound"] <= 600 < figures["objective_total"]


def test_the_chosen_dates_are_written_for_run(cli, tmp_path):
    railflow.save(triangle(unserved_cost=100), tmp_path / "net")
    (tmp_path / "works.csv").write_text(
        "name,link,cut,days,earliest,latest\nX,A-B,50%,3,2027-03-01,2027-03-20\n"
        "Y,A-B,25%,3,2027-03-10,2027-03-20\n,A-C,1%,,,\n"
    )
    flags = "--network", tmp_path / "net", "--json", "--jobs", 1
    found = json.loads(
        cli("schedule", tmp_path / "works.csv", *flags, "--out", tmp_path / "o").stdout
    )
    assert (found["study"], found["status"]) == ("schedule", "optimal")
    assert [(each["name"], each["start"], each["end"]) for each in found["works"]] == [
        ("X", "2027-03-10", "2027-03-12"),
        ("Y", "2027-03-10", "2027-03-12"),
        ("event 3", "2027-03-01", "2027-03-20"),
    ]
    again, earliest = (
        json.loads(cli("run", file, *flags).stdout)["objective_total"]
        for file in (tmp_path / "o" / "works.csv", tmp_path / "works.csv")
    )
    assert again == found["objective_total"] == found["saving"] == earliest / 2 == 3 * 900
    refused = cli("schedule", tmp_path / "works.csv", *flags, "--out", tmp_path)
    assert refused.exit_code == 2 and "is the input" in refused.stderr


def test_the_users_own_columns_are_written_back_beside_the_dates(cli, tmp_path):
    railflow.save(triangle(), tmp_path / "net")
    (tmp_path / "works.csv").write_text(
        "ID,name,link,cut,days,earliest,latest,Firm,Order no\n"
        "007,X,A-B,50%,3,2027-03-01,2027-03-20,Müller,0815\n"
        "8,nowhere,,50%,3,2027-03-01,2027-03-20,left out,1\n"
        "9,Y,A-B,25%,3,2027-03-10,2027-03-20,,NA\n",
        "utf-8",
    )
    flags = "--network", tmp_path / "net", "--jobs", 1, "--skip-unusable"
    assert cli("schedule", tmp_path / "works.csv", *flags, "--out", tmp_path / "o").exit_code == 0
    written = pd.read_csv(tmp_path / "o" / "works.csv", dtype=str, keep_default_na=False)
    own = written[["name", "ID", "Firm", "Order no"]].values.tolist()
    assert own == [["X", "007", "Müller", "0815"], ["Y", "9", "", "NA"]]
    assert cli("run", tmp_path / "o" / "works.csv", *flags).exit_code == 0
