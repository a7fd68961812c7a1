"""Cleaning up after SIGTERM and SIGHUP, which would otherwise end the process on the spot."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_ENDING = [each for each in signal.Signals if each.name in ("SIGTERM", "SIGHUP")]


class _Terminated(BaseException):
    """Unwinds the stack, as KeyboardInterrupt does after Ctrl-C."""


@contextmanager
def unwinding_on_termination() -> Iterator[None]:
    """Let the `finally` clauses within the block run, and then die of the signal as usual.

    A signal that the program handles or ignores itself is left alone. So is any thread but the
    main one, where Python cannot set a handler.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught = [each for each in _ENDING if signal.getsignal(each) is signal.SIG_DFL]
    received: list[int] = []

    def unwind(number: int, frame: object) -> None:
        received.append(number)
        if len(received) == 1:  # a second signal must not break off the clean-up
            raise _Terminated

    try:
        for each in caught:
            signal.signal(each, unwind)
        yield
    finally:
        for each in caught:
            signal.signal(each, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])
