"""The solves of a study on a Dask cluster, which others may share.

A study adds nothing but tasks, the network included. The scheduler forgets them when the
connection ends, however it ends, so there is nothing to clean up after a kill.
"""

import logging
import pickle
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from typing import Any

from railflow.errors import InputError
from railflow.extras import require_extra
from railflow.model.network import Network
from railflow.studies.answer import Answer
from railflow.studies.job import Job
from railflow.studies.workers import Workers
from railflow.version import __version__

WAIT = 20  # seconds for a scheduler to answer, and for its first worker
WAIT_AGAIN = 120  # for a new worker, after the last one has gone
DIED = "it ended several workers of the cluster, perhaps for lack of memory."


class ClusterError(InputError):
    """The cluster cannot finish the study."""


class Cluster(Workers):
    def __init__(self, network: Network, address: str) -> None:
        require_extra("cluster", "distributed", needed_by="a scheduler")
        from distributed import Client

        self.address = address
        self.slots = 1
        self._staffed = time.monotonic()  # when the cluster last had a worker
        self._call = _portable_call()
        self._stack = ExitStack()
        try:
            self._connect(Client, network)
        except BaseException:
            self.close()
            raise

    def _connect(self, client: Any, network: Network) -> None:
        """Check that every worker has this railflow, and send them the network."""
        # Dask logs a traceback for each fault that is told in one line here.
        for log in map(logging.getLogger, ("distributed", "distributed.client")):
            self._stack.callback(log.setLevel, log.level)
            log.setLevel(logging.CRITICAL + 1)
        try:
            self._client = client(self.address, timeout=WAIT, set_as_default=False)
            self._stack.callback(self._client.close, timeout=5)
            self._client.wait_for_workers(1, timeout=WAIT)
            faults = self._client.run(self._call, __version__)
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                # Unlike scattered data, a task's result comes back after the loss of its worker.
                self._network = self._client.submit(bytes, pickle.dumps(network), pure=False)
        except Exception as error:
            raise ClusterError(
                f"the Dask scheduler {self.address!r} cannot be used: {error or repr(error)}. "
                "Check its address, and that it has workers with this Python and this Dask."
            ) from None
        for worker, fault in faults.items():
            if fault:
                raise self._unfit(f"the worker {worker}", fault)
        self._count_workers()

    def submit(self, job: Job) -> Future[Answer]:
        answer: Future[Answer] = Future()
        parts = __version__, self._network, pickle.dumps(job)
        try:
            task = self._client.submit(self._call, *parts, pure=False)
        except Exception:
            raise self._gone() from None
        task.add_done_callback(lambda done: self._collect(done, answer))
        answer.add_done_callback(lambda _: task.release())  # and holds the task until then
        return answer

    def _collect(self, task: Any, answer: Future[Answer]) -> None:
        from distributed import KilledWorker

        try:
            result = task.result()
            if isinstance(result, str):
                answer.set_exception(self._unfit("a worker that joined later", result))
            else:
                answer.set_result(pickle.loads(result))
        except KilledWorker:
            answer.set_result(Answer.failed(DIED))
        except BaseException as error:  # a cancelled task raises no ordinary exception
            answer.set_exception(self._gone(error if task.status == "error" else None))

    def check(self) -> None:
        if self._client.status != "running":
            raise self._gone()
        self._count_workers()
        if time.monotonic() - self._staffed > WAIT_AGAIN:
            raise ClusterError(
                f"the Dask scheduler {self.address!r} has had no worker for {WAIT_AGAIN} s. "
                "Start one."
            )

    def _count_workers(self) -> None:
        try:
            threads = self._client.sync(self._client.scheduler.ncores, callback_timeout=WAIT_AGAIN)
        except Exception:
            raise self._gone() from None
        if threads:
            # Twice the threads, so that none waits for the next job to arrive.
            self.slots = 2 * sum(threads.values())
            self._staffed = time.monotonic()

    def close(self) -> None:
        with suppress(Exception):  # a scheduler that has died takes no leave
            self._stack.close()

    def _gone(self, error: BaseException | None = None) -> ClusterError:
        fault = f"failed with {error!r}" if error else "has stopped answering"
        return ClusterError(f"the Dask scheduler {self.address!r} {fault}. Check the cluster.")

    def _unfit(self, worker: str, fault: str) -> ClusterError:
        return ClusterError(
            f"{worker} of the Dask scheduler {self.address!r} {fault}. "
            f"Install railflow {__version__} on every worker."
        )


def run_pickled(network: bytes, job: bytes) -> bytes:
    """What a worker does with a task."""
    return pickle.dumps(pickle.loads(job).run(pickle.loads(network)))


def _portable_call() -> Callable[..., bytes | str]:
    """A nested function travels as code, so it also runs where there is no railflow."""

    def call(version: str, *task: bytes) -> bytes | str:
        """The task's result, or as text what makes this worker unfit."""
        from importlib import import_module

        try:
            found = import_module("railflow").__version__
        except Exception as error:
            return f"cannot import railflow ({error})"
        if found != version:
            return f"has railflow {found}"
        try:
            run = import_module("railflow.studies.cluster").run_pickled
        except Exception as error:
            return f"has a railflow that differs from this one ({error})"
        return run(*task) if task else ""

    return call
