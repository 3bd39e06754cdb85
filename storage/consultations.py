"""Comments on proposed changes of method. They are few, and are read straight from the audit log."""

import json
from dataclasses import dataclass
from datetime import date, datetime

from storage import audit
from storage.database import Tx
from storage.tables import Method, Person


@dataclass
class Comment:
    number: int
    report: str
    version: int
    at: datetime
    by: str
    person_id: int | None
    text: str
    confidential: bool
    answer: str = ""
    answered_at: datetime | None = None
    answered_by: int | None = None
    names_a_source: bool = False  # so only its answer is published
    published_on: date | None = None

    @property
    def is_public(self) -> bool:
        return bool(self.answer) and not self.confidential


def comments(tx: Tx, report: str | None = None) -> list[Comment]:
    """The oldest first. They are numbered across all reports."""
    found = []
    for number, item in enumerate(audit.of_kind(tx, "feedback"), 1):
        said, at = json.loads(item.content_json), datetime.fromisoformat(item.at)
        # The first release told nobody that their comment would be published.
        confidential = said.get("confidential", True)
        person = said.get("person")
        found.append(
            Comment(
                number, said["report"], said["version"], at, said["by"], person, said["text"], confidential
            )
        )
    for item in audit.of_kind(tx, "feedback_step"):
        step = json.loads(item.content_json)
        comment = found[step["comment"] - 1]
        match step["step"]:
            case "confidential":
                comment.confidential = True
            case "answered":
                comment.answer, comment.answered_at = step["text"], datetime.fromisoformat(item.at)
                comment.answered_by, comment.names_a_source = step["person"], step["names_a_source"]
            case "published":
                comment.published_on = date.fromisoformat(step["day"])
    return [comment for comment in found if report in (None, comment.report)]


def add(tx: Tx, proposal: Method, by: Person, text: str, *, confidential: bool) -> Comment:
    about = {"report": proposal.report, "version": proposal.version}
    audit.record(
        tx, "feedback", {**about, "by": by.name, "text": text, "person": by.id, "confidential": confidential}
    )
    return comments(tx)[-1]


def mark_confidential(tx: Tx, comment: Comment) -> None:
    _step(tx, comment, "confidential")


def add_answer(tx: Tx, comment: Comment, by: Person, text: str, *, names_a_source: bool) -> Comment:
    _step(tx, comment, "answered", text=text, person=by.id, names_a_source=names_a_source)
    return comments(tx)[comment.number - 1]


def note_published(tx: Tx, comment: Comment, day: date) -> None:
    _step(tx, comment, "published", day=day)


def _step(tx: Tx, comment: Comment, step: str, **detail: object) -> None:
    audit.record(tx, "feedback_step", {"comment": comment.number, "step": step, **detail})
