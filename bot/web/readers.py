"""Who is reading the subscribers' pages: someone with a link from their chat, or with a key, or the public."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from fastapi import Request, Response

from bot.desk import access
from bot.desk.desk import Desk
from bot.desk.subscribers import subscriptions
from bot.web.auth import KEY_COOKIE, Auth
from bot.web.pages import page
from bot.web.sign_in import form_token, session_cookie
from notifiers import tables, words
from notifiers.documents import content


@dataclass(frozen=True)
class Visit:
    desk: Desk
    session: str  # the cookie, if a sign-in link has let this reader in

    def page(self, template: str, status: int = 200, **values: object) -> Response:
        """A page under the header that all of them share."""
        desk, person = self.desk, self.desk.person
        return page(
            template,
            status,
            agency=desk.agency.name,
            person=person,
            token=form_token(self.session) if self.session else "",
            has_desk=bool(self.session and person and access.reads_records(person)),
            readable=[desk.sitting(id_).report for id_ in subscriptions.entitled(desk, person)],
            words=words,
            figure=content.figure,
            is_thin=tables.is_thin,
            **values,
        )


class Readers:
    def __init__(self, auth: Auth, *, secure: bool) -> None:
        self._auth, self._cookie = auth, session_cookie(secure)

    @contextmanager
    def visit(self, request: Request, report: str | None = None, cost: int = 1) -> Iterator[Visit]:
        """If a report is named, the reader must be entitled to it."""
        key, session = request.cookies.get(KEY_COOKIE), request.cookies.get(self._cookie, "")
        with self._auth.open_desk(request, key, report, cost, session=session) as desk:
            yield Visit(desk, session if self._auth.session_holder(desk, session) else "")
