"""The schema. Columns that end in `_json` hold ASCII JSON, and amounts are text: SQLite would make floats."""

from datetime import date, datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import BigInteger, Index, Integer, String, UniqueConstraint
from sqlmodel import Field, SQLModel

SQLModel.metadata.naming_convention = {
    "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    "uq": "uq_%(table_name)s_%(column_0_N_name)s",
    "fk": "fk_%(table_name)s_%(column_0_name)s",
    "pk": "pk_%(table_name)s",
}

# SQLite numbers rows itself only in a column declared INTEGER, which holds 64 bits there.
BIG: Any = BigInteger().with_variant(Integer, "sqlite")


def _serial() -> Any:
    return Field(default=None, primary_key=True, sa_type=BIG)


class Role(StrEnum):
    SUBSCRIBER = "subscriber"
    MEMBER = "member"
    EDITOR = "editor"
    ADMIN = "admin"


class AuditRecord(SQLModel, table=True):
    __tablename__ = "audit_record"
    # Counted by us, without gaps. As the key, it also stops two writers from forking the chain.
    seq: int = Field(primary_key=True, sa_type=BIG, sa_column_kwargs={"autoincrement": False})
    at: str  # text, so that the bytes that were hashed come back from every database
    kind: str = Field(index=True)
    actor: str
    content_json: str
    previous: str
    hash: str


class Sealed(SQLModel):
    """A row that never changes. Its audit record repeats it, so that a change would show."""

    id: int = _serial()
    audit_seq: int = Field(default=0, sa_type=BIG, unique=True)


class DealRow(Sealed, table=True):
    __tablename__ = "deal"
    ref: str
    ref_key: str = Field(unique=True)  # in upper case, as references are typed in any
    reporter: str
    reporter_key: str = Field(index=True)
    person_id: int | None = None
    reported_at: datetime = Field(index=True)
    traded_at: datetime | None = None
    # What it was read from, where that can be sent twice: a second copy adds nothing.
    origin: str | None = Field(default=None, unique=True)


class DealEvent(Sealed, table=True):
    __tablename__ = "deal_event"
    deal_id: int = Field(foreign_key="deal.id", index=True, sa_type=BIG)
    version: int
    action: str
    at: datetime
    company: str | None = None
    person_id: int | None = None
    reason: str = ""
    detail_json: str = "null"  # the terms of a new version, for one
    # On a new version: who may see it, and until when they may answer.
    counterparty_key: str | None = Field(default=None, index=True)
    second_key: str | None = Field(default=None, index=True)
    expires_at: datetime | None = None


class Flag(Sealed, table=True):
    """A reason for an editor to look at a deal."""

    # Each is raised once, however often the test is run.
    __table_args__ = (UniqueConstraint("deal_id", "version", "key"),)
    deal_id: int = Field(foreign_key="deal.id", sa_type=BIG)
    version: int
    key: str
    test: str
    text: str
    at: datetime = Field(index=True)


class InputRow(Sealed, table=True):
    """Of two rows for one series and day, the later one counts."""

    __tablename__ = "input"
    __table_args__ = (Index(None, "series", "day"),)
    series: str
    day: date
    value: str
    source: str


class Method(Sealed, table=True):
    """A version of a report's file."""

    __table_args__ = (UniqueConstraint("report", "version"),)
    report: str
    version: int
    report_json: str
    effective: date
    recorded_at: datetime
    announcement: str = ""  # empty for a change that no figure depends on
    last_deal_id: int = Field(sa_type=BIG)  # on the first version: older deals predate the report


class StartingLevels(Sealed, table=True):
    __tablename__ = "starting_levels"
    report: str = Field(index=True)
    levels_json: str


class PublicationRow(Sealed, table=True):
    __tablename__ = "publication"
    # Whatever wakes the scheduler, and however often, a day is published once.
    __table_args__ = (UniqueConstraint("report", "day", "revision"),)
    report: str
    day: date
    revision: int
    method_id: int = Field(foreign_key="method.id", sa_type=BIG)
    published_at: datetime
    late: bool
    # With `cutoff`, this marks which deals are spent: one that is stored later rolls to the next day.
    cutoff: datetime
    last_deal_id: int = Field(sa_type=BIG)
    report_sha256: str  # ties it to the method's text, for whoever has only a part of the audit log
    evidence_json: str
    assessment_json: str
    remarks_json: str
    signed_by: int | None = None


