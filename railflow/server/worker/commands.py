"""The command that gives the same result as the page."""

import shlex
import subprocess
import sys
from collections.abc import Iterable, Iterator, Mapping
from typing import Any


def command_line(
    words: Iterable[str], keywords: Mapping[str, Any], flags: Mapping[str, str]
) -> str:
    """`words` are the command's name and arguments, and `flags` has the flag of each keyword."""
    parts = ["railflow", *words]
    for keyword, value in keywords.items():
        if value is True:
            parts.append(flags[keyword])
        elif value is not False:
            for text in _texts(value):
                parts += [flags[keyword], text]
    return subprocess.list2cmdline(parts) if sys.platform == "win32" else shlex.join(parts)


def _texts(value: Any) -> Iterator[str]:
    """One for each time that the flag is repeated."""
    if isinstance(value, Mapping):
        yield from (f"{key}={each}" for key, each in value.items())
    elif isinstance(value, list | tuple):
        yield from map(str, value)
    else:
        yield str(value)
