"""One workbook with what an assurance review asks of a period."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time
from functools import partial

from bot.desk import access
from bot.desk.desk import Desk
from bot.views import audit_review
from bot.views.audit_review.period import Period
from engine.errors import BadInput
from notifiers.documents import sheets


@dataclass(frozen=True)
class Review:
    first: date
    last: date
    person_id: int | None = None  # who asked in chat

    @property
    def title(self) -> str:
        return f"Review from {self.first} to {self.last}"

    @property
    def file_name(self) -> str:
        return f"review-{self.first}-to-{self.last}.xlsx"


def check(desk: Desk, review: Review) -> None:
    if access.interests(desk, access.auditor(desk), datetime.combine(review.first, time(), desk.zone)):
        raise access.Refused(
            "The review discusses the deals of your company, or your former one, so it is not for you."
        )
    if review.last < review.first:
        raise BadInput(
            f"The period ends on {review.last}, before it starts on {review.first}. Check the two days."
        )


def workbook(desk: Desk, review: Review) -> Callable[[], bytes]:
    """Reads the records now. What it returns writes the workbook, and can be sent to another process."""
    check(desk, review)
    tables = audit_review.tables(Period(desk, review.first, review.last))
    return partial(sheets.workbook, tables, review.title, desk.agency.name, desk.tx.now, wrap=True)