class Note(Sealed, table=True):
    """An editor's value or comment on a draft. The latest for a cell stands, and an empty one clears it."""

    __table_args__ = (Index(None, "report", "day"),)
    report: str
    day: date
    route: str = ""  # empty for the comment
    product: str = ""
    value: str = ""
    text: str
    person_id: int | None = None


class Case(Sealed, table=True):
    """A complaint."""

    __tablename__ = "complaint"
    person_id: int = Field(index=True)
    text: str
    opened_at: datetime
    acknowledge_by: date
    answer_by: date


class CaseStep(Sealed, table=True):
    __tablename__ = "complaint_step"
    # A case is acknowledged once and answered once, whoever is quicker.
    __table_args__ = (UniqueConstraint("case_id", "step"),)
    case_id: int = Field(foreign_key="complaint.id", sa_type=BIG)
    step: str
    text: str
    at: datetime
    person_id: int | None = None


class StoredFile(SQLModel, table=True):
    """Named by its hash, which is all that the audit log needs to hold of it."""

    __tablename__ = "file"
    sha256: str = Field(primary_key=True)
    data: bytes


class Proposal(SQLModel, table=True):
    """A correction that an editor has seen the effect of, but not yet published."""

    id: int = _serial()
    person_id: int | None = None
    correction_json: str
    fingerprint: str = ""
    published: bool = False


class Company(SQLModel, table=True):
    key: str = Field(primary_key=True)  # the folded name: "Bootes BV" and "bootes b.v." are one company
    name: str
    group: str | None = None
    suspended: bool = False


class Person(SQLModel, table=True):
    id: int = _serial()
    name: str
    role: Role = Field(sa_type=String)
    company_key: str | None = Field(default=None, foreign_key="company.key", index=True)
    suspended: bool = False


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
    expires_at: datetime
    used_by: int | None = Field(default=None, foreign_key="person.id", sa_type=BIG)


class DraftRow(SQLModel, table=True):
    """A deal that is being written."""

    __tablename__ = "draft"
    id: int = _serial()
    person_id: int = Field(foreign_key="person.id", index=True, sa_type=BIG)
    step: int = 0  # counts changes, so that an old card's Submit cannot send what it did not show
    state_json: str
    outcome: str | None = None


class Subscription(SQLModel, table=True):
    platform: str = Field(primary_key=True)
    chat: str = Field(primary_key=True)
    report: str = Field(primary_key=True)
    person_id: int | None = Field(default=None, foreign_key="person.id", sa_type=BIG)


class Received(SQLModel, table=True):
    """Platforms repeat deliveries. The key lets each one take effect once."""

    key: str = Field(primary_key=True)


class Outgoing(SQLModel, table=True):
    __tablename__ = "outbox"
    __table_args__ = (Index(None, "status", "platform", "chat"),)
    id: int = _serial()
    platform: str
    chat: str
    queued_at: datetime
    bulk: bool
    message_json: str
    file_name: str | None = None  # the message is then its caption
    file_sha256: str | None = Field(default=None, foreign_key="file.sha256")
    card: str | None = Field(default=None, index=True)  # names a message that will be edited in place
    edits: int | None = Field(default=None, foreign_key="outbox.id", index=True, sa_type=BIG)
    status: str = "waiting"  # then "sent", "failed" or "replaced"
    attempts: int = 0
    leased: bool = False
    # Until these moments the row holds its chat, and one of the platform's sending slots.
    chat_free_at: datetime | None = Field(default=None, index=True)
    slot_free_at: datetime | None = Field(default=None, index=True)
    message_id: str | None = None
    error: str | None = None


class Timer(SQLModel, table=True):
    kind: str = Field(primary_key=True)
    subject: str = Field(primary_key=True)
    due_at: datetime = Field(index=True)


class Fact(SQLModel, table=True):
    """Single values about the desk itself."""

    name: str = Field(primary_key=True)
    value: str


SEALED: tuple[type[Sealed], ...] = tuple(Sealed.__subclasses__())
