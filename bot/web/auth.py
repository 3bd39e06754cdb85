"""Checks who is calling the API or the rates page, and what they may read."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import ceil

from fastapi import HTTPException, Request

from bot.desk.desk import Agency, Desk
from bot.desk.panel import sessions
from bot.desk.subscribers import keys, subscriptions
from bot.throttle import Throttle
from bot.views import access_cards
from engine.errors import BadInput
from storage import sign_ins
from storage.database import Database
from storage.tables import Person

KEY_COOKIE = "freightdesk_key"
BURST, A_SECOND = 120, 2
NO_KEY = "Send a subscriber's key, as: Authorization: Bearer KEY"
BAD_KEY = "That key is unknown or revoked. Please ask the agency for a new one, or send the bot: key new"


class Auth:
    def __init__(self, database: Database, agency: Agency) -> None:
        self.database, self.agency = database, agency
        self._throttle = Throttle(BURST, A_SECOND)

    def check(self, request: Request, key: str | None) -> None:
        with self.open_desk(request, key):
            pass

    def session_holder(self, desk: Desk, cookie: str) -> Person | None:
        return sessions.holder(desk, sign_ins.by_cookie(desk.tx, cookie)) if cookie else None

    @contextmanager
    def open_desk(
        self,
        request: Request,
        key: str | None,
        report: str | None = None,
        cost: int = 1,
        *,
        session: str = "",
    ) -> Iterator[Desk]:
        """Opens a desk to read from. If a report is named, the caller must be entitled to it."""
        with self.database.read() as tx:
            desk = Desk(tx, self.agency, None, tx.now)
            desk.person = self.session_holder(desk, session) or (keys.holder(desk, key) if key else None)
            # By person, so that more keys are not more requests.
            caller = (
                f"person {desk.person.id}" if desk.person else request.client.host if request.client else ""
            )
            if wait := self._throttle.wait(caller, tx.now, cost):
                raise HTTPException(
                    429, "Too many requests. Wait, then try again.", {"Retry-After": str(ceil(wait))}
                )
            allowed = subscriptions.entitled(desk, desk.person)
            if desk.person is None and (key or not allowed or (report and report not in allowed)):
                raise HTTPException(401, BAD_KEY if key else NO_KEY, {"WWW-Authenticate": "Bearer"})
            if report and report not in self.agency.running:
                raise HTTPException(404, "This desk has no such report.")
            if report and report not in allowed:
                how = access_cards.how_to_get(desk, desk.person, [report])
                raise HTTPException(403, f"This key has no subscription to {report}. {how}")
            try:
                yield desk
            except BadInput as missing:
                raise HTTPException(404, str(missing)) from None
