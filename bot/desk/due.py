"""Does whatever the database says is due. It can be called at any time, and any number of times."""

import logging
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cache, partial

from bot.desk import access
from bot.desk.deals import albums, arrivals, confirming, left_out, unsubmitted
from bot.desk.desk import Agency, Desk, Finish, operating, operator
from bot.desk.governance import complaints, consultation
from bot.desk.operations import admin_notices
from bot.desk.publications import live, publishing, signoff, surveys, undecided
from bot.desk.sittings import Sitting
from bot.desk.subscribers import access_news, saved_averages, statements
from bot.dialogs.member import batches
from bot.views import trouble
from engine.checks import own_rate
from engine.report import Report
from notifiers.deliveries import UNDELIVERED
from storage import audit, incidents, publications, signoffs, timers
from storage.database import Database
from storage.exposure import CANCELLED
from storage.tables import PublicationRow, Timer

log = logging.getLogger(__name__)

ACTOR = "scheduler"
TIMERS: dict[str, Callable[[Desk, str], None]] = {
    "remind": confirming.remind,
    "expire": confirming.expire,
    unsubmitted.TIMER: unsubmitted.recall,
    batches.TIMER: batches.go_on,
    "undecided": undecided.call,
    "unsigned": signoff.remind,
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
# These study a whole day's deals, or the whole panel, outside the writer lock. They give back what is left to do.
STUDIES: dict[str, Callable[[Desk], Callable[[str], Finish]]] = {
    arrivals.TIMER: arrivals.Examiner,
    "outliers": lambda desk: partial(left_out.watch, desk),
    "board": lambda desk: partial(live.draw, desk),
    access_news.TIMER: lambda desk: partial(access_news.study, desk),
}
# What a member's message has put off, in the order in which it is done.
PUT_OFF = (batches.TIMER, arrivals.TIMER)
TOGETHER = 5  # timers share a transaction, unless another writer is waiting
OUTAGE = timedelta(seconds=150)  # as long as Telegram keeps a tap
RETRY = timedelta(minutes=1)

_catching_up = threading.Lock()  # or the timers and a cutoff would each study the same deals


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
        if not timers.due(tx, *TIMERS, *STUDIES):
            return False
    catch_up(database, agency)
    _run(database, agency, [kind for kind in (*TIMERS, *STUDIES) if kind not in PUT_OFF])
    return True


def catch_up(database: Database, agency: Agency, until: datetime | None = None) -> None:
    """Does the work that was put off. It comes before a publication, a draft, the queue and the deal sheet.

    With `until`, work that became due after that moment is left for later.
    """
    with _catching_up:
        while _run(database, agency, [batches.TIMER], until):
            pass
        _run(database, agency, [arrivals.TIMER], until)


def catch_up_for(desk: Desk) -> None:
    """Does that work before a person acts. An editor needs all of it, and a member only their own list."""
    if desk.person and access.reads_records(desk.person):
        _catch_up_here(desk, lambda _: True)
    elif desk.person and batches.is_unfinished(desk, desk.person.id):
        own = batches.TIMER, str(desk.person.id)
        _catch_up_here(desk, lambda timer: (timer.kind, timer.subject) == own)


def note_listening(database: Database, agency: Agency) -> None:
    """The scheduler calls this while every platform is heard. A gap since the last call was an outage."""
    with operating(database, agency, ACTOR) as desk:
        last = incidents.last_listening(desk.tx)
        if last and desk.tx.now - last > OUTAGE:
            confirming.ask_again(desk)
        incidents.note_listening(desk.tx)


def _run(database: Database, agency: Agency, kinds: Sequence[str], until: datetime | None = None) -> bool:
    work: deque[tuple[Timer, Finish]] = deque()
    with database.read() as tx:
        due = [timer for timer in timers.due(tx, *kinds) if timer.due_at <= (until or tx.now)]
        for timer, finish in _studied(Desk(tx, agency, operator(), tx.now), due):
            work.append((timer, finish))
            if timer.kind in STUDIES:
                database.turns.wait_for_lull()  # a study holds no lock, but it does hold the interpreter
    were_any = bool(work)
    while work:
        database.turns.wait_for_lull()
        with operating(database, agency, ACTOR) as desk:
            for _ in range(min(TOGETHER, len(work))):
                _finish(desk, *work.popleft())
                if database.turns.is_awaited:
                    break
    return were_any


def _catch_up_here(desk: Desk, is_wanted: Callable[[Timer], bool]) -> None:
    """Catches up inside a transaction that is open already, so that nothing can come between."""
    own = Desk(replace(desk.tx, actor=ACTOR), desk.agency, operator(), desk.tx.now)
    for kind in PUT_OFF:
        while wanted := list(filter(is_wanted, timers.due(own.tx, kind))):
            for timer, finish in list(_studied(own, wanted)):
                _finish(own, timer, finish)


def _studied(desk: Desk, due: Sequence[Timer]) -> Iterator[tuple[Timer, Finish]]:
    studies = cache(lambda kind: STUDIES[kind](desk))

    def work_of(kind: str, subject: str) -> Finish:
        if kind not in STUDIES:
            return lambda writer: TIMERS[kind](writer, subject)
        try:
            finish: Finish = studies(kind)(subject)
        except Exception as error:
            return partial(_fail, error)
        return finish

    return ((timer, work_of(timer.kind, timer.subject)) for timer in due)


def _fail(error: Exception, _: Desk) -> None:
    raise error


def _finish(desk: Desk, timer: Timer, finish: Finish) -> None:
    if not timers.is_due(desk.tx, timer):
        return
    try:
        with desk.tx.savepoint():
            timers.end(desk.tx, timer)
            finish(desk)
    except Exception:
        log.exception("The timer %s %s failed. Trying again in a minute.", timer.kind, timer.subject)
        timers.postpone(desk.tx, timer, desk.tx.now + RETRY)
        admin_notices.tell_of_failed_timer(desk, timer.kind)


def _publish_next(database: Database, agency: Agency, report: str) -> PublicationRow | None:
    """The day is calculated outside the writer lock. Only if it changes meanwhile is that done again inside."""
    with database.read() as tx:
        desk = Desk(tx, agency, operator(), tx.now)
        if not _is_due(desk, sitting := desk.sitting(report)):
            return None
    catch_up(database, agency, sitting.cutoff)
    database.turns.wait_for_lull()
    with database.read() as tx:
        sitting = Desk(tx, agency, operator(), tx.now).sitting(report)
        found, seq = sitting.preview(tx), audit.head(tx).seq
    publications.read_ahead(*found.as_stored)
    database.turns.wait_for_lull()
    with operating(database, agency, ACTOR) as desk:
        if not _is_due(desk, sitting := desk.sitting(report)):
            return None
        # What has failed gets a last try. If it fails again, the day is published without it.
        batches.bring_forward(desk, sitting.cutoff)
        arrivals.bring_forward(desk, sitting.cutoff)
        _catch_up_here(desk, lambda timer: timer.due_at <= sitting.cutoff)
        if not sitting.is_as_it_was(desk.tx, found, seq):
            found = sitting.preview(desk.tx)
        if _is_held(desk, sitting):
            signoff.request(desk, found)
            return None
        row = publishing.publish(desk, found).row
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
