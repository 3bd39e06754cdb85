"""The news about a deal that the desk sends to its parties and to the editors."""

from collections.abc import Iterator

from bot.desk import access
from bot.desk.desk import Desk
from bot.views.deal_card import button, summary
from engine.assessment import Entry, Price, Reason
from engine.exact import shown
from engine.report import Cell, Report
from notifiers import words
from notifiers.message import Button, Message
from storage.deals import Action, Record
from storage.publications import Publication


def acted(desk: Desk, record: Record, who: str, action: Action) -> str:
    if action in (Action.FIXED, Action.FAILED):
        return f"{who} reports {summary(desk, record)} as {action}."
    return f"{who} has {action} {summary(desk, record)}."


def no_longer_named(desk: Desk, old: Record) -> str:
    """It has only the terms that the reader has confirmed, and nothing of the new ones."""
    outcome = "That version no longer stands, and the new one does not name your company."
    return f"{old.reporter} has amended {summary(desk, old)}. {outcome}"


def disputed(desk: Desk, record: Record, who: str, reason: str, *, can_amend: bool) -> str:
    text = f"{acted(desk, record, who, Action.DISPUTED)}\nTheir reason: {reason}\nAn editor will decide."
    return f"{text} You can also amend or withdraw it." if can_amend else text


def unanswered(desk: Desk, record: Record, *, is_flagged: bool) -> str:
    outcome = "It has passed to the editors." if is_flagged else "It stays one-sided."
    return f"Nobody answered for {summary(desk, record)}. {outcome}"


def adjusted(desk: Desk, record: Record, prices: list[str]) -> str:
    return f"An editor has put {summary(desk, record)} on standard terms: {'; '.join(prices)}."


def editors_question(desk: Desk, record: Record) -> Message:
    lead = f"An editor asks about {summary(desk, record)}:"
    return Message.of(lead, record.events[-1].reason, buttons=[[button("Reply", "reply", record)]])


def challenge_without_deal(who: str, reason: str) -> Message:
    return Message.of(f"{who} challenges a deal that has not been reported, or is published: {reason}")


def dominance(report: Report, cell: Cell, company: str) -> Message:
    return Message.of(f"{company} supplies over half of {report.name_of(cell)} in {report.title}.")


def files_unused(names: list[str], refusal: str) -> Message:
    return Message.of(f"I have not used {', '.join(names)}.", refusal)


def set_aside(desk: Desk, record: Record, report: Report) -> str:
    # The reason is not given, because it can hold the median of other companies' prices.
    return (
        f"{summary(desk, record)} is set aside in {report.title}: its price is far from the "
        "market, and nothing verifies it yet. An editor has been asked to look. "
        f"If you mistyped the price, type: amend {access.handle(record)} PRICE"
    )


def own_indication_set_aside(report: Report, price: Price) -> Message:
    return Message.of(
        f"Your indication of {shown(price.amount)} on {report.name_of(price.cell)} is set aside: "
        "it is far from the market, and nothing verifies it yet. If you mistyped it, send another."
    )


def indication_set_aside(report: Report, price: Price) -> Message:
    return Message.of(
        f"{price.reporter} indicates {shown(price.amount)} on {report.name_of(price.cell)}, which is {price.why}. "
        f"It is set aside. If it is right, type: set {report.id} {' '.join(price.cell)} VALUE REASON",
        buttons=[[Button("Draft", f"draft {report.id}")]],
    )


def outlier_left_out(publication: Publication, entry: Entry) -> str:
    return (
        f"Your {entry.kind} {entry.ref} at {entry.reported:f} on {publication.report.name_of(entry.cell)} was left "
        f"out of {_title(publication)} as an outlier: {entry.outlier}. The notice to subscribers names nobody."
    )


def gaps(publication: Publication) -> Iterator[Message]:
    """The editors hear of each rate that lost all its deals, and of each deal that could not be calculated."""
    title, assessment, why = _title(publication), publication.assessment, words.REASON[Reason.INCALCULABLE]
    for cell in assessment.emptied:
        yield Message.of(f"{title}: every deal on {publication.report.name_of(cell)} was an outlier.")
    for ref in dict.fromkeys(e.ref for e in assessment.excluded if e.reason is Reason.INCALCULABLE):
        text = f"{title} was published without {ref}, because {why}. To put it right, type: correct"
        yield Message.of(text)


def _title(publication: Publication) -> str:
    return f"{publication.report.title}, {words.day(publication.assessment.day)}"
