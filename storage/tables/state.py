"""How things stand now. These rows change, and the audit log tells how."""

from datetime import date, datetime
from enum import StrEnum
from hashlib import sha256

from sqlalchemy import Index, String
from sqlmodel import Field, SQLModel

from storage.tables.base import BIG, serial


class Role(StrEnum):
    SUBSCRIBER = "subscriber"
    MEMBER = "member"
    EDITOR = "editor"
    ADMIN = "admin"
    AUDITOR = "auditor"


class Proposal(SQLModel, table=True):
    """A correction that an editor has seen the effect of, but not yet published."""

    id: int = serial()
    person_id: int | None = None
    correction_json: str
    fingerprint: str = ""
    published: bool = False
    signed: bool = False  # by its author, and it waits for a second editor


class Company(SQLModel, table=True):
    key: str = Field(primary_key=True)  # the folded name: "Bootes BV" and "bootes b.v." are one company
    name: str
    group: str | None = None
    suspended: bool = False
    removed: bool = False  # the row stays, because its open deals still need its group


class Person(SQLModel, table=True):
    id: int = serial()
    name: str
    role: Role = Field(sa_type=String)
    company_key: str | None = Field(default=None, foreign_key="company.key", index=True)
    suspended: bool = False
    removed: bool = False  # the row stays, because records refer to it
    # They keep an interest in the deals that these companies did before `moved_at`.
    former_keys: str = ""  # with spaces between
    moved_at: datetime | None = None


class Account(SQLModel, table=True):
    """Where a person is reached. The user's id is also the id of the private chat with them."""

    platform: str = Field(primary_key=True)
    user: str = Field(primary_key=True)
    person_id: int = Field(foreign_key="person.id", index=True, sa_type=BIG)
    last_heard: datetime
    # A question is a command that waits for its last words.
    awaiting: str | None = None
    awaiting_until: datetime | None = None


class Invitation(SQLModel, table=True):
    code_hash: str = Field(primary_key=True)
    role: Role = Field(sa_type=String)
    company_key: str | None = Field(default=None, foreign_key="company.key")
    name: str | None = None
    reports: str = ""  # that a subscriber is granted, with spaces between
    until: date | None = None
    expires_at: datetime
    made_by: int | None = Field(default=None, foreign_key="person.id", sa_type=BIG)  # or the command line
    used_by: int | None = Field(default=None, foreign_key="person.id", sa_type=BIG)


class DraftRow(SQLModel, table=True):
    """A deal that is being written."""

    __tablename__ = "draft"
    id: int = serial()
    person_id: int = Field(foreign_key="person.id", index=True, sa_type=BIG)
    step: int = 0  # counts changes, so that an old card's Submit cannot send what it did not show
    state_json: str
    outcome: str | None = None


class Subscription(SQLModel, table=True):
    platform: str = Field(primary_key=True)
    chat: str = Field(primary_key=True)
    report: str = Field(primary_key=True)
    # Whose own subscription it rests on. None when an admin made it.
    person_id: int | None = Field(default=None, foreign_key="person.id", sa_type=BIG)
    only: str = ""  # ids of sections and routes, with spaces between
    short: bool = False
    brief: bool = False  # a subscription from before there were brief posts keeps its full ones
    workbook: bool = False  # an e-mail then carries the workbook in place of the PDF
    until: date | None = None


class Grant(SQLModel, table=True):
    """A person's right to a report."""

    __tablename__ = "report_grant"
    person_id: int = Field(primary_key=True, foreign_key="person.id", sa_type=BIG)
    report: str = Field(primary_key=True)
    until: date | None = None


class Contribution(SQLModel, table=True):
    """What a company gave to a day's publication. It is worked out from the latest revision."""

    __table_args__ = (Index(None, "report", "day"),)
    company_key: str = Field(primary_key=True)  # it may have been renamed since
    report: str = Field(primary_key=True)
    day: date = Field(primary_key=True)
    refs_json: str
    indicated: bool


class Covering(SQLModel, table=True):
    """A member's wish to be polled for a survey, or not to be."""

    person_id: int = Field(primary_key=True, foreign_key="person.id", sa_type=BIG)
    report: str = Field(primary_key=True)
    wanted: bool


class Received(SQLModel, table=True):
    """Platforms repeat deliveries. The key lets each one take effect once."""

    key: str = Field(primary_key=True)


