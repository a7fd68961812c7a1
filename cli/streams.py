"""The standard streams of the process, which may be closed, full, or a pipe that nobody reads."""

import io
import os
import sys
from typing import Any, TextIO

from railflow.errors import InputError


class _Outlet(io.RawIOBase):
    """Passes bytes on until that fails, and drops them from then on, so that exit is quiet."""

    def __init__(self, raw: Any, descriptor: int, *, essential: bool) -> None:
        self._raw = raw
        self._descriptor = descriptor
        self._essential = essential
        self._failed = False

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._descriptor

    def isatty(self) -> bool:
        return self._raw is not None and self._raw.isatty()

    def write(self, data: Any) -> int | None:
        if self._failed:
            return len(data)
        reason = "it is closed"
        try:
            if self._raw is not None:
                return self._raw.write(data)
        except OSError as error:
            reason = error.strerror or reason
        self._failed = True
        if self._essential:
            raise InputError(
                f"the output cannot be written to stdout: {reason}. "
                "Send it to a file or a program that takes all of it."
            )
        return len(data)


def guard_streams() -> None:
    """A result that cannot be printed is an error. A notice that cannot be is only lost."""
    # Else the next file to be opened would take the number of a closed stream, and its output.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    sys.stdout = _guarded(sys.stdout, 1, essential=True)
    sys.stderr = _guarded(sys.stderr, 2, essential=False)


def _guarded(stream: TextIO | None, descriptor: int, *, essential: bool) -> TextIO:
    raw = getattr(stream.buffer, "raw", stream.buffer) if stream else None
    return io.TextIOWrapper(
        io.BufferedWriter(_Outlet(raw, descriptor, essential=essential)),
        encoding=stream.encoding if stream else "utf-8",
        errors="backslashreplace",  # 大同 on a Windows-1252 console
        line_buffering=True,
    )
