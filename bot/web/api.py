"""The read-only data API: published figures, as JSON or CSV."""

from datetime import UTC, date, datetime, time
from hashlib import sha256
from typing import Annotated, Any, Literal
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from pydantic import BaseModel, RootModel

from bot.desk.subscribers import averages, subscriptions
from bot.reading.contracts import read_amount, read_period
from bot.views import average_cards
from bot.web.auth import Auth
from engine.errors import BadInput
from engine.settlement import Contract
from notifiers import documents, figures, schema
from notifiers.edition import edition
from storage import corrections, history, publications

EARLIEST = date(1990, 1, 1)
CSV = "text/csv; charset=utf-8"
Format = Annotated[Literal["json", "csv"] | None, Query(description="Or send: Accept: text/csv")]
Revision = Annotated[
    int | None, Query(ge=1, le=9999, description="1 is the original. By default, the latest.")
]
REFUSALS: dict[int | str, dict[str, Any]] = {
    304: {"description": "It is as your If-None-Match says."},
    401: {"model": schema.Problem, "description": "No key, or one that is revoked."},
    403: {"model": schema.Problem, "description": "The key has no subscription to the report."},
    404: {"model": schema.Problem, "description": "No such report, day or revision."},
    429: {"model": schema.Problem, "description": "Too many requests: see Retry-After."},
    503: {"model": schema.Problem, "description": "The database is away: see Retry-After."},
}
ALSO_CSV: dict[int | str, dict[str, Any]] = {200: {"content": {"text/csv": {"schema": {"type": "string"}}}}}
UNPRICED: dict[int | str, dict[str, Any]] = {
    400: {"model": schema.Problem, "description": "Those terms give no price. The reply says why."}
}
RouteOrCode = Annotated[str, Query(max_length=200, description="A route, or a rate's code.")]


def _key(
    given: Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))],
) -> str | None:
    return given.credentials if given else None


Key = Annotated[str | None, Depends(_key)]


