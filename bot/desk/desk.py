"""What every action works with: one transaction, and the person who acts in it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Literal
from zoneinfo import ZoneInfo

from bot.desk.sittings import Sitting, open_sittings
from bot.reading.draft import Context, Example
from bot.reading.market import context_of, example_of
from bot.settings import Settings
from engine.catalogue import Catalogue
from engine.deal import Terms
from engine.errors import BadInput
from engine.vocabulary import Vocabulary, fold, with_meanings
from notifiers import mailing, words
from notifiers.message import Message
from storage import lasting, panel, ports
from storage.database import Database, Tx
from storage.names import CompanyNames, company_names
from storage.outbox import Chat
from storage.tables import Account, Company, Person, Role

EMAIL = "email"
RECENT = timedelta(days=10)


@dataclass(frozen=True)
class Agency:
    """How this desk is set up."""

    catalogue: Catalogue
    running: tuple[str, ...]
    name: str = "freightdesk"
    zone: ZoneInfo | None = None
    signoff: Literal["auto", "window", "required"] = "auto"
    signoff_window: timedelta = timedelta(hours=1)
    public: tuple[str, ...] = ()  # reports that anyone may read
    sends_email: bool = False
    # By platform, how an invitation's code is used there.
    invitations: Mapping[str, Callable[[str], str | None]] = field(default_factory=dict)
    second_editor: bool = False  # nobody is the only one to sign what they have decided
    appeal_period: timedelta = timedelta(days=184)  # never under six months
    give_to_get: bool | None = None  # none keeps the choice that the desk has stored
    address: str = "http://127.0.0.1:8080"  # of its pages


def agency_of(settings: Settings) -> Agency:
    catalogue = settings.catalogue()
    public_url = settings.freightdesk_public_url if settings.is_live else None
    return Agency(
        catalogue,
        settings.running(catalogue),
        name=settings.freightdesk_name,
        zone=settings.freightdesk_timezone,
        signoff=settings.freightdesk_signoff,
        signoff_window=timedelta(minutes=settings.freightdesk_signoff_minutes),
        second_editor=settings.freightdesk_second_editor == "on",
        appeal_period=timedelta(days=settings.freightdesk_appeal_days),
        give_to_get={"on": True, "off": False}.get(settings.freightdesk_give_to_get or ""),
        public=settings.public(catalogue),
        sends_email=any(spec.name == EMAIL for spec in settings.platforms),
        address=(public_url or f"http://127.0.0.1:{settings.freightdesk_port}").rstrip("/"),
    )


def operator() -> Person:
    """Whoever has the command line has the database too, so they act as an admin."""
    return Person(name="the operator", role=Role.ADMIN)


@dataclass
class Desk:
    tx: Tx
    agency: Agency
    person: Person | None
    at: datetime  # when they acted: earlier than now, for a message that waited out an outage
    on_behalf_of: Company | None = None  # when an editor enters a deal that was taken by telephone
    forwarded_from: datetime | None = None  # when the message that they forwarded was written

    @cached_property
    def sittings(self) -> list[Sitting]:
        """Each running report's first unpublished day."""
        return open_sittings(self.tx, (self.agency.catalogue.reports[id_] for id_ in self.agency.running))

    def sitting(self, report: str) -> Sitting:
        for sitting in self.sittings:
            if fold(report) in (fold(sitting.report.id), fold(sitting.report.title)):
                return sitting
        raise BadInput(
            f'This desk has no report "{report}". It runs {words.listed(list(self.agency.running))}.'
        )

    def open_day(self, report_id: str, day: str | None = None) -> Sitting | None:
        """For timers: the report's sitting, unless the report no longer runs or that day is published."""
        sitting = next((each for each in self.sittings if each.report.id == report_id), None)
        return sitting if sitting and day in (None, sitting.day.isoformat()) else None

    @property
    def lately(self) -> datetime:
        """The moment from which a deal is recent. It covers every open report, even a monthly one."""
        return min(self.at - RECENT, *(sitting.spent_until for sitting in self.sittings))

    def forget_sittings(self) -> None:
        self.__dict__.pop("sittings", None)

    @property
    def zone(self) -> ZoneInfo:
        """The time zone in which times are shown, and "today" is meant."""
        return self.agency.zone or self.agency.catalogue.reports[self.agency.running[0]].schedule.zone

    @property
    def today(self) -> date:
        """The day by the clock. `context.today` is the day on which the message was written."""
        return self.tx.now.astimezone(self.zone).date()

    @property
    def day_acted(self) -> date:
        return self.at.astimezone(self.zone).date()

    @property
    def earlier_day(self) -> date | None:
        """The day on which a forwarded message was written, if that was before the day of forwarding."""
        day = (self.forwarded_from or self.at).astimezone(self.zone).date()
        return day if day < self.day_acted else None

    def when(self, moment: datetime) -> str:
        return words.moment(moment, self.zone)

    @cached_property
    def companies(self) -> dict[str, Company]:
        """The panel's companies by key, with those that were removed."""
        return {company.key: company for company in panel.companies(self.tx)}

    @cached_property
    def names(self) -> CompanyNames:
        return company_names(self.tx)

    def forget_panel(self) -> None:
        """An action that adds or changes a company calls this."""
        for name in ("companies", "names", "context"):
            self.__dict__.pop(name, None)

    @property
    def groups(self) -> dict[str, str]:
        return {company.name: company.group for company in self.companies.values() if company.group}

    @cached_property
    def vocabulary(self) -> Vocabulary:
        """The files' names, and the ports that editors have named."""
        on_file = self.agency.catalogue.vocabulary
        meanings = lasting.get(
            self.tx,
            "meanings",
            lambda: tuple((row.name, row.place) for row in ports.meanings(self.tx).values()),
        )
        return replace(on_file, places=with_meanings(on_file.places, meanings))

    def forget_ports(self) -> None:
        for name in ("vocabulary", "context"):
            self.__dict__.pop(name, None)

    def as_known(self, terms: Terms) -> Terms:
        """The terms with each company's present name, and each port's present meaning."""
        place = self.vocabulary.place_of
        ends = ((place(option.load), place(option.discharge)) for option in terms.options)
        return self.names.in_terms(terms).with_voyages(ends)

    @cached_property
    def context(self) -> Context:
        names = tuple(company.name for company in self.companies.values() if not company.removed)
        catalogue, running, today = (
            self.agency.catalogue,
            self.agency.running,
            self.earlier_day or self.day_acted,
        )
        key = "context", id(catalogue), running, today, names
        return lasting.get(
            self.tx, key, lambda: context_of(catalogue, running, today, self.vocabulary, names)
        )

    @property
    def example(self) -> Example:
        return example_of(self.agency.catalogue, self.agency.running)

    def company_of(self, person: Person) -> Company | None:
        return self.companies[person.company_key] if person.company_key else None

    def is_shut_out(self, person: Person) -> bool:
        """A suspended company's members can still read rates and complain. Its editors would see every deal."""
        company = self.company_of(person) if person.role in (Role.EDITOR, Role.ADMIN) else None
        return person.suspended or (company is not None and company.suspended)

    def person_in(self, chat: Chat) -> Person | None:
        return panel.user(self.tx, chat.platform, chat.id)[1]

    def chats(self, person: Person, *, or_email: bool = False) -> list[Chat]:
        """The person's private chats. With `or_email`, someone who has none is reached by e-mail."""
        return self.chats_among(person, panel.accounts(self.tx, person.id), or_email=or_email)

    def chats_among(
        self, person: Person, accounts: Iterable[Account], *, or_email: bool = False
    ) -> list[Chat]:
        if self.is_shut_out(person):
            return []
        everywhere = [Chat(account.platform, account.user) for account in accounts]
        chats = [chat for chat in everywhere if chat.platform != EMAIL]
        return chats or (everywhere if or_email and self.agency.sends_email else [])

    def tell(self, person: Person, message: Message, *, card: str | None = None) -> None:
        mailing.send(self.tx, self.chats(person), message, card=card)

    def editors(self) -> list[Person]:
        staff = panel.people(self.tx, Role.EDITOR, Role.ADMIN)
        return [person for person in staff if not self.is_shut_out(person)]


# What is left to do under the writer lock, once the slow part of some work has been done outside it.
Finish = Callable[[Desk], None]


@contextmanager
def operating(database: Database, agency: Agency, actor: str) -> Iterator[Desk]:
    """The desk of the command line and of the scheduler."""
    with database.write(actor) as tx:
        yield Desk(tx, agency, operator(), tx.now)
