"""The live indices between cutoffs: one message a day in each chat, edited in place."""

from datetime import timedelta
from functools import partial

from bot.desk.deals import coverage
from bot.desk.desk import Desk, Finish
from bot.desk.subscribers import subscriptions
from engine.assess import assess_rates
from engine.assessment import Assessment
from engine.deal import Deal
from engine.report import Report
from notifiers import mailing, posts
from notifiers.message import Message
from notifiers.tables import grouped
from storage import audit, outbox, publications, timers
from storage.outbox import Chat

THROTTLE = timedelta(seconds=15)


def touch(desk: Desk, deal: Deal | None = None) -> None:
    """Something has changed that may move an index, or set a price aside. A deal concerns only its reports."""
    change = str(audit.head(desk.tx).seq)  # it keeps the timer due, should the day be under study just now
    concerned = {sitting.report.id for sitting in (coverage.may_move(desk, deal) if deal else desk.sittings)}
    for report in (sitting.report for sitting in desk.sittings):
        if report.takes_deals and report.id in concerned:
            timers.renew(desk.tx, "outliers", report.id, desk.tx.now, change)
        if report.schedule.live:
            drawn = publications.board_drawn_at(desk.tx, report.id)
            due_at = drawn + THROTTLE if drawn else desk.tx.now
            timers.renew(desk.tx, "board", report.id, due_at, change)


def draw(desk: Desk, report: str) -> Finish:
    if (sitting := desk.open_day(report)) is None:
        return lambda _: None
    return partial(_show, assess_rates(sitting.report, sitting.evidence(desk.tx)))


def _show(assessment: Assessment, desk: Desk) -> None:
    report = assessment.report
    sitting = desk.open_day(report, assessment.day.isoformat())
    # After the cutoff the figures wait for the closing post, which an editor may be holding.
    if sitting is None or desk.tx.now > sitting.cutoff:
        return
    card = _card(assessment)
    if not any(map(posts.is_moving, assessment.rates)) and not outbox.copies(desk.tx, card):
        return
    boards = _boards(desk, sitting.report, assessment, closed=False)
    having = mailing.redraw(desk.tx, card, boards.get)
    for board, chats in grouped((chat for chat in boards if chat not in having), boards.__getitem__).items():
        mailing.send(desk.tx, chats, board, card=card, bulk=True)
    publications.note_board_drawn(desk.tx, report)
    if changed_meanwhile := timers.find(desk.tx, "board", report):
        changed_meanwhile.due_at = desk.tx.now + THROTTLE


def close(desk: Desk, report: Report, assessment: Assessment) -> None:
    mailing.redraw(desk.tx, _card(assessment), _boards(desk, report, assessment, closed=True).get)
    touch(desk)  # deals may be waiting for the next day


def _boards(desk: Desk, report: Report, assessment: Assessment, *, closed: bool) -> dict[Chat, Message]:
    chats = subscriptions.posted_to(desk, report.id)
    choices = set(chats.values())
    drawn = {c: posts.live_board(report, assessment, c.cells(report), closed=closed) for c in choices}
    return {chat: drawn[choice] for chat, choice in chats.items()}


def _card(assessment: Assessment) -> str:
    return f"board:{assessment.report}:{assessment.day}"
