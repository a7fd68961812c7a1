"""Patience, the deadline, the seed and the log."""

import logging
from dataclasses import replace

import pytest
from cases import random_case

import railflow
from railflow.solver.options import Options
from railflow.solver.parameters.heuristics import Pace


def course(turns=None, **options):
    """The phases and objectives of a solve that is stopped after so many reports."""
    case = random_case(4, stations=9, extra=8, shipments=150)
    reports = []

    def stop():
        return turns is not None and len(reports) >= turns

    plan = railflow.divert(
        case.network(), case.events, scope="network", progress=reports.append, stop=stop, **options
    )
    return plan, [(each.phase, each.objective) for each in reports]


def test_a_stated_limit_asks_for_patience_but_a_shortened_one_does_not():
    assert Options().patience == "normal"
    assert Options(time_limit=5).patience == "patient"
    assert Options(time_limit=5, patience="quick").patience == "quick"
    assert replace(Options(), time_limit=5).parameters == Options().parameters


def test_more_time_or_patience_extends_the_same_search():
    shorter, first = course(turns=6, time_limit=600, patience="normal")
    longer, second = course(turns=9, time_limit=6000, patience="patient")
    assert len(second) >= 9
    assert second[:6] == first[:6]
    assert longer.objective <= shorter.objective


def test_the_log_names_the_stages(caplog):
    with caplog.at_level(logging.INFO, "railflow"):
        course(turns=5)
    assert "bound" in caplog.text and "rounding" in caplog.text


def test_a_negative_parameter_is_refused():
    with pytest.raises(ValueError, match=r"Pace\.step is -1"):
        Pace(step=-1, precision=0, margin=0)
