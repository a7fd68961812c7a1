"""The text that `json.dumps` gives, but piece by piece, and quickly for a plan's long routes."""

import json
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

ENTRIES_A_PIECE = 2_000
GLUE = "~"  # rare in ids, and needs no escape

_dumps = partial(json.dumps, allow_nan=False)


def json_pieces(data: Any) -> Iterator[str]:
    """The text of a national plan is too large to hold several times over."""
    if isinstance(data, dict) and data:
        for number, (key, value) in enumerate(data.items()):
            yield f"{', ' if number else '{'}{_dumps(str(key))}: "
            yield from json_pieces(value)
        yield "}"
    elif isinstance(data, list) and data:
        for first in range(0, len(data), ENTRIES_A_PIECE):
            piece = _entries_text(data[first : first + ENTRIES_A_PIECE])
            yield (", " if first else "[") + piece
        yield "]"
    else:
        yield _dumps(data)


def _entries_text(entries: list[Any]) -> str:
    """The entries without the brackets around them.

    Nearly all of a plan is lists of ids. Each is glued into one string, which is encoded ten times
    as fast, and the text is then cut at the glue. That is done unless the data has glue of its own.
    """
    glued = [dict(entry) if isinstance(entry, dict) else entry for entry in entries]
    joints = sum(_glue_lists(entry) for entry in glued if isinstance(entry, dict))
    text = _dumps(glued)
    text = text.replace(GLUE, '", "') if text.count(GLUE) == joints else _dumps(entries)
    return text[1:-1]


def _glue_lists(entry: dict[str, Any]) -> int:
    """Make one string of each list of strings. Returns the number of joints."""
    joints = 0
    for key, value in entry.items():
        if type(value) is list and len(value) > 1:
            with suppress(TypeError):  # it holds something else
                entry[key] = [GLUE.join(value)]
                joints += len(value) - 1
    return joints
