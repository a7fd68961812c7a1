"""What railflow says when input is wrong, or right but worth a second look."""

import difflib
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from types import FrameType
from typing import TypedDict, Unpack

from railflow.model.notice import Notice, TableRead
from railflow.model.remedy import Remedy, is_worded_for_python

MOST_PROBLEMS = 30


class Details(TypedDict, total=False):
    """What a notice or an error has besides its text. `Notice` explains each."""

    code: str
    table: str
    row: int | None
    column: str
    remedy: Remedy | None


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the value and the remedy.

    `faults` has the same as values, one for each thing that is wrong, each with a `text`, `code`,
    `table`, `row`, `column` and `remedy`.
    """

    def __init__(self, text: str = "", **details: Unpack[Details]) -> None:
        super().__init__(text)
        self.faults: tuple[Notice, ...] = (Notice(str(text), warning=True, **details),)

    @staticmethod
    def of(fault: Notice) -> "InputError":
        """The error for a fault that was found before."""
        error = InputError(fault.text)
        error.faults = (fault,)
        return error

    def at(self, place: str) -> "InputError":
        """The same error, with its place in front."""
        return InputError.of(replace(self.faults[0], text=f"{place}: {self.faults[0].text}"))

    def __str__(self) -> str:
        return self.faults[0].message


class InputWarning(UserWarning):
    """Input that was read, and is probably wrong. `notice` has the same as a value."""

    def __init__(self, notice: Notice) -> None:
        super().__init__(notice)
        self.notice = notice

    def __str__(self) -> str:
        return self.notice.message


def issue_warnings(notices: Iterable[Notice]) -> None:
    """Hand the warnings among these to Python's `warnings`, as coming from the caller's code."""
    if not is_worded_for_python():  # the command line and the page show them in their own way
        return
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").startswith("railflow."):
        frame = frame.f_back
        level += 1
    for notice in notices:
        if notice.warning:
            warnings.warn(InputWarning(notice), stacklevel=level)


class FaultyNetwork(InputError):
    """Everything that is wrong with a network's files, found in one go."""

    tables_read: tuple[TableRead, ...] = ()  # as far as reading came

    def __init__(
        self,
        problems: Iterable[Notice | str],
        notices: Iterable[Notice] = (),
        subject: str = "the network",
    ) -> None:
        super().__init__()
        self.faults = tuple(
            each if isinstance(each, Notice) else Notice(each, warning=True) for each in problems
        )
        self.notices = tuple(notices)
        self.subject = subject
        self.args = (self.faults, self.notices, subject)  # pickling makes it anew from these

    @property
    def problems(self) -> tuple[str, ...]:
        """The message of each fault."""
        return tuple(fault.message for fault in self.faults)

    def __str__(self) -> str:
        if len(self.faults) == 1:
            return self.problems[0]
        return "\n  ".join([f"{self.subject} has several problems:", *self.problems])


@dataclass
class Findings:
    """Gathers problems and notices, so that one run reports them all."""

    problems: list[Notice] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    def note(self, text: str, **details: Unpack[Details]) -> None:
        """Say how something was read."""
        self.notices.append(Notice(text, **details))

    def warn(self, text: str, **details: Unpack[Details]) -> None:
        """Say that something is probably wrong."""
        self.notices.append(Notice(text, warning=True, **details))

    def refuse(self, text: str, **details: Unpack[Details]) -> None:
        """Say that something cannot be used. Reading goes on, to find the other problems."""
        self.problems.append(Notice(text, warning=True, **details))

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Turn an InputError into one more problem, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.problems += error.faults

    def error(self, subject: str = "the network") -> FaultyNetwork:
        problems = list(dict.fromkeys(self.problems))
        if len(problems) > MOST_PROBLEMS:
            problems[MOST_PROBLEMS:] = [Notice("There are more. Mend these first.", warning=True)]
        return FaultyNetwork(problems, dict.fromkeys(self.notices), subject)


def suggest(typed: str, known: Iterable[str], otherwise: str = "") -> str:
    """Name the known words that are nearest to a mistyped one."""
    folded = {word.casefold(): word for word in known if word}
    nearest = difflib.get_close_matches(typed.casefold(), folded, n=3, cutoff=0.5)
    if not nearest:
        return otherwise
    return f"Did you mean {' or '.join(repr(folded[word]) for word in nearest)}?"