def routes(auth: Auth) -> APIRouter:
    router = APIRouter(prefix="/api/v1", responses=REFUSALS)

    @router.get("/reports", response_model=list[schema.Report])
    def reports(request: Request, key: Key) -> Response:
        """The reports that the key can read."""
        found = []
        with auth.open_desk(request, key) as desk:
            for id_ in subscriptions.entitled(desk, desk.person):
                latest = publications.find(desk.tx, id_)
                found.append(
                    {**figures.description(desk.sitting(id_).report), "latest": latest and latest.row.day}
                )
        return _json(request, RootModel[list[schema.Report]].model_validate(found))

    @router.get("/reports/{id}/latest", response_model=schema.Publication, responses=ALSO_CSV)
    def latest(
        request: Request, key: Key, id: str, revision: Revision = None, format: Format = None
    ) -> Response:
        """The latest publication."""
        return one_day(request, key, id, None, revision, format)

    @router.get("/reports/{id}/history", response_model=schema.History, responses=ALSO_CSV)
    def rates_over_time(
        request: Request,
        key: Key,
        id: str,
        first: Annotated[date | None, Query(alias="from")] = None,
        last: Annotated[date | None, Query(alias="to")] = None,
        route: Annotated[str | None, Query(description="A route's id, or a rate's code.")] = None,
        product: str | None = None,
        limit: Annotated[int, Query(ge=1, le=50_000)] = 5000,
        after: Annotated[
            str | None, Query(pattern=r"^\d{4}-\d\d-\d\d(,[a-z0-9-]{1,60}){2}$", description="From `next`.")
        ] = None,
        format: Format = None,
    ) -> Response:
        """Each day's values in their latest revision, oldest first. The next page is also in the Link header."""
        with auth.open_desk(request, key, id, cost=1 + limit // 10_000) as desk:
            report = desk.sitting(id).report
            cells = [c for c in report.cells if route in (None, c.route, c.code(id))]
            cells = [cell for cell in cells if product in (None, cell.product)]
            if not cells:
                raise HTTPException(404, f"{id} has no such route and product. /api/v1/reports lists them.")
            span = first or date.min, last or date.max
            points = history.points(
                desk.tx, id, cells if route or product else None, *span, after=_cursor(after), most=limit + 1
            )
            has_more, points = len(points) > limit, history.with_last_traded(desk.tx, report, points[:limit])
        cursor = ",".join((points[-1].day.isoformat(), *points[-1].cell)) if has_more else None
        following, link = _next_page(request, cursor)
        if _wants_csv(request, format):
            return _tagged(request, documents.history_csv(report, points), CSV, link)
        page = {"report": id, "rates": [figures.point(point, id) for point in points], "next": following}
        return _json(request, schema.History.model_validate(page), link)

    @router.get("/reports/{id}/corrections", response_model=schema.Corrections)
    def corrections_since(
        request: Request,
        key: Key,
        id: str,
        since: Annotated[
            date, Query(description="When they were made, in the report's time zone.")
        ] = EARLIEST,
        limit: Annotated[int, Query(ge=1, le=200, description="Revisions and imports to a page.")] = 100,
        after: Annotated[int, Query(ge=0, lt=2**63, description="From `next`.")] = 0,
    ) -> Response:
        """Each day that was revised, with its old and new rates, in the order in which that was done."""
        with auth.open_desk(request, key, id, cost=2) as desk:
            moment = datetime.combine(max(since, EARLIEST), time.min, desk.sitting(id).report.schedule.zone)
            found, cursor = corrections.since(desk.tx, id, moment.astimezone(UTC), after, limit)
        following, link = _next_page(request, cursor)
        page = {"report": id, "corrections": [figures.revised(id, day) for day in found], "next": following}
        return _json(request, schema.Corrections.model_validate(page), link)

    @router.get("/reports/{id}/average", response_model=schema.Settlement, responses=UNPRICED)
    def average(
        request: Request,
        key: Key,
        id: str,
        route: RouteOrCode,
        product: Annotated[str, Query(max_length=100)] = "",
        month: Annotated[str | None, Query(description="Like 2026-11.")] = None,
        first: Annotated[date | None, Query(alias="from")] = None,
        last: Annotated[date | None, Query(alias="to")] = None,
        around: Annotated[date | None, Query(description="A loading date. It needs `days`.")] = None,
        days: Annotated[int | None, Query(description="An odd number of publications.")] = None,
        premium: Annotated[str, Query(description="In the rate's unit, like 0.25 or -0.25.")] = "0",
        quantity: Annotated[str | None, Query(description="In tonnes, if the rate is by the tonne.")] = None,
    ) -> Response:
        """A contract's price, over a `month`, or `from` one day `to` another, or `days` `around` a day."""
        with auth.open_desk(request, key, id) as desk:
            cell = averages.rate_named(desk, id, f"{route} {product}".strip())
            try:
                period = read_period(month, first, last, around, days)
                added = read_amount(premium, "premium")
                cargo = read_amount(quantity, "quantity") if quantity else None
                found = averages.settle(desk, Contract(id, cell, period, added, cargo))
            except BadInput as refusal:
                raise HTTPException(400, str(refusal)) from None
        return _json(request, schema.Settlement.model_validate(average_cards.as_json(found)))

    @router.get("/reports/{id}/{date}", response_model=schema.Publication, responses=ALSO_CSV)
    def of_day(
        request: Request, key: Key, id: str, date: date, revision: Revision = None, format: Format = None
    ) -> Response:
        """One day's publication."""
        return one_day(request, key, id, date, revision, format)

    def one_day(
        request: Request,
        key: str | None,
        id_: str,
        day: date | None,
        revision: int | None,
        format: str | None,
    ) -> Response:
        with auth.open_desk(request, key, id_) as desk:
            found = subscriptions.published(desk, id_, day, revision)
            if _wants_csv(request, format):
                return _tagged(
                    request, documents.render(edition(desk.tx, auth.agency.name, found), ".csv"), CSV
                )
            whole = figures.for_subscribers(found.report, found.assessment) | figures.imprint(found)
        return _json(request, schema.Publication.model_validate(whole))

    return router


def _next_page(request: Request, after: str | int | None) -> tuple[str | None, dict[str, str]]:
    """The next page's address, and the header that repeats it."""
    if after is None:
        return None, {}
    address = f"{request.url.path}?{urlencode({**request.query_params, 'after': after})}"
    return address, {"Link": f'<{address}>; rel="next"'}


def _cursor(after: str | None) -> tuple[date, str, str] | None:
    if after is None:
        return None
    day, route, product = after.split(",")
    try:
        return date.fromisoformat(day), route, product
    except ValueError:
        raise HTTPException(404, "There is no such page. Follow `next`.") from None


def _wants_csv(request: Request, format: str | None) -> bool:
    return format == "csv" or (format is None and request.headers.get("accept", "").startswith("text/csv"))


def _json(request: Request, model: BaseModel, headers: dict[str, str] | None = None) -> Response:
    body = model.model_dump_json(by_alias=True, exclude_unset=True).encode()
    return _tagged(request, body, "application/json", headers)


def _tagged(request: Request, body: bytes, kind: str, more: dict[str, str] | None = None) -> Response:
    """Any day can be corrected, so a copy is always checked before it is used again."""
    tag = f'"{sha256(body).hexdigest()[:32]}"'
    headers = {
        "ETag": tag,
        "Cache-Control": "private, no-cache",
        "Vary": "Accept, Authorization",
        **(more or {}),
    }
    known = [each.strip().removeprefix("W/") for each in request.headers.get("if-none-match", "").split(",")]
    return Response(status_code=304, headers=headers) if tag in known else Response(body, 200, headers, kind)
