"""Hands the jobs of a study to its workers, so that a worker that dies loses only its own job."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from dataclasses import replace
from typing import NamedTuple

from railflow.model.network import Network
from railflow.studies.answer import Answer
from railflow.studies.cluster import Cluster
from railflow.studies.job import Job
from railflow.studies.parameters import PARAMETERS
from railflow.studies.workers import Here, Processes, Workers

DIED = (
    "its worker process died, perhaps for lack of memory. Try fewer jobs. "
    'A script must start a study under `if __name__ == "__main__":`.'
)


class Ticket(NamedTuple):
    """A job, and its position among those of its round."""

    position: int
    job: Job


class Dispatcher:
    """Starts workers when they are first needed, and keeps them from one round to the next."""

    def __init__(self, today: Network, processes: int, scheduler: str | None) -> None:
        self._today = today
        self._processes = processes
        self._scheduler = scheduler
        self._workers: Workers | None = None

    def answers(
        self, jobs: Sequence[Job], time_left: Callable[[], float], must_stop: Callable[[], bool]
    ) -> Iterator[tuple[Ticket, Answer]]:
        """Run one round, and yield each job as it was sent, with its answer, when it finishes.

        The jobs share the time that is left. Once `must_stop` says so, the others get no answer.
        """
        waiting = deque(Ticket(position, job) for position, job in enumerate(jobs))
        while waiting and not must_stop():
            self._staff(len(waiting), must_stop)
            suspects: list[Ticket] = []
            yield from self._until_broken(waiting, suspects, time_left, must_stop)
            # A dead worker takes the whole pool with it. Alone, only the culprit does so again.
            for suspect in suspects:
                self.close()
                self._workers = Processes(self._today, 1)
                culprits: list[Ticket] = []
                yield from self._until_broken(deque([suspect]), culprits, time_left, must_stop)
                if culprits:
                    yield suspect, Answer.failed(DIED)
                self.close()

    def close(self) -> None:
        """End the workers at once. The next round starts new ones."""
        workers = self._workers
        self._workers = None
        if workers:
            workers.close()

    def _staff(self, jobs: int, must_stop: Callable[[], bool]) -> None:
        """Have workers for so many jobs, and no more processes than are of use."""
        wanted = min(self._processes, jobs)
        if self._scheduler:
            self._workers = self._workers or Cluster(self._today, self._scheduler)
        elif self._workers is None or self._workers.slots == 1 or self._workers.slots < wanted:
            self.close()
            if wanted > 1:
                self._workers = Processes(self._today, wanted)
            else:
                self._workers = Here(self._today, must_stop)

    def _until_broken(
        self,
        waiting: deque[Ticket],
        suspects: list[Ticket],
        time_left: Callable[[], float],
        must_stop: Callable[[], bool],
    ) -> Iterator[tuple[Ticket, Answer]]:
        """Work off the waiting jobs. If the workers break, those under way become suspects."""
        workers = self._workers
        assert workers
        running: dict[Future[Answer], Ticket] = {}
        while running or (waiting and not suspects):
            if must_stop():
                self.close()
                return
            while waiting and not suspects and len(running) < workers.slots:
                turns = math.ceil(len(waiting) / workers.slots)
                position, job = waiting.popleft()
                ticket = Ticket(position, replace(job, share=min(job.share, time_left() / turns)))
                try:
                    running[workers.submit(ticket.job)] = ticket
                except BrokenExecutor:
                    suspects.append(ticket)
            finished = wait(running, PARAMETERS.poll_seconds, FIRST_COMPLETED).done
            if not finished:
                workers.check()
            for future in finished:
                ticket = running.pop(future)
                if isinstance(future.exception(), BrokenExecutor):
                    suspects.append(ticket)
                else:
                    yield ticket, future.result()
