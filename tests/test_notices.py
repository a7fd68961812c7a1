"""Notices and errors are values, whose remedies each front end words in its own terms."""

import ast
import pickle
import re
from pathlib import Path

import railflow
from railflow.cli.terms import CommandLineTerms
from railflow.errors import FaultyNetwork, InputError
from railflow.model.notice import Notice
from railflow.model.remedy import Action, Option, Remedy, worded_in

FLAG = re.compile(r"(?<![\w-])(?<!var\()--[a-z]{2}")  # and not a variable of CSS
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


def test_the_library_names_no_flag():
    """A remedy names an `Option` instead. Only docstrings may name a flag."""
    library = Path(railflow.__file__).parent
    named = []
    for path in set(library.rglob("*.py")) - {library / "extras.py"}:  # which names uv's flags
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
            if is_text and node not in docstrings and FLAG.search(node.value):
                named.append(f"{path.relative_to(library)}:{node.lineno}")
    assert not named
