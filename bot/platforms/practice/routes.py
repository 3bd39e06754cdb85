"""The practice page's routes. They have no password, so they answer this machine's own page alone."""

import asyncio
from collections.abc import Collection
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from fastapi.responses import RedirectResponse
from pydantic import BaseModel, Field, ValidationError

from bot.web.pages import HEADERS, capped_body
from engine.errors import BadInput

if TYPE_CHECKING:
    from bot.platforms.practice.platform import Practice

FILES = {
    "/": ("index.html", "text/html"),
    "/chat.css": ("chat.css", "text/css"),
    "/chat.js": ("chat.js", "text/javascript"),
}


class Said(BaseModel):
    seat: str
    text: str
    button: str | None = None
    replies_to: str | None = Field(None, pattern=r"^[0-9a-f]{16}$")


def own_page_only(request: Request) -> None:
    # Another site can reach loopback through the browser, directly or by pointing its own name here.
    is_local = request.url.hostname in ("127.0.0.1", "localhost")
    origin = request.headers.get("origin")
    if not is_local or origin not in (None, f"http://{request.url.netloc}"):
        raise HTTPException(403, "The practice chat answers only its own page, on this machine.")
    is_json = request.headers.get("content-type", "").startswith("application/json")
    if request.method == "POST" and not is_json:
        raise HTTPException(415, "Send JSON.")


def routes(practice: "Practice", seats: Collection[str]) -> APIRouter:
    router = APIRouter(dependencies=[Depends(own_page_only)], include_in_schema=False)

    def file(request: Request) -> Response:
        name, kind = FILES[request.url.path]
        return Response(files(__package__).joinpath("page").joinpath(name).read_bytes(), 200, HEADERS, kind)

    for path in FILES:
        router.add_api_route(path, file)

    @router.get("/practice/chats")
    async def chats(after: int = Query(0, ge=0, lt=2**63)) -> dict[str, Any]:
        return await asyncio.to_thread(practice.view, after)

    @router.get("/practice/ideas")
    def ideas() -> dict[str, str]:
        return practice.ideas()

    @router.get("/practice/files/{sha256}")
    def stored_file(sha256: str) -> Response:
        if (data := practice.file(sha256)) is None:
            raise HTTPException(404, "There is no such file.")
        return Response(
            data, 200, HEADERS, "image/png" if data.startswith(b"\x89PNG") else "application/octet-stream"
        )

    @router.post("/practice/say", status_code=204)
    async def say(request: Request) -> None:
        try:
            said = Said.model_validate_json(await capped_body(request))
        except ValidationError:
            raise HTTPException(422, "Send a seat and a text.") from None
        if said.seat not in seats:
            raise HTTPException(422, f"The seats are {', '.join(seats)}.")
        await practice.say(said.seat, said.text, button=said.button, replies_to=said.replies_to)

    @router.get("/practice/desk")
    def editors_page() -> Response:
        try:
            return RedirectResponse(practice.editors_link(), 303, HEADERS)
        except BadInput as refusal:
            raise HTTPException(403, str(refusal)) from None

    @router.post("/practice/jump", status_code=204)
    async def jump() -> None:
        await practice.jump()

    return router
