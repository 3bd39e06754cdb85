"""A deal that a member is writing. It is stored at every step, so it survives a restart."""

import re
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

from bot.desk import access
from bot.desk.deals import confirming
from bot.desk.deals.known_rows import KnownRow, filed_since
from bot.desk.desk import Desk
from bot.reading import line
from bot.reading.draft import Draft, Topic
from engine.deal import Terms
from engine.errors import BadInput
from storage import codec, conversations, panel
from storage.deals import Action, Filing, Record
from storage.tables import DraftRow

PATIENCE = timedelta(days=4)  # a half-written deal waits over a weekend
RECENT = 50  # drafts
SUBMITTED = "submitted as "


@dataclass(frozen=True)
class DraftState:
    draft: Draft
    topic: Topic | None = None  # what is being asked, or None at the card
    choices: tuple[tuple[Topic, str], ...] = ()  # the answers behind the buttons
    trail: tuple[tuple[Draft, Topic | None], ...] = ()  # for Back
    amends: tuple[str, int] | None = None  # a deal's reference and version
    on_behalf_of: str | None = None  # a company, when an editor took it by telephone
    needs_a_look: bool = False  # it has a question or a warning, so Submit all leaves it
    batch: int | None = None  # the first draft of its list or file
    rows: tuple[tuple[int, str], ...] = ()  # by option, the route that was chosen where several fit
    origin: str | None = None
    traded_at: datetime | None = None
    file_ref: str | None = None  # the company's own reference, where its file gives one
    notice: str = ""  # what the desk knows of that row already
    latest_origin: str = ""  # of the last row that was then submitted under its reference
    written_on: date | None = None  # when it was forwarded from an earlier day
    shown_at: datetime | None = None  # when its writer last saw a step of it
    recall_at: datetime | None = None  # when they are next told that it is not submitted
    was_recalled: bool = False
    typed_in: str | None = None  # the id of the message that it began with, unless that was a list

    @property
    def terms(self) -> Terms:
        terms, rows = line.terms_of(self.draft), dict(self.rows)
        return replace(terms, options=tuple(replace(o, row=rows.get(n)) for n, o in enumerate(terms.options)))

    def when_traded(self, desk: Desk) -> datetime | None:
        """The time of trade that was typed, or else the time that its file gave."""
        typed, day = self.draft.traded, self.written_on or desk.day_acted
        return datetime.combine(day, typed, desk.zone) if typed else self.traded_at

    def knowing(self, row: KnownRow) -> "DraftState":
        amends = (row.amends.ref, row.amends.version) if row.amends else None
        known = replace(self, origin=row.origin, file_ref=row.ref, latest_origin=row.latest_origin)
        return replace(known, amends=amends, notice=row.notice)

    def then(self, draft: Draft, topic: Topic | None = None) -> "DraftState":
        return replace(self, draft=draft, topic=topic, trail=(*self.trail[-9:], (self.draft, self.topic)))


@dataclass
class StoredDraft:
    id: int
    person_id: int
    state: DraftState
    step: int = 0
    outcome: str | None = None

    @property
    def card(self) -> str:
        return f"draft:{self.id}"

    @property
    def token(self) -> str:
        """Buttons name a draft by its number and its step."""
        return f"{self.id}.{self.step}"

    @property
    def submitted_as(self) -> str | None:
        outcome = self.outcome or ""
        return outcome.removeprefix(SUBMITTED) if outcome.startswith(SUBMITTED) else None


def begin(desk: Desk, state: DraftState) -> StoredDraft:
    company, person_id = desk.on_behalf_of, access.member(desk)[0].id
    state = replace(state, on_behalf_of=company.name if company else None, written_on=desk.earlier_day)
    return StoredDraft(conversations.add_draft(desk.tx, person_id, codec.dump(state)), person_id, state)


def save(desk: Desk, stored: StoredDraft, state: DraftState) -> None:
    stored.state = state
    conversations.store_draft(desk.tx, stored.id, stored.step, codec.dump(state))


def cancel(desk: Desk, stored: StoredDraft) -> None:
    _end(desk, stored, "cancelled")


