"""Pages from templates that escape everything, sent with headers that let nothing else load."""

import json
from typing import Any

from fastapi import HTTPException, Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

TEMPLATES = Environment(
    loader=PackageLoader("bot.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
        "frame-ancestors 'none'; form-action 'self'; base-uri 'none'"
    ),
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def page(template: str, status: int = 200, **values: object) -> HTMLResponse:
    return HTMLResponse(TEMPLATES.get_template(template).render(values), status, HEADERS)


async def capped_body(request: Request, most: int = 64 * 1024) -> bytes:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most:
            raise HTTPException(413, f"The request is larger than {most:,} bytes.")
    return bytes(body)


def json_object(body: bytes) -> dict[str, Any]:
    try:
        content = json.loads(body.decode(errors="replace"))
    except ValueError:
        content = None
    if not isinstance(content, dict):
        raise HTTPException(400, "The body must be a JSON object.")
    return content
