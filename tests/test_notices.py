"""Notices and errors are values, whose remedies each front end words in its own terms."""

import pickle

from railflow.cli.terms import CommandLineTerms
from railflow.errors import FaultyNetwork, InputError
from railflow.model.notice import Notice
from railflow.model.remedy import Action, Option, Remedy, worded_in

REMEDY = Remedy("Raise ", Option("time_limit", 90), ", or ask ", Action("schedule"), ".")


def test_one_notice_is_worded_for_python_and_for_the_command_line():
    notice = Notice("no dates were found", code="no-dates", remedy=REMEDY)
    assert notice.message == (
        "no dates were found. Raise time_limit=90, or ask railflow.schedule()."
    )
    with worded_in(CommandLineTerms()):
        assert notice.message == (
            "no dates were found. Raise --time-limit 90, or ask `railflow schedule`."
        )


def test_an_error_keeps_its_details_on_the_way_from_another_process():
    error = InputError("It is late.", code="late", table="works", row=3, remedy=REMEDY)
    several = FaultyNetwork([*error.faults, "It is wet."], [Notice("read")])
    for sent in (error, several):
        received = pickle.loads(pickle.dumps(sent))
        assert received.faults == sent.faults
        assert str(received) == str(sent)
