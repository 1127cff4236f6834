"""Serves the page to this machine alone, and fetches nothing."""

import errno
import os
import socket
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import uvicorn
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from abm.batch.runner import Batch
from abm.files.text import MAX_FILE_BYTES
from abm.model.errors import InputError
from abm.model.scenario.root import Scenario
from abm.views.style import house_style

LOOPBACK = "127.0.0.1"
# Solara reads these when it is imported.
_SETTINGS = {
    "SOLARA_APP": "abm.dashboard.page",
    "SOLARA_MODE": "production",
    "SOLARA_ASSETS_PROXY": "true",
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false",
    "SOLARA_TELEMETRY_SERVER_USER_ID": "none",  # or it would store one in the home folder
    "SOLARA_THEME_LOADER": "plain",
    "SOLARA_THEME_TITLE": "mastomys",
    "SOLARA_KERNEL_CULL_TIMEOUT": "1h",
}
# Vue compiles its templates in the page, which takes the two "unsafe" terms.
_CONTENT_POLICY = (
    "default-src 'self' data: blob: ws://{host} 'unsafe-inline' 'unsafe-eval'; "
    "frame-ancestors 'none'"
)


def listen(port: int) -> socket.socket:
    """Port 0 is any free one."""
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = "is in use, perhaps by another dashboard"
        if error.errno != errno.EADDRINUSE:
            cause = f"cannot be used ({os.strerror(error.errno or errno.EINVAL)})"
        raise InputError(
            f"Port {port} {cause}. Choose another with --port; --port 0 takes any free one."
        ) from None


def serve(
    scenario: Scenario,
    batch: Batch,
    behaviours: Sequence[str],
    listener: socket.socket,
    on_ready: Callable[[str], None],
) -> None:
    """Run until the process ends. `behaviours` are as typed; `on_ready` is given the address."""
    os.environ.update(_SETTINGS)
    from solara.server import settings
    from solara.server.cdn_helper import cdn_url_path
    from solara.server.starlette import app

    from abm.dashboard import page

    page.launch(scenario, batch, behaviours)
    # Solara's own route would download any script that is not installed.
    installed = StaticFiles(directory=settings.assets.proxy_cache_dir)
    app.router.routes.insert(0, Mount(f"/{cdn_url_path}", installed))
    app.user_middleware.clear()  # compression, which on loopback only slows the first load
    port = listener.getsockname()[1]
    config = uvicorn.Config(
        _OwnPageOnly(app, port), log_level="error", ws_max_size=MAX_FILE_BYTES + 10**6
    )

    class Server(uvicorn.Server):
        async def startup(self, sockets: Any = None) -> None:
            await super().startup(sockets)
            on_ready(f"http://{LOOPBACK}:{port}/")

        @contextmanager
        def capture_signals(self) -> Iterator[None]:
            yield  # nothing needs saving, so Ctrl-C need not wait for open pages

    # Both of these are global, so they are set once and not by each thread that draws.
    with house_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Cookies with samesite")  # of pages set in frames
        Server(config).run([listener])


class _OwnPageOnly:
    """Other sites in the user's browser can reach loopback too. They are turned away."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self.app = app
        self.hosts = {f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)
        headers = Headers(scope=scope)
        host = headers.get("host")
        if host not in self.hosts or headers.get("origin") not in (None, f"http://{host}"):
            if scope["type"] == "websocket":
                return await send({"type": "websocket.close"})
            refusal = PlainTextResponse("Open the address that `mastomys dashboard` printed.", 403)
            return await refusal(scope, receive, send)

        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                policy = _CONTENT_POLICY.format(host=host)
                MutableHeaders(scope=message)["Content-Security-Policy"] = policy
            await send(message)

        return await self.app(scope, receive, send_with_policy)
