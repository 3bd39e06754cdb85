"""The address that Meta verifies once, and then posts messages and statuses to."""

import hmac
import logging
from collections.abc import Awaitable, Callable
from http import HTTPStatus

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import PlainTextResponse

from bot.web.pages import HEADERS, capped_body, json_object
from notifiers.whatsapp.graph import Json

PATH = "/whatsapp/webhook"
BODY_LIMIT = 4 * 2**20  # Meta's bodies have up to 3 MB

log = logging.getLogger(__name__)


def routes(app_secret: str, verify_token: str, take: Callable[[Json], Awaitable[bool]]) -> APIRouter:
    """`take` says whether the whole body is stored. Meta repeats whatever gets no 200, for days."""
    router = APIRouter()

    @router.get(PATH, include_in_schema=False)
    async def verify(request: Request) -> Response:
        query = request.query_params
        if query.get("hub.mode") != "subscribe" or not _same(query.get("hub.verify_token", ""), verify_token):
            raise HTTPException(HTTPStatus.FORBIDDEN, "The verify token is not WHATSAPP_VERIFY_TOKEN.")
        return PlainTextResponse(query.get("hub.challenge", ""), headers=HEADERS)

    @router.post(PATH, include_in_schema=False)
    async def receive(request: Request) -> Response:
        body = await capped_body(request, BODY_LIMIT)
        signature = f"sha256={hmac.new(app_secret.encode(), body, 'sha256').hexdigest()}"
        if not _same(offered := request.headers.get("X-Hub-Signature-256", ""), signature):
            if offered:
                log.warning("A WhatsApp webhook has a wrong signature. Check WHATSAPP_APP_SECRET.")
            raise HTTPException(HTTPStatus.FORBIDDEN, "The signature is wrong.")
        if not await take(json_object(body)):
            raise HTTPException(HTTPStatus.SERVICE_UNAVAILABLE)
        return Response()

    return router


def _same(offered: str, secret: str) -> bool:
    return hmac.compare_digest(offered.encode(errors="replace"), secret.encode())
