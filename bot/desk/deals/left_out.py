"""Calls the editors to the prices that a report is leaving out, and tells those who reported them."""

from collections.abc import Iterator
from dataclasses import replace

from bot.desk import access
from bot.desk.deals import flagging, notify
from bot.desk.desk import Desk, Finish
from bot.desk.sittings import Sitting
from bot.views import deal_card, deal_news
from engine import far_from_market
from engine.assess import assess_rates
from engine.assessment import Assessment, Price, Reason
from engine.deal import Unit
from engine.eligibility import screen
from engine.evidence import Evidence, Inputs
from engine.exact import shown
from engine.report import Report
from engine.restating import opening_history
from engine.scrutiny import Finding
from engine.vocabulary import fold
from notifiers import words
from storage import deals, outbox
from storage.deals import Record
from storage.publications import Publication


def watch(desk: Desk, report_id: str) -> Finish:
    """Any change to the day can set a price aside: a backer may be withdrawn, or a third deal give a median."""
    if (sitting := desk.open_day(report_id)) is None:
        return lambda _: None
    report, evidence = sitting.report, sitting.evidence(desk.tx)
    assessment = assess_rates(report, evidence)
    findings = [*_outliers(desk, report, assessment), *excluded(report, evidence, assessment)]
    doubts = flagging.unraised(desk, findings, report.id)
    found = (deals.by_ref(desk.tx, price.ref) for price in assessment.set_aside if price.ref)
    untold = [record for record in found if record and not outbox.holders(desk.tx, _card(report, record))]

    def finish(desk: Desk) -> None:
        if desk.open_day(report_id, sitting.day.isoformat()):
            flagging.raise_doubts(desk, doubts)
            for record in untold:
                _tell_reporter(desk, report, record)
            for price in (price for price in assessment.set_aside if not price.ref):
                _tell_of_indication(desk, sitting, price)

    return finish


def tell_of_publication(desk: Desk, publication: Publication) -> None:
    for entry in publication.assessment.outliers:
        if record := deals.by_ref(desk.tx, entry.ref):
            notify.tell_reporter(desk, record, deal_news.outlier_left_out(publication, entry))
    for message in deal_news.gaps(publication):
        notify.tell(desk, desk.editors(), message)


def excluded(report: Report, evidence: Evidence, assessment: Assessment) -> Iterator[Finding]:
    """The records that only an editor can bring in."""
    by_ref = {deal.ref: deal for deal in evidence.deals}
    for out in assessment.excluded:
        unit = by_ref[out.ref].terms.options[out.option].unit
        if out.reason is Reason.INCALCULABLE:
            text = f"{report.title} leaves it out, because {words.REASON[out.reason]}."
            yield Finding(out.ref, "incalculable", text)
        elif out.reason is Reason.INPUT and report.flat_rates and unit in (Unit.USD, Unit.USD_PER_TONNE):
            text = (
                f"It is priced in dollars on a Worldscale route, and {report.title} lacks this year's flat rates "
                "to convert it. Enter them, or tap Correct price and give it in Worldscale points."
            )
            yield Finding(out.ref, "lump-sum", text)
    if not (by_size := {(out.ref, out.option) for out in assessment.excluded if out.reason is Reason.VOLUME}):
        return
    # Small cargoes at far prices are the first sign of low water.
    evidence = replace(evidence, history=opening_history(report, evidence))
    yardstick = far_from_market.yardstick_for(report, evidence, assessment.entries)
    refs = {ref for ref, _ in by_size}
    evidence = replace(evidence, deals=tuple(deal for deal in evidence.deals if deal.ref in refs))
    for entry in screen(report, evidence, Inputs.of(report, evidence)).off_size:
        if (entry.ref, entry.option) in by_size and (move := yardstick.far_move(entry.cell, entry.price)):
            text = (
                f"It is out of {report.title} only for its size, and its price is {move}. "
                "If the market has moved, tap Correct price to count it, or set the rate."
            )
            yield Finding(entry.ref, "size", text)


def _outliers(desk: Desk, report: Report, assessment: Assessment) -> Iterator[Finding]:
    far_ones = {(price.ref, price.option) for price in assessment.set_aside}
    for entry in assessment.outliers:
        is_urgent = report.schedule.live or (entry.ref, entry.option) in far_ones
        record = deals.by_ref(desk.tx, entry.ref) if is_urgent else None
        if record and not any(entry.outlier in flag.text for flag in flagging.open_flags(desk, record)):
            yield Finding(entry.ref, "outlier", f"An outlier in {report.title}: {entry.outlier}.")


def _card(report: Report, record: Record) -> str:
    return f"far:{report.id}:{deal_card.key(record)}"


def _tell_reporter(desk: Desk, report: Report, seen: Record) -> None:
    record, card = flagging.as_seen(desk, seen), _card(report, seen)
    if record and not outbox.holders(desk.tx, card):
        notify.tell_reporter(desk, record, deal_news.set_aside(desk, record, report), card=card)


def _tell_of_indication(desk: Desk, sitting: Sitting, price: Price) -> None:
    report, level = sitting.report, shown(price.amount)
    card = f"far:{report.id}:{sitting.day}:{fold(price.reporter)}:{report.cells.index(price.cell)}:{level}"
    if outbox.holders(desk.tx, card):
        return
    people = notify.people_of(desk, price.reporter)
    notify.tell(desk, people, deal_news.own_indication_set_aside(report, price), card=card)
    editors = (e for e in desk.editors() if fold(price.reporter) not in access.own_group(desk, e))
    notify.tell(desk, editors, deal_news.indication_set_aside(report, price), card=card)
