"""Serves the platforms' routes and the health check, for as long as the desk runs."""

import signal
import socket
from collections.abc import Generator
from contextlib import contextmanager

import uvicorn
from fastapi import FastAPI, Response
from fastapi.responses import PlainTextResponse, RedirectResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from bot.service import Service
from bot.web import api, desk, keys, metrics, rates, refusals, sign_in
from bot.web.auth import Auth
from engine.errors import BadInput


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = (error.strerror or "").partition(" (")[0]
        raise BadInput(
            f"Cannot listen on {host}:{port}: {cause}. Change FREIGHTDESK_HOST or FREIGHTDESK_PORT."
        ) from None


def application(service: Service, *, secure: bool = False) -> FastAPI:
    # No documentation pages: those that come with FastAPI load scripts from other sites.
    app = FastAPI(title=f"{service.agency.name} rates", version="1", docs_url=None, redoc_url=None)
    auth = Auth(service.database, service.agency)
    app.include_router(api.routes(auth))
    app.include_router(rates.routes(auth, secure=secure))
    visitors = sign_in.Visitors(service.database, service.agency, service.dispatcher.wake, secure=secure)
    app.include_router(sign_in.routes(visitors))
    app.include_router(desk.routes(visitors))
    app.include_router(keys.routes(visitors))
    refusals.install(app, auth)

    @app.api_route("/healthz", methods=["GET", "HEAD"], include_in_schema=False)
    async def health() -> PlainTextResponse:
        troubles = service.troubles()
        return PlainTextResponse("\n".join(troubles), 503) if troubles else PlainTextResponse("ok")

    @app.api_route("/readyz", methods=["GET", "HEAD"], include_in_schema=False)
    async def readiness() -> PlainTextResponse:
        """A load balancer asks here. With /healthz, one late chat would take every replica out."""
        return PlainTextResponse("ok") if service.is_ready else PlainTextResponse("starting", 503)

    measured = metrics.registry(service)

    @app.get("/metrics", include_in_schema=False)
    def scrape() -> Response:
        return Response(generate_latest(measured), media_type=CONTENT_TYPE_LATEST)

    for platform in service.platforms:
        app.include_router(platform.routes)

    @app.get("/", include_in_schema=False)  # last, because the practice chat has a front page of its own
    async def front() -> RedirectResponse:
        return RedirectResponse("/rates")

    return app


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Generator[None, None, None]:
        """Uvicorn's own method raises the signal again, before the outbox has been put in order."""
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self.handle_exit)
        yield


async def serve_http(
    service: Service, listening: socket.socket, *, secure: bool, proxies: list[str] | None = None
) -> None:
    # No access log: the address of a confirmation or sign-in link is a credential.
    config = uvicorn.Config(
        application(service, secure=secure),
        log_config=None,
        access_log=False,
        forwarded_allow_ips=proxies,  # or all visitors would have the proxy's address, and share one limit
        lifespan="off",
        ws="none",
        timeout_graceful_shutdown=10,
    )
    async with service.running():
        await _Server(config).serve([listening])
