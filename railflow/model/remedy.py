"""What to do about a notice or an error, without saying how an option is typed.

The library names an option by its Python keyword. Each front end words it in its own `Vocabulary`:
the command line as a flag, Python as a keyword, and the web page as one of its controls.

>>> remedy = Remedy("If it is in miles, use ", Option("columns", "Dist (mi)", key="length"), ".")
>>> str(remedy)
"If it is in miles, use columns={'length': 'Dist (mi)'}."
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True)
class Option:
    """An option, by its Python keyword, and perhaps the value to give it.

    `key` is for an option that maps keys to values, as `columns` maps fields to headers. A value
    in capitals, such as "HEADER", stands for one that the user must choose. A tuple holds several
    values of an option that repeats.
    """

    name: str
    value: str | float | bool | tuple[str, ...] | None = None
    key: str | None = None

    def __str__(self) -> str:
        return _TERMS.get().option(self)


@dataclass(frozen=True)
class Action:
    """Something that railflow does, by the name of its command, such as "schedule"."""

    name: str

    def __str__(self) -> str:
        return _TERMS.get().action(self)


@dataclass(frozen=True, init=False)
class Remedy:
    """A sentence made of words, options and actions."""

    parts: tuple[str | Option | Action, ...]

    def __init__(self, *parts: str | Option | Action) -> None:
        object.__setattr__(self, "parts", parts)

    @property
    def options(self) -> list[Option]:
        """The options that it names, which a front end may offer to set."""
        return [part for part in self.parts if isinstance(part, Option)]

    def __str__(self) -> str:
        return "".join(str(part) for part in self.parts)


class Vocabulary(Protocol):
    """How a front end names options and actions to its user."""

    def option(self, option: Option) -> str: ...

    def action(self, action: Action) -> str: ...


class PythonTerms:
    """Options as keywords, and actions as functions."""

    def option(self, option: Option) -> str:
        if option.name in _NOT_KEYWORDS:
            return _NOT_KEYWORDS[option.name]
        if option.key is not None:
            mapping = {option.key: option.value}
            return f"{option.name}={mapping!r}"
        if option.value is None:
            return f"`{option.name}`"
        if isinstance(option.value, tuple):
            return f"{option.name}={list(option.value)!r}"
        if option.name == "layers":
            return f"layers={[option.value]!r}"
        return f"{option.name}={option.value!r}"

    def action(self, action: Action) -> str:
        return _NOT_FUNCTIONS.get(action.name, f"railflow.{action.name}()")


# What the command line has as options and commands, and Python in another form.
_NOT_KEYWORDS = {
    "json": "to_dict()",
    "network": "railflow.load()",
    "out": "the result's tables",
    "report": "railflow.write_report()",
    "save": "railflow.save()",
}
_NOT_FUNCTIONS = {
    "event": "railflow.divert()",
    "init": "railflow.from_frames()",
    "run": "railflow.divert()",
    "validate": "the network's `notices`",
}

_PYTHON = PythonTerms()
_TERMS: ContextVar[Vocabulary] = ContextVar("terms", default=_PYTHON)


def is_worded_for_python() -> bool:
    """Is the library called by a program of the user's, and not by one of railflow's front ends?"""
    return _TERMS.get() is _PYTHON


@contextmanager
def worded_in(terms: Vocabulary) -> Iterator[None]:
    """Word every option and action in these terms, in this thread, until the block ends."""
    token = _TERMS.set(terms)
    try:
        yield
    finally:
        _TERMS.reset(token)
