"""The clock, Ctrl-C and the progress report of one solve."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

Stop = Callable[[], bool]


def relative_gap(objective: float, bound: float) -> float:
    if objective <= bound:
        return 0.0
    return (objective - bound) / max(abs(objective), abs(bound))


@dataclass(frozen=True)
class Progress:
    """Where a solve stands: its phase, the best objective and bound so far, and the time used.

    `objective` and `bound` count dropped firm freight at the nominal cost. For people there are
    the `firm_unserved_volume`, and the `possible_saving` in money. Once there is a plan,
    `best_plan()` makes the best `Plan` so far. Call it before the callback returns. In a large
    solve the first is a quick sketch, which has no `objective` here, and the next may be worse.
    """

    phase: str
    objective: float | None
    bound: float | None
    seconds: float
    firm_unserved_volume: float | None = None
    possible_saving: float | None = None
    best_plan: Callable[[], Any] | None = field(default=None, compare=False, repr=False)

    @property
    def gap(self) -> float | None:
        if self.objective is None or self.bound is None:
            return None
        return relative_gap(self.objective, self.bound)


class Watch:
    """Tells a search when it must stop, and passes on its progress.

    `stop` is asked whenever the clock is. True acts like Ctrl-C, and an exception that it raises
    abandons the solve.
    """

    def __init__(
        self,
        seconds: float,
        progress: Callable[[Progress], object] | None = None,
        stop: Stop | None = None,
    ) -> None:
        self.started = time.monotonic()
        self.deadline = self.started + seconds
        self.ran_out = False  # did the clock decide anything?
        self.plan_of: Callable[[Any], Any] | None = None  # makes a `Plan` of a `Solution`
        self._progress = progress
        self._stop = stop
        self._interrupted = False
        self._title = ""

    @property
    def interrupted(self) -> bool:
        if self._stop and self._stop():
            self._interrupted = True
        return self._interrupted

    @interrupted.setter
    def interrupted(self, value: bool) -> None:
        self._interrupted = value

    @property
    def left(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self.deadline - time.monotonic())

    @property
    def seconds(self) -> float:
        """Since the start."""
        return time.monotonic() - self.started

    def expired(self) -> bool:
        if self.left:
            return False
        self.ran_out = True
        return True

    def lacks(self, seconds: float) -> bool:
        """Is there less time left than a step would need?"""
        self.ran_out |= self.left < seconds
        return self.left < seconds

    def report(
        self,
        phase: str,
        figures: Callable[[], tuple[float, float, float, float]] | None = None,
        solution: Callable[[], Any] | None = None,
    ) -> None:
        """`figures` gives those of a `Progress` in their order, and `solution` the best so far."""
        if not self._progress:
            return
        objective, bound, unserved, saving = figures() if figures else (None, None, None, None)
        progress = Progress(self._title + phase, objective, bound, self.seconds, unserved, saving)
        if solution and (plan_of := self.plan_of):
            progress = replace(progress, best_plan=lambda: plan_of(solution()))
        try:
            self._progress(progress)
        except KeyboardInterrupt:
            self.interrupted = True

    @contextmanager
    def share(self, part: float) -> Iterator[None]:
        """Give one step only a part of the time that is left."""
        deadline = self.deadline
        self.deadline -= (1 - part) * self.left
        try:
            yield
        finally:
            self.deadline = deadline

    def with_grace(self, seconds: float) -> "Watch":
        """A watch for a step that gets at least so long, even past the deadline or Ctrl-C."""

        def only_abandon() -> bool:
            if self._stop:
                self._stop()
            return False

        return Watch(max(self.left, seconds), stop=only_abandon)

    @contextmanager
    def titled(self, title: str) -> Iterator[None]:
        """Name the step that the phases belong to."""
        self._title = f"{title}: "
        try:
            yield
        finally:
            self._title = ""

    @contextmanager
    def catching_interrupt(self) -> Iterator[None]:
        """Let the first Ctrl-C end the search in order; the second one acts as usual."""
        usual = signal.default_int_handler
        in_main = threading.current_thread() is threading.main_thread()
        if not in_main or signal.getsignal(signal.SIGINT) is not usual:
            yield
            return

        def interrupt(*_: object) -> None:
            self.interrupted = True
            signal.signal(signal.SIGINT, usual)

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)
