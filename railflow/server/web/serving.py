"""From a free port to a running page, and back to nothing."""

import asyncio
import os
import secrets
import signal
import socket
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import uvicorn

from railflow.errors import InputError
from railflow.model.remedy import Option, Remedy
from railflow.server.messages import Setup
from railflow.server.web.app import Site
from railflow.server.web.guards import Guards
from railflow.server.web.worker_link import WorkerLink

HOST = "127.0.0.1"


def serve(port: int, announce: Callable[[str], object], **opening: Any) -> None:
    """Serve the page until a signal ends it.

    Port 0 is any free one. `announce` gets the page's address, and `opening` has the fields of a
    `Setup` that the caller knows.
    """
    with _listening(port) as listener, tempfile.TemporaryDirectory(prefix="railflow-") as uploads:
        asyncio.run(_serve(listener, Setup(Path(uploads), **opening), announce))


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        remedy = Remedy("Choose another, or leave out ", Option("port"), " for any free one.")
        raise InputError(
            f"port {port} cannot be used: {reason}.", code="port-taken", remedy=remedy
        ) from None


async def _serve(listener: socket.socket, setup: Setup, announce: Callable[[str], object]) -> None:
    port = listener.getsockname()[1]
    token = secrets.token_urlsafe(24)
    link = WorkerLink(setup)
    config = uvicorn.Config(
        Guards(Site(link).app(), port, token),
        lifespan="off",
        ws="none",
        log_config=None,
        log_level="error",
        proxy_headers=False,
        server_header=False,
    )
    address = f"http://{HOST}:{port}/?token={token}"
    try:
        await _Server(config, link, lambda: announce(address)).serve([listener])
    finally:
        await link.close()


class _Server(uvicorn.Server):
    def __init__(
        self, config: uvicorn.Config, link: WorkerLink, on_ready: Callable[[], object]
    ) -> None:
        super().__init__(config)
        self.link = link
        self.on_ready = on_ready

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await self.link.worker()  # it imports the library while the browser starts
        await super().startup(sockets)
        self.on_ready()

    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Ctrl-C, a kill and a closed terminal are all the usual way to end, and tidy up alike."""
        known = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP")]
        earlier = {each: signal.signal(each, self.handle_exit) for each in known}
        if sys.platform != "win32" and earlier[signal.SIGHUP] is signal.SIG_IGN:  # under nohup
            signal.signal(signal.SIGHUP, signal.SIG_IGN)
        try:
            yield
        finally:
            for each, handler in earlier.items():
                signal.signal(each, handler)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """End at once: uvicorn would wait for every running solve and upload."""
        for connection in [*self.server_state.connections]:
            connection.transport.abort()
        await self.link.close()
        await super().shutdown(sockets)
