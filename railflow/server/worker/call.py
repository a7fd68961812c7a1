"""One question from the page, while it is being answered."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any, TypeVar

from railflow.errors import InputError

T = TypeVar("T")


class Cancelled(BaseException):
    """Nobody waits for the answer any more. Like Ctrl-C, it passes every `except Exception`."""


@dataclass
class Call:
    body: dict[str, Any]
    tell: Callable[[dict[str, Any]], None]  # sends news to the page before the answer
    stopped: bool = False
    cancelled: bool = False

    def should_stop(self) -> bool:
        """The `stop` of the library's solves."""
        if self.cancelled:
            raise Cancelled
        return self.stopped

    def get(self, key: str, kind: type[T]) -> T:
        return part(self.body, key, kind)


def part(whole: dict[str, Any], key: str, kind: type[T]) -> T:
    """A part of a question. What is left out is empty, or 0."""
    value = whole.get(key)
    if value is None:
        return kind()
    if not isinstance(value, kind):
        raise InputError(f"the request's {key!r} is not a {kind.__name__}.", code="bad-request")
    return value


def keywords(given: dict[str, Any], allowed: Collection[str]) -> dict[str, Any]:
    """Keywords for the library. The page may give only those that can name no file or host."""
    if refused := sorted(given.keys() - allowed):
        raise InputError(f"the page cannot set {refused[0]!r}.", code="bad-request")
    return {name: value for name, value in given.items() if value not in (None, "", {}, [])}
