"""A status line on stderr for long runs, shown only in a terminal, and the log of the stages."""

import logging
import math
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from railflow.solver.watch import Progress
from railflow.wording import figure, inert

QUIET = 0.5  # seconds; a shorter run shows nothing

log = logging.getLogger("railflow")


def log_stages(context: click.Context, _: click.Parameter, verbose: bool) -> None:
    """Send the library's log to stderr until the command ends."""
    if not verbose:
        return
    handler = logging.StreamHandler(sys.stderr)
    level = log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    context.call_on_close(lambda: log.removeHandler(handler))
    context.call_on_close(lambda: log.setLevel(level))


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """Yield a function that overwrites the line, and clear the line at the end."""
    started = time.monotonic()
    shown = 0

    def show(text: str) -> None:
        nonlocal shown
        if log.isEnabledFor(logging.INFO):
            return  # the log tells the same, and the two would overwrite each other
        if sys.stderr.isatty() and time.monotonic() - started > QUIET:
            text = inert(text)[: shutil.get_terminal_size().columns - 1]
            print("\r" + text.ljust(shown), end="", file=sys.stderr, flush=True)
            shown = len(text)

    try:
        yield show
    finally:
        if shown:
            print("\r" + " " * shown + "\r", end="", file=sys.stderr, flush=True)


@contextmanager
def solve_progress(unit: str = "tons") -> Iterator[Callable[[Progress], None]]:
    """Yield a `progress` callback for `divert` or `assign`. `unit` is that of the volumes."""
    with status_line() as show:
        yield lambda progress: show(_describe(progress, unit))


def _describe(progress: Progress, unit: str) -> str:
    """Not the objective, bound or gap: they count dropped firm freight at a nominal cost."""
    parts = [f"{progress.seconds:.0f} s", progress.phase]
    if progress.firm_unserved_volume:
        symbol = "t" if unit == "tons" else unit
        parts.append(f"no room yet for {figure(progress.firm_unserved_volume)} {symbol}")
    if progress.possible_saving is not None and math.isfinite(progress.possible_saving):
        parts.append(f"at most {figure(math.ceil(progress.possible_saving))} left to save")
    return ", ".join(parts)
