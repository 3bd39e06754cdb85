"""Charts and files are ordered in a transaction, and drawn later and elsewhere: the rates never wait for one."""

import logging
import os
import secrets
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from datetime import date
from functools import partial
from multiprocessing import get_context, parent_process
from typing import Self

from bot.desk.desk import Agency, Desk, operating
from bot.desk.governance import review
from bot.desk.governance.review import Review
from bot.desk.subscribers import subscriptions
from engine.report import Cell, Report
from notifiers import documents, letters, mailing, words
from notifiers.edition import edition
from notifiers.message import File, Message
from storage import audit, codec, history, inputs, panel, publications, timers
from storage.database import UNAVAILABLE, Database, Tx
from storage.outbox import Chat

log = logging.getLogger(__name__)

TIMER = "print"
LONGEST = 120  # seconds for one drawing


@dataclass(frozen=True)
class Order:
    publication: int | None  # none for a history that ends before the desk's first publication
    suffix: str
    cells: tuple[Cell, ...] | None = None
    since: date | None = None  # for the cells' history, in place of the day's report
    imported: tuple[str, date] | None = None  # the report and the last day of such a history


@dataclass(frozen=True)
class Job:
    name: str
    caption: str
    draw: Callable[[], bytes]  # can be sent to another process


def order(
    desk: Desk,
    wanted: Order | Review,
    chats: Sequence[Chat],
    *,
    bulk: bool = False,
    letter: Message | None = None,
) -> None:
    """The caller has checked that these chats may read the report. `letter` is an e-mail that waits for the file."""
    if chats:
        ticket = _Ticket(wanted, tuple(chats), bulk, letter)
        timers.start(desk.tx, TIMER, secrets.token_hex(8), desk.tx.now, codec.dump(ticket))


def job(tx: Tx, agency: str, wanted: Order) -> Job:
    if wanted.imported:
        id_, day = wanted.imported
        return _history_job(
            tx, agency, wanted, publications.report_of(publications.methods(tx, id_)[-1]), day
        )
    assert wanted.publication, "an order is for a publication, or else for imported rates"
    publication = publications.by_id(tx, wanted.publication)
    report, day = publication.report, publication.row.day
    if wanted.since:
        return _history_job(tx, agency, wanted, report, day)
    issue = edition(tx, agency, publication)
    draw = partial(documents.render, issue, wanted.suffix, wanted.cells)
    return Job(documents.file_name(issue, wanted.suffix), f"{report.title}, {words.day(day)}", draw)


def _history_job(tx: Tx, agency: str, wanted: Order, report: Report, day: date) -> Job:
    since = wanted.since or date.min
    points = history.points(tx, report.id, wanted.cells, since, day)
    if wanted.suffix == ".csv":
        draw = partial(documents.history_csv, report, history.with_last_traded(tx, report, points))
    else:
        gauges = report.shows.water_levels
        levels = {gauge: inputs.daily(tx, series, since, day) for gauge, series in gauges.items()}
        water = {gauge: found for gauge, found in levels.items() if found}
        draw = partial(documents.history_chart, agency, report, points, water)
    return Job(f"{report.id}-history-{day}{wanted.suffix}", report.title, draw)


class Press:
    """Draws in a process of its own, which ends when there is no more to do.

    Drawing holds the interpreter for seconds, and its libraries would double the desk's memory.
    """

    def __init__(self) -> None:
        self._pool: ProcessPoolExecutor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def draw(self, work: Job) -> bytes:
        self._pool = self._pool or ProcessPoolExecutor(1, get_context("spawn"), initializer=_start_worker)
        try:
            return self._pool.submit(work.draw).result(LONGEST)
        except BaseException:
            self.close()  # it may be stuck or dead
            raise

    def close(self) -> None:
        if pool := self._pool:
            self._pool = None
            pool.shutdown(wait=False, cancel_futures=True)


def print_due(database: Database, agency: Agency, draw: Callable[[Job], bytes]) -> bool:
    """Draw and send one order, first those that someone is waiting for. Returns False when there is none."""
    with database.read() as tx:
        due = [(codec.load(_Ticket, t.detail_json), t.subject) for t in timers.due(tx, TIMER)]
        if not due:
            return False
        ticket, subject = min(due, key=lambda pair: (pair[0].bulk, pair[0].letter is None))
    try:
        with database.read() as tx:
            wanted = ticket.order
            work = (
                _review_job(tx, agency, wanted)
                if isinstance(wanted, Review)
                else job(tx, agency.name, wanted)
            )
        file = File(work.name, draw(work), work.caption)
    except UNAVAILABLE:
        raise  # the database is in trouble, not the drawing, so the order must stay
    except Exception:
        log.exception("%s could not be drawn", ticket.order)
        file = None
    with operating(database, agency, "press") as desk:
        if timer := timers.find(desk.tx, TIMER, subject):
            desk.tx.delete(timer)
            _deliver(desk, ticket, file)
    return True


@dataclass(frozen=True)
class _Ticket:
    order: Order | Review
    chats: tuple[Chat, ...]
    bulk: bool
    letter: Message | None = None


def _review_job(tx: Tx, agency: Agency, wanted: Review) -> Job:
    """It is read as the person who asked, who may have lost their right to it since."""
    desk = Desk(tx, agency, panel.person(tx, wanted.person_id), tx.now)
    return Job(wanted.file_name, wanted.title, review.workbook(desk, wanted))


def _deliver(desk: Desk, ticket: _Ticket, file: File | None) -> None:
    if ticket.letter:
        _attach(desk, ticket.chats, ticket.letter, file)
    elif file:
        mailing.send_file(desk.tx, ticket.chats, file, bulk=ticket.bulk)
    if file:
        return
    audit.record(desk.tx, "not_drawn", codec.plain(ticket.order))
    if not ticket.bulk:
        apology = Message.of("Sorry, that file could not be made. The rates are not affected.")
        mailing.send(desk.tx, ticket.chats, apology)


def _attach(desk: Desk, chats: Sequence[Chat], message: Message, file: File | None) -> None:
    """A file that has missed its e-mail follows in one of its own."""
    assert message.letter
    late = mailing.attach(desk.tx, chats, message, file.data if file else None)
    if file and late:
        subscribed, follower = (
            subscriptions.addresses(desk, message.letter.report),
            letters.late_file(message),
        )
        owed = [chat for chat in late if chat in subscribed]
        mailing.send(desk.tx, owed, follower, bulk=True)
        mailing.attach(desk.tx, owed, follower, file.data)


def _start_worker() -> None:
    if hasattr(os, "nice"):
        os.nice(10)
    threading.Thread(target=_end_with_the_desk, daemon=True).start()


def _end_with_the_desk() -> None:
    """A desk that is killed cannot close its pool, whose worker would wait for ever."""
    if desk := parent_process():
        desk.join()
        os._exit(1)
