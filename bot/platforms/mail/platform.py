"""The link in an e-mail leads to a page, whose buttons the desk takes as taps."""

import asyncio
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import parse_qsl, urlsplit

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse
from itsdangerous import BadData

from bot.desk import access
from bot.desk.deals import confirming
from bot.desk.desk import EMAIL, Agency, Desk
from bot.incoming import Inbox, Incoming
from bot.platforms.mail.unsubscribing import Unsubscribing
from bot.views import deal_card
from bot.web.pages import capped_body, page
from engine.errors import BadInput
from notifiers.email import EmailSender
from notifiers.message import Message
from storage import links
from storage.database import Database
from storage.deals import Action
from storage.outbox import Chat


@dataclass(frozen=True)
class Link:
    """A link works once and expires, because a version of a deal takes one answer, for a limited time."""

    address: str
    ref: str
    version: int
    # Each e-mail's link is its own, so that one can be cancelled alone. The first release's have none.
    nonce: str = ""


class Mail:
    name, polls, fault = EMAIL, False, None

    def __init__(
        self, smtp_url: str, sender: str | None, public_url: str, database: Database, agency: Agency
    ) -> None:
        self._database, self._agency, self._public_url = database, agency, public_url.rstrip("/")
        with database.write("freightdesk") as tx:
            self._signer = links.signer(tx)
        self._inbox: Inbox | None = None
        address = sender or f"freightdesk@{urlsplit(public_url).hostname}"
        unsubscribing = Unsubscribing(self._public_url, database, agency)
        self.sender = EmailSender(smtp_url, agency.name, address, self._link, unsubscribing.link)
        self.caught_up = asyncio.Event()
        self.routes = APIRouter(include_in_schema=False)
        self.routes.add_api_route("/confirm/{token}", self._open, methods=["GET", "HEAD"])
        self.routes.add_api_route("/confirm/{token}", self._answer, methods=["POST"])
        self.routes.include_router(unsubscribing.routes)

    def invitation(self, code: str) -> None:
        return None

    async def run(self, inbox: Inbox) -> None:
        self._inbox = inbox
        self.caught_up.set()
        await asyncio.Future()

    async def check(self, chats: Sequence[str]) -> list[str]:
        return await self.sender.check()

    async def close(self) -> None:
        """Each e-mail has a connection of its own."""

    def _link(self, address: str, message: Message) -> str | None:
        for button in (button for row in message.buttons for button in row):
            match button.command.split():
                case ["confirm" | "dispute", ref, version]:
                    token = self._signer.dumps([address, ref, int(version[1:]), secrets.token_hex(4)])
                    return f"{self._public_url}/confirm/{token}"
        return None

    def _open(self, token: str, error: str = "") -> HTMLResponse:
        """Mail scanners open links, so this changes nothing."""
        if (link := self._read(token)) is None:
            return self._page(404, "This link is not valid", "Please open it again from the e-mail, whole.")
        with self._database.read() as tx:
            if links.is_cancelled(tx, token):
                return self._page(
                    410,
                    "This link was cancelled",
                    "Other people could have seen it. If you have a newer e-mail about this deal, use its "
                    "link. If not, please contact the agency to give your answer.",
                )
            desk = Desk(tx, self._agency, None, tx.now)
            desk.person = desk.person_in(Chat(EMAIL, link.address))
            try:
                record = confirming.answerable(desk, link.ref, link.version, Action.DISPUTED)
            except BadInput:
                return self._page(
                    410,
                    "This link is used or expired",
                    "The deal was answered or changed, or its time ran out.",
                )
            card = deal_card.card(desk, record, access.known(desk))
        answers = [button.command.split()[0] for row in card.buttons for button in row]
        return self._page(400 if error else 200, *(p.text for p in card.parts), answers=answers, error=error)

    async def _answer(self, token: str, request: Request) -> HTMLResponse:
        form = dict(parse_qsl((await capped_body(request)).decode(errors="replace")))
        link, verb, reason = self._read(token), form.get("answer"), " ".join(form.get("reason", "").split())
        is_whole = verb == "confirm" or (verb == "dispute" and 0 < len(reason) <= confirming.LONGEST_REASON)
        shown = await asyncio.to_thread(
            self._open, token, "" if is_whole else "To dispute it, say briefly why."
        )
        if link is None or shown.status_code != 200:
            return shown
        if self._inbox is None:
            return self._page(503, "Not ready", "Nothing was recorded. Please try again in a minute.")
        text = f"{verb} {link.ref} v{link.version} {reason}".strip()
        tap = Incoming(EMAIL, secrets.token_hex(16), "tap", link.address, link.address, raw=form, text=text)
        answer = await self._inbox.receive(tap)
        if answer.refused:
            return self._page(410, "Your answer was not taken", answer.note)
        return self._page(
            200, "Confirmed" if verb == "confirm" else "Disputed", "Thank you. Your answer is on record."
        )

    def _read(self, token: str) -> Link | None:
        try:
            return Link(*self._signer.loads(token))
        except BadData:
            return None

    def _page(
        self, status: int, title: str, *paragraphs: str, answers: Sequence[str] = (), error: str = ""
    ) -> HTMLResponse:
        values = {"title": title, "paragraphs": paragraphs, "answers": answers, "error": error}
        return page("confirm.html", status, agency=self._agency.name, **values)