def catch_up(desk: Desk, stored: StoredDraft) -> bool:
    """Puts a notice on the card if another copy of its file was submitted since, and says whether it did."""
    state = stored.state
    if state.file_ref and (row := filed_since(desk, state.file_ref, state.origin or "", state.latest_origin)):
        save(desk, stored, state.knowing(row))
    return stored.state is not state


def close(desk: Desk, stored: StoredDraft, record: Record) -> None:
    """The draft has become that deal, or was found to be it."""
    _end(desk, stored, f"{SUBMITTED}{record.ref}")
    if stored.state.file_ref and stored.state.origin:
        # The filing lets the row be known when the company sends its file again.
        filing = Filing(stored.state.file_ref, stored.state.origin)
        if filing not in record.filings(access.member(desk)[1].key):
            confirming.note_for_company(desk, record, Action.FILED, detail=filing)


def latest(desk: Desk) -> StoredDraft | None:
    """The draft that the person was last shown, if it is still open."""
    row = conversations.draft_last_shown(desk.tx, access.known(desk).id)
    return _loaded(row) if row and row.outcome is None else None


def last_submitted(desk: Desk) -> set[str]:
    """The reference that the draft last shown became or was to amend, or all those of its list."""
    if (row := conversations.draft_last_shown(desk.tx, access.known(desk).id)) is None:
        return set()
    state = _loaded(row).state
    rows = conversations.drafts_from(desk.tx, row.person_id, state.batch) if state.batch else [row]
    listed = (stored for stored in map(_loaded, rows) if stored.state.batch == state.batch)
    refs = {stored.submitted_as for stored in listed if stored.submitted_as}
    return refs | {state.amends[0]} if state.amends else refs


def find(desk: Desk, token: str) -> StoredDraft:
    """The draft that a button names, or else the draft last shown."""
    person = access.known(desk)
    if not (named := re.fullmatch(r"(\d{1,15})(?:\.(\d{1,9}))?", token)):
        if not token and (stored := latest(desk)):
            return act_for(desk, stored)
        raise BadInput("You are not writing a deal. Type deal to begin one.")
    row = conversations.draft(desk.tx, int(named[1]))
    if row is None or row.person_id != person.id:
        raise access.Refused("That button is not yours. Type deal to begin one.")
    if row.outcome:
        raise BadInput(f"That card was {row.outcome}. Type mydeals to see your deals.")
    if named[2] and int(named[2]) != row.step:
        raise BadInput("That button is from an earlier step. Use the newest card, or type cancel.")
    return act_for(desk, _loaded(row))


def begun_by(desk: Desk, message_id: str) -> StoredDraft | None:
    """The recent draft that a message of the person's own began, open or not."""
    drafts = map(_loaded, conversations.newest_drafts(desk.tx, access.known(desk).id, RECENT))
    return next((stored for stored in drafts if stored.state.typed_in == message_id), None)


def open_in_batch(desk: Desk, first: int) -> list[StoredDraft]:
    drafts = map(_loaded, conversations.open_drafts(desk.tx, access.known(desk).id, first))
    return [stored for stored in drafts if stored.state.batch == first]


def still_open(desk: Desk, person_id: int) -> list[StoredDraft]:
    """A person's recent drafts that name a price or a port, and so hold a deal that could be lost."""
    drafts = map(_loaded, conversations.open_drafts(desk.tx, person_id, 0))
    return [
        stored
        for stored in drafts
        if (state := stored.state).shown_at and desk.at - state.shown_at <= PATIENCE
        if state.draft.options and not state.draft.failed
    ]


def act_for(desk: Desk, stored: StoredDraft) -> StoredDraft:
    name = stored.state.on_behalf_of
    desk.on_behalf_of = panel.company(desk.tx, name) if name else None
    access.member(desk)
    return stored


def _end(desk: Desk, stored: StoredDraft, outcome: str) -> None:
    stored.outcome = outcome
    conversations.end_draft(desk.tx, stored.id, outcome)


def _loaded(row: DraftRow) -> StoredDraft:
    return StoredDraft(row.id, row.person_id, codec.load(DraftState, row.state_json), row.step, row.outcome)
