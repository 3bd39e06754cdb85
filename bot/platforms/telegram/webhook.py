"""The address that Telegram posts updates to."""

import hmac
import re
from collections.abc import Awaitable, Callable
from http import HTTPStatus
from urllib.parse import urlsplit

from fastapi import APIRouter, HTTPException, Request, Response

from bot.platforms.telegram.client import RawUpdate, keep_out_of_logs
from bot.web.pages import capped_body, json_object
from engine.errors import BadInput

PATH = "/telegram/webhook"
BODY_LIMIT = 2**20  # a full message that quotes another is under a tenth of this


class Webhook:
    def __init__(self, url: str | None, secret: str | None) -> None:
        if not url or not secret:
            raise BadInput("Set both TELEGRAM_WEBHOOK_URL and TELEGRAM_WEBHOOK_SECRET, or neither to poll.")
        if not re.fullmatch(r"[A-Za-z0-9_-]{1,256}", secret):
            raise BadInput(
                "TELEGRAM_WEBHOOK_SECRET takes up to 256 letters, digits, _ and -. "
                "Make one with `openssl rand -hex 32`."
            )
        keep_out_of_logs(secret)
        self.url = url if urlsplit(url).path.strip("/") else url.rstrip("/") + PATH
        self.secret = secret

    def routes(self, take: Callable[[RawUpdate], Awaitable[bool]]) -> APIRouter:
        """`take` says whether the update is stored. Telegram repeats whatever gets no 200."""
        router = APIRouter()

        @router.post(PATH, include_in_schema=False)
        async def receive(request: Request) -> Response:
            offered = request.headers.get("X-Telegram-Bot-Api-Secret-Token", "")
            if not hmac.compare_digest(offered.encode(), self.secret.encode()):
                raise HTTPException(HTTPStatus.FORBIDDEN)
            if not await take(json_object(await capped_body(request, BODY_LIMIT))):
                raise HTTPException(HTTPStatus.SERVICE_UNAVAILABLE)
            return Response()

        return router
