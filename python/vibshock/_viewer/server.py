"""Serves the page to one person: on the loopback address, to whoever has the token."""

import asyncio
import logging
import secrets
from collections.abc import Callable
from typing import Any

from bokeh.application import Application
from bokeh.application.handlers import FunctionHandler
from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from bokeh.settings import settings
from tornado import httpserver, httputil, ioloop, netutil, web

from vibshock._viewer.page import DOWNLOAD, Page
from vibshock._viewer.state import State

_ADDRESS = "127.0.0.1"
_HEADERS = {
    # Bokeh's page has inline scripts and styles, and draws its icons from data.
    "Content-Security-Policy": "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; "
    "frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


class _Guarded(BokehTornado):  # type: ignore[misc]
    """Checks each request ahead of any handler, that of the socket too."""

    def __init__(self, state: State, port: int, token: str) -> None:
        self._hosts = [f"{name}:{port}" for name in (_ADDRESS, "localhost")]
        self._token = token.encode()
        super().__init__(
            Application(FunctionHandler(lambda document: Page(state, token).fill(document))),
            extra_websocket_origins=self._hosts,
            extra_patterns=[(f"/{DOWNLOAD}", _Download, {"state": state})],
            secret_key=secrets.token_bytes(32),
            sign_sessions=True,
            use_index=False,
            transforms=[_WithHeaders],
        )

    def find_handler(self, request: httputil.HTTPServerRequest, **options: Any) -> Any:
        host, origin = request.headers.get("Host"), request.headers.get("Origin")
        given = request.query_arguments.get("token", [b""])[0]
        is_library = request.path.startswith("/static/") or request.path == "/favicon.ico"
        if (
            host in self._hosts
            and origin in (None, f"http://{host}")
            and (is_library or secrets.compare_digest(given, self._token))
        ):
            return super().find_handler(request, **options)
        return self.get_handler_delegate(request, web.ErrorHandler, {"status_code": 403})

    def log_request(self, handler: web.RequestHandler) -> None:
        """A log would hold the token."""


class _WithHeaders(web.OutputTransform):
    def transform_first_chunk(
        self, status_code: int, headers: httputil.HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, httputil.HTTPHeaders, bytes]:
        headers.update(_HEADERS)
        return status_code, headers, chunk


class _Download(web.RequestHandler):
    def initialize(self, state: State) -> None:
        self._state = state

    def get(self) -> None:
        self.set_header("Content-Type", "text/csv; charset=utf-8")
        self.set_header("Content-Disposition", f'attachment; filename="{DOWNLOAD}"')
        self.write(self._state.operations.as_csv())


def serve(state: State, port: int, on_ready: Callable[[str], object]) -> None:
    """Until Ctrl-C. A `port` of 0 takes a free one, and `on_ready` gets the page's address."""
    settings.resources = "server"  # whatever the environment says, nothing comes from the network
    logging.getLogger("bokeh").setLevel(logging.ERROR)
    try:
        (listener,) = netutil.bind_sockets(port, _ADDRESS)
    except OSError as error:
        raise OSError(f"cannot listen on port {port} ({error.strerror}): choose another") from None
    port, token = listener.getsockname()[1], secrets.token_urlsafe(24)

    async def run() -> None:
        application = _Guarded(state, port, token)
        http = httpserver.HTTPServer(application)
        http.add_socket(listener)
        BaseServer(ioloop.IOLoop.current(), application, http).start()
        on_ready(f"http://{_ADDRESS}:{port}/?token={token}")
        await asyncio.Event().wait()

    with listener:
        asyncio.run(run())
