"""Where the solves of a study run on this machine: in this process, or in local ones."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor

from railflow.model.network import Network
from railflow.studies.answer import Answer
from railflow.studies.job import Job

MOST_ON_WINDOWS = 61  # it cannot wait for more processes at once
_network: Network  # a worker process is sent it once


class Workers:
    """A future raises BrokenExecutor where a worker's death has taken all of them along."""

    slots: int  # how many jobs to keep under way

    def submit(self, job: Job) -> Future[Answer]:
        raise NotImplementedError

    def check(self) -> None:
        """Raise InputError if no answer can come any more."""

    def close(self) -> None:
        """Stop at once, whatever still runs."""


def usable_jobs(asked: int) -> int:
    """The number of local processes: as asked, else one for each core."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    jobs = asked or cores or 1
    return min(jobs, MOST_ON_WINDOWS) if sys.platform == "win32" else jobs


class Here(Workers):
    """No workers: each job runs in this process, when it is submitted."""

    def __init__(self, network: Network, must_stop: Callable[[], bool]) -> None:
        self.slots = 1
        self._network = network
        self._must_stop = must_stop

    def submit(self, job: Job) -> Future[Answer]:
        future: Future[Answer] = Future()
        future.set_result(job.run(self._network, self._must_stop))
        return future


class Processes(Workers):
    def __init__(self, network: Network, slots: int) -> None:
        self.slots = slots
        self._pool = ProcessPoolExecutor(slots, initializer=_start, initargs=(network,))

    def submit(self, job: Job) -> Future[Answer]:
        return self._pool.submit(_run, job)

    def close(self) -> None:
        # The pool would wait for every running solve. Python 3.14 names this `kill_workers`.
        for process in list((self._pool._processes or {}).values()):
            process.kill()
        self._pool.shutdown(cancel_futures=True)


def _start(network: Network) -> None:
    global _network
    _network = network
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the process that leads
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A parent that is killed cannot stop its workers, and they would hold its output open."""
    parent = multiprocessing.parent_process()
    started_by = os.getppid()
    # A process forked later holds the parent's sentinel open, but cannot hide the adoption.
    while parent and parent.is_alive() and os.getppid() == started_by:
        parent.join(timeout=0.2)
    os._exit(1)


def _run(job: Job) -> Answer:
    return job.run(_network)
