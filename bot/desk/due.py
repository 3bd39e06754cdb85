"""Does whatever the database says is due. It can be called at any time, and any number of times."""

import logging
from collections.abc import Callable
from datetime import date, timedelta

from bot.desk.deals import albums, confirming, left_out, unsubmitted
from bot.desk.desk import Agency, Desk, operating, operator
from bot.desk.governance import complaints, consultation
from bot.desk.operations import admin_notices
from bot.desk.publications import live, publishing, signoff, surveys, undecided
from bot.desk.sittings import Sitting
from bot.desk.subscribers import saved_averages, statements
from bot.views import trouble
from engine.checks import own_rate
from engine.report import Report
from notifiers.deliveries import UNDELIVERED
from storage import incidents, signoffs, timers
from storage.database import Database
from storage.exposure import CANCELLED
from storage.tables import PublicationRow

log = logging.getLogger(__name__)

ACTOR = "scheduler"
TIMERS: dict[str, Callable[[Desk, str], None]] = {
    "remind": confirming.remind,
    "expire": confirming.expire,
    unsubmitted.TIMER: unsubmitted.recall,
    "outliers": left_out.watch,
    "undecided": undecided.call,
    "unsigned": signoff.remind,
    "board": live.draw,
    "held": signoff.tell_of_delay,
    UNDELIVERED: admin_notices.tell_of_undelivered,
    albums.UNCAPTIONED: albums.refuse_held,
    albums.FINISHED: albums.forget,
    saved_averages.TIMER: saved_averages.tell,
    "poll": surveys.poll,
    "case": complaints.remind,
    consultation.TIMER: consultation.remind,
    statements.MONTH_END: statements.close_month,
    statements.DUE: statements.send,
    CANCELLED: admin_notices.tell_of_cancelled_secrets,
}
OUTAGE = timedelta(seconds=150)  # as long as Telegram keeps a tap
RETRY = timedelta(minutes=1)


def reports_due(database: Database, agency: Agency) -> list[str]:
    with database.read() as tx:
        desk = Desk(tx, agency, operator(), tx.now)
        due = [sitting.report for sitting in desk.sittings if _is_due(desk, sitting)]
    # Those that use the desk's own rates come after the others.
    return [report.id for report in sorted(due, key=lambda report: any(map(own_rate, report.series)))]


def publish_due(
    database: Database, agency: Agency, done: Callable[[str, date], None] = lambda *_: None
) -> None:
    """Missed days come in order, each in its own transaction. One report's failure holds up no other."""
    for report in reports_due(database, agency):
        try:
            while row := _publish_next(database, agency, report):
                done(report, row.day)
        except Exception:
            log.exception("%s could not be published, and will be tried again", report)
            with operating(database, agency, ACTOR) as desk:
                admin_notices.tell_of_failure(desk, report)


def run_timers(database: Database, agency: Agency) -> bool:
    """Run the timers that are due, and say whether there were any."""
    with database.read() as tx:
        keys = [(timer.kind, timer.subject) for timer in timers.due(tx) if timer.kind in TIMERS]
    for kind, subject in keys:
        with operating(database, agency, ACTOR) as desk:
            if (timer := timers.find(desk.tx, kind, subject)) is None:
                continue
            try:
                with desk.tx.savepoint():
                    desk.tx.delete(timer)
                    TIMERS[kind](desk, subject)
            except Exception:
                log.exception("The timer %s %s failed. Trying again in a minute.", kind, subject)
                timer.due_at = desk.tx.now + RETRY
                admin_notices.tell_of_failed_timer(desk, kind)
    return bool(keys)


def note_listening(database: Database, agency: Agency) -> None:
    """The scheduler calls this while every platform is heard. A gap since the last call was an outage."""
    with operating(database, agency, ACTOR) as desk:
        last = incidents.last_listening(desk.tx)
        if last and desk.tx.now - last > OUTAGE:
            confirming.ask_again(desk)
        incidents.note_listening(desk.tx)


def _publish_next(database: Database, agency: Agency, report: str) -> PublicationRow | None:
    with operating(database, agency, ACTOR) as desk:
        sitting = desk.sitting(report)
        if not _is_due(desk, sitting):
            return None
        if _is_held(desk, sitting):
            signoff.request(desk, sitting)
            return None
        row = publishing.publish(desk, sitting).row
        _count_missed(desk, sitting.report, row)
        return row


def _count_missed(desk: Desk, report: Report, row: PublicationRow) -> None:
    """The admins hear once, with the last of the days. The count is stored, so a crash loses no notice."""
    if missed := incidents.missed_cutoffs(desk.tx, row.report) + row.late:
        following = desk.sitting(row.report)
        if desk.tx.now <= following.cutoff or _is_held(desk, following):
            admin_notices.tell_admins(desk, trouble.missed_cutoffs(report, missed))
            missed = 0
        incidents.set_missed_cutoffs(desk.tx, row.report, missed)


def _is_due(desk: Desk, sitting: Sitting) -> bool:
    """Whether it is time to publish the sitting, or to send its draft to the editors."""
    if desk.tx.now <= sitting.cutoff:
        return False
    return not (_is_held(desk, sitting) and signoffs.is_requested(desk.tx, sitting.report.id, sitting.day))


def _is_held(desk: Desk, sitting: Sitting) -> bool:
    deadline = signoff.deadline(desk, sitting)
    return deadline is None or desk.tx.now <= deadline
