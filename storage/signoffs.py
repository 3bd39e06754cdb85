"""What editors have been shown before they publish: drafts and corrections, known by their fingerprints."""

from datetime import date

from storage import facts
from storage.database import Tx
from storage.tables import Person, Proposal


def last_seen(tx: Tx, editor: Person, report: str) -> str | None:
    """The fingerprint of the last draft that the editor was shown."""
    return facts.get(tx, f"seen:{editor.id}:{report}")


def note_seen(tx: Tx, editor: Person, report: str, fingerprint: str) -> None:
    facts.put(tx, f"seen:{editor.id}:{report}", fingerprint)


def note_warned(tx: Tx, editor: Person, report: str, fingerprint: str, undecided: list[str]) -> bool:
    """Returns False when the editor's last warning was about the same draft and the same undecided deals."""
    return facts.change(tx, f"asked:{editor.id}:{report}", " ".join([fingerprint, *undecided]))


def signer(tx: Tx, report: str, fingerprint: str) -> int | None:
    """The id of the editor who has signed that draft, while it waits for a second."""
    signed, _, person = (facts.get(tx, f"signed:{report}") or "").partition(" ")
    return int(person) if signed == fingerprint else None


def note_signed(tx: Tx, editor: Person, report: str, fingerprint: str) -> None:
    facts.put(tx, f"signed:{report}", f"{fingerprint} {editor.id}")


def forget_warning(tx: Tx, editor: Person, report: str) -> None:
    facts.put(tx, f"asked:{editor.id}:{report}", "")


def is_requested(tx: Tx, report: str, day: date) -> bool:
    """Whether the editors have been asked to sign off that day."""
    return facts.get(tx, f"signoff:{report}") == day.isoformat()


def note_requested(tx: Tx, report: str, day: date) -> None:
    facts.put(tx, f"signoff:{report}", day.isoformat())


def proposal(tx: Tx, number: int) -> Proposal | None:
    return tx.session.get(Proposal, number)
