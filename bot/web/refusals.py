"""Whatever goes wrong, a person gets a page and a program gets JSON."""

import asyncio
import logging

from fastapi import FastAPI, Request, Response
from fastapi.exception_handlers import http_exception_handler, request_validation_exception_handler
from fastapi.exceptions import RequestValidationError
from sqlalchemy.exc import SQLAlchemyError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from bot.web import rates, sign_in
from bot.web.auth import Auth
from bot.web.pages import page

log = logging.getLogger(__name__)


def install(app: FastAPI, auth: Auth) -> None:
    @app.exception_handler(HTTPException)
    async def refused(request: Request, error: HTTPException) -> Response:
        if request.url.path.startswith("/rates"):
            return rates.refusal(auth, request, error)
        if request.url.path.startswith(("/desk", "/sign-", "/keys")):
            title = "Please sign in" if error.status_code == 401 else "That did not work"
            return sign_in.notice(auth.agency, error.status_code, title, error.detail)
        if request.url.path.startswith(("/confirm", "/unsubscribe")):
            shown = {"title": "That did not work", "paragraphs": [error.detail], "answers": (), "error": ""}
            return page("confirm.html", error.status_code, agency=auth.agency.name, **shown)
        return await http_exception_handler(request, error)

    @app.exception_handler(RequestValidationError)
    async def malformed(request: Request, error: RequestValidationError) -> Response:
        if request.url.path.startswith("/rates"):
            text = (
                "The address is not right. Write a day like date=2026-01-18, and a revision like revision=1."
            )
            return await refused(request, HTTPException(422, text))
        if request.url.path.startswith("/api/"):
            # The key comes first, and a malformed request counts towards the limit like any other.
            scheme, _, key = request.headers.get("authorization", "").partition(" ")
            try:
                await asyncio.to_thread(
                    auth.check, request, key.strip() if scheme.lower() == "bearer" else None
                )
            except HTTPException as refusal:
                return await refused(request, refusal)
        return await request_validation_exception_handler(request, error)

    @app.exception_handler(SQLAlchemyError)
    async def unavailable(request: Request, error: SQLAlchemyError) -> Response:
        log.error("A request failed in the database", exc_info=error)
        text = "The desk cannot reach its records just now. Try again in a minute."
        return await refused(request, HTTPException(503, text, {"Retry-After": "60"}))

    @app.exception_handler(ClientDisconnect)
    async def gone(request: Request, error: ClientDisconnect) -> Response:
        """Anyone can hang up halfway through a body. That is not worth a line in the log."""
        return Response(status_code=400)
