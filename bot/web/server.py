"""Serves the platforms' routes and the health check, for as long as the desk runs."""

import signal
import socket
from collections.abc import Generator
from contextlib import contextmanager

import uvicorn
from fastapi import FastAPI
from fastapi.responses import PlainTextResponse

from bot.service import Service
from engine.errors import BadInput


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = (error.strerror or "").partition(" (")[0]
        raise BadInput(
            f"Cannot listen on {host}:{port}: {cause}. Change FREIGHTDESK_HOST or FREIGHTDESK_PORT."
        ) from None


def application(service: Service) -> FastAPI:
    app = FastAPI(title="freightdesk", openapi_url=None)

    @app.get("/healthz", include_in_schema=False)
    async def health() -> PlainTextResponse:
        return PlainTextResponse("ok") if service.ready else PlainTextResponse("starting", 503)

    for platform in service.platforms:
        app.include_router(platform.routes)
    return app


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Generator[None, None, None]:
        """Uvicorn's own raises the signal again when it is done, before the outbox has been put in order."""
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self.handle_exit)
        yield


async def serve_http(service: Service, listening: socket.socket) -> None:
    # No access log: a confirmation link's address is a credential.
    config = uvicorn.Config(
        application(service),
        log_config=None,
        access_log=False,
        lifespan="off",
        ws="none",
        timeout_graceful_shutdown=10,
    )
    async with service.running():
        await _Server(config).serve([listening])
