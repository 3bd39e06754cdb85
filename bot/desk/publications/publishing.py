"""A sitting becomes a publication: stored with its evidence, audited, and posted, all or nothing."""

from datetime import timedelta
from hashlib import sha256

from bot.desk.deals import left_out
from bot.desk.desk import Desk
from bot.desk.governance import consultation, methods
from bot.desk.publications import live, printing, surveys, undecided
from bot.desk.publications.printing import Order
from bot.desk.sittings import ReportPreview, Sitting
from bot.desk.subscribers import access_news, alerts, by_email, saved_averages, subscriptions
from bot.views import post_cards, short_forms
from notifiers import mailing
from notifiers.tables import grouped
from storage import codec, deals, publications, timers
from storage.publications import Publication, Remarks
from storage.tables import Person, PublicationRow

LATE = timedelta(minutes=5)


def publish(
    desk: Desk,
    sitting: Sitting | ReportPreview,
    signed_by: Person | None = None,
    first_signed_by: Person | None = None,
) -> Publication:
    """A sitting is calculated here. A preview is published as it is."""
    found = sitting.preview(desk.tx) if isinstance(sitting, Sitting) else sitting
    tx, sitting, report = desk.tx, found.sitting, found.sitting.report
    assert sitting.method, "the service records each report's method before it publishes"
    evidence_json, assessment_json = found.as_stored
    window = timedelta() if desk.agency.signoff == "auto" else desk.agency.signoff_window
    notices = (*methods.notices(desk, sitting), *consultation.release(desk, sitting))
    row = PublicationRow(
        report=report.id,
        day=sitting.day,
        revision=1,
        method_id=sitting.method.id,
        published_at=tx.now,
        late=tx.now > sitting.cutoff + window + LATE,
        cutoff=sitting.cutoff,
        last_deal_id=deals.last_id(tx),
        report_sha256=sha256(sitting.method.report_json.encode()).hexdigest(),
        remarks_json=codec.dump(Remarks(found.comment, notices)),
        signed_by=signed_by.id if signed_by else None,
        first_signed_by=first_signed_by.id if first_signed_by else None,
        evidence_json=evidence_json,
        assessment_json=assessment_json,
    )
    publication = publications.add(tx, row)
    desk.forget_sittings()
    if report.schedule.live:
        live.close(desk, report, publication.assessment)
    access_news.note_publication(desk, report.id)
    chats = subscriptions.posted_to(desk, report.id)
    # After an outage only the newest day is worth a picture.
    is_newest = tx.now < desk.sitting(report.id).cutoff
    has_chart = is_newest and any(rate.value is not None for rate in publication.assessment.rates)
    for choice, same in grouped(chats, chats.__getitem__).items():
        cells = choice.cells(report)
        post = short_forms.post(post_cards.post(publication, choice), publication, cells)
        mailing.send(tx, same, post, card=card(publication), bulk=True)
        if has_chart and not choice.short:
            printing.order(desk, Order(row.id, ".png", tuple(cells) if cells else None), same, bulk=True)
    by_email.send_rates(desk, publication, card(publication))
    alerts.send_triggered(desk, publication, card(publication))
    saved_averages.note_publication(desk, report.id)
    surveys.plan_polls(desk)
    undecided.plan_calls(desk)
    left_out.tell_of_publication(desk, publication)
    # Deals may be waiting for the next day.
    timers.renew(tx, "outliers", report.id, tx.now, str(row.audit_seq))
    return publication


def card(publication: Publication) -> str:
    """The key on each message that carries the day's rates. Whoever got one must get a correction too."""
    return f"post:{publication.row.report}:{publication.row.day}"
