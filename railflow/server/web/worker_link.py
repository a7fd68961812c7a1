"""The web process's hold on its worker, which is replaced if it dies."""

import asyncio
import itertools
import os
import pickle
import subprocess
import sys
from collections.abc import AsyncGenerator
from contextlib import suppress
from typing import Any

from railflow.server.messages import LENGTH_BYTES, Reply, Request, Setup, error_line, packed

# A worker has a process group of its own, since Ctrl-C is for the web process.
OWN_GROUP: dict[str, Any]
if sys.platform == "win32":
    OWN_GROUP = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    OWN_GROUP = {"process_group": 0}
DIED = (
    "The process that makes the plans has ended, perhaps for lack of memory. "
    "Your events are kept, and a new process takes over."
)


class WorkerProcess:
    """One worker, and the questions that wait for its replies."""

    def __init__(self, process: asyncio.subprocess.Process) -> None:
        self.process = process
        self.waiting: dict[int, asyncio.Queue[Reply]] = {}
        self.listener = asyncio.create_task(self._listen())

    @classmethod
    async def start(cls, setup: Setup) -> "WorkerProcess":
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(sys.path),
            "TMPDIR": str(setup.uploads),  # so that a killed worker leaves no file behind
        }
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", "railflow.server.worker.main"),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            env=environment,
            **OWN_GROUP,
        )
        worker = cls(process)
        worker.send(setup)
        return worker

    @property
    def alive(self) -> bool:
        return not self.listener.done()

    def send(self, message: Setup | Request) -> None:
        assert self.process.stdin
        if self.alive:
            self.process.stdin.write(packed(message))

    async def end(self) -> None:
        """Its own child processes notice that it is gone, and end too."""
        with suppress(ProcessLookupError):
            self.process.kill()
        await self.process.wait()
        await self.listener

    async def _listen(self) -> None:
        replies = self.process.stdout
        assert replies
        with suppress(asyncio.IncompleteReadError, ConnectionError):
            while True:
                length = int.from_bytes(await replies.readexactly(LENGTH_BYTES))
                reply = pickle.loads(await replies.readexactly(length))
                if reply.number in self.waiting:
                    self.waiting[reply.number].put_nowait(reply)
        for number, queue in self.waiting.items():
            queue.put_nowait(Reply(number, "error", error_line(DIED, "worker-died")))


class WorkerLink:
    """Every question says all that it needs, so a new worker can take over without being told."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self._worker: WorkerProcess | None = None
        self._starting = asyncio.Lock()
        self._numbers = itertools.count(1)

    async def worker(self) -> WorkerProcess:
        async with self._starting:
            if self._worker is None or not self._worker.alive:
                await self.close()
                self._worker = await WorkerProcess.start(self.setup)
            return self._worker

    async def ask(self, name: str, body: dict[str, Any]) -> AsyncGenerator[Reply]:
        """The replies to a question. Closing this before the last one cancels the question."""
        worker = await self.worker()
        number = next(self._numbers)
        replies = worker.waiting[number] = asyncio.Queue()
        worker.send(Request(number, name, body))
        try:
            while (reply := await replies.get()).kind == "progress":
                yield reply
            yield reply
        finally:
            del worker.waiting[number]
            worker.send(Request(number, "cancel"))

    async def close(self) -> None:
        if self._worker:
            await self._worker.end()
            self._worker = None
