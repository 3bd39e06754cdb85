"""Documents that members send: a file of deals, or a charter party."""

from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import partial
from hashlib import sha256

from bot.desk import access
from bot.desk.deals import layouts
from bot.desk.desk import Desk
from bot.reading.files import Problem, Reading, read_deals
from bot.reading.files.deals import layout_of_deals
from bot.reading.files.find_table import as_csv
from bot.reading.files.header import Header, Hints, Unclear
from engine.deal import Deal, Status
from engine.errors import BadInput
from storage.file_layouts import FileLayout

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
    question: Unclear | None = None  # an answer to it would lift the refusal
    header: Header | None = None
    layout: FileLayout = field(default_factory=FileLayout)
    table: bytes = b""  # as CSV, which is quick enough to be read again in a transaction

    @property
    def sha256(self) -> str:
        return sha256(self.data).hexdigest()


def with_deals(desk: Desk, sent: Sent) -> Sent:
    """Reads the file as it stands, and again if the company has a layout for its headings."""
    try:
        first = read(desk, sent, FileLayout())
        assert first.header
        layout = layouts.fitting(desk, first.header.labels)
        sent = read(desk, sent, layout) if layout.says_anything else replace(first, layout=layout)
        if sent.question and not (
            sent.question.suspects or sent.question.header.spare or layout.says_anything
        ):
            raise sent.question  # no column is left that could be the missing one
        wanted = layout_of_deals(desk.context.vocabulary, _hints(layout), is_upload=True)
        return replace(sent, table=as_csv(sent.data, wanted, MOST_ROWS))
    except access.Refused as refusal:
        return replace(sent, refusal=str(refusal))
    except BadInput as error:
        refusal_text = f"{error}\nFor a charter party, give the file the caption: attach REF"
        return replace(sent, question=None, refusal=refusal_text)


def read(desk: Desk, sent: Sent, layout: FileLayout) -> Sent:
    """The file's deals, or the question that must be answered first."""
    company, context = access.member(desk)[1], desk.context
    reader = partial(read_deals, reporter=company.name, now=desk.at, max_rows=MOST_ROWS, hints=_hints(layout))
    try:
        reading = reader(sent.data, context.vocabulary, desk.zone, usual_unit=context.usual_unit)
    except Unclear as question:
        return replace(sent, layout=layout, header=question.header, question=question, refusal=str(question))
    header = reading.header
    assert header
    sent = replace(sent, layout=layout, header=header)
    unasked = [column for column in reading.lacking if column not in layout.absent]
    if unasked and not reading.rows and (header.spare or layout.says_anything):
        text = f"The header has no column for {', '.join(unasked)}."
        return replace(sent, question=Unclear(text, header, unasked), refusal=text)
    rows, problems = [], list(reading.problems)
    for deal in reading.rows:
        if fault := _fault(desk, deal, company.key):
            problems.append(Problem(0, fault, deal.ref))
        else:
            rows.append(deal)
    return replace(sent, reading=Reading(rows, problems, reading.notes))


def _hints(layout: FileLayout) -> Hints:
    return Hints(layout.columns, layout.constants, layout.day_first)


def _fault(desk: Desk, deal: Deal, company: str) -> str | None:
    """A member's file claims nothing for others: each deal is theirs, is reported now, and is confirmed as usual."""
    if desk.names.key(deal.reporter) != company:
        return f"its reporter is {deal.reporter}, and you can report only for your own company."
    if deal.status in (Status.WITHDRAWN, Status.REJECTED, Status.DISPUTED):
        return f"the file says that it is {deal.status}."
    if company in map(desk.names.key, deal.terms.counterparties):
        return "it names your own company as the counterparty."
    if deal.reported_at.astimezone(desk.zone).date() < desk.context.today - STALE:
        return f"it is dated {deal.reported_at.date()}, and would count as today's. An editor can import old deals."
    return None
