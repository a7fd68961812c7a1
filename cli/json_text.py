"""The text that `json.dumps` gives, but piece by piece, and quickly for a plan's long routes."""

import json
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import Any

ENTRIES_A_PIECE = 200
STAND_IN = "~"  # for a list; any text will do that is rarely a whole value

_dumps = partial(json.dumps, allow_nan=False)


def json_pieces(data: Any) -> Iterator[str]:
    """The text of a national plan is too large to hold several times over."""
    if isinstance(data, dict) and data:
        for number, (key, value) in enumerate(data.items()):
            yield f"{', ' if number else '{'}{_dumps(str(key))}: "
            yield from json_pieces(value)
        yield "}"
    elif isinstance(data, list) and data:
        writer = _EntryWriter()
        for first in range(0, len(data), ENTRIES_A_PIECE):
            yield (", " if first else "[") + writer.text(data[first : first + ENTRIES_A_PIECE])
        yield "]"
    else:
        yield _dumps(data)


class _EntryWriter:
    """Nearly all of a plan is lists of ids. Those that need no escapes are simply joined."""

    def __init__(self) -> None:
        self._plain_ids: set[str] = set()

    def text(self, entries: list[Any]) -> str:
        """The entries without the brackets around them."""
        lists: list[str] = []
        outlines = [self._outline(entry, lists) for entry in entries]
        between = _dumps(outlines)[1:-1].split(_dumps(STAND_IN))
        if len(between) != len(lists) + 1:  # the data has a stand-in of its own
            return _dumps(entries)[1:-1]
        return "".join(chain.from_iterable(zip(between, [*lists, ""], strict=True)))

    def _outline(self, entry: Any, lists: list[str]) -> Any:
        """The entry with a stand-in for each list of plain ids, whose text is added to `lists`."""
        if not isinstance(entry, dict):
            return entry
        outline = dict(entry)
        for key, value in entry.items():
            if type(value) is list and value and self._are_plain_ids(value):
                lists.append('["' + '", "'.join(value) + '"]')
                outline[key] = STAND_IN
        return outline

    def _are_plain_ids(self, values: list[Any]) -> bool:
        try:
            if self._plain_ids.issuperset(values):
                return True
        except TypeError:  # it holds lists or entries
            return False
        new = set(values) - self._plain_ids
        if all(type(each) is str and _dumps(each) == f'"{each}"' for each in new):
            self._plain_ids.update(new)
            return True
        return False
