"""A deal that a member is writing. It is stored at every step, so it survives a restart."""

import re
from dataclasses import dataclass, replace

from sqlmodel import col, select

from bot.desk import access
from bot.desk.desk import Desk
from bot.reading.draft import Draft, Topic
from engine.errors import BadInput
from storage import codec
from storage.tables import DraftRow


@dataclass(frozen=True)
class State:
    draft: Draft
    topic: Topic | None = None  # what is being asked, or None at the card
    choices: tuple[tuple[Topic, str], ...] = ()  # the answers behind the buttons
    trail: tuple[tuple[Draft, Topic | None], ...] = ()  # for Back
    amends: tuple[str, int] | None = None  # a deal's reference and version

    def then(self, draft: Draft, topic: Topic | None = None) -> "State":
        return replace(self, draft=draft, topic=topic, trail=(*self.trail[-9:], (self.draft, self.topic)))


@dataclass
class Sheet:
    row: DraftRow
    state: State

    @property
    def card(self) -> str:
        return f"draft:{self.row.id}"

    @property
    def token(self) -> str:
        """What buttons call it: its number and its step."""
        return f"{self.row.id}.{self.row.step}"

    def save(self, state: State) -> None:
        self.state, self.row.state_json = state, codec.dump(state)


def begin(desk: Desk, state: State) -> Sheet:
    row = DraftRow(person_id=access.member(desk)[0].id, state_json=codec.dump(state))
    desk.tx.session.add(row)
    desk.tx.session.flush()
    return Sheet(row, state)


def latest(desk: Desk) -> Sheet | None:
    """The person's newest, if it is still open."""
    mine = select(DraftRow).where(DraftRow.person_id == access.known(desk).id)
    row = desk.tx.session.exec(mine.order_by(col(DraftRow.id).desc()).limit(1)).first()
    return Sheet(row, codec.load(State, row.state_json)) if row and row.outcome is None else None


def find(desk: Desk, token: str) -> Sheet:
    """The one that a button names, or else the newest."""
    person, _ = access.member(desk)
    if not (named := re.fullmatch(r"(\d{1,15})(?:\.(\d{1,9}))?", token)):
        if not token and (sheet := latest(desk)):
            return sheet
        raise BadInput("You are not writing a deal. Type deal to begin one.")
    row = desk.tx.session.get(DraftRow, int(named[1]))
    if row is None or row.person_id != person.id:
        raise access.Refused("That button is not yours. Type deal to begin one.")
    if row.outcome:
        raise BadInput(f"That card was {row.outcome}. Type mydeals to see your deals.")
    if named[2] and int(named[2]) != row.step:
        raise BadInput("That button is from an earlier step. Use the newest card, or type cancel.")
    return Sheet(row, codec.load(State, row.state_json))
