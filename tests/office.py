"""A desk with an invented panel and a clock to set, for tests that read like a chat.

Messages go through the real intake into a real database. What people see is read from the outbox.
"""

import asyncio
import itertools
import json
import re
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from uuid import uuid4
from zoneinfo import ZoneInfo

from sqlmodel import select

from bot.desk import due
from bot.desk.desk import Agency, operating
from bot.desk.governance import methods, proof
from bot.desk.operations import importing
from bot.desk.panel import membership
from bot.desk.publications import printing
from bot.desk.subscribers import give_to_get, statements, subscriptions
from bot.incoming import Incoming, Upload
from bot.intake import Intake
from bot.reading.files import read_deals, read_panel, read_previous
from engine.catalogue import catalogue
from engine.errors import BadInput
from notifiers import figures
from notifiers.message import Message
from storage import audit, codec, deals, files, outbox, publications
from storage.database import Database
from storage.outbox import Chat, Origin
from storage.tables import Outgoing
from storage.verify import first_fault

ZONE = ZoneInfo("Europe/Amsterdam")
PANEL = b"""company,group,name,role,telegram_id,slack_id,email
Aldebaran,Taurus,Aldebaran desk,member,101,,
Bootes,,Bootes desk,member,,U201,
Bootes,,Bootes operations,member,202,,
Cygnus,,Cygnus desk,member,301,,
Draco,,Draco desk,member,401,,
Eridanus,,Eridanus desk,member,,,desk@eridanus.example
Pleiades,Taurus,Pleiades desk,member,601,,
,,Editor,editor,701,,
,,Admin,admin,801,,
,,Subscriber,subscriber,901,,
"""
AUDITOR = ",,Auditor,auditor,951,,"
SEATS = {
    "aldebaran": "101",
    "bootes": "U201",
    "bootes_too": "202",
    "cygnus": "301",
    "draco": "401",
    "pleiades": "601",
    "editor": "701",
    "admin": "801",
    "subscriber": "901",
    "auditor": "951",  # once a test has let them join
    "outsider": "999",
    "channel": "-1001",
}
LINE = "2500t gasoil Rotterdam-Antwerp 3.55 load 18/01 with Bootes"
HEADER = "ref,reported_at,reporter,counterparty,status,product,load,discharge,quantity,price,unit,load_date\n"
_numbers = itertools.count()


def local(text):
    return datetime.fromisoformat(text).replace(tzinfo=ZONE).astimezone(UTC)


@dataclass(frozen=True)
class Shown:
    message: Message
    row: int = field(compare=False)  # in the outbox

    @property
    def text(self):
        return self.message.text

    @property
    def buttons(self):
        return {button.label: button.command for row in self.message.buttons for button in row}


class Office:
    """It opens on Tuesday 14 January 2025, at 10:00."""

    def __init__(self, url, reports, own=None, start="2025-01-14 10:00", has_panel=False, **settings):
        self.url, self.now, self.failures_expected = url, local(start), False
        self.database = Database(url, lambda: self.now)
        self.restart(*reports, own=own, **settings)
        if not has_panel:
            self._furnish(reports)
        for name, user in SEATS.items():
            setattr(self, name, Seat(self, user))

    def _furnish(self, reports):
        with self.desk() as desk:
            membership.import_panel(desk, read_panel(PANEL).whole("panel"))
            for report in reports:
                subscriptions.subscribe(desk, Chat("telegram", SEATS["channel"]), report, from_within=False)

    def restart(self, *reports, own=None, **settings):
        invitations = {"telegram": lambda code: f"start {code}"}
        self.agency = Agency(
            catalogue(own), reports or self.agency.running, invitations=invitations, **settings
        )
        self.intake = Intake(self.database, self.agency)
        with self.desk() as desk:
            methods.record_versions(desk)
            give_to_get.record_choice(desk)
            statements.plan(desk)

    def close(self):
        with self.database.read() as tx:
            assert first_fault(tx) is None
            assert [fault for found in publications.everything(tx) for fault in proof.replay(tx, found)] == []
        assert self.failures_expected or not self.audit("failure")
        self.database.close()

    @contextmanager
    def desk(self):
        with operating(self.database, self.agency, "test") as desk:
            yield desk

    def set_clock(self, when):
        """To a local time of today, or to a day and time."""
        self.now = local(when if "-" in when else f"{self.now.astimezone(ZONE).date()} {when}")

    def at(self, when):
        """Move the clock, and let the scheduler run."""
        self.set_clock(when)
        self.wait()

    def wait(self, **time):
        self.now += timedelta(**time)
        due.run_timers(self.database, self.agency)
        if due.reports_due(self.database, self.agency):
            due.publish_due(self.database, self.agency)
            due.run_timers(self.database, self.agency)

    def print_all(self, draw=lambda job: job.draw()):
        while printing.print_due(self.database, self.agency, draw):
            pass

    def load(self, table, header=HEADER):
        text = header + "\n".join(row.strip() for row in table.strip().splitlines())
        with self.desk() as desk:
            rows = read_deals(text.encode(), self.agency.catalogue.vocabulary, ZONE).whole("deals")
            return importing.import_deals(desk, rows)

    def market(self, *prices, voyage="gasoil,Rotterdam,Antwerp"):
        """Confirmed deals of this moment between other companies, one for each price."""
        rows = (
            f"M{n},{self.now.isoformat()},Firm {n % 7},Owner {n % 5},confirmed,{voyage},{3001 + n % 997},"
            f"{price},EUR/t,{self.now.date() + timedelta(days=3)}"
            for n, price in zip(_numbers, prices, strict=False)
        )
        self.load("\n".join(rows))

    def join(self, *rows):
        """More rows for the panel."""
        with self.desk() as desk:
            text = "\n".join([PANEL.decode().splitlines()[0], *rows])
            membership.import_panel(desk, read_panel(text.encode()).whole("panel"))

    def start_from(self, report, *rows):
        levels = read_previous("\n".join(["route,product,value", *rows]).encode()).whole("levels")
        with self.desk() as desk:
            importing.set_starting_levels(desk, self.agency.catalogue.report(report), levels)

    def deal(self, ref):
        with self.database.read() as tx:
            return deals.by_ref(tx, ref).deal

    def deals(self):
        with self.database.read() as tx:
            return [record.deal for record in deals.everything(tx)]

    def published(self, report, day=None, revision=None):
        with self.database.read() as tx:
            found = publications.find(
                tx, report, day and datetime.fromisoformat(day).date(), revision=revision
            )
            return found and figures.for_operator(found.report, found.assessment) | figures.imprint(found)

    def rate(self, report="ara-cpp", route="rotterdam-antwerp", product="middle-distillates", **which):
        rates = self.published(report, **which)["rates"]
        return next(rate for rate in rates if (rate["route"], rate["product"]) == (route, product))

    def audit(self, *kinds):
        with self.database.read() as tx:
            return [
                json.loads(audit.as_line(item))
                for item in audit.records(tx)
                if not kinds or item.kind in kinds
            ]


