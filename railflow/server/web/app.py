"""The addresses that the page uses."""

import json
from collections.abc import AsyncIterator
from contextlib import aclosing
from importlib.resources import files
from typing import Any

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response, StreamingResponse
from starlette.routing import Route

from railflow.errors import InputError
from railflow.server.web.guards import refusal
from railflow.server.web.uploads import TooLarge, Uploads
from railflow.server.web.worker_link import WorkerLink

MOST_JSON_BYTES = 50_000_000
MEDIA_TYPES = {
    "html": "text/html",
    "css": "text/css",
    "js": "text/javascript",
    "svg": "image/svg+xml",
}


class Site:
    """`desk` is what the planner has set up. It is kept here to outlast reloads and workers."""

    def __init__(self, link: WorkerLink) -> None:
        self.link = link
        self.uploads = Uploads(link.setup.uploads)
        self.desk: dict[str, Any] = {}
        self.assets = _assets("railflow.server", "static") | _assets("railflow.reports", "page")

    def app(self) -> Starlette:
        routes = [
            Route("/", self.asset),
            Route("/static/{name}", self.asset),
            Route("/page/{name}", self.asset),
            Route("/api/desk", self.keep_desk, methods=["GET", "PUT"]),
            Route("/api/uploads/{batch}", self.upload, methods=["PUT"]),
            Route("/api/ask/{name}", self.ask, methods=["POST"]),
            Route("/api/download/{name}", self.download, methods=["POST"]),
        ]
        handlers = dict.fromkeys((InputError, OSError, ClientDisconnect), _refuse)
        return Starlette(routes=routes, exception_handlers=handlers)

    async def asset(self, request: Request) -> Response:
        path = "/static/index.html" if request.url.path == "/" else request.url.path
        if path not in self.assets:
            return refusal(404, "There is no such file.", "not-found")
        return Response(self.assets[path], media_type=MEDIA_TYPES[path.rpartition(".")[2]])

    async def keep_desk(self, request: Request) -> Response:
        if request.method == "PUT":
            self.desk = await _json_object(request)
            return Response(status_code=204)
        return Response(json.dumps(self.desk), media_type="application/json")

    async def upload(self, request: Request) -> Response:
        batch = request.path_params["batch"]
        name = request.query_params.get("name", "")
        announced = int(request.headers.get("content-length", 0))
        await self.uploads.store(batch, name, announced, request.stream())
        return Response(status_code=204)

    async def ask(self, request: Request) -> Response:
        """The worker's replies, as a line of JSON each. Hanging up cancels the question."""
        replies = self.link.ask(request.path_params["name"], await _json_object(request))

        async def lines() -> AsyncIterator[bytes]:
            async with aclosing(replies):
                async for reply in replies:
                    yield reply.content

        return StreamingResponse(lines(), media_type="application/x-ndjson")

    async def download(self, request: Request) -> Response:
        replies = self.link.ask(request.path_params["name"], await _json_object(request))
        last = [reply async for reply in replies][-1]
        if last.kind != "file":
            return Response(last.content, 400, media_type="application/json")
        return Response(last.content, media_type="application/octet-stream")


def _assets(package: str, folder: str) -> dict[str, bytes]:
    """Read at the start, so that no address is ever turned into a path."""
    found = files(package).joinpath(folder).iterdir()
    served = [file for file in found if file.name.rpartition(".")[2] in MEDIA_TYPES]
    return {f"/{folder}/{file.name}": file.read_bytes() for file in served}


async def _json_object(request: Request) -> dict[str, Any]:
    content = bytearray()
    async for chunk in request.stream():
        content += chunk
        if len(content) > MOST_JSON_BYTES:
            raise TooLarge(f"the request has more than {MOST_JSON_BYTES:,} bytes.")
    try:
        parsed = json.loads(content)
    except (ValueError, RecursionError):
        parsed = None
    if not isinstance(parsed, dict):
        raise InputError("the request is not a JSON object.")
    return parsed


async def _refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, OSError):
        return refusal(507, f"The file cannot be stored: {error.strerror}.", "not-stored")
    if isinstance(error, TooLarge):
        return refusal(413, str(error), "too-large")
    return refusal(400, str(error), "bad-request")
