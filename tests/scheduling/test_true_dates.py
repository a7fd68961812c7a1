"""Nothing but the works decides a date, and a saving is claimed only between sound plans."""

import pandas as pd
import pytest
from programmes import day

import railflow
from railflow import Closure, Expansion, Maintenance
from railflow.studies.job import Job


def railway(links, shipments):
    links = pd.DataFrame(links, columns=["from", "to", "length", "capacity"])
    shipments = pd.DataFrame(shipments, columns=["volume", "route"])
    ends = {"origin": shipments.route.str[0], "destination": shipments.route.str[-1]}
    return railflow.from_frames(links, shipments.assign(**ends, unit_cost=1))


def within(days, first, last):
    return {"days": days, "earliest": day(first), "latest": day(last)}


def starts(study):
    return [(pd.Timestamp(start).date() - day(0)).days for start in study.tables["works"].start]


def test_savings_that_need_no_works_do_not_stretch_the_works_out():
    """P-R-Q could go direct on any day, and that saves more than closing A-B costs."""
    triangles = ["AB", "AC", "CB", "PQ", "PR", "RQ"]
    network = railway([(*ends, 10, None) for ends in triangles], [(2, "A>B"), (50, "P>R>Q")])
    works = [Closure("A-B", **within(3, 0, 9)), Closure("A-B", **within(3, 4, 9))]
    study = railflow.schedule(network, works, scope="network", jobs=1)
    figures = study.figures
    assert (starts(study), figures["status"]) == ([4, 4], "optimal")
    assert figures["objective_total"] == figures["bound"] == 3 * (20 - 500)
    assert figures["saving"] == figures["proven_saving"] == 3 * 20


@pytest.fixture
def blocked_diversion():
    """A-B's freight can go round by C only if that of D-C, which fills C-B, takes another way."""
    links = [
        ("A", "B", 10, 10),
        ("A", "C", 10, 10),
        ("C", "B", 10, 10),
        ("D", "C", 10, 10),
        ("D", "B", 50, 10),
    ]
    return railway(links, [(10, "A>B"), (10, "D>C>B")])


def test_works_are_not_piled_up_because_more_freight_may_then_move(blocked_diversion):
    works = [Closure("A-B", start=day(0), days=2), Closure("D-C", **within(2, 0, 5))]
    together = railflow.calendar(blocked_diversion, works, jobs=1).figures
    assert together["firm_cut_off_volume_total"] == 0
    study = railflow.schedule(blocked_diversion, works, jobs=1)
    assert (starts(study), study.figures["status"]) == ([0, 2], "optimal")
    assert study.figures["firm_cut_off_volume_total"] == 20


def test_a_closure_holds_in_a_schedule_whatever_gain_overlaps_it():
    network = railway(
        [("A", "B", 10, 50), ("A", "C", 10, None), ("C", "B", 10, None)], [(5, "A>B")]
    )
    works = [Closure("A-B", **within(2, 0, 9)), Expansion("A-B", 20, start=day(4), days=4)]
    study = railflow.schedule(network, works, jobs=1)
    assert (starts(study), study.figures["objective_total"]) == ([0, 4], 2 * 50)


def test_no_saving_is_claimed_against_plans_that_the_clock_starved(monkeypatch):
    """Only the two cuts together get no time, so their plan is far from their best."""
    coal = railflow.load("north-china-coal")
    own_seconds = Job.seconds.fget
    starving = property(lambda job: 0.0 if len(job.scenario.events) > 1 else own_seconds(job))
    monkeypatch.setattr(Job, "seconds", starving)
    works = [
        Maintenance("Zhuolu-Chawu", 100_000, start=day(0), days=1),
        Maintenance("Zhuolu-Chawu", 100_000, **within(1, 0, 1)),
    ]
    options = {"gap": 0.05, "time_limit": 600, "conflicts": False, "jobs": 1}
    figures = railflow.schedule(coal, works, **options).figures
    assert not figures["plans_comparable"] and figures["works_moved"] == 1
    by_the_plans = figures["earliest_total_change_total"] - figures["total_change_total"]
    assert figures["saving"] == figures["proven_saving"] < by_the_plans


@pytest.mark.parametrize("stage", ["planning the earliest dates", "bounding what other dates"])
def test_a_stopped_schedule_gives_the_best_dates_so_far(blocked_diversion, stage):
    works = [Closure("D-C", **within(2, 0, 9)), Closure("D-C", start=day(5), days=2)]
    stages = [""]
    study = railflow.schedule(
        blocked_diversion,
        works,
        jobs=1,
        stage=stages.append,
        stop=lambda: stages[-1].startswith(stage),
    )
    figures = study.figures
    assert figures["interrupted"] and study.tables["failures"].empty
    assert study.headline[0][0] == "Interrupted"
    if stage.startswith("planning"):
        assert (starts(study), figures["objective_total"]) == ([0, 5], None)
        assert figures["stopped"] == "interrupted"
    else:
        assert (starts(study), figures["objective_total"]) == ([5, 5], 2 * 300)


def test_the_corridors_works_on_the_main_diversion_keep_clear_of_its_closure(shared):
    corridor = shared / "data" / "corridor"
    closure, *_, points = railflow.load_scenario(corridor / "works.csv").events
    options = {"lot": "train", "time_limit": 3000, "conflicts": False, "jobs": 1}
    study = railflow.schedule(railflow.load(corridor), [closure, points], **options)
    assert study.tables["works"].start.tolist() == ["2027-05-03", "2027-05-24"]
    assert study.figures["firm_cut_off_volume_total"] == 7 * 38_200
