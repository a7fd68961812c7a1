"""Who may ask: only the page that was opened from the printed address."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from railflow.server.messages import error_line

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'"
)
HEADERS = {
    "Content-Security-Policy": POLICY,
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",  # the address holds the token
    "X-Content-Type-Options": "nosniff",
}
PUBLIC = ("/static/", "/page/")  # railflow's own scripts and styles, which hold no data
USE_THE_ADDRESS = "Open the whole address that railflow printed when it started."


def refusal(status: int, text: str, code: str) -> Response:
    return Response(error_line(text, code), status, media_type="application/json")


class Guards:
    """Refuses foreign requests, and gives every response the headers that confine the page.

    Checking `Host` defeats a site that points its own name at 127.0.0.1, and checking `Origin`
    one that calls this address from a script. The token keeps out other users of the machine.
    """

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self.app = app
        self.hosts = {f"127.0.0.1:{port}", f"localhost:{port}"}
        if port == 80:  # which a browser leaves out
            self.hosts |= {"127.0.0.1", "localhost"}
        self.authorization = f"Bearer {token}".encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_confined(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        responder = self._refusal(scope) or self.app
        await responder(scope, receive, send_confined)

    def _refusal(self, scope: Scope) -> Response | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        if host not in self.hosts:
            return refusal(403, f"This host name is refused. {USE_THE_ADDRESS}", "foreign-host")
        if headers.get("origin") not in (None, f"http://{host}"):
            return refusal(403, "Requests from other pages are refused.", "foreign-origin")
        if scope["path"] == "/" or scope["path"].startswith(PUBLIC):
            return None
        offered = headers.get("authorization", "").encode()
        if not secrets.compare_digest(offered, self.authorization):
            return refusal(401, f"The token is missing or wrong. {USE_THE_ADDRESS}", "no-token")
        return None
