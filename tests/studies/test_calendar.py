"""A calendar's periods and conflicts, against solving each of them whole."""

import json
from functools import cache
from itertools import combinations

import pandas as pd
import pytest
from junction import with_random_turns
from small_railways import ladder, on_days, programme, railway

import railflow
from railflow import Closure, Expansion, Maintenance, NewLine
from railflow.studies.impact import impact_class

TWO_LINES = (
    "from,to,length,capacity A,B,100,1000 A,C,100,700 C,B,100, D,E,100,1000 D,F,100, F,E,100,",
    "id,origin,destination,volume,route S1,A,B,600,A>B S2,D,E,400,D>E",
)


def counted(network, events, **options):
    """The calendar, and how many solves it took."""
    seen = [0]
    study = railflow.calendar(
        network, events, jobs=1, progress=lambda done, _: seen.append(done), **options
    )
    return study, seen[-1]


def check_against_whole_solves(network, events, **options):
    @cache
    def harm(*numbers):
        plan = railflow.divert(network, [events[n - 1] for n in sorted(numbers)], **options)
        assert plan.status == "optimal"
        return complex(plan.firm_unserved_volume, plan.proof.money)

    study = railflow.calendar(network, events, jobs=1, **options)
    assert study.tables["failures"].empty and study.figures["conflicts_settled"]
    conflicts, nominal = study.tables["conflicts"], study.figures["nominal_cost"]
    for period in study.table.itertuples():
        whole = harm(*period.events)
        assert period.status == "optimal"
        assert period.firm_unserved_volume == pytest.approx(whole.real)
        assert period.objective - nominal * whole.real == pytest.approx(whole.imag, abs=1e-6)
        works = [n for n in period.events if isinstance(events[n - 1], Maintenance | Closure)]
        rest, dearer = [n for n in period.events if n not in works], []
        for pair in combinations(works, 2):
            extra = harm(*pair, *rest) + harm(*rest) - sum(harm(n, *rest) for n in pair)
            dearer += [[*pair]] * ((round(extra.real, 6), round(extra.imag, 6)) > (0, 0))
        listed = conflicts[(conflicts.start <= period.start) & (period.start <= conflicts.end)]
        assert sorted(each for each in listed.events if len(each) == 2) == dearer


@pytest.mark.parametrize("seed", range(6))
def test_shortcuts_change_no_period_and_miss_no_conflict(seed):
    options = {4: {"max_moves": 2, "move_cost": 1}, 5: {"scope": "network"}}.get(seed, {})
    network = ladder(seed, rungs=1 if "scope" in options else 3, features=seed % 2)
    check_against_whole_solves(network, programme(seed, network, size=5), **options)


@pytest.mark.parametrize("seed", range(2))
def test_the_shortcuts_hold_where_trains_turn(seed):
    network = with_random_turns(ladder(seed, rungs=2), seed)
    check_against_whole_solves(network, programme(seed, network, size=4))


def check_against_the_exact_calendar(network, events, **options):
    exact, loose = (railflow.calendar(network, events, jobs=1, **each) for each in ({}, options))
    for best, found in zip(exact.table.itertuples(), loose.table.itertuples(), strict=True):
        assert found.unserved_bound <= best.firm_unserved_volume + 1e-6
        assert found.bound - 1e-6 <= best.objective <= found.objective + 1e-6
    true, told = (
        {(*each,) for each in study.tables["conflicts"].events if len(each) == 2}
        for study in (exact, loose)
    )
    assert told == true if loose.figures["conflicts_settled"] else told <= true


@pytest.mark.parametrize("seed, options", [(6, {"gap": 0.5}), (7, {"method": "greedy"})])
def test_a_loose_search_keeps_true_bounds_and_raises_no_false_alarm(seed, options):
    network = ladder(seed, rungs=2)
    check_against_the_exact_calendar(network, programme(seed, network), **options)


def test_room_that_one_group_frees_is_used_by_the_other():
    network = railway(
        "from,to,length,capacity A,B,10,10 A,C,10,10 C,B,10, A,D,200, D,B,200, C,E,10, A,E,25,",
        "id,origin,destination,volume,route S1,A,B,10,A>B S2,A,E,10,A>C>E",
    )
    events = [Closure("A-B", **on_days(1, 2)), Closure("C-E", **on_days(2, 3))]
    assert railflow.calendar(network, events, jobs=1).table.cost_change.tolist() == [35, 15, 5]