class Seat:
    def __init__(self, office, user):
        self.office, self.user = office, user
        self.platform = "slack" if user.startswith(("U", "C")) else "telegram"

    def send(self, kind, text="", **more):
        """The scheduler then does at once what the message has put off. After `post` it has not come round yet."""
        self.post(text, kind, **more)
        due.catch_up(self.office.database, self.office.agency)
        return self.last

    def post(self, text, kind="text", *, chat=None, key=None, **more):
        raw = {"text": text}
        incoming = Incoming(
            self.platform, key or uuid4().hex, kind, chat or self.user, self.user, raw, text, **more
        )
        [self.answer] = self.office.intake.handle([(incoming, None)])

    def say(self, text, **more):
        return self.send("text", text, **more)

    def read(self):
        """What waits for this chat is delivered, as the dispatcher would do it."""
        with self.office.database.write("test") as tx:
            waiting = select(Outgoing).where(Outgoing.chat == self.user, outbox.WAITING)
            for row in tx.session.exec(waiting):
                row.status, row.message_id = "sent", f"message-{row.id}"
        return self

    def reply(self, text, to, **more):
        """A reply to one of `messages`. On Slack it is in that message's thread."""
        self.read()
        origin = Origin(str(to.row)) if self.platform == "slack" else None
        return self.say(text, replies_to=f"message-{to.row}", origin=origin, **more)

    def upload(self, name, data, caption=""):
        async def fetch(most):
            if len(data) > most:
                raise BadInput("That file is too large.")
            return data.encode() if isinstance(data, str) else data

        sent = Incoming(
            self.platform,
            uuid4().hex,
            "text",
            self.user,
            self.user,
            {},
            caption,
            upload=Upload(name, len(data), fetch),
        )
        self.answer = asyncio.run(self.office.intake.receive(sent))
        return self.last

    def tap(self, label, on=None, **more):
        shown = on or next(message for message in reversed(self.messages) if label in message.buttons)
        return self.send("tap", shown.buttons[label], **more)

    def report(self, line=LINE, button="Submit"):
        """The reference on the receipt."""
        card = self.say(line if line.split()[0] in ("bid", "offer") else f"deal {line}")
        assert button in card.buttons, card.text
        receipt = self.tap(button)
        found = re.match(r"(\w{5}) · ", receipt.text)
        assert found, receipt.text
        return found[1]

    @property
    def messages(self):
        """As they stand after every edit."""
        with self.office.database.read() as tx:
            rows = tx.session.exec(select(Outgoing).where(Outgoing.chat == self.user).order_by(Outgoing.id))
            latest = {row.edits or row.id: row.message_json for row in rows}
        return [Shown(codec.load(Message, text), row) for row, text in latest.items()]

    @property
    def last(self):
        return next(reversed(self.messages), None)

    @property
    def everything(self):
        """All that was ever sent to this chat, edited since or not."""
        with self.office.database.read() as tx:
            rows = tx.session.exec(
                select(Outgoing.message_json).where(Outgoing.chat == self.user).order_by(Outgoing.id)
            )
            return "\n\n".join(codec.load(Message, text).text for text in rows)

    @property
    def files(self):
        with self.office.database.read() as tx:
            rows = tx.session.exec(
                select(Outgoing).where(Outgoing.chat == self.user).order_by(Outgoing.id)
            ).all()
            return {row.file_name: files.get(tx, row.file_sha256) for row in rows if row.file_name}

    def about(self, text):
        return [message for message in self.messages if text in message.text]
