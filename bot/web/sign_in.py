"""Turns a link from the chat into a cookie, and tells the pages who has sent a request."""

import hmac
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated
from urllib.parse import parse_qsl

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from fastapi.responses import RedirectResponse

from bot.desk import access, due
from bot.desk.desk import Agency, Desk
from bot.desk.panel import sessions
from bot.intake import UNPRINTABLE
from bot.web.auth import KEY_COOKIE
from bot.web.pages import capped_body, page
from storage import sign_ins, timers
from storage.database import Database, Tx
from storage.tables import Person, SignIn

SIGNED_OUT = "You are not signed in. For a link, send this to the bot in your private chat: {}"
DEAD_LINK = "This link is used or expired. Please ask the bot for a new one."
NOT_OURS = "That form is not from your present sign-in, so nothing was changed. Reload the page."


async def _posted(request: Request) -> dict[str, str]:
    """A form's fields, cleaned as a chat message is. A form from another site is refused."""
    if request.headers.get("sec-fetch-site", "same-origin") not in ("same-origin", "none"):
        raise HTTPException(403, NOT_OURS)
    fields = parse_qsl((await capped_body(request)).decode(errors="replace"))
    return {name: UNPRINTABLE.sub(" ", text.replace("\r\n", "\n")).strip() for name, text in fields}


Posted = Annotated[dict[str, str], Depends(_posted)]


def form_token(cookie: str) -> str:
    """Every form carries this. Another site cannot work it out, because it cannot read the cookie."""
    return hmac.new(cookie.encode(), b"form", "sha256").hexdigest()


def session_cookie(secure: bool) -> str:
    """The cookie's name. The prefix keeps a neighbouring host from planting it."""
    return "__Host-freightdesk_session" if secure else "freightdesk_session"


class Visitors:
    """Opens a desk for the person whose browser sent a request."""

    def __init__(self, database: Database, agency: Agency, stored: Callable[[], None], *, secure: bool):
        self.database, self.agency, self.stored, self.secure = database, agency, stored, secure
        self.cookie = session_cookie(secure)

    def form_token(self, request: Request) -> str:
        return form_token(request.cookies.get(self.cookie, ""))

    @contextmanager
    def reading(self, request: Request) -> Iterator[Desk]:
        with self.database.read() as tx:
            yield Desk(tx, self.agency, self.signed_in(tx, request)[1], tx.now)

    def catch_up(self, request: Request) -> None:
        """An editor's page shows a desk that has no work put off."""
        with self.reading(request) as desk:
            if not (access.reads_records(access.known(desk)) and timers.due(desk.tx, *due.PUT_OFF)):
                return
        due.catch_up(self.database, self.agency)
        self.stored()

    @contextmanager
    def acting(self, request: Request, form: dict[str, str]) -> Iterator[Desk]:
        """A stranger is turned away first, so that they hold up no writer."""
        with self.database.read() as tx:
            person = self.signed_in(tx, request)[1]
        if not hmac.compare_digest(form.get("token", "").encode(), self.form_token(request).encode()):
            raise HTTPException(403, NOT_OURS)
        with self.database.write(_actor(person)) as tx:
            due.catch_up_for(desk := Desk(tx, self.agency, self.signed_in(tx, request)[1], tx.now))
            yield desk
        self.stored()

    def signed_in(self, tx: Tx, request: Request) -> tuple[SignIn, Person]:
        sign_in = sign_ins.by_cookie(tx, request.cookies.get(self.cookie, ""))
        person = sessions.holder(Desk(tx, self.agency, None, tx.now), sign_in)
        if sign_in is None or person is None:
            raise HTTPException(
                401, SIGNED_OUT.format("desk" if request.url.path.startswith("/desk") else "page")
            )
        return sign_in, person


def routes(visitors: Visitors) -> APIRouter:
    router, database, agency = APIRouter(include_in_schema=False), visitors.database, visitors.agency

    def invited(secret: str) -> Person:
        with database.read() as tx:
            person = sessions.holder(Desk(tx, agency, None, tx.now), sign_ins.by_link(tx, secret))
        if person is None:
            raise HTTPException(410, DEAD_LINK)
        return person

    @router.api_route("/sign-in/{secret}", methods=["GET", "HEAD"])
    def open_link(secret: str) -> Response:
        """Link previews and scanners open links, so this changes nothing, and names nobody."""
        invited(secret)
        return page("sign_in.html", agency=agency.name, title="Sign in", text="", offers_sign_in=True)

    @router.post("/sign-in/{secret}")
    def use_link(secret: str, _: Posted) -> Response:
        with database.write(_actor(invited(secret))) as tx:
            if (opened := sessions.use_link(Desk(tx, agency, None, tx.now), secret)) is None:
                raise HTTPException(410, DEAD_LINK)
            cookie, sign_in = opened
            response = RedirectResponse(sign_in.page, 303)
            seconds = int((sign_in.expires_at - tx.now).total_seconds())
        visitors.stored()
        response.set_cookie(
            visitors.cookie, cookie, seconds, secure=visitors.secure, httponly=True, samesite="lax"
        )
        return response

    @router.post("/sign-out")
    def sign_out(request: Request, form: Posted) -> Response:
        with visitors.acting(request, form) as desk:
            sessions.sign_out(desk, visitors.signed_in(desk.tx, request)[0])
        response = notice(agency, 200, "Signed out", "To sign in again, ask the bot for a new link.")
        response.delete_cookie(visitors.cookie, secure=visitors.secure, httponly=True)
        response.delete_cookie(KEY_COOKIE, path="/rates")
        return response

    return router


def notice(agency: Agency, status: int, title: str, text: str) -> Response:
    return page("sign_in.html", status, agency=agency.name, title=title, text=text, offers_sign_in=False)


def _actor(person: Person) -> str:
    return f"page:#{person.id} {person.name}"
