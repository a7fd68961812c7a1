"""Calls to HiGHS that print nothing, keep to the clock and leave nothing running.

HiGHS cannot be interrupted, and on a large model it can overrun its time limit by far. So a
thread gets only short work, and a long `milp` goes to a process, which can be ended.
"""

import ctypes
import os
import pickle
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from typing import TypeVar

from railflow.solver.milp.model import MilpResult, Model
from railflow.solver.watch import Watch

T = TypeVar("T")
Solver = Callable[[Model, float], MilpResult]

# These decide how soon a solve answers to Ctrl-C or its deadline, and never what it finds.
LONGEST_WAIT = 2.5  # seconds that a thread may spend on a `milp` that could take long
MOST_VARIABLES = 3_000  # in a thread; with more, HiGHS may not keep to that
HANDING_IN = 0.2  # seconds past the deadline for the process to hand in what it has
POLLING = 0.05  # seconds between two looks at the watch

_lock = threading.Lock()
_callers = 0
_quiet = ExitStack()


def side_by_side(jobs: Sequence[Callable[[], T]]) -> list[T]:
    """Run each job in a thread of its own; HiGHS releases the GIL."""
    with _silence(), ThreadPoolExecutor(len(jobs), "highs") as threads:
        return [future.result() for future in [threads.submit(job) for job in jobs]]


def solve_briefly(solver: Solver, models: Sequence[Model], watch: Watch) -> list[MilpResult]:
    """Solve small models side by side, with a solver that limits its own work."""
    results = side_by_side([partial(solver, model, watch.left) for model in models])
    watch.expired()  # notes that the clock may have decided the results
    return results


def solve_patiently(solver: Solver, model: Model, watch: Watch) -> MilpResult:
    """Solve for as long as the watch allows. The result does not depend on where that ran."""
    result = MilpResult(model.start, float("inf"), timed_out=True)
    if len(model.cost) < MOST_VARIABLES:
        (result,) = side_by_side([partial(solver, model, min(LONGEST_WAIT, watch.left))])
    if result.timed_out and not watch.expired():
        later = _in_a_process(solver, model, watch)
        if later and not (later.timed_out and later.gap > result.gap):
            result = later
    watch.expired()  # notes that the clock may have decided the result
    return result


def _in_a_process(solver: Solver, model: Model, watch: Watch) -> MilpResult | None:
    """Solve in a child process, which is killed at the deadline. None if it gave no answer."""
    job = pickle.dumps((solver, model, time.time() + watch.left))
    command = [sys.executable, "-P", "-c", f"from {__name__} import _serve; _serve()"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    try:
        process = subprocess.Popen(
            command,
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=environment,
            start_new_session=True,  # so that Ctrl-C reaches only the parent
        )
    except OSError:
        return None
    with process, ThreadPoolExecutor(1) as listener:
        answer = listener.submit(_ask, process, job)
        try:
            while wait([answer], timeout=POLLING).not_done:
                if watch.interrupted or time.monotonic() > watch.deadline + HANDING_IN:
                    break
        finally:
            process.kill()
    return answer.result()


def _ask(process: subprocess.Popen[bytes], job: bytes) -> MilpResult | None:
    """Send the job, and wait for the answer. Stdin stays open, as the sign that we still wait."""
    assert process.stdin and process.stdout
    try:
        with open(process.stdin.fileno(), "wb", closefd=False) as request:
            request.write(job)
        return pickle.loads(process.stdout.read())
    except (OSError, EOFError, pickle.UnpicklingError):
        return None  # it was ended


def _serve() -> None:
    """Solve the job on stdin. The end of stdin means that nobody waits for the answer any more."""
    solver, model, deadline = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_exit_when_stdin_ends, daemon=True).start()
    (result,) = side_by_side([partial(solver, model, max(0, deadline - time.time()))])
    sys.stdout.buffer.write(pickle.dumps(result))
    sys.stdout.buffer.flush()
    os._exit(0)


def _exit_when_stdin_ends() -> None:
    os.read(0, 1)
    os._exit(0)


@contextmanager
def _silence() -> Iterator[None]:
    """Keep HiGHS and SciPy quiet for as long as any thread is in here."""
    global _callers
    with _lock:
        _callers += 1
        if _callers == 1:
            _quiet.enter_context(warnings.catch_warnings())
            # SciPy warns of each option that it hands on to HiGHS.
            warnings.filterwarnings("ignore", "Unrecognized options detected")
            with suppress(OSError):  # a process may have no stdout
                _quiet.enter_context(_without_stdout())
    try:
        yield
    finally:
        with _lock:
            _callers -= 1
            if not _callers:
                _quiet.close()


@contextmanager
def _without_stdout() -> Iterator[None]:
    """Point the process's stdout at nothing: HiGHS prints from C++ even with `disp` off."""
    with suppress(AttributeError, ValueError, OSError):
        sys.stdout.flush()
    _flush_c()
    stdout = os.dup(1)
    try:
        with open(os.devnull, "wb") as nothing:
            os.dup2(nothing.fileno(), 1)
        yield
    finally:
        _flush_c()
        os.dup2(stdout, 1)
        os.close(stdout)


def _flush_c() -> None:
    with suppress(OSError, AttributeError):
        _c_library().fflush(None)


@cache
def _c_library() -> ctypes.CDLL:
    return ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
