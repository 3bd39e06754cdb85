"""Four seats at one desk, with a clock that can jump. The chats' history is the audit log itself."""

import asyncio
import json
import secrets
from collections.abc import Awaitable, Callable, Sequence
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

from bot.desk import due
from bot.desk.desk import Agency, Desk, operating, operator
from bot.desk.governance import methods
from bot.desk.panel import membership, sessions
from bot.desk.subscribers import subscriptions
from bot.incoming import Inbox, Incoming
from bot.platforms.practice import sample
from bot.platforms.practice.routes import routes
from bot.reading.files import PanelRow
from bot.views import examples, post_cards
from engine.errors import BadInput
from engine.vocabulary import fold
from notifiers import mailing
from notifiers.message import File, Message
from notifiers.sender import Pace
from notifiers.tables import grouped
from storage import audit, facts, files, incidents, panel, publications, sign_ins
from storage.database import Database, system_clock
from storage.outbox import Chat
from storage.tables import Account, Person, Role

NAME = "practice"
SEATS = {
    "broker": (Role.MEMBER, sample.COMPANIES[0]),
    "counterparty": (Role.MEMBER, sample.COMPANIES[1]),
    "editor": (Role.ADMIN, None),
    "subscriber": (Role.SUBSCRIBER, None),
}
SHORTLY = timedelta(minutes=5)  # before a cutoff, when the invented panel has reported
FIRST_DAY = "practice-first-day"
OFFSET = "practice-clock"


def is_practice(database: Database) -> bool:
    with database.read() as tx:
        return facts.get(tx, OFFSET) is not None


class PracticeSender:
    """There is nowhere to send to: the page shows what the dispatcher records as sent."""

    overall_pace = Pace(100, 0.01)

    def __init__(self) -> None:
        # By message, the sign-in links that the records hold only masked.
        self.links: dict[str, str] = {}

    def pace(self, chat: str) -> Pace:
        return self.overall_pace

    async def send(self, chat: str, message: Message) -> str:
        message_id = secrets.token_hex(8)
        if link := next((part.text for part in message.parts if part.style == "link"), None):
            self.links[message_id] = link
        return message_id

    async def edit(self, chat: str, message_id: str, message: Message) -> None:
        return None

    async def send_file(self, chat: str, file: File) -> None:
        return None


