"""Complaints, each with the steps that the editors have taken on it."""

from dataclasses import dataclass

from sqlmodel import col, select

from storage.database import Tx
from storage.tables import Case, CaseStep, Person


@dataclass(frozen=True)
class Complaint:
    case: Case
    by: Person
    steps: dict[str, CaseStep]  # "acknowledged" and "answered", in the order in which they were taken

    @property
    def name(self) -> str:
        return f"case {self.case.id}"


def find(tx: Tx, number: int) -> Complaint | None:
    case = tx.session.get(Case, number)
    return _with_steps(tx, case) if case else None


def listed(tx: Tx, by: Person | None = None) -> list[Complaint]:
    """Everyone's complaints, or one person's, the oldest first."""
    query = select(Case).where(Case.person_id == by.id) if by else select(Case)
    return [_with_steps(tx, case) for case in tx.session.exec(query.order_by(col(Case.id))).all()]


def _with_steps(tx: Tx, case: Case) -> Complaint:
    steps = tx.session.exec(select(CaseStep).where(CaseStep.case_id == case.id).order_by(col(CaseStep.id)))
    return Complaint(case, tx.session.get_one(Person, case.person_id), {step.step: step for step in steps})