def test_separate_lines_and_harmless_works_take_no_solve_together():
    lines = range(6)
    links = [f"J{n},J{n + 1},100,10 J{n},X{n},100,20 X{n},J{n + 1},100,20" for n in lines]
    freight = [f"J{n},J{n + 1},10,J{n}>J{n + 1}" for n in lines]
    network = railway(
        " ".join(["from,to,length,capacity", *links]),
        " ".join(["origin,destination,volume,route", *freight]),
    )
    events = [Closure(f"J{n}-J{n + 1}", **on_days(n + 1, n + 10)) for n in lines]
    events += [Maintenance(f"J{n}-X{n}", cut=5, **on_days(n + 1, n + 3)) for n in lines]
    study, solves = counted(network, events)
    assert solves <= 2 * len(lines) + 1 < len(study.table)
    assert study.figures["total_change_total"] == 6 * 10 * 100
    assert study.tables["conflicts"].empty and study.figures["conflicts_settled"]


def test_periods_add_up_and_a_line_conflicts_with_its_diversion():
    paper = railflow.load("paper-maintenance")
    events = [
        Closure("2-5", start="2027-04-01", end="2027-04-10"),
        Closure("3-4", start="2027-04-10", days=3),
        Maintenance("2-5", cut=200_000, start="2027-05-01", end="2027-05-02"),
        Maintenance("2-3", cut=1, start="2027-05-02", end="2027-05-02"),
        Expansion("4-5", gain=5),
    ]
    study = railflow.calendar(paper, events, jobs=1)
    assert study.table.days.tolist() == [9, 1, 2, 18, 1, 1]
    assert study.table.events[1] == [1, 2, 5]
    closed = railflow.divert(paper, Closure("2-5")).cost_change
    assert study.figures["cost_change_total"] == pytest.approx(9 * closed + 2 * 2_644_796.112)
    assert study.figures["unserved_volume_total"] == 289_829
    (conflict,) = study.to_dict()["conflicts"]
    assert (conflict["events"], conflict["start"], conflict["days"]) == ([1, 2], "2027-04-10", 1)
    assert conflict["bottleneck"] == "3-4"


def test_an_event_lasts_as_long_as_it_says():
    events = [Closure("A-B", **on_days(1, 30)), Closure("D-E", days=3, end="2027-01-30")]
    figures = railflow.calendar(railway(*TWO_LINES), events, jobs=1).figures
    assert figures["cost_change_total"] == figures["total_change_total"] == 192_000


def test_conflicts_come_dearest_first_with_names_and_dropped_freight_counted():
    events = [
        Closure("D-E", name="Bridge", **on_days(1, 9)),
        Closure("D-F", name="Tunnel", **on_days(9, 9)),
        Closure("A-B", name="Viaduct", **on_days(2, 8)),
        Maintenance("A-C", cut=200, name="Points", **on_days(4, 20)),
    ]
    study = railflow.calendar(railway(*TWO_LINES, unserved_cost=100), events, jobs=1)
    conflicts = study.tables["conflicts"]
    assert conflicts.names.tolist() == [["Viaduct", "Points"], ["Bridge", "Tunnel"]]
    assert conflicts.extra_total_change_total.tolist() == [5 * 600 * 80, 400 * 80]
    assert conflicts.bottleneck.tolist() == ["A-C", "D-F"]


def test_three_works_can_conflict_where_no_two_do():
    network = railway(
        "id,from,to,length a,A,B,10 b,A,B,10 c,A,B,10 d,A,B,90",
        "origin,destination,volume,route_links A,B,10,a",
    )
    study = railflow.calendar(network, [Closure(link, **on_days(1, 2)) for link in "abc"], jobs=1)
    assert study.tables["conflicts"].events.tolist() == [[1, 2, 3]]


def test_a_failed_solve_leaves_totals_and_conflicts_open():
    network = railway(TWO_LINES[0], "origin,destination,volume,route,locked A,B,600,A>B,true")
    events = [Maintenance("A-B", cut=300, **on_days(1, n)) for n in (1, 2)]
    study = railflow.calendar(network, events, jobs=1)
    assert study.table.status.tolist() == ["failed", "optimal"]
    assert study.figures["total_change_total"] is None
    assert not study.figures["conflicts_settled"]