class Practice:
    name, polls, fault = NAME, False, None

    def __init__(self, file: Path, agency: Agency) -> None:
        self._agency, self._offset = agency, timedelta()
        try:
            self.database = Database(f"sqlite:///{file}", lambda: system_clock() + self._offset)
        except BadInput:  # whose advice is DATABASE_URL, which plays no part here
            fix = "Delete it to start again" if file.exists() else "Start in a folder that you can write to"
            raise BadInput(f"The practice chat cannot open {file.resolve()}. {fix}.") from None
        with self.database.read() as tx:
            offset, is_empty = facts.get(tx, OFFSET), audit.head(tx).seq == 0
        if offset is not None:
            self._offset = timedelta(seconds=float(offset))
        elif is_empty:
            self._fill_with_sample()
        else:
            raise BadInput(
                f"{file} is a live desk's database, and the practice chat will not open it. Move it."
            )
        self.sender, self.caught_up, self.routes = PracticeSender(), asyncio.Event(), routes(self, SEATS)
        self.after_jump: Callable[[], Awaitable[None]] | None = None
        self._inbox: Inbox | None = None

    def invitation(self, code: str) -> str:
        return f"On a live desk they would send: start {code}"

    async def run(self, inbox: Inbox) -> None:
        self._inbox = inbox
        self.caught_up.set()
        await asyncio.Future()

    async def check(self, chats: Sequence[str]) -> list[str]:
        return []

    async def close(self) -> None:
        self.database.close()

    async def say(
        self, seat: str, text: str, *, button: str | None = None, replies_to: str | None = None
    ) -> None:
        await self.caught_up.wait()
        assert self._inbox
        raw = {"text": text, "button": button, "replies_to": replies_to}
        key = secrets.token_hex(16)
        await self._inbox.receive(
            Incoming(NAME, key, "tap" if button else "text", seat, seat, raw, text, replies_to=replies_to)
        )

    async def jump(self) -> None:
        """Moves the clock to just past the next cutoff. The scheduler does the rest."""
        await asyncio.to_thread(self.pass_cutoff)
        if self.after_jump:
            await self.after_jump()

    def view(self, after: int) -> dict[str, Any]:
        """What was said since an audit record, and the time."""
        with self.database.read() as tx:
            found = audit.latest_of(tx, ("received", "sent"), after, 400)
            lines = [{**json.loads(item.content_json), "seq": item.seq, "at": item.at} for item in found]
            desk = Desk(tx, self._agency, operator(), tx.now)
            times = {"now": desk.when(tx.now), "cutoff": desk.when(self._next_cutoff())}
        for line in lines:
            line |= {
                "seat": line["chat"].partition(":")[2],
                "link": self.sender.links.get(line.get("message_id", "")),
            }
        return {**times, "lines": lines}

    def ideas(self) -> dict[str, str]:
        """The lines that the broker's seat offers, by their labels."""
        with self.database.read() as tx:
            desk = Desk(tx, self._agency, operator(), tx.now)
            usual, slipped = examples.deal_lines(desk), examples.deal_lines(desk, times=10)
        labels = ("One line", "Another market", "A third market")
        lines = {label: f"deal {line}" for label, line in zip(labels, usual, strict=False)}
        return lines | {"Step by step": "deal", "A typo": f"deal {slipped[0]}"} if usual else {}

    def editors_link(self) -> str:
        """The path of a new sign-in link for the editor's seat."""
        with self.database.write(f"{NAME}:editor") as tx:
            account, person = panel.user(tx, NAME, "editor")
            if account is None:
                raise BadInput("The editor's seat was removed. Delete the practice file to start again.")
            sign_in = sessions.begin(Desk(tx, self._agency, person, tx.now), account, "/desk")
            return f"/sign-in/{sign_ins.new_link(sign_in)}"

    def file(self, sha256: str) -> bytes | None:
        with self.database.read() as tx:
            return files.get(tx, sha256)

    def _next_cutoff(self) -> datetime:
        now = self.database.clock()
        schedules = (self._agency.catalogue.reports[id_].schedule for id_ in self._agency.running)
        return min(schedule.cutoff_on(schedule.day_of(now)) for schedule in schedules)

    def _move_to(self, moment: datetime) -> None:
        self._offset = moment - system_clock()
        with self.database.write(NAME) as tx:
            facts.put(tx, OFFSET, str(self._offset.total_seconds()))
            incidents.note_listening(tx)  # a jump is no outage

    def _fill_with_sample(self) -> None:
        """Each report gets imported history, a publication of the desk's own, and the open day's deals."""
        agency = self._agency
        reports = [agency.catalogue.reports[id_] for id_ in agency.running]
        first = next((report for report in reports if report.takes_deals), reports[0])
        today = first.schedule.first_from(system_clock().astimezone(first.schedule.zone).date())
        with self.database.write(NAME) as tx:
            facts.put(tx, FIRST_DAY, today.isoformat())
            start = sample.Market(Desk(tx, agency, operator(), tx.now), first, today).opening(today)
        last_days = {each.id: each.schedule.before(each.schedule.day_of(start)) for each in reports}
        closing = grouped(reports, lambda each: each.schedule.cutoff_on(last_days[each.id]))
        for cutoff, together in sorted(closing.items()):
            alone = Agency(agency.catalogue, tuple(report.id for report in together))
            self._move_to(cutoff - SHORTLY)
            with operating(self.database, alone, NAME) as desk:
                methods.record_versions(desk)
                for report in together:
                    market = sample.Market(desk, report, today)
                    market.import_history(desk, last_days[report.id])
                    market.trade(desk, last_days[report.id])
            self._move_to(cutoff + timedelta(seconds=1))
            due.publish_due(self.database, alone)
        self._move_to(start)
        self._trade()
        with operating(self.database, agency, NAME) as desk:
            _add_seats(desk)

    def _trade(self) -> None:
        """The invented panel reports its deals for each report's open day."""
        with operating(self.database, self._agency, NAME) as desk:
            # A file from an earlier release has a sample at other levels, which new deals would not fit.
            if first_day := facts.get(desk.tx, FIRST_DAY):
                for sitting in desk.sittings:
                    market = sample.Market(desk, sitting.report, date.fromisoformat(first_day))
                    market.trade(desk, sitting.day_for(desk.at))

    def pass_cutoff(self) -> None:
        cutoff = self._next_cutoff()
        self._move_to(max(self.database.clock(), cutoff - SHORTLY))
        self._trade()
        self._move_to(cutoff + timedelta(seconds=1))


def _add_seats(desk: Desk) -> None:
    membership.import_panel(
        desk, [PanelRow(0, c, None, None, Role.MEMBER, None, None, None) for c in sample.COMPANIES]
    )
    for seat, (role, company) in SEATS.items():
        person = Person(name=seat.capitalize(), role=role, company_key=company and fold(company))
        desk.tx.save(person)
        desk.tx.save(Account(platform=NAME, user=seat, person_id=person.id, last_heard=desk.at))
        for report in desk.agency.running if role is Role.SUBSCRIBER else ():
            subscriptions.grant(desk, person, report, None)
    for report in desk.agency.running:
        subscriptions.subscribe(desk, Chat(NAME, "subscriber"), report, from_within=False)
    if latest := publications.find(desk.tx, desk.example.report):
        mailing.send(desk.tx, [Chat(NAME, "subscriber")], post_cards.post(latest, subscriptions.Choice()))
