"""The editor's page: the day, a deal's card, and the draft to sign. An auditor can read it."""

from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from importlib.resources import files

from fastapi import APIRouter, HTTPException, Request, Response

from bot.desk import access
from bot.desk.deals import deal_sheet, flagging, ports
from bot.desk.desk import Desk
from bot.desk.governance import proof
from bot.desk.publications import second_editor, signoff
from bot.desk.sittings import Sitting
from bot.views import deal_card, deal_lines
from bot.web import desk_forms, desk_views
from bot.web.pages import HEADERS, page
from bot.web.sign_in import Posted, Visitors
from engine.errors import BadInput
from engine.exact import rounded
from notifiers import preview, tables, words
from storage import audit

# The templates word things with the same functions as the chat.
WORDING = {
    "access": access,
    "deal_card": deal_card,
    "deal_lines": deal_lines,
    "digest": flagging.digest,
    "preview": preview,
    "rounded": rounded,
    "tables": tables,
    "views": desk_views,
    "words": words,
}


def routes(visitors: Visitors) -> APIRouter:
    router = APIRouter(prefix="/desk", include_in_schema=False)

    @contextmanager
    def reading(request: Request) -> Iterator[Desk]:
        visitors.catch_up(request)
        with visitors.reading(request) as desk:
            try:
                access.auditor(desk)
                yield desk
            except BadInput as error:
                raise HTTPException(
                    404 if access.reads_records(access.known(desk)) else 403, str(error)
                ) from None

    def shown(request: Request, desk: Desk, sitting: Sitting, template: str, **values: object) -> Response:
        person, queue = access.known(desk), desk_views.queue(desk)
        return page(
            template,
            200,
            agency=desk.agency.name,
            desk=desk,
            person=person,
            may_act=access.is_editor(person),
            token=visitors.form_token(request),
            sitting=sitting,
            report=sitting.report,
            is_closed=desk.tx.now > sitting.cutoff,
            waiting={each.report.id: desk_views.waiting(desk, each, queue) for each in desk.sittings},
            **WORDING,
            **values,
        )

    @router.get("")
    def day(request: Request, report: str = "", route: str = "", company: str = "") -> Response:
        with reading(request) as desk:
            if request.headers.get("if-none-match") == (stamp := _stamp(desk)):
                return Response(None, 304, HEADERS)
            sitting = _chosen(desk, report)
            sheet = deal_sheet.read(desk, sitting.report.id)
            sheet.lines.extend(deal_sheet.uncovered(desk))
            response = shown(
                request,
                desk,
                sitting,
                "desk.html",
                draft=sheet.drafts[0],
                lines=sheet.lines,
                listed=deal_sheet.narrowed(desk, sheet, route=route, company=company).lines,
                chosen={"route": route, "company": company},
                companies=sorted(deal_sheet.companies(desk, sheet), key=str.casefold),
                unknown_ports=list(ports.unknown(desk)),
            )
        response.headers["ETag"] = stamp
        return response

    @router.get("/deals/{number}")
    def card(request: Request, number: str, report: str = "") -> Response:
        with reading(request) as desk:
            sitting, record = _chosen(desk, report), access.visible(desk, f"#{number}")
            sheet = deal_sheet.read(desk, sitting.report.id)
            card = deal_card.facts(desk, record, access.known(desk))
            outcome = deal_card.outcome(record, list(proof.fate(desk, access.handle(record))))
            question = desk_views.question(desk, sheet.drafts[0], record, sheet.lines)
            return shown(
                request, desk, sitting, "desk_deal.html", card=card, outcome=outcome, question=question
            )

    @router.get("/draft")
    def draft(request: Request, report: str = "") -> Response:
        """This page never refreshes by itself, so the editor signs the figures that they have read."""
        with reading(request) as desk:
            found = signoff.draft(desk, _chosen(desk, report).report.id)
            person = access.known(desk)
            briefing = second_editor.briefing(desk, person, found)
            may_sign = access.is_editor(person) and not second_editor.is_barred(desk, person, found)
            return shown(
                request,
                desk,
                found.sitting,
                "desk_draft.html",
                draft=found,
                briefing=briefing,
                may_sign=may_sign,
            )

    @router.get("/desk.js")
    def script() -> Response:
        return Response(files(__package__).joinpath("desk.js").read_bytes(), 200, HEADERS, "text/javascript")

    @router.post("/{action}")
    def act(request: Request, action: str, form: Posted) -> Response:
        if action not in desk_forms.ACTIONS:
            raise HTTPException(404, "The page has no such form.")
        with visitors.acting(request, form) as desk:
            answer = desk_forms.answer(desk, action, form)
        report = form.get("report", "")
        return page("desk_answer.html", answer.status, agency=desk.agency.name, answer=answer, report=report)

    return router


def _chosen(desk: Desk, report: str) -> Sitting:
    """The report that was asked for, or else the one that is due first."""
    return desk.sitting(report) if report else min(desk.sittings, key=lambda sitting: sitting.cutoff)


def _stamp(desk: Desk) -> str:
    """It changes with any deal, decision or cutoff, and each minute. Until then a refresh costs no assessment."""
    closed = [desk.tx.now > sitting.cutoff for sitting in desk.sittings]
    state = f"{audit.last_sealed(desk.tx)} {closed} {desk.tx.now:%d %H:%M} {access.known(desk).id}"
    return f'"{sha256(state.encode()).hexdigest()[:16]}"'