def test_each_period_has_its_moves_unserved_freight_and_bottlenecks(cli, tmp_path):
    railflow.save(railway(*TWO_LINES), tmp_path / "net")
    rows = "A-B,100%,2027-01-01,2027-01-02", "A-C,200,2027-01-02,2027-01-02"
    (tmp_path / "works.csv").write_text("\n".join(["link,cut,start,end", *rows]))
    arguments = "--network", tmp_path / "net", "--jobs", 1, "--json", "--out", tmp_path / "out"
    result = json.loads(cli("run", tmp_path / "works.csv", *arguments).stdout)
    assert [(each["period"], each["new_route"]) for each in result["moves"]] == [(1, [*"ACB"])]
    assert [(each["period"], each["shipment"]) for each in result["unserved"]] == [(2, "S1")]
    written = pd.read_csv(tmp_path / "out/calendar_bottlenecks.csv")
    assert written[["start", "id"]].values.tolist() == [["2027-01-02", "A-C"]]


@pytest.mark.parametrize("busy", "bc")
@pytest.mark.parametrize("day", [1, 2, 3])
def test_a_shipment_keeps_one_of_two_equal_diversions(busy, day):
    network = railway(
        "id,from,to,length,capacity a,A,B,10,10 b,A,B,20,10 c,A,B,20,10",
        "origin,destination,volume,route_links A,B,10,a",
    )
    events = [Closure("a", **on_days(1, 3)), Closure(busy, **on_days(day, day))]
    moves = railflow.calendar(network, events, jobs=1).tables["moves"]
    assert {links[0] for links in moves.new_links} == {*"bc"} - {busy}


def test_of_equal_shipments_the_same_ones_stay_diverted():
    network = railway(
        "id,from,to,length,capacity a,A,B,10,60 b,A,B,20,",
        "origin,destination,volume,route_links" + " A,B,10,a" * 6,
    )
    events = [Maintenance("a", cut=c, **on_days(n, n)) for n, c in enumerate([10, 40, 20, 50], 1)]
    moves = railflow.calendar(network, events, jobs=1).tables["moves"]
    one, four, two, five = moves.groupby("period").shipment.agg(set)
    assert one < four > two < five and [*map(len, (one, four, two, five))] == [1, 4, 2, 5]


def test_works_are_classed_by_their_days_and_the_share_of_their_line():
    network = railway(
        "from,to,length,capacity A,B,100,100 A,C,100,25 C,B,100,",
        "origin,destination,volume,route A,B,60,A>B A,B,25,A>B A,B,15,A>B",
    )
    events = [
        Closure("A-B", **on_days(1, 31)),
        Maintenance("A-B", cut=15, **on_days(40, 99)),
        Closure("C-B", **on_days(100, 200)),
        NewLine("A", "B", 500, **on_days(201, 201)),
    ]
    works = railflow.calendar(network, events, jobs=1).tables["works"]
    assert works.impact.tolist() == ["major", "minor", "", ""]
    shares = works[["days", "diverted_share", "cancelled_share"]][:3].values.tolist()
    assert shares == [[31, 0.25, 0.75], [60, 0.15, 0], [101, 0, 0]]


@pytest.mark.parametrize(
    "days, share, impact",
    [(31, 0.5, "high"), (8, 0.31, "high"), (8, 0.3, "minor"), (1, 0.51, "medium"), (99, 0.1, "")],
)
def test_the_limits_of_the_classes(days, share, impact):
    assert impact_class(days, share) == impact


def test_too_many_overlaps_are_refused_before_any_solve():
    events = [Maintenance("A-B", cut=1, **on_days(n, n + 400)) for n in range(1, 301)]
    with pytest.raises(railflow.InputError, match=r"10,000 pairs.*conflicts=False"):
        railflow.calendar(railway(*TWO_LINES), events, jobs=1, progress=pytest.fail)
    study, _ = counted(railway(*TWO_LINES), events[:3], conflicts=False)
    assert not study.figures["conflicts_settled"] and study.figures["total_change_total"] == 0


def test_a_line_can_be_closed_first_and_enlarged_afterwards():
    events = [Closure("A-B", **on_days(1, 2)), Expansion("A-B", gain="20%", **on_days(3, 9))]
    table = railflow.calendar(railway(*TWO_LINES), events, jobs=1).table
    assert table.cost_change.tolist() == [6000, 0]
