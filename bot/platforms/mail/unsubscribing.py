"""One-click unsubscribing (RFC 8058). A mail program posts to the link, and a person gets a page with a button."""

from fastapi import APIRouter
from fastapi.responses import HTMLResponse
from itsdangerous import BadData

from bot.desk.desk import EMAIL, Agency, Desk
from bot.desk.subscribers import by_email
from bot.web.pages import page
from storage import links
from storage.database import Database

NOT_VALID = "Please open it again from the e-mail, whole. Nothing was changed."


class Unsubscribing:
    """A link names one address and one report. It never expires, because people unsubscribe from old e-mails."""

    def __init__(self, public_url: str, database: Database, agency: Agency) -> None:
        self._public_url, self._database, self._agency = public_url, database, agency
        with database.write("freightdesk") as tx:
            self._signer = links.signer(tx, "unsubscribe")
        self.routes = APIRouter(include_in_schema=False)
        self.routes.add_api_route("/unsubscribe/{token}", self._open, methods=["GET", "HEAD"])
        self.routes.add_api_route("/unsubscribe/{token}", self._unsubscribe, methods=["POST"])

    def link(self, address: str, report: str) -> str:
        return f"{self._public_url}/unsubscribe/{self._signer.dumps([address, report])}"

    def _open(self, token: str) -> HTMLResponse:
        """Mail scanners open links, so this changes nothing."""
        if (signed := self._read(token)) is None:
            return self._page(404, "This link is not valid", NOT_VALID)
        address, report = signed
        known = self._agency.catalogue.reports.get(report)
        title = known.title if known else report
        with self._database.read() as tx:
            is_subscribed = by_email.is_subscribed(Desk(tx, self._agency, None, tx.now), address, report)
        if is_subscribed:
            text = f"{address} will no longer get {title}, or corrections to the rates that it already has."
            return self._page(200, "Unsubscribe?", text, asks=True)
        text = f"{address} no longer gets {title}. To get it again, please ask {self._agency.name}."
        return self._page(200, "You are unsubscribed", text)

    def _unsubscribe(self, token: str) -> HTMLResponse:
        """The body is not read: mail programs encode it in two ways, and it holds nothing but a fixed word."""
        if signed := self._read(token):
            address, report = signed
            with self._database.write(f"{EMAIL}:{address}") as tx:
                by_email.unsubscribe(Desk(tx, self._agency, None, tx.now), address, report)
        return self._open(token)

    def _read(self, token: str) -> tuple[str, str] | None:
        try:
            address, report = self._signer.loads(token)
        except BadData:
            return None
        return address, report

    def _page(self, status: int, title: str, text: str, *, asks: bool = False) -> HTMLResponse:
        return page("unsubscribe.html", status, agency=self._agency.name, title=title, text=text, asks=asks)
