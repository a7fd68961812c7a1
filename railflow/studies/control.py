"""How a study tells its caller where it stands, and learns that it is to stop."""

import logging
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

log = logging.getLogger(__name__)


class Control:
    """Calls the study's callbacks, which `compare` describes.

    Ctrl-C, a `stop` that says True and a KeyboardInterrupt from a callback all mean the same.
    They normally end the study with that exception. Within `stopping_in_order` they only set
    `interrupted`, and the study goes on to return what it has.
    """

    def __init__(
        self,
        progress: Callable[[int, int], object] | None = None,
        stage: Callable[[str], object] | None = None,
        stop: Callable[[], bool] | None = None,
    ) -> None:
        self.interrupted = False
        self._progress = progress
        self._stage = stage
        self._stop = stop
        self._started = time.monotonic()
        self._stops_in_order = False

    def begin(self, stage: str) -> None:
        """Name what the study does from now on, in words for its user."""
        log.info("%s, after %.1f s", stage, time.monotonic() - self._started)
        if self._stage:
            with self._noting_interrupt():
                self._stage(stage)

    def count(self, done: int, asked: int) -> None:
        """Tell that one more solve has finished."""
        if self._progress:
            with self._noting_interrupt():
                self._progress(done, asked)

    def must_stop(self) -> bool:
        """Every long step asks this often."""
        if self._stop and not self.interrupted:
            with self._noting_interrupt():
                if self._stop():
                    raise KeyboardInterrupt
        return self.interrupted

    @contextmanager
    def stopping_in_order(self) -> Iterator[None]:
        """Let the first Ctrl-C set `interrupted`. The second one acts as usual."""
        usual = signal.default_int_handler
        in_main_thread = threading.current_thread() is threading.main_thread()
        takes_signal = in_main_thread and signal.getsignal(signal.SIGINT) is usual

        def interrupt(*_: object) -> None:
            self.interrupted = True
            signal.signal(signal.SIGINT, usual)

        self._stops_in_order = True
        if takes_signal:
            signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            self._stops_in_order = False
            if takes_signal:
                signal.signal(signal.SIGINT, usual)

    @contextmanager
    def _noting_interrupt(self) -> Iterator[None]:
        try:
            yield
        except KeyboardInterrupt:
            if not self._stops_in_order:
                raise
            self.interrupted = True
