"""What the bot remembers between one message and the next: drafts, open questions and albums."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from sqlalchemy import Select, bindparam, insert, update
from sqlmodel import col

from engine.report import Cell
from storage import codec, facts
from storage.database import Tx
from storage.outbox import Chat
from storage.tables import DraftRow
from storage.tables.base import Plain

_DRAFT = Plain(DraftRow)
_IS_THAT_ONE = col(DraftRow.id) == bindparam("number")
_ADD_DRAFT = insert(DraftRow)
_CHANGE_DRAFT = update(DraftRow).where(_IS_THAT_ONE)
_ONE_DRAFT: Any = Select(*_DRAFT.columns()).where(_IS_THAT_ONE)
_OWN_DRAFTS: Any = Select(*_DRAFT.columns()).where(col(DraftRow.person_id) == bindparam("person"))
_DRAFTS_FROM = _OWN_DRAFTS.where(col(DraftRow.id) >= bindparam("first")).order_by(col(DraftRow.id))
_OPEN_DRAFTS = _DRAFTS_FROM.where(col(DraftRow.outcome).is_(None))


@dataclass(frozen=True)
class SlipQuestion:
    """A command that waits because its figure looks like a typing mistake."""

    token: str
    typed: str  # the command as it was given
    corrected: str | None  # the same, with the figure that was probably meant
    until: datetime
    report_day: tuple[str, date] | None  # the draft that it is for


@dataclass(frozen=True)
class Choices:
    """The commands that a person is asked to choose from."""

    token: str
    options: tuple[tuple[str, str], ...]  # each with its label first


@dataclass(frozen=True)
class Submitting:
    """A "Submit all" that is under way. Its deals count as reported at the moment of the tap."""

    batch: int
    waiting: tuple[int, ...]  # drafts
    at: datetime
    actor: str
    chat: Chat
    user: str | None
    tapped: bool
    receipts: tuple[str, ...] = ()
    left: int = 0  # with a question or a warning


@dataclass(frozen=True)
class HeldDocument:
    """A document that is no file of deals, and waits for a caption to say what it is."""

    name: str
    sha256: str
    refusal: str
    is_answered: bool = False


@dataclass(frozen=True)
class Album:
    key: str
    chat: Chat
    about: str | None = None  # the words after `attach`
    held: tuple[HeldDocument, ...] = ()


def add_draft(tx: Tx, person_id: int, state_json: str) -> int:
    id_: int = tx.run(_ADD_DRAFT, {"person_id": person_id, "state_json": state_json}).inserted_primary_key[0]  # type: ignore[index]
    return id_


def store_draft(tx: Tx, id_: int, step: int, state_json: str) -> None:
    tx.run(_CHANGE_DRAFT, {"number": id_, "step": step, "state_json": state_json})


def end_draft(tx: Tx, id_: int, outcome: str) -> None:
    tx.run(_CHANGE_DRAFT, {"number": id_, "outcome": outcome})


def draft(tx: Tx, id_: int) -> DraftRow | None:
    return next(iter(tx.rows(_DRAFT, _ONE_DRAFT, {"number": id_})), None)


def open_drafts(tx: Tx, person_id: int, from_id: int) -> list[DraftRow]:
    return tx.rows(_DRAFT, _OPEN_DRAFTS, {"person": person_id, "first": from_id})


def drafts_from(tx: Tx, person_id: int, from_id: int) -> list[DraftRow]:
    return tx.rows(_DRAFT, _DRAFTS_FROM, {"person": person_id, "first": from_id})


def newest_drafts(tx: Tx, person_id: int, count: int) -> list[DraftRow]:
    return tx.rows(_DRAFT, _OWN_DRAFTS.order_by(col(DraftRow.id).desc()).limit(count), {"person": person_id})


def draft_last_shown(tx: Tx, person_id: int) -> DraftRow | None:
    return draft(tx, int(facts.get(tx, f"draft:{person_id}") or 0))


def note_draft_shown(tx: Tx, person_id: int, id_: int) -> None:
    facts.put(tx, f"draft:{person_id}", str(id_))


def held_text(tx: Tx, person_id: int) -> str | None:
    """The message that waits for its writer to say whether it is an answer or a new deal."""
    return facts.get(tx, f"unsure:{person_id}")


def hold_text(tx: Tx, person_id: int, text: str) -> None:
    facts.put(tx, f"unsure:{person_id}", text)


def waiting_slips(tx: Tx, person_id: int, at: datetime) -> list[SlipQuestion]:
    stored = codec.load(dict[str, list[SlipQuestion]], facts.get(tx, f"slips:{person_id}") or "{}")
    return [question for question in stored.get("waiting", []) if at <= question.until]


def store_slips(tx: Tx, person_id: int, waiting: list[SlipQuestion]) -> None:
    facts.put(tx, f"slips:{person_id}", codec.dump({"waiting": waiting}))


def waiting_choices(tx: Tx, person_id: int) -> Choices | None:
    text = facts.get(tx, f"choices:{person_id}")
    return codec.load(Choices, text) if text else None


def store_choices(tx: Tx, person_id: int, choices: Choices | None) -> None:
    facts.put(tx, f"choices:{person_id}", codec.dump(choices) if choices else "")


def submitting(tx: Tx, person_id: int) -> Submitting | None:
    text = facts.get(tx, f"submitting:{person_id}")
    return codec.load(Submitting, text) if text else None


def store_submitting(tx: Tx, person_id: int, rest: Submitting | None) -> None:
    facts.put(tx, f"submitting:{person_id}", codec.dump(rest) if rest else "")


def album_in(tx: Tx, chat: Chat, id_: str) -> Album:
    key = f"album:{chat}:{id_}"
    return stored_album(tx, key) or Album(key, chat)


def stored_album(tx: Tx, key: str) -> Album | None:
    text = facts.get(tx, key)
    return codec.load(Album, text) if text else None


def store_album(tx: Tx, album: Album) -> None:
    facts.put(tx, album.key, codec.dump(album))


def forget_album(tx: Tx, key: str) -> None:
    facts.remove(tx, key)


def note_dominance(tx: Tx, report: str, cell: Cell, day: date, company_key: str) -> bool:
    """Notes that the editors are warned of a company's share of a rate, and says whether that is news today."""
    name = f"dominance:{report}:{cell.route}:{cell.product}"
    stored = (facts.get(tx, name) or "").split()
    warned = stored[1:] if stored[:1] == [str(day)] else []
    if company_key not in warned:
        facts.put(tx, name, " ".join([str(day), *warned, company_key]))
    return company_key not in warned
