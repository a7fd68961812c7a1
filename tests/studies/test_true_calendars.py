"""Closures that hold, periods that are worse than their parts, and calendars that are stopped."""

import os
import signal
import sys

import pytest
from small_railways import on_days, railway

import railflow
from railflow import Closure, Expansion, Maintenance

TRIANGLE = "from,to,length,capacity A,B,10,50 A,C,20, C,B,20,", "origin,destination,volume A,B,5"


@pytest.mark.parametrize("gain", [30, "30%"])
@pytest.mark.parametrize("closure_first", [True, False])
def test_a_closure_holds_whatever_gain_overlaps_it(gain, closure_first):
    network = railway(*TRIANGLE)
    for shut in (Closure("A-B", **on_days(4, 6)), Maintenance("A-B", "100%", **on_days(4, 6))):
        works = [shut, Expansion("A-B", gain, **on_days(1, 9))]
        if not closure_first:
            works.reverse()
        assert railflow.calendar(network, works, jobs=1).table.cost_change.tolist() == [0, 15, 0]
        assert railflow.compare(network, [works], jobs=1).table.total_change_total[0] == 45


def test_works_that_make_a_conflict_much_worse_are_named_and_bystanders_are_not():
    """Closing a and b sends the freight over c, which costs a little. Without c it is lost."""
    network = railway(
        "id,from,to,length a,A,B,10 b,A,B,10 c,A,B,20 d,B,C,10 e,B,C,30",
        "origin,destination,volume,route_links A,B,10,a B,C,10,d",
    )
    works = [
        Closure("d", **on_days(5, 6)),
        Closure("a", **on_days(1, 9)),
        Closure("b", **on_days(1, 9)),
        Closure("c", **on_days(4, 7)),
    ]
    conflicts = railflow.calendar(network, works, jobs=1).tables["conflicts"]
    assert conflicts.events.tolist() == [[2, 3, 4], [2, 3]]
    assert (conflicts.start[0], conflicts.end[0]) == ("2027-01-04", "2027-01-07")
    assert conflicts.extra_cut_off_volume.tolist() == [10, 0]


def test_a_period_that_its_conflicts_explain_is_not_named_again():
    network = railway(
        "id,from,to,length a,A,B,10 b,A,B,10 c,B,C,10 d,B,C,10",
        "origin,destination,volume,route_links A,B,10,a B,C,7,c",
    )
    works = [Closure(link, **on_days(1, 2)) for link in "abcd"]
    study = railflow.calendar(network, works, jobs=1)
    assert study.tables["conflicts"].events.tolist() == [[1, 2], [3, 4]]


def raise_interrupt(*_):
    raise KeyboardInterrupt


def press_ctrl_c(*_):
    os.kill(os.getpid(), signal.SIGINT)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("after_one_solve", [raise_interrupt, press_ctrl_c])
def test_an_interrupted_calendar_keeps_its_plans_and_resumes(after_one_solve, tmp_path):
    network = railway(*TRIANGLE)
    works = [Closure("A-B", **on_days(1, 2)), Maintenance("A-B", 48, **on_days(5, 6))]
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        study = railflow.calendar(network, works, jobs=1, resume=tmp_path, progress=after_one_solve)
    finally:
        signal.signal(signal.SIGINT, usual)
    assert study.figures["interrupted"] and study.figures["total_change_total"] is None
    assert study.table.cost_change[0] == 15 and study.tables["moves"].period.tolist() == [1]
    assert study.headline[0] == ("Interrupted", "1 of 2 periods planned")
    resumed = railflow.calendar(network, works, jobs=1, resume=tmp_path)
    assert resumed.figures["total_change_total"] == 60 and not resumed.figures["interrupted"]
    assert "resumed" in [notice.code for notice in resumed.notices]
