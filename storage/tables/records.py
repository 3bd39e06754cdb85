"""What happened. The database refuses to change or delete any of it."""

from datetime import date, datetime

from sqlalchemy import Index, UniqueConstraint
from sqlmodel import Field, SQLModel

from storage.tables.base import BIG, Sealed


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


class StoredFile(SQLModel, table=True):
    """A file is named by its hash, which is all that the audit log needs to hold of it."""

    __tablename__ = "file"
    sha256: str = Field(primary_key=True)
    data: bytes


class DealRow(Sealed, table=True):
    __tablename__ = "deal"
    __table_args__ = (Index(None, "reporter_key", "reported_at"),)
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
    __table_args__ = (Index(None, "counterparty_key", "at"), Index(None, "second_key", "at"))
    deal_id: int = Field(foreign_key="deal.id", index=True, sa_type=BIG)
    version: int
    action: str
    at: datetime
    company: str | None = None
    person_id: int | None = None
    reason: str = ""
    detail_json: str = "null"  # the terms of a new version, for one
    # On a new version: who may see it, and until when they may answer.
    counterparty_key: str | None = None
    second_key: str | None = None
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
    person_id: int | None = None  # the editor who typed it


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


class HistoryImport(Sealed, table=True):
    """One year's share of an import of earlier rates. Of two rows for one rate and day, the later one counts."""

    __tablename__ = "history_import"
    report: str = Field(index=True)
    first_day: date
    last_day: date
    source: str
    reason: str
    rates_json: str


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
    first_signed_by: int | None = None  # when it took two signatures


class Note(Sealed, table=True):
    """An editor's value or comment on a draft. The latest for a cell stands, and an empty one clears it."""

    __table_args__ = (Index(None, "report", "day"),)
    report: str
    day: date
    route: str = ""  # empty for the comment
    product: str = ""
    value: str = ""
    low: str = ""
    high: str = ""
    text: str
    person_id: int | None = None
    basis: str = ""  # what subscribers are told that the value rests on


class IndicationRow(Sealed, table=True):
    __tablename__ = "indication"
    __table_args__ = (Index(None, "report", "day"),)
    report: str
    day: date
    route: str
    product: str
    low: str
    high: str
    company: str
    person_id: int


class Renaming(Sealed, table=True):
    """A company's new name. Records keep the name that they were made with, and are read through these."""

    old_name: str
    new_name: str


class PortMeaning(Sealed, table=True):
    """What an editor has said that an unknown port means. The latest for a name stands."""

    __tablename__ = "port_meaning"
    name: str
    place: str  # a vocabulary id, or empty when the meaning is taken back
    at: datetime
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
    next_by: date | None = None  # the last day for the appeal against an answer, or for its decision
    outsider: str = ""  # who answered, when that was nobody on the desk


class CaseSubject(Sealed, table=True):
    """A publication that a complaint is about. A row without a report says that it is about no single day."""

    __tablename__ = "complaint_subject"
    case_id: int = Field(foreign_key="complaint.id", index=True, sa_type=BIG)
    report: str
    day: date
    person_id: int | None = None
