"""The addresses of the subscribers' pages. They have the API's rules, no script, and ask nothing of any other site."""

import asyncio
import logging
import threading
from collections import OrderedDict
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Literal
from urllib.parse import parse_qsl

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import RedirectResponse
from pydantic import BeforeValidator
from starlette.exceptions import HTTPException

from bot.desk.publications import printing
from bot.desk.publications.printing import Order, Press
from bot.desk.subscribers import averages, subscriptions
from bot.reading.arguments import read_figure
from bot.reading.contracts import read_period
from bot.web import rate_pages
from bot.web.auth import KEY_COOKIE, Auth
from bot.web.pages import HEADERS, capped_body, page
from bot.web.readers import Readers
from engine.errors import BadInput
from engine.report import Cell
from engine.settlement import Contract
from notifiers import documents, words
from notifiers.documents import MEDIA_TYPES

log = logging.getLogger(__name__)

KEPT = 64  # drawn files
# The fields of each kind of period. The form sends them all, and says which kind is chosen.
PERIODS = {"month": ("month",), "span": ("from", "to"), "around": ("around", "days")}
_BLANK = BeforeValidator(lambda text: text or None)  # a form sends its empty fields too
Day = Annotated[date | None, _BLANK, Query(alias="date")]
Picked = Annotated[date | None, _BLANK, Query(alias="on")]
First = Annotated[date | None, _BLANK, Query(alias="from")]
Last = Annotated[date | None, _BLANK, Query(alias="to")]
Revision = Annotated[int | None, Query(ge=1, le=9999)]
Name = Annotated[str, Query(max_length=200)]


def refusal(auth: Auth, request: Request, error: HTTPException) -> Response:
    signed_out = error.status_code == 401
    text = "" if signed_out else error.detail
    response = page("notice.html", error.status_code, agency=auth.agency.name, sign_in=signed_out, text=text)
    response.headers.update(error.headers or {})
    if signed_out and KEY_COOKIE in request.cookies:
        # A revoked key would shut them out of public reports too.
        response.delete_cookie(KEY_COOKIE, path="/rates")
    return response


def routes(auth: Auth, *, secure: bool) -> APIRouter:
    router, agency = APIRouter(prefix="/rates", include_in_schema=False), auth.agency.name
    drawn: OrderedDict[Order, tuple[str, bytes]] = OrderedDict()
    drawing, readers = threading.Lock(), Readers(auth, secure=secure)

    @router.get("")
    def index(request: Request) -> Response:
        with readers.visit(request) as visit:
            return rate_pages.index(visit)

    @router.post("")
    async def sign_in(request: Request) -> Response:
        """An empty key signs out."""
        if request.headers.get("sec-fetch-site", "same-origin") not in ("same-origin", "none"):
            raise HTTPException(403, "Sign in from this site's own page.")
        form = dict(parse_qsl((await capped_body(request, 1024)).decode(errors="replace")))
        key = form.get("key", "").strip()
        response = RedirectResponse("/rates", 303)
        if not key:
            response.delete_cookie(KEY_COOKIE, path="/rates")
            return response
        try:
            await asyncio.to_thread(auth.check, request, key)
        except HTTPException as error:
            return page("notice.html", error.status_code, agency=agency, sign_in=True, text=error.detail)
        response.set_cookie(
            KEY_COOKIE, key, 180 * 24 * 3600, path="/rates", secure=secure, httponly=True, samesite="lax"
        )
        return response

    @router.get("/{id}")
    def rates(
        request: Request, id: str, day: Day = None, revision: Revision = None, picked: Picked = None
    ) -> Response:
        with readers.visit(request, id) as visit:
            return rate_pages.day(visit, id, day, revision, picked)

    @router.get("/{id}/history")
    def history(
        request: Request,
        id: str,
        route: Name = "",
        product: Name = "",
        span: Literal["1m", "3m", "1y", "5y", "all"] | None = None,
        first: First = None,
        last: Last = None,
        format: Literal["csv"] | None = None,
    ) -> Response:
        with readers.visit(request, id, cost=2) as visit:
            cell = averages.rate_named(visit.desk, id, f"{route} {product}".strip())
            span = None if first or last else span or "1y"
            points = rate_pages.series(visit.desk, id, cell, span, first, last)
            if format is None:
                return rate_pages.rate(visit, id, cell, points, span)
            table = documents.history_csv(rate_pages.method_with(visit.desk, id, cell), points)
        return _download(f"{id}-{cell.route}-{cell.product}.csv", table, "csv")

    @router.get("/{id}/average")
    def average(request: Request, id: str, route: Name = "", product: Name = "") -> Response:
        """It takes the same terms as the API's `average`."""
        form = {name: text.strip() for name, text in request.query_params.items() if text.strip()}
        form.setdefault(
            "period", next((kind for kind, (name, *_) in PERIODS.items() if name in form), "month")
        )
        with readers.visit(request, id) as visit:
            cell = averages.rate_named(visit.desk, id, f"{route} {product}".strip())
            try:
                found = averages.settle(visit.desk, _contract(id, cell, form))
            except BadInput as error:
                return rate_pages.average(visit, id, cell, form, None, str(error))
            return rate_pages.average(visit, id, cell, form, found)

    @router.get("/{id}/report.{kind}")
    def file(request: Request, id: str, kind: str, day: Day = None, revision: Revision = None) -> Response:
        with readers.visit(request, id, cost=3) as visit:
            desk = visit.desk
            if kind not in MEDIA_TYPES:
                raise HTTPException(404, f"The files are {words.listed(list(MEDIA_TYPES))}.")
            order = Order(subscriptions.published(desk, id, day, revision).row.id, f".{kind}")
            work = None if (kept := drawn.get(order)) else printing.job(desk.tx, agency, order)
        if work:
            with drawing, Press() as press:
                try:
                    kept = drawn[order] = drawn.get(order) or (work.name, press.draw(work))
                except Exception:
                    log.exception("A %s could not be drawn", order.suffix)
                    raise HTTPException(
                        503, "That file could not be made. The rates are not affected."
                    ) from None
                if len(drawn) > KEPT:
                    drawn.popitem(last=False)
        assert kept
        return _download(*kept, kind)

    return router


def _download(name: str, data: bytes, kind: str) -> Response:
    how = {"Content-Disposition": f'{"inline" if kind == "png" else "attachment"}; filename="{name}"'}
    return Response(data, 200, HEADERS | how, MEDIA_TYPES[kind])


def _contract(report: str, cell: Cell, form: Mapping[str, str]) -> Contract:
    names = PERIODS.get(form["period"], ())
    given = {name: form[name] for name in names if name in form}
    if not names or len(given) < len(names):
        raise BadInput("Choose a month, or a first and a last day, or a loading date with a number of days.")
    try:
        first, last, around = (
            date.fromisoformat(given[n]) if n in given else None for n in ("from", "to", "around")
        )
        days = int(given["days"]) if "days" in given else None
    except ValueError:
        raise BadInput("Write a day like 2026-01-18, and a number of publications like 5.") from None
    # People type these, as in chat, and a Dutch phone's keypad has only a decimal comma.
    premium = read_figure(form.get("premium", "0").removeprefix("+"))
    quantity = read_figure(form["quantity"]) if "quantity" in form else None
    return Contract(
        report, cell, read_period(given.get("month"), first, last, around, days), premium, quantity
    )
