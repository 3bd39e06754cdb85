"""The schema. Columns that end in `_json` hold ASCII JSON, and amounts are text: SQLite would make floats."""

from storage.tables.base import Sealed
from storage.tables.records import (
    AuditRecord,
    Case,
    CaseStep,
    CaseSubject,
    DealEvent,
    DealRow,
    Flag,
    HistoryImport,
    IndicationRow,
    InputRow,
    Method,
    Note,
    PortMeaning,
    PublicationRow,
    Renaming,
    StartingLevels,
    StoredFile,
)
from storage.tables.state import (
    Account,
    Alert,
    ApiKey,
    Company,
    Contribution,
    Covering,
    DraftRow,
    Fact,
    Grant,
    Installation,
    Invitation,
    Outgoing,
    Person,
    Piece,
    Proposal,
    RateRow,
    Received,
    Role,
    SavedAverage,
    SignIn,
    Subscription,
    Timer,
)

SEALED: tuple[type[Sealed], ...] = tuple(Sealed.__subclasses__())
