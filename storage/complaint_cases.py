"""Complaints, each with the publications that it is about and the steps that were taken on it."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from sqlmodel import col, select

from storage.database import Tx
from storage.tables import Case, CaseStep, CaseSubject, Person


class Step(StrEnum):
    ACKNOWLEDGED = "acknowledged"
    ANSWERED = "answered"
    APPEALED = "appealed"
    DECIDED = "decided"  # on appeal


@dataclass(frozen=True)
class Complaint:
    case: Case
    by: Person
    steps: dict[str, CaseStep]  # in the order in which they were taken
    about: tuple[tuple[str, date], ...] = ()  # by report and day
    is_general: bool = False  # it is said to be about no single day

    @property
    def name(self) -> str:
        return f"case {self.case.id}"

    @property
    def is_unclear(self) -> bool:
        return not (self.about or self.is_general)

    @property
    def owed(self) -> Step | None:
        """The written answer that the desk still owes, if any."""
        if Step.ANSWERED not in self.steps:
            return Step.ANSWERED
        return Step.DECIDED if Step.APPEALED in self.steps and Step.DECIDED not in self.steps else None


def find(tx: Tx, number: int) -> Complaint | None:
    case = tx.session.get(Case, number)
    return _whole(tx, case) if case else None


def listed(tx: Tx, by: Person | None = None) -> list[Complaint]:
    """Everyone's complaints, or one person's, the oldest first."""
    query = select(Case).where(Case.person_id == by.id) if by else select(Case)
    return [_whole(tx, case) for case in tx.session.exec(query.order_by(col(Case.id))).all()]


def _whole(tx: Tx, case: Case) -> Complaint:
    steps = tx.session.exec(
        select(CaseStep).where(CaseStep.case_id == case.id).order_by(col(CaseStep.id))
    ).all()
    about = tx.session.exec(select(CaseSubject).where(CaseSubject.case_id == case.id)).all()
    return Complaint(
        case,
        tx.session.get_one(Person, case.person_id),
        {step.step: step for step in steps},
        tuple(sorted((each.report, each.day) for each in about if each.report)),
        is_general=any(not each.report for each in about),
    )
