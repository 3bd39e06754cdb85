"""The rates page. It has the API's keys and rules, no script, and asks nothing of any other site."""

import asyncio
import logging
import threading
from collections import OrderedDict
from datetime import date, timedelta
from typing import Annotated
from urllib.parse import parse_qsl

from fastapi import APIRouter, Cookie, Query, Request, Response
from fastapi.responses import RedirectResponse
from starlette.exceptions import HTTPException

from bot.desk.publications import printing
from bot.desk.publications.printing import Order, Press
from bot.desk.subscribers import subscriptions
from bot.web.auth import Auth
from bot.web.pages import HEADERS, capped_body, page
from notifiers import posts, tables, words
from notifiers.method_summary import method
from storage import publications

log = logging.getLogger(__name__)

COOKIE = "freightdesk_key"
KINDS = {
    "png": "image/png",
    "pdf": "application/pdf",
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
KEPT = 64  # drawn files
Key = Annotated[str | None, Cookie(alias=COOKIE)]
Day = Annotated[date | None, Query(alias="date")]
Revision = Annotated[int | None, Query(ge=1, le=9999)]


def refusal(auth: Auth, request: Request, error: HTTPException) -> Response:
    signed_out = error.status_code == 401
    text = "" if signed_out else error.detail
    response = page("notice.html", error.status_code, agency=auth.agency.name, sign_in=signed_out, text=text)
    response.headers.update(error.headers or {})
    if signed_out and COOKIE in request.cookies:
        # A revoked key would shut them out of public reports too.
        response.delete_cookie(COOKIE, path="/rates")
    return response


def routes(auth: Auth, *, secure: bool) -> APIRouter:
    router, agency = APIRouter(prefix="/rates", include_in_schema=False), auth.agency.name
    drawn: OrderedDict[Order, tuple[str, bytes]] = OrderedDict()
    drawing = threading.Lock()

    @router.get("")
    def index(request: Request, key: Key = None) -> Response:
        with auth.open_desk(request, key) as desk:
            reports = [
                (desk.sitting(id_).report, publications.find(desk.tx, id_))
                for id_ in subscriptions.entitled(desk, desk.person)
            ]
            return page("reports.html", agency=agency, reports=reports, signed_in=bool(key), words=words)

    @router.post("")
    async def sign_in(request: Request) -> Response:
        """An empty key signs out."""
        if request.headers.get("sec-fetch-site", "same-origin") not in ("same-origin", "none"):
            raise HTTPException(403, "Sign in from this site's own page.")
        form = dict(parse_qsl((await capped_body(request, 1024)).decode(errors="replace")))
        key = form.get("key", "").strip()
        response = RedirectResponse("/rates", 303)
        if not key:
            response.delete_cookie(COOKIE, path="/rates")
            return response
        try:
            await asyncio.to_thread(auth.check, request, key)
        except HTTPException as error:
            return page("notice.html", error.status_code, agency=agency, sign_in=True, text=error.detail)
        response.set_cookie(
            COOKIE, key, 180 * 24 * 3600, path="/rates", secure=secure, httponly=True, samesite="lax"
        )
        return response

    @router.get("/{id}")
    def rates(
        request: Request, id: str, key: Key = None, day: Day = None, revision: Revision = None
    ) -> Response:
        with auth.open_desk(request, key, id) as desk:
            found = subscriptions.published(desk, id, day, revision)
            report, assessment = found.report, found.assessment
            shown = [rate for rate in assessment.rates if rate.value is not None or rate.last is not None]
            return page(
                "rates.html",
                agency=agency,
                found=found,
                earlier=publications.find(desk.tx, id, until=found.row.day - timedelta(days=1)),
                newest=subscriptions.published(desk, id, found.row.day).row.revision,
                blocks=list(tables.blocks(report, shown)),
                standing=posts.status(found),
                outliers=[posts.outlier(report, price) for price in assessment.outlying_prices],
                made=[*posts.how_made(report, assessment), *posts.water_levels(report, assessment)],
                method=list(method(report)),
                is_thin=tables.is_thin,
                change=lambda rate: tables.change(report, rate),
                words=words,
            )

    @router.get("/{id}/report.{kind}")
    def file(
        request: Request, id: str, kind: str, key: Key = None, day: Day = None, revision: Revision = None
    ) -> Response:
        with auth.open_desk(request, key, id, cost=3) as desk:
            if kind not in KINDS:
                raise HTTPException(404, f"The files are {words.listed(list(KINDS))}.")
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
        how = {"Content-Disposition": f'{"inline" if kind == "png" else "attachment"}; filename="{kept[0]}"'}
        return Response(kept[1], 200, HEADERS | how, KINDS[kind])

    return router
