"""Documents that members send: a file of deals, or a charter party."""

from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial
from hashlib import sha256

from bot.desk import access
from bot.desk.desk import Desk
from bot.reading.files import Problem, Reading, read_deals
from engine.deal import Deal, Status
from engine.errors import BadInput

LARGEST = 10 * 1024 * 1024
MOST_ROWS = 200
STALE = timedelta(days=4)  # Friday evening to Monday, and a holiday


@dataclass(frozen=True)
class Sent:
    """A document in hand. Deals are read before the transaction begins: a workbook can take a while."""

    name: str
    data: bytes = b""
    reading: Reading[Deal] | None = None
    refusal: str | None = None

    @property
    def sha256(self) -> str:
        return sha256(self.data).hexdigest()


def with_deals(desk: Desk, sent: Sent) -> Sent:
    try:
        _, company = access.member(desk)
        reader = partial(read_deals, reporter=company.name, now=desk.at, max_rows=MOST_ROWS)
        context = desk.context
        reading = reader(sent.data, context.vocabulary, desk.zone, usual_unit=context.usual_unit)
    except access.Refused as refusal:
        return replace(sent, refusal=str(refusal))
    except BadInput as error:
        return replace(sent, refusal=f"{error}\nFor a charter party, give the file the caption: attach REF")
    rows, problems = [], list(reading.problems)
    for deal in reading.rows:
        if fault := _fault(desk, deal, company.key):
            problems.append(Problem(0, fault, deal.ref))
        else:
            rows.append(deal)
    return replace(sent, reading=Reading(rows, problems, reading.notes))


def _fault(desk: Desk, deal: Deal, company: str) -> str | None:
    """A member's file claims nothing for others: each deal is theirs, is reported now, and is confirmed as usual."""
    if desk.names.key(deal.reporter) != company:
        return f"its reporter is {deal.reporter}, and you can report only for your own company."
    if deal.status in (Status.WITHDRAWN, Status.REJECTED, Status.DISPUTED):
        return f"the file says that it is {deal.status}."
    if company in map(desk.names.key, deal.terms.counterparties):
        return "it names your own company as the counterparty."
    if deal.reported_at < desk.at - STALE:
        return f"it is dated {deal.reported_at.date()}, and would count as today's. An editor can import old deals."
    return None