class Outgoing(SQLModel, table=True):
    __tablename__ = "outbox"
    __table_args__ = (Index(None, "status", "platform", "chat"),)
    id: int = serial()
    platform: str
    chat: str
    queued_at: datetime
    bulk: bool
    message_json: str
    file_name: str | None = None  # the message is then its caption
    file_sha256: str | None = Field(default=None, foreign_key="file.sha256")
    card: str | None = Field(default=None, index=True)  # names a message that will be edited in place
    edits: int | None = Field(default=None, foreign_key="outbox.id", index=True, sa_type=BIG)
    status: str = "waiting"  # then "sent", "failed" or "replaced". It is "held" until its reader writes
    pieces_sent: int = 0
    attempts: int = 0
    leased: bool = False
    # Until these moments the row holds its chat, and one of the platform's sending slots.
    chat_free_at: datetime | None = Field(default=None, index=True)
    slot_free_at: datetime | None = Field(default=None, index=True)
    message_id: str | None = None
    error: str | None = None
    reported: bool = False  # the admins have been told that it failed


class Piece(SQLModel, table=True):
    """One message on a platform that reports deliveries. An outbox row may need several there."""

    platform: str = Field(primary_key=True)
    message_id: str = Field(primary_key=True)
    # None while only its failure is known: that report can come before the send is recorded.
    outgoing_id: int | None = Field(default=None, foreign_key="outbox.id", sa_type=BIG)
    heard_at: datetime | None = None  # the reader's last message, if the piece relied on their window
    error: str | None = None
    window_shut: bool = False  # that was the error


class Timer(SQLModel, table=True):
    kind: str = Field(primary_key=True)
    subject: str = Field(primary_key=True)
    due_at: datetime = Field(index=True)
    detail_json: str = "null"


class Fact(SQLModel, table=True):
    """Single values about the desk itself."""

    name: str = Field(primary_key=True)
    value: str


class RateRow(SQLModel, table=True):
    """A copy of each day's latest published values. `audit verify` holds it against the publications."""

    __tablename__ = "rate"
    __table_args__ = (Index(None, "report", "route", "product", "day"),)
    report: str = Field(primary_key=True)
    day: date = Field(primary_key=True)
    route: str = Field(primary_key=True)
    product: str = Field(primary_key=True)
    revision: int
    unit: str
    basis: str
    deals: int
    low_liquidity: bool
    value: str
    change: str | None
    low: str | None
    high: str | None
    volume: str


class Alert(SQLModel, table=True):
    id: int = serial()
    person_id: int = Field(foreign_key="person.id", index=True, sa_type=BIG)
    report: str = Field(index=True)
    route: str
    product: str
    test: str  # "above", "below", "move" or "percent"
    amount: str


class SavedAverage(SQLModel, table=True):
    """A contract whose price a subscriber wants to be told."""

    __tablename__ = "saved_average"
    id: int = serial()
    person_id: int = Field(foreign_key="person.id", index=True, sa_type=BIG)
    name: str
    report: str = Field(index=True)
    route: str
    product: str
    # With a count, both are the day that so many publications are centred on.
    first_day: date
    last_day: date
    count: int | None
    premium: str
    quantity: str | None
    measure: str
    told: str = ""  # the final price that the person knows, or "none" once they know that there is none
    watched: bool = True  # it may have news: it is not over yet, or its report was corrected

    @property
    def handle(self) -> str:
        """Its name in a button. SQLite gives a removed row's id to the next one, so an id would not do."""
        return sha256(self.name.casefold().encode()).hexdigest()[:12]


class ApiKey(SQLModel, table=True):
    """A key reads whatever its person may. Only its hash is kept."""

    __tablename__ = "api_key"
    id: int = serial()
    person_id: int = Field(foreign_key="person.id", index=True, sa_type=BIG)
    sha256: str = Field(unique=True)
    prefix: str  # enough of it to tell keys apart
    created_at: datetime
    revoked: bool = False


class SignIn(SQLModel, table=True):
    """A link to one of the desk's pages, and then the browser that used it. Only their hashes are kept."""

    __tablename__ = "sign_in"
    id: int = serial()
    person_id: int = Field(foreign_key="person.id", sa_type=BIG)
    # It lasts only while the person has this role, and the account to which the link was sent.
    role: Role = Field(sa_type=String)
    platform: str
    user: str
    page: str  # where the link leads, such as /desk
    link_sha256: str | None = Field(default=None, unique=True)  # from its sending until its use
    cookie_sha256: str | None = Field(default=None, unique=True)
    expires_at: datetime = Field(index=True)


class Installation(SQLModel, table=True):
    """The Slack app in a member's own workspace."""

    workspace: str = Field(primary_key=True)
    name: str
    bot_user: str
    encrypted_token: str | None  # none once the app has been removed there
    installed_at: datetime
